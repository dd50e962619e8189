"""How much work some mixers, or a crew, can have done by each moment."""

from collections.abc import Iterable

import numpy as np

from twin.compiling.records import Table


class Capacity:
    """From `times[i]` on, `rates[i]` can be at work. The times rise from 0."""

    def __init__(self, times: Table, rates: Table) -> None:
        self.times, self.rates = times, rates
        self._done = np.append(0, np.cumsum(np.diff(times) * rates[:-1]))

    @staticmethod
    def of(workers: Iterable[tuple[int, Table]]) -> "Capacity":
        """Each is a number, and the start and end of each window in which they do nothing."""
        edges, turns = [np.zeros(1, np.int64)], [np.zeros(1, np.int64)]
        for count, idle in workers:
            turns[0] += count
            edges.append(idle.ravel())
            turns.append(np.tile([-count, count], len(idle)))
        by_time = np.argsort(np.concatenate(edges), kind="stable")
        return Capacity(np.concatenate(edges)[by_time], np.cumsum(np.concatenate(turns)[by_time]))

    def rates_at(self, times: Table) -> Table:
        return self.rates[np.searchsorted(self.times, times, "right") - 1]

    def available(self, until: Table | int) -> Table:
        until = np.maximum(until, 0)
        at = np.searchsorted(self.times, until, "right") - 1
        return np.asarray(self._done[at] + (until - self.times[at]) * self.rates[at])

    def time_for(self, work: Table) -> Table:
        at = (np.searchsorted(self._done, work) - 1).clip(0)
        return np.asarray(self.times[at] - (self._done[at] - work) // self.rates[at].clip(1))
