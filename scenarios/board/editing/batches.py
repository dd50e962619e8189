"""Adding, removing, pinning and holding back batches."""

from dataclasses import replace
from itertools import islice

from scenarios.board.editing.mixers import able_mixers
from scenarios.board.editing.timing import loosened, timed, untimed
from twin.errors import InputError
from twin.plant.plant import Plant
from twin.plant.scenario import Recipe, Scenario
from twin.plant.schedule import Batch, unused_names
from twin.plant.schedule_checks import schedule_faults
from twin.records.timeline import BatchRun
from twin.replays import Replay


def added(replay: Replay, recipe: Recipe, count: int, wanted: list[str], numbered: int) -> Replay:
    """Last on their mixers: those `wanted` that can, else those that are free first.

    Names up to B and `numbered` have been given.
    """
    plant, rows = Plant.of(replay.scenario), loosened(replay)
    free = {run.mixer: run.end or 0 for run in sorted(replay.timeline.runs, key=_end)}
    choices = [able_mixers(plant, recipe, number) for number in range(len(recipe.steps))]
    if not all(choices):
        raise InputError(f"No mixers can make {recipe.name} and bring it to storage.")
    if unable := [mixer for mixer in wanted if not any(mixer in own for own in choices)]:
        raise InputError(f"{unable[0]} cannot run {recipe.name}.")
    for number, able in enumerate(choices):
        own = wanted[number : number + 1] if len(wanted) == len(choices) else wanted
        choices[number] = [mixer for mixer in own if mixer in able] or able
    names = unused_names(
        replace(plant.scenario, last_batch_number=numbered), (r.name for r in rows)
    )
    for name in list(islice(names, count)):
        for step, able, times in zip(
            recipe.steps, choices, plant.mixing_times[recipe.name], strict=True
        ):
            mixer = min(able, key=lambda own: free.get(own, 0) + times[own])
            free[mixer] = free.get(mixer, 0) + times[mixer]
            rank = len(plant.begun) + len(rows)
            rows.append(Batch(recipe.name, mixer, name, rank, step=step.name or None))
    return timed(replay.scenario, rows)


def _end(run: BatchRun) -> int:
    return run.end or 0


def removed(replay: Replay, run: BatchRun) -> Replay:
    steps = replay.timeline.steps_of(run)
    if steps[0].under_way:
        raise InputError(f"{run.name} has begun. If it is lost, report it as scrapped, under Now.")
    gone = {step.row for step in steps}
    return timed(replay.scenario, [row for n, row in enumerate(loosened(replay)) if n not in gone])


def pinned(replay: Replay, runs: list[BatchRun], pin: bool) -> Replay:
    """Where and when they run now."""
    rows = loosened(replay)
    for run in (run for run in runs if not run.under_way):
        waits = any(own.cause == "planned" for own in replay.timeline.waits_by_batch[run.row])
        rows[run.row] = replace(
            rows[run.row], pinned=pin, start=run.start if pin or waits else None
        )
    return timed(replay.scenario, rows)


def held_back(replay: Replay, run: BatchRun, time: int | None) -> Replay:
    """It does not start before `time`. None is as early as it can."""
    rows = loosened(replay)
    rows[run.row] = replace(rows[run.row], start=time, clean_start=None, transfer_start=None)
    return timed(replay.scenario, rows)


def without_waits(replay: Replay) -> Replay:
    rows = (
        replace(untimed(r), tank=r.tank, start=r.start if r.pinned else None)
        for r in loosened(replay)
    )
    return timed(replay.scenario, list(rows))


def fitted(replay: Replay, scenario: Scenario) -> tuple[Replay, list[str]]:
    """To a plant that has been read again. Also the batches that it cannot have."""
    plant, runs = Plant.of(scenario), replay.timeline.runs
    rows = {
        place: row if row.tank in plant.tanks else replace(row, tank=None)
        for place, row in enumerate(loosened(replay))
    }
    unfit = [
        list(rows)[place]
        for fault in schedule_faults(plant, tuple(replace(r, start=None) for r in rows.values()))
        for place in fault.rows
    ]
    gone = {step.row for place in unfit for step in replay.timeline.steps_of(runs[place])}
    kept = [row for place, row in rows.items() if place not in gone]
    return timed(scenario, kept), list(dict.fromkeys(runs[place].name for place in sorted(gone)))
