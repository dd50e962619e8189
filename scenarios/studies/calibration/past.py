"""The plant's downtime while the log was kept, which is mostly before the scenario's start."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import count, takewhile

from twin.plant.clock import Clock
from twin.plant.downtime import Calendar, Window, Windows, windows_of
from twin.plant.limits import HORIZON, MAX_DOWNTIME_WINDOWS
from twin.plant.plant import Plant
from twin.plant.scenario import Downtime, Effect, Scenario
from twin.plant.units import DAY, HOUR


def reach(scenario: Scenario) -> int:
    """How far back the downtime can be worked out."""
    a_second = sum(1 / entry.every for entry in scenario.downtime if entry.every)
    return min(HORIZON, int(MAX_DOWNTIME_WINDOWS / a_second)) if a_second else HORIZON


class Past:
    def __init__(self, plant: Plant, first: int, last: int) -> None:
        scenario, clock = plant.scenario, Clock.of(plant.scenario)
        entries = scenario.downtime
        windows = [
            [
                *_earlier(entry, clock, first),
                *takewhile(lambda window: window[0] <= last + DAY, windows_of(entry, clock)),
            ]
            for entry in entries
        ]
        self.absences: dict[str, list[tuple[Window, int]]] = {c.name: [] for c in scenario.crews}
        sizes = {crew.name: crew.size for crew in scenario.crews}
        for entry, own in zip(entries, windows, strict=True):
            if entry.crew is not None:
                self.absences[entry.crew] += [(w, entry.count or sizes[entry.crew]) for w in own]

        self.calendars: dict[str, Calendar] = {}
        shared: dict[int, Calendar] = {}  # mixers share one here if they do in the plant
        for mixer, calendar in plant.calendars.items():
            if id(calendar) not in shared:
                by_effect: dict[Effect, list[Window]] = defaultdict(list)
                for entry, own in zip(entries, windows, strict=True):
                    if entry.crew is None and plant.named(entry.mixers, mixer):
                        by_effect[entry.effect] += own
                shared[id(calendar)] = Calendar({e: Windows(own) for e, own in by_effect.items()})
            self.calendars[mixer] = shared[id(calendar)]


def _earlier(entry: Downtime, clock: Clock | None, first: int) -> Iterator[Window]:
    """A repetition that only begins after its first period is a new one, and has no past."""
    if entry.every is None or entry.start > entry.every + HOUR * (entry.every % DAY == 0):
        return
    for shift in count(entry.every, entry.every):
        start, end = entry.start - shift, entry.end - shift
        if clock is not None and entry.every % DAY == 0:
            start, end = (
                clock.seconds(clock.moment(time) - timedelta(seconds=shift))
                for time in (entry.start, entry.end)
            )
        if end < first:
            return
        if start < end:
            yield start, end
