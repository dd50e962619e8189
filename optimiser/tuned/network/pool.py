"""Good plans that differ, and new starts on the way between two of them (Ding et al. 2019)."""

from typing import NamedTuple

import numpy as np

from optimiser.tuned.network.layout import FAR
from twin.compiling.records import Table

_SIZE = 8


class Member(NamedTuple):
    makespan: int
    options: Table  # by row, with the rows batch by batch
    heads: Table


class Pool:
    def __init__(self, mixers: Table, lots: Table, rng: np.random.Generator) -> None:
        """Takes each option's mixer, and the first row of each row's batch."""
        self._mixers, self._lots, self._rng = mixers, lots, rng
        self._members: list[Member] = []
        self._usual_distance = 0.0

    def admit(self, new: Member, spread: float) -> None:
        """Of two that are closer than this share of the usual distance, only one stays."""
        members = self._members
        distances = np.array([self._distance(new, other) for other in members])
        if len(members) < _SIZE:
            self._usual_distance = distances.sum() / max(1, len(members))
            members.append(new)
            return
        makespans = np.array([member.makespan for member in members])
        near = np.flatnonzero(distances <= spread * self._usual_distance)
        rivals = near if len(near) else [makespans.argmax()]
        if new.makespan <= makespans[rivals].min():
            for rival in rivals[1:]:  # they are the next to go
                members[rival] = members[rival]._replace(makespan=FAR)
            members[rivals[0]] = new

    def next_start(self) -> tuple[Table, Table]:
        """An order of the rows, and their options. It is random until the pool is full."""
        rng, lots = self._rng, self._lots
        if len(self._members) < _SIZE:
            options, times = self._members[0].options, np.cumsum(rng.exponential(size=len(lots)))
            times += 3 * rng.exponential(size=len(lots))[lots] - times[lots]
        else:
            one, two = (self._members[index] for index in rng.choice(_SIZE, 2, replace=False))
            share = rng.uniform(0.3, 0.7)
            options = np.where(rng.random(len(lots)) < share, one.options, two.options)
            times = share * one.heads + (1 - share) * two.heads
        return np.argsort(times, kind="stable"), options

    def _distance(self, one: Member, two: Member) -> int:
        """About the number of moves between them."""
        same = np.flatnonzero(one.options == two.options)
        mixers = self._mixers[one.options[same]]
        own, other = (np.argsort(np.lexsort((plan.heads[same], mixers))) for plan in (one, two))
        return len(one.options) - len(same) + int(np.abs(own - other).sum()) // 2
