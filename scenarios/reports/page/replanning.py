"""What the page shows only after replanning."""

from collections.abc import Sequence

from scenarios.reports.changes import ChangeLine, changes_headline
from scenarios.reports.outcomes import (
    off_plan,
    outcomes_headline,
    outcomes_table,
    seconds_of,
)
from scenarios.reports.page.views import Data
from twin.following.advancing import Advance

_MOST_ROWS = 500


def changes_data(lines: Sequence[ChangeLine]) -> Data:
    """A dropped row has no place in the timeline."""
    return {
        "headline": changes_headline(lines),
        "lines": [
            [line.kind, line.message, None if line.kind == "dropped" else line.run.row]
            for line in lines
        ],
    }


def past_data(later: Advance) -> Data:
    """Of a long past, the latest rows."""
    shown = later.outcomes[-_MOST_ROWS:]
    left_out = len(later.outcomes) - len(shown)
    return {
        "headline": outcomes_headline(later)
        + " Minute 0 is now." * (later.scenario.start is None and bool(shown))
        + f" The first {left_out:,} are only in schedule.xlsx." * bool(left_out),
        "table": outcomes_table(later, shown)._asdict(),
        "bars": [
            [*seconds_of(own), own.reported, off_plan(own, later.scenario.tolerance), own.state]
            for own in shown
        ],
        "since": min([0, *(time or 0 for own in shown for time in seconds_of(own))]),
        "departures": later.departures,
        "assumed": later.assumed,
    }
