"""Plan against actual, for the rows that have begun or should have."""

from collections import Counter
from collections.abc import Sequence

from scenarios.reports.tables import Table, minutes_text
from twin.following.advancing import Advance, Outcome
from twin.plant.notation import Notation, counted, listed
from twin.plant.units import MINUTE


def label_of(outcome: Outcome) -> str:
    return f"{outcome.batch} ({outcome.step})" if outcome.step else outcome.batch


def seconds_of(outcome: Outcome) -> list[int | None]:
    """Its planned start, start, planned end and end."""
    times = outcome.planned_start, outcome.start, outcome.planned_end, outcome.end
    return [None if time is None else round(MINUTE * time) for time in times]


def behind(outcome: Outcome) -> int | None:
    """The seconds by which it ended after its plan; else started, or is overdue."""
    planned_start, start, planned_end, end = seconds_of(outcome)
    if outcome.state == "scrapped":
        return None
    if planned_end is not None and end is not None:
        return end - planned_end
    if planned_start is None:
        return None
    if outcome.state == "overdue":
        return -planned_start
    # What should have ended by now is at least that far behind.
    lags = [] if start is None else [start - planned_start]
    lags += [-planned_end] if planned_end is not None and planned_end < 0 else []
    return max(lags, default=None)


def off_plan(outcome: Outcome, tolerance: int) -> bool:
    return (
        outcome.state in ("scrapped", "overdue")
        or (outcome.mixer is not None and outcome.mixer != outcome.planned_mixer)
        or abs(behind(outcome) or 0) > tolerance
    )


def source_of(outcome: Outcome) -> str:
    return "reported" if outcome.reported else "assumed"


def outcomes_headline(later: Advance) -> str:
    outcomes = later.outcomes
    if not outcomes:
        return "Nothing has begun yet."
    states = [f"{n:,} {state}" for state, n in Counter(own.state for own in outcomes).items()]
    off = sum(off_plan(own, later.scenario.tolerance) for own in outcomes)
    reported = sum(own.reported for own in outcomes)
    return (
        f"{counted(len(outcomes), 'step' if later.scenario.stepped else 'batch')} so far: "
        f"{listed(states)}. {reported or 'None'} reported, {off or 'none'} off plan."
    )


def outcomes_table(later: Advance, outcomes: Sequence[Outcome]) -> Table:
    say = Notation(later.scenario)
    unit = "" if say.clock else " (min)"
    times = [title + unit for title in ("planned start", "start", "planned end", "end")]
    rows = [
        [
            label_of(own),
            _mixer_text(own),
            own.state,
            *("" if time is None else say.bare_time(time) for time in seconds_of(own)),
            minutes_text(lag) if (lag := behind(own)) else "",
            source_of(own),
        ]
        for own in outcomes
    ]
    return Table(["batch", "mixer", "state", *times, "behind (min)", "known"], rows, range(3, 8))


def _mixer_text(outcome: Outcome) -> str:
    if outcome.mixer is None or outcome.mixer == outcome.planned_mixer:
        return outcome.planned_mixer or "set aside"
    planned = outcome.planned_mixer
    return f"{outcome.mixer}, not {planned or 'planned'}"
