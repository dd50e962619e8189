"""The sheets of a replanned schedule: what changes, and how the old plan has fared so far."""

from collections.abc import Sequence

from scenarios.files.cells.writing import minutes
from scenarios.files.formats.workbooks.writing import Header
from scenarios.reports.changes import ChangeLine
from scenarios.reports.floor_sheets import Rows
from scenarios.reports.outcomes import behind, seconds_of, source_of
from scenarios.reports.time_cells import TimeCells
from twin.following.advancing import Advance


def changes_sheet(later: Advance, changes: Sequence[ChangeLine], time: TimeCells) -> Rows:
    stepped = later.scenario.stepped
    starts = [title + time.unit for title in ("old start", "new start")]
    what = ["change", "batch", *["step"] * stepped, "product"]
    yield Header([*what, "old mixer", "new mixer", *starts, "what to do"])
    for kind, run, old_mixer, mixer, old_start, start, message in changes:
        row = [kind, run.name, *[run.step] * stepped, run.product, old_mixer, mixer]
        yield [*row, time(old_start), time(start), message]


def outcomes_sheet(later: Advance, time: TimeCells) -> Rows:
    stepped = later.scenario.stepped
    times = [title + time.unit for title in ("planned start", "start", "planned end", "end")]
    what = ["batch", *["step"] * stepped, "state", "planned mixer", "mixer"]
    yield Header([*what, *times, "behind (min)", "known"])
    for own in later.outcomes:
        row = [own.batch, *[own.step] * stepped, own.state, own.planned_mixer, own.mixer]
        lag = round(minutes(seconds), 2) if (seconds := behind(own)) else None
        yield [*row, *map(time, seconds_of(own)), lag, source_of(own)]
