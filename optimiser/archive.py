"""The external Pareto archive."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from optimiser.objectives import Objectives
from twin.records.scores import (
    CHANGES,
    CLEANING,
    FIRST_SURPLUS,
    LATENESS,
    MAKESPAN,
    MISSING,
    OVERDUE,
    OVERRUN,
    WAITING,
    Scores,
    faulty_batches,
)

Member = TypeVar("Member")

_MUCH_LATER = 1.1
_MORE_CHANGES = (0, 8, 3, 24, 1, 14, 5, 48)  # the most telling first


class Standing(NamedTuple):
    """What is wrong with a schedule, the gravest first. Less is better, and all 0 is valid."""

    missing: int = 0
    batches: int = 0  # that are held for good, on a wrong mixer, or in a forbidden succession
    overrun: int = 0  # of hold and planned times
    overdue: int = 0

    @staticmethod
    def of(score: Scores) -> "Standing":
        batches, overdue = int(faulty_batches(score)), int(score[OVERDUE])
        return Standing(int(score[MISSING]), batches, int(score[OVERRUN]) - overdue, overdue)

    @property
    def only_late(self) -> bool:
        """Whether it breaks no rule but due times, if any."""
        return not (self.missing or self.batches or self.overrun)


def tie_breakers(score: Scores) -> tuple[int, ...]:
    surplus = int(score[FIRST_SURPLUS:].sum())
    return int(score[MAKESPAN]), surplus, *score[[LATENESS, CLEANING, WAITING]].tolist()


class Archive(Generic[Member]):
    """Of the schedules with the best standing so far, those that no other beats.

    Of equals it keeps the one with less cleaning and waiting.
    """

    def __init__(self, objectives: Objectives) -> None:
        self._objectives = objectives
        self.standing = Standing(missing=2**63)
        self.points: NDArray[np.int64] = np.zeros((0, len(objectives.names)), np.int64)
        self.members: list[Member] = []
        self.scores: list[Scores] = []

    @property
    def valid(self) -> bool:
        return not any(self.standing)

    @property
    def first(self) -> int:
        return self.in_order()[0]

    def add(self, member: Member, score: Scores) -> bool:
        if (standing := Standing.of(score)) > self.standing:
            return False
        if standing < self.standing:
            self.standing = standing
            self._keep([])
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
        """By lateness if that is an objective, then makespan, then total surplus."""
        by_lateness = "lateness" in self._objectives.names
        keys = [(by_lateness * int(s[LATENESS]), *tie_breakers(s)) for s in self.scores]
        return sorted(range(len(keys)), key=keys.__getitem__)

    def spread(self, most: int | None = None) -> list[int]:
        """The first, the fastest, the leanest, and then each the farthest from those before."""
        order = self.in_order()
        fastest = min(order, key=lambda index: int(self.scores[index][MAKESPAN]))
        leanest = min(order, key=lambda index: tie_breakers(self.scores[index])[1])
        chosen = list(dict.fromkeys([order[0], *self._fewer_changes(order), fastest, leanest]))
        scaled = self.points / np.maximum(np.ptp(self.points, axis=0), 1)
        distance = np.min([np.abs(scaled - scaled[index]).sum(axis=1) for index in chosen], axis=0)
        while len(chosen) < (most or len(order)):
            chosen.append(int(distance.argmax()))
            distance = np.minimum(distance, np.abs(scaled - scaled[chosen[-1]]).sum(axis=1))
        return chosen

    def _fewer_changes(self, order: list[int]) -> list[int]:
        """The best plans with the fewest changes and with few more, then with ever many more."""
        if "changes" not in self._objectives.names:
            return []
        changes = [int(self.scores[index][CHANGES]) for index in order]
        least = min(changes)
        limits = (least + more for more in _MORE_CHANGES)
        return [
            next(i for i, own in zip(order, changes, strict=True) if own <= most) for most in limits
        ]

    def limit_changes(self, most: int | None) -> None:
        """If all have more, those with the fewest stay. None stays that is much later for them."""
        if self.scores and {"changes", "lateness"} <= set(self._objectives.names):
            own, late = np.array(self.scores).T[[CHANGES, LATENESS]]
            calmer = (own[:, None] >= own) & (late[:, None] > _MUCH_LATER * late)
            self._keep(np.flatnonzero(~calmer.any(axis=1)).tolist())
        changes = [int(score[CHANGES]) for score in self.scores]
        if most is not None and changes:
            self._keep(
                [index for index, own in enumerate(changes) if own <= max(most, min(changes))]
            )

    def thin(self, size: int) -> None:
        if len(self.members) > size:
            self._keep(sorted(self.spread(size)))

    def _keep(self, indices: list[int]) -> None:
        self.points = self.points[indices]
        self.members = [self.members[index] for index in indices]
        self.scores = [self.scores[index] for index in indices]
