"""What goes to the shop floor: a work list for each mixer, and a route card for each batch."""

from collections.abc import Iterator, Sequence

from scenarios.files.cells.writing import minutes, units
from scenarios.files.formats.workbooks.writing import Header, Title
from scenarios.reports.stages import stages_of
from scenarios.reports.tables import needs_text
from scenarios.reports.time_cells import TimeCells
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun
from twin.replays import Replay

Rows = Iterator[Sequence[object]]


def work_lists(replay: Replay, time: TimeCells) -> Rows:
    scenario, runs, plant = replay.scenario, replay.timeline.runs, Plant.of(replay.scenario)
    times = [t + time.unit for t in ("clean from", "mix from", "mixed at", "pump from", "empty at")]
    route = ["step", "comes from", "goes to"] * scenario.stepped + ["crew"] * bool(scenario.crews)
    flushes = any(tank.flush for tank in scenario.tanks)
    what = ["batch", "recipe", "product", f"amount ({scenario.unit})"]
    lists: dict[str, list[Sequence[object]]] = {mixer: [] for mixer in stages_of(plant)}
    for run in sorted(runs, key=lambda run: run.rank):
        source = None if run.before is None else runs[run.before]
        origin = source and ("set aside" if source.leaves == "set_aside" else source.mixer)
        way = [run.step, origin, _destination(runs, run)] * scenario.stepped
        way += [needs_text(plant.recipes[run.recipe].steps[run.number])] * bool(scenario.crews)
        own = run.clean_start, run.start, run.mix_end, run.transfer_start, run.end
        made = run.name, run.recipe, run.product, units(run.amount)
        lists[run.mixer].append(
            [*made, *way, *map(time, own), run.tank, *[minutes(run.flush) or None] * flushes]
        )
    for mixer, rows in lists.items():
        header = Header(
            [*what, *route, *times, "into tank", *["flush first (min)"] * flushes, "done"]
        )
        yield from (Title([mixer]), header, *rows, []) if rows else ()


def route_cards(replay: Replay, time: TimeCells) -> Rows:
    """In the order in which the batches begin."""
    timeline, plant = replay.timeline, Plant.of(replay.scenario)
    times = [t + time.unit for t in ("start", "mixed at", "ready at", "move on by", "empty at")]
    header = Header(["step", "mixer", *times, "crew", "goes to", "done"])
    firsts = [run for run in timeline.runs if run.before is None]
    for first in sorted(firsts, key=lambda run: (run.start is None, run.start, run.rank)):
        recipe, amount = plant.recipes[first.recipe], Notation(plant.scenario).amount(first.amount)
        yield Title([f"{first.name}: {amount} of {first.product}, recipe {first.recipe}"])
        yield header
        for run in timeline.steps_of(first):
            hold = plant.max_hold(recipe, run.number)
            latest = None if hold is None or run.ready is None else run.ready + hold
            own = map(time, (run.start, run.mix_end, run.ready, latest, run.end))
            crew = needs_text(recipe.steps[run.number])
            yield [run.step or "mix", run.mixer, *own, crew, _destination(timeline.runs, run)]
        yield []


def _destination(runs: list[BatchRun], run: BatchRun) -> str:
    if run.after is None:
        return run.tank or "storage"
    return "set aside, then " * (run.leaves == "set_aside") + runs[run.after].mixer
