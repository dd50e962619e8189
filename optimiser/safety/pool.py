"""The valid plans found so far, each judged on the same runs."""

import time
from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from optimiser.safety.runs import SEARCH, Chances, Runs
from optimiser.solve import best_of
from twin.compiling.records import Table
from twin.compiling.stopwatch import seconds_compiling
from twin.plant.schedule import Schedule
from twin.replays import Replay

_CAUTION = 2.0  # standard errors


class Trial(NamedTuple):
    """A plan in the runs of the search."""

    plan: Replay
    chances: Chances
    ready: Table  # a column for each order with a due time, sorted

    @property
    def least(self) -> float:
        return float(self.chances.min())

    def ready_by(self, share: float) -> Table:
        return np.asarray(self.ready[min(int(share * len(self.ready)), len(self.ready) - 1)])


class Pool:
    def __init__(self, runs: Runs, confidence: float, count: int) -> None:
        self.runs, self.confidence, self._count = runs, confidence, count
        self.error = sqrt(confidence * (1 - confidence) / count)
        # The search picks the lucky, so a plan must do better here to hold in fresh runs.
        self.mark = min(1.0, confidence + _CAUTION * self.error)
        self.seconds = 0.0  # that judging a plan takes
        self._trials: dict[Schedule, Trial] = {}

    def judge(self, plan: Replay) -> Trial:
        if (key := plan.timed_schedule) not in self._trials:
            began = time.monotonic() - seconds_compiling()
            ready = np.sort(self.runs.ready(plan, SEARCH, self._count), axis=0)
            self.seconds = time.monotonic() - seconds_compiling() - began
            self._trials[key] = Trial(plan, self.runs.chances(ready), ready)
        return self._trials[key]

    def is_safe(self, trial: Trial) -> bool:
        return trial.least >= self.mark

    def could_join_front(self, plan: Replay) -> bool:
        return any(own is plan for own in most_telling([*self.front(), plan]))

    def front(self) -> list[Replay]:
        """Of the safe plans, the most telling first."""
        return most_telling([trial.plan for trial in self._trials.values() if self.is_safe(trial)])

    def ordinary(self) -> Trial:
        """The best, if chances did not matter."""
        return self.judge(most_telling([trial.plan for trial in self._trials.values()])[0])

    def safest(self) -> Trial:
        """Where the least chances are as good as equal, the other orders decide."""
        trials = list(self._trials.values())
        trials = [trial for trial in trials if self.is_safe(trial)] or trials
        best = max(trial.least for trial in trials)
        trials = [trial for trial in trials if trial.least >= best - self.error]
        merits = [(int((t.chances >= self.confidence).sum()), t.chances.sum()) for t in trials]
        most, total = max(merits)
        equals = [
            trial.plan
            for trial, (count, own) in zip(trials, merits, strict=True)
            if count == most and own >= total - self.error / 2
        ]
        return self.judge(most_telling(equals)[0])


def most_telling(plans: Sequence[Replay]) -> list[Replay]:
    """Their front, with the first, the fastest and the leanest ahead of the rest."""
    if not plans:
        return []
    archive = best_of(plans[0].scenario, plans)
    return [archive.members[index] for index in archive.spread()]
