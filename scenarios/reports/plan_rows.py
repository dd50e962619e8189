"""The rows of a replayed schedule, as its CSV and its workbook have them."""

from operator import attrgetter

from scenarios.files.cells.writing import units
from scenarios.files.schema.schedule import BATCH
from scenarios.reports.time_cells import TimeCells
from twin.plant.actuals import MOMENTS
from twin.replays import Replay, once_per_replay


def _names(replay: Replay) -> list[str]:
    """The columns before the times."""
    later = {*MOMENTS, "pinned", *["step"] * (not replay.scenario.stepped)}
    return [name for name in BATCH.by_name if name not in later]


def plan_fields(replay: Replay) -> list[str]:
    """What is new goes last, as programs may read the others by position."""
    return [*_names(replay), *MOMENTS, "product", "amount", "pinned"]


@once_per_replay
def plan_rows(replay: Replay) -> list[list[object]]:
    time, fields = TimeCells(replay), _names(replay)
    names_of = attrgetter(*(BATCH.attributes[name] for name in fields))
    rows, tank = [], fields.index("tank")
    for run, given, timed in zip(
        replay.timeline.runs, replay.schedule, replay.timed_schedule, strict=False
    ):
        row = [*names_of(timed), *map(time, run.times), run.product, units(run.amount)]
        row[tank] = run.tank or given.tank
        rows.append([*row, "yes" if given.pinned else None])
    return rows
