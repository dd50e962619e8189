"""When a mixer may begin an activity."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import timedelta

from twin.plant.clock import Clock
from twin.plant.limits import HORIZON
from twin.plant.scenario import Downtime
from twin.plant.units import DAY

Window = tuple[int, int]


def windows_of(downtime: Downtime, clock: Clock | None) -> Iterator[Window]:
    """Each occurrence. Whole days repeat by the wall clock, so a night stays 22:00 to 06:00."""
    yield downtime.start, downtime.end
    if downtime.every is None:
        return
    until = HORIZON if downtime.until is None else downtime.until
    wall_clock = clock if downtime.every % DAY == 0 else None
    shift = downtime.every
    while (start := _shifted(downtime.start, shift, wall_clock)) < until:
        if (end := _shifted(downtime.end, shift, wall_clock)) > start:
            yield start, end
        shift += downtime.every


def _shifted(seconds: int, shift: int, clock: Clock | None) -> int:
    if clock is None:
        return seconds + shift
    return clock.seconds(clock.moment(seconds) + timedelta(seconds=shift))


class Calendar:
    """The downtime of one mixer, as sorted windows that do not overlap."""

    def __init__(self, windows: Iterable[Window]) -> None:
        self.windows: list[Window] = []
        for start, end in sorted(windows):
            # Windows that only touch stay apart: a transfer of length 0 fits between them.
            if self.windows and start < self.windows[-1][1]:
                self.windows[-1] = (self.windows[-1][0], max(end, self.windows[-1][1]))
            else:
                self.windows.append((start, end))
        self._ends = [end for _, end in self.windows]

    def next_clear(self, time: int, length: int) -> int:
        """The first moment from `time` on at which an activity of this length may begin."""
        index = bisect_right(self._ends, time)
        while index < len(self.windows) and time + length > self.windows[index][0]:
            time = self.windows[index][1]
            index += 1
        return time

    def between(self, start: int, end: int) -> Iterator[Window]:
        """The downtime within a span, cut to it."""
        index = bisect_right(self._ends, start)
        while index < len(self.windows) and self.windows[index][0] < end:
            yield max(start, self.windows[index][0]), min(end, self.windows[index][1])
            index += 1
