"""The external Pareto archive."""

from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from optimiser.objectives import Objectives
from twin.records.scores import CLEANING, FIRST_SURPLUS, MAKESPAN, WAITING, Scores

Member = TypeVar("Member")


def tie_breakers(score: Scores) -> tuple[int, ...]:
    surplus = int(score[FIRST_SURPLUS:].sum())
    return int(score[MAKESPAN]), surplus, int(score[CLEANING]), int(score[WAITING])


class Archive(Generic[Member]):
    """Valid schedules that no other beats; of equals, the one with less cleaning and waiting."""

    def __init__(self, objectives: Objectives) -> None:
        self._objectives = objectives
        self.points: NDArray[np.int64] = np.zeros((0, len(objectives.names)), np.int64)
        self.members: list[Member] = []
        self.scores: list[Scores] = []

    def add(self, member: Member, score: Scores) -> bool:
        point = self._objectives.exact(score)
        for rival in np.flatnonzero((self.points <= point).all(axis=1))[:1]:
            equal = (self.points[rival] == point).all()
            if not equal or tie_breakers(self.scores[rival]) <= tie_breakers(score):
                return False
        self._keep(np.flatnonzero((self.points < point).any(axis=1)).tolist())
        self.points = np.vstack([self.points, point])
        self.members.append(member)
        self.scores.append(score)
        return True

    def in_order(self) -> list[int]:
        """By makespan, then total surplus."""
        return sorted(range(len(self.scores)), key=lambda index: tie_breakers(self.scores[index]))

    def spread(self, most: int | None = None) -> list[int]:
        """The fastest, the one with least surplus, and then each the farthest from those before."""
        order = self.in_order()
        leanest = min(order, key=lambda index: tie_breakers(self.scores[index])[1])
        chosen = list(dict.fromkeys([order[0], leanest]))
        scaled = self.points / np.maximum(np.ptp(self.points, axis=0), 1)
        distance = np.min([np.abs(scaled - scaled[index]).sum(axis=1) for index in chosen], axis=0)
        while len(chosen) < (most or len(order)):
            chosen.append(int(distance.argmax()))
            distance = np.minimum(distance, np.abs(scaled - scaled[chosen[-1]]).sum(axis=1))
        return chosen

    def thin(self, size: int) -> None:
        if len(self.members) > size:
            self._keep(sorted(self.spread(size)))

    def _keep(self, indices: list[int]) -> None:
        self.points = self.points[indices]
        self.members = [self.members[index] for index in indices]
        self.scores = [self.scores[index] for index in indices]
