"""When mixers and crews can be at work, given that what has begun may go on into downtime."""

from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from optimiser.bounds.capacity import Capacity
from twin.compiling.records import Table
from twin.plant.downtime import Calendar, Roster

_MOST_WINDOWS = 2_000  # any later ones are left out


class Overhang(NamedTuple):
    """The most that one batch can get done on a mixer once nothing more may begin there."""

    calendar: Calendar
    active: int  # which goes on through `no_start` only
    passive: int = 0  # rest, and another mixer's feed, which go on through any window

    def idle(self, horizon: int) -> Table:
        """The start and end of the rest of each window."""
        calendar, spans = self.calendar, []
        for start, end in islice(calendar.down.between(0, horizon), _MOST_WINDOWS):
            runs_on = start > 0 and calendar.standing.within(start, end) < end - start
            busy = (calendar.end_of(start, self.active) if runs_on else start) + self.passive
            if busy < end:
                spans.append((busy, end))
        return np.array(spans, np.int64).reshape(-1, 2)

    def outlasts(self, time: int) -> int:
        """Until when work can go on that began before this time."""
        pause = self.calendar.pauses.met(time, time)
        return self.calendar.end_of(pause[0] if pause else time, self.active)


def crew_capacity(
    roster: Roster, takers: Mapping[Overhang, int], unit: int, horizon: int
) -> Capacity:
    """`takers` has the most that mixers take of the crew at once, always in multiples of `unit`.

    No more are at work than were there when the latest of their tasks began.
    """
    wanted = Capacity.of((count, own.idle(horizon)) for own, count in takers.items())
    stretches = list(islice(roster.between(0, horizon), _MOST_WINDOWS // len(takers) + 1))
    shifts = [(start, max(own.outlasts(end) for own in takers), n) for start, end, n in stretches]
    beyond = stretches[-1][1]
    times = np.unique([*wanted.times, beyond, *(edge for own in shifts for edge in own[:2])])
    present = np.where(times < beyond, 0, roster.present[-1])
    for start, end, count in shifts:
        own = present[slice(*np.searchsorted(times, [start, end]))]
        np.maximum(own, count, out=own)
    return Capacity(times, np.minimum(present - present % unit, wanted.rates_at(times)))
