"""The sheets of a replanned schedule: what changes, and how the old plan has fared so far.

No title here is one under which the floor reports, so a copy of either is never read as facts.
"""

from collections.abc import Sequence

from scenarios.files.cells.writing import minutes
from scenarios.files.formats.workbooks.writing import Header
from scenarios.reports.changes import ChangeLine
from scenarios.reports.floor_sheets import Rows
from scenarios.reports.outcomes import behind, label_of, seconds_of, source_of
from scenarios.reports.time_cells import TimeCells
from twin.following.advancing import Advance


def changes_sheet(changes: Sequence[ChangeLine], time: TimeCells) -> Rows:
    starts = [title + time.unit for title in ("was due at", "now due at")]
    yield Header(["change", "batch", "makes", "was on", "now on", *starts, "what to do"])
    for kind, run, old_mixer, mixer, old_start, start, message in changes:
        yield [
            kind,
            run.label,
            run.product,
            old_mixer,
            mixer,
            time(old_start),
            time(start),
            message,
        ]


def outcomes_sheet(later: Advance, time: TimeCells) -> Rows:
    times = [t + time.unit for t in ("planned from", "began at", "planned until", "left at")]
    yield Header(["batch", "outcome", "planned on", "ran on", *times, "behind (min)", "known"])
    for own in later.outcomes:
        mixers = own.planned_mixer, None if own.state == "overdue" else own.mixer
        lag = round(minutes(seconds), 2) if (seconds := behind(own)) else None
        yield [label_of(own), own.state, *mixers, *map(time, seconds_of(own)), lag, source_of(own)]
