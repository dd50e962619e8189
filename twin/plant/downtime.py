"""When a mixer may begin an activity, when that ends, and how many of a crew are there."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from functools import cached_property, lru_cache
from itertools import accumulate, chain

from twin.plant.clock import Clock
from twin.plant.limits import HORIZON
from twin.plant.scenario import Downtime, Effect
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


class Windows:
    """Sorted windows that do not overlap."""

    def __init__(self, windows: Iterable[Window]) -> None:
        self.spans: list[Window] = []
        for start, end in sorted(windows):
            # Windows that only touch stay apart: a transfer of length 0 fits between them.
            if self.spans and start < self.spans[-1][1]:
                self.spans[-1] = (self.spans[-1][0], max(end, self.spans[-1][1]))
            else:
                self.spans.append((start, end))
        self._ends = [end for _, end in self.spans]

    def met(self, start: int, end: int) -> Window | None:
        """The first that an activity with these times would run into."""
        index = bisect_right(self._ends, start)
        return self.spans[index] if index < len(self.spans) and self.spans[index][0] < end else None

    def between(self, start: int, end: int) -> Iterator[Window]:
        """Those within a span, cut to it."""
        index = bisect_right(self._ends, start)
        while index < len(self.spans) and self.spans[index][0] < end:
            yield max(start, self.spans[index][0]), min(end, self.spans[index][1])
            index += 1

    def within(self, start: int, end: int) -> int:
        """The seconds that they take of a span."""
        return sum(stop - begin for begin, stop in self.between(start, end))


class Calendar:
    """The downtime of one mixer."""

    def __init__(self, by_effect: Mapping[Effect, Windows]) -> None:
        self.by_effect = by_effect
        self.stops, self.pauses = self._of("stop"), self._of("pause")
        self.closed = self._of("pause", "no_start")  # work may run into these, but not begin

    @cached_property
    def down(self) -> Windows:
        return self._of("stop", "pause", "no_start")

    @cached_property
    def standing(self) -> Windows:
        """When no work goes on."""
        return self._of("stop", "pause")

    def next_clear(self, time: int, length: int) -> int:
        """The first moment from `time` on at which an activity of this length may begin."""
        while window := (
            self.closed.met(time, time + min(length, 1))
            or self.stops.met(time, self.end_of(time, length))
        ):
            time = window[1]
        return time

    def end_of(self, start: int, length: int) -> int:
        """Of an activity that may begin at `start`."""
        if not (length and self.pauses.spans):
            return start + length
        paused, worked = self._pause_sums
        wanted = start - paused[bisect_left(self.pauses.spans, (start,))] + length
        return wanted + paused[bisect_left(worked, wanted)]

    def resumed(self, time: int) -> int:
        """The first moment from `time` on that is in no pause."""
        while window := self.pauses.met(time, time + 1):
            time = window[1]
        return time

    def done_by(self, time: int, length: int) -> int:
        """The end of an activity that begins as early as it may."""
        return self.end_of(self.next_clear(time, length), length)

    @cached_property
    def _pause_sums(self) -> tuple[list[int], list[int]]:
        """Before each pause: the seconds in pauses, and the clock's reading without them."""
        spans = self.pauses.spans
        paused = [0, *accumulate(end - start for start, end in spans)]
        return paused, [start - before for (start, _), before in zip(spans, paused, strict=False)]

    def _of(self, *effects: Effect) -> Windows:
        own = [self.by_effect[effect] for effect in effects if effect in self.by_effect]
        return own[0] if len(own) == 1 else _together(*own)


@lru_cache(16)
def _together(*parts: Windows) -> Windows:
    return Windows(chain.from_iterable(part.spans for part in parts))


class Roster:
    """`present[i]` of a crew are there until `changes[i]`. After the last change, all are."""

    def __init__(self, size: int, absences: Iterable[tuple[Window, int]]) -> None:
        self.size, self.absences = size, list(absences)
        turns = Counter[int]()
        for (start, end), count in self.absences:
            turns[start] -= count
            turns[end] += count
        self.changes = sorted(time for time, turn in turns.items() if turn)
        balance = accumulate((turns[time] for time in self.changes), initial=size)
        self.present = [max(0, count) for count in balance]

    def at(self, time: int) -> tuple[int, int | None]:
        """How many are there, and until when."""
        index = bisect_right(self.changes, time)
        return self.present[index], self.changes[index] if index < len(self.changes) else None

    def between(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """The stretches of a span, each with how many are there."""
        while start < end:
            present, until = self.at(start)
            yield start, (start := end if until is None else min(until, end)), present
