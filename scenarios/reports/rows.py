"""A replay's rows and its work under way, as lists for a reader show them."""

from collections.abc import Sequence
from functools import cache

from scenarios.reports.changes import ChangeLine
from scenarios.reports.stages import stages_of
from scenarios.reports.tables import Table
from scenarios.studies.usage import cleaned_under_way
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.records.timeline import BatchRun
from twin.replays import Replay

UNDER_WAY, PINNED, SET_ASIDE = "under way", "pinned", "set aside"


def row_marks(replay: Replay, changes: Sequence[ChangeLine] = ()) -> dict[int, list[str]]:
    """For the rows that have any: under way, pinned, and how replanning changed it."""
    marks = {run.row: [UNDER_WAY] for run in replay.timeline.runs if run.under_way}
    marks |= {row: [PINNED] for row, batch in enumerate(replay.schedule) if batch.pinned}
    for line in (line for line in changes if line.kind != "dropped"):
        marks.setdefault(line.run.row, []).append(line.kind)
    return marks


def in_turn(replay: Replay) -> list[BatchRun]:
    """As each mixer takes them. Work under way is first there, whatever its rank."""
    return sorted(replay.timeline.runs, key=lambda run: (not run.under_way, run.rank))


def shown_times(run: BatchRun) -> list[int | str | None]:
    """Its `times`, with a word for the beginning of what was going on at time 0."""
    mixing = run.under_way is not None and run.under_way.until > 0
    going_on = cleaned_under_way(run), mixing, False, run.gone_on and run.after is None, False
    return [UNDER_WAY if on else time for time, on in zip(run.times, going_on, strict=True)]


def batch_table(replay: Replay, changes: Sequence[ChangeLine] = ()) -> Table:
    """Mixer by mixer."""
    say, marks = Notation(replay.scenario, replay.timeline.makespan), row_marks(replay, changes)
    places = {mixer: place for place, mixer in enumerate(stages_of(Plant.of(replay.scenario)))}
    steps = [step + ("" if say.clock else " (min)") for step in ("clean", "mix", "pump", "end")]

    @cache
    def text(time: int | str | None) -> str:
        return say.bare_time(time) if isinstance(time, int) else time or ""

    rows = [
        [
            run.mixer or SET_ASIDE,
            run.label,
            run.recipe,
            run.product,
            run.tank or "",
            say.number(run.amount),
            *map(text, (clean, start, transfer, end)),
            *[", ".join(marks.get(run.row, ()))] * bool(marks),
        ]
        for run in sorted(in_turn(replay), key=lambda run: places.get(run.mixer, -1))
        for clean, start, _, transfer, end in [shown_times(run)]
    ]
    header = ["mixer", "batch", "recipe", "product", "tank", f"amount ({say.unit})", *steps]
    return Table(header + ["note"] * bool(marks), rows, range(5, 10))
