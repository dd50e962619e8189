"""What goes to the shop floor: a work list for each mixer, and a route card for each batch."""

from collections.abc import Iterator, Sequence

from scenarios.files.cells.writing import minutes, units
from scenarios.files.formats.workbooks.writing import Header, Title
from scenarios.reports.changes import ChangeLine
from scenarios.reports.rows import SET_ASIDE, UNDER_WAY, in_turn, row_marks, shown_times
from scenarios.reports.stages import stages_of
from scenarios.reports.tables import needs_text
from scenarios.reports.time_cells import TimeCells
from scenarios.studies.usage import loose_cleanings
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun
from twin.replays import Replay

Rows = Iterator[Sequence[object]]


def work_lists(replay: Replay, time: TimeCells, changes: Sequence[ChangeLine] = ()) -> Rows:
    scenario, runs, plant = replay.scenario, replay.timeline.runs, Plant.of(replay.scenario)
    times = [t + time.unit for t in ("clean from", "mix from", "mixed at", "pump from", "empty at")]
    route = ["step", "comes from", "goes to"] * scenario.stepped + ["crew"] * bool(scenario.crews)
    flushes = any(tank.flush for tank in scenario.tanks)
    what = ["batch", "recipe", "product", f"amount ({scenario.unit})"]
    lists: dict[str, list[Sequence[object]]] = {mixer: [] for mixer in stages_of(plant)}
    marks, say = row_marks(replay, changes), Notation(scenario)
    cleanings = {
        own.mixer: f", once its cleaning ends at {say.time(own.end)}"
        for own in loose_cleanings(replay)
    }
    for run in (run for run in in_turn(replay) if run.mixer):
        source = None if run.before is None else runs[run.before]
        origin = source and (SET_ASIDE if source.leaves == "set_aside" else source.mixer)
        way = [run.step, origin, _destination(runs, run)] * scenario.stepped
        way += [needs_text(plant.recipes[run.recipe].steps[run.number])] * bool(scenario.crews)
        after = [run.tank, *[minutes(run.flush) or None] * flushes]
        after += [_note(marks, run)] * bool(marks)
        made = run.name, run.recipe, run.product, units(run.amount)
        lists[run.mixer].append([*made, *way, *time.cells(shown_times(run)), *after])
    more = ["flush first (min)"] * flushes + ["note"] * bool(marks)
    header = Header([*what, *route, *times, "into tank", *more, "done"])
    for mixer, rows in lists.items():
        yield from (Title([mixer + cleanings.get(mixer, "")]), header, *rows, []) if rows else ()


def route_cards(replay: Replay, time: TimeCells, changes: Sequence[ChangeLine] = ()) -> Rows:
    """In the order in which the batches begin."""
    timeline, plant = replay.timeline, Plant.of(replay.scenario)
    times = [t + time.unit for t in ("start", "mixed at", "ready at", "move on by", "empty at")]
    marks = row_marks(replay, changes)
    header = Header(["step", "mixer", *times, "crew", "goes to", *["note"] * bool(marks), "done"])
    firsts = [run for run in timeline.runs if run.before is None]
    for first in sorted(firsts, key=lambda run: (run.start is None, run.start, run.rank)):
        recipe, amount = plant.recipes[first.recipe], Notation(plant.scenario).amount(first.amount)
        begun = f" ({UNDER_WAY})" * bool(first.under_way)
        yield Title([f"{first.name}: {amount} of {first.product}, recipe {first.recipe}{begun}"])
        yield header
        for run in timeline.steps_of(first):
            hold = None if run.gone_on else run.max_hold
            latest = None if hold is None or run.ready is None else run.ready + hold
            own = time.cells((shown_times(run)[1], run.mix_end, run.ready, latest, run.end))
            crew = needs_text(recipe.steps[run.number])
            way = [_destination(timeline.runs, run), *[_note(marks, run)] * bool(marks)]
            yield [run.step or "mix", run.mixer or SET_ASIDE, *own, crew, *way]
        yield []


def _note(marks: dict[int, list[str]], run: BatchRun) -> str | None:
    return ", ".join(marks.get(run.row, ())) or None


def _destination(runs: list[BatchRun], run: BatchRun) -> str:
    if run.after is None:
        return run.tank or "storage"
    aside = run.leaves == "set_aside" and bool(run.mixer)
    return f"{SET_ASIDE}, then " * aside + (runs[run.after].mixer or "its next step")
