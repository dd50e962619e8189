"""A scenario's start, releases and downtime, counted from a later moment."""

from dataclasses import replace
from datetime import datetime, timezone

from twin.plant.clock import Clock, occurs_twice
from twin.plant.downtime import Window, windows_of
from twin.plant.scenario import Downtime, Scenario
from twin.plant.units import DAY


def shifted(scenario: Scenario, by: int) -> Scenario:
    """Orders and work under way are left as they are."""
    clock = Clock.of(scenario)
    stops = (_downtime_from(entry, clock, by) for entry in scenario.downtime)
    return replace(
        scenario,
        start=_start(scenario, clock.moment(by)) if clock else None,
        products=tuple(replace(p, release=max(0, p.release - by)) for p in scenario.products),
        downtime=tuple(filter(None, stops)),
    )


def _start(scenario: Scenario, moment: datetime) -> datetime:
    offset = moment.utcoffset()
    if offset is not None and (occurs_twice(moment) or not scenario.timezone):
        return moment.astimezone(timezone(offset))
    return moment.replace(tzinfo=None)


def _downtime_from(entry: Downtime, clock: Clock | None, now: int) -> Downtime | None:
    """A window that is open now keeps its beginning: at that, an instant transfer would fit."""
    first = entry.start, entry.end
    for window in windows_of(entry, clock):
        # Repeats copy the first one's clock times, which a change of the clocks can bend.
        first = window if _reads_alike(entry, window, clock) else first
        if window[1] > now:
            if entry.until is not None and entry.until <= now:
                return replace(
                    entry, start=window[0] - now, end=window[1] - now, every=None, until=None
                )
            until = None if entry.until is None else entry.until - now
            return replace(entry, start=first[0] - now, end=first[1] - now, until=until)
    return None


def _reads_alike(entry: Downtime, window: Window, clock: Clock | None) -> bool:
    if clock is None or not entry.every or entry.every % DAY:
        return True
    pairs = zip((entry.start, entry.end), window, strict=True)
    return all(clock.moment(own).time() == clock.moment(other).time() for own, other in pairs)
