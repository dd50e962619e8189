"""After an edit the plan is timed afresh. Only pins and waits on purpose keep their times."""

from dataclasses import replace
from math import inf

from twin.plant.scenario import Scenario
from twin.plant.schedule import Batch, Schedule, batch_order
from twin.replays import Replay, unadvised_replay

_ROUNDS = 3  # of giving up waits that have been overtaken; then all go


def loosened(replay: Replay) -> list[Batch]:
    """Its rows with names and priorities, and only the planned times that held something back."""
    waited = {(own.batch, own.phase) for own in replay.timeline.waits if own.cause == "planned"}
    return [
        replace(
            row,
            name=run.name,
            priority=run.rank,
            clean_start=row.clean_start if (run.row, "cleaning") in waited else None,
            start=row.start if row.pinned or (run.row, "mixing") in waited else None,
            transfer_start=row.transfer_start if (run.row, "transfer") in waited else None,
            end=None,
        )
        for row, run in zip(replay.schedule, replay.timeline.runs, strict=False)
    ]


def untimed(row: Batch) -> Batch:
    return replace(row, tank=None, clean_start=None, start=None, transfer_start=None, end=None)


def timed(scenario: Scenario, rows: list[Batch]) -> Replay:
    """A wait is no promise, and a tank is kept only while its batch gets into it."""
    for left in reversed(range(_ROUNDS + 1)):
        replay = unadvised_replay(scenario, schedule := _in_step(rows))
        runs = replay.timeline.runs[: len(rows)]
        late = {f.batch for f in replay.findings if f.kind == "late_start"}
        held = {run.product for run in runs if run.held_for_good}
        rows = (
            [
                replace(
                    row,
                    start=None if not row.pinned and (run.row in late or left == 1) else row.start,
                    tank=None if run.product in held else row.tank,
                )
                for row, run in zip(schedule, runs, strict=True)
            ]
            if late or held
            else list(schedule)
        )
        if tuple(rows) == schedule:
            break
    return replay


def retimed(replay: Replay, scenario: Scenario | None = None) -> Replay:
    return timed(scenario or replay.scenario, loosened(replay))


def _in_step(rows: list[Batch]) -> Schedule:
    """Planned starts must rise along a mixer. Where they do not, a pin's is the one that stays."""
    rows, order = list(rows), batch_order(tuple(rows))
    next_pin: dict[str, float] = {}
    for place in reversed(order):
        row = rows[place]
        if row.start is not None and row.start > next_pin.get(row.mixer, inf):
            rows[place] = replace(row, start=None)
        elif row.start is not None and row.pinned:
            next_pin[row.mixer] = row.start
    latest: dict[str, int] = {}
    for place in order:
        row = rows[place]
        if row.start is not None and row.start < latest.get(row.mixer, 0):
            rows[place] = replace(row, start=None)
        elif row.start is not None:
            latest[row.mixer] = row.start
    return tuple(rows)
