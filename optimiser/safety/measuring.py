"""How many runs a plan gets, and its chance in fresh ones that the search never saw."""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

from optimiser.safety.pool import Pool
from optimiser.safety.runs import FRESH, Chances, Runs
from optimiser.search import Budget
from twin.replays import Replay

_FULL_SECONDS = 10.0  # a shorter time limit gets fewer runs
_MISSES = 5  # that a plan at the confidence should show, as far as the most runs allow
_OVERTIME = 0.05  # of the time limit
_SECONDS_AFTER_CTRL_C = 0.5


class Sample(NamedTuple):
    rows: int  # in all runs of one plan together
    least: int  # runs
    most: int

    def runs(self, rows: int, confidence: float, budget: Budget) -> int:
        """It reads no clock, so that a search by generations repeats."""
        scale = min(1.0, (budget.seconds or _FULL_SECONDS) / _FULL_SECONDS)
        affordable = int(scale * self.rows / max(1, rows))
        return min(self.most, max(self.least, affordable, ceil(_MISSES / (1 - confidence))))


FOR_JUDGING, FOR_MEASURING = Sample(120_000, 200, 4_000), Sample(400_000, 1_000, 10_000)


class Measured(NamedTuple):
    plan: Replay  # with its `on_time`
    chances: Chances


def measured(runs: Runs, plan: Replay, count: int) -> Measured:
    chances = runs.chances(runs.ready(plan, FRESH, count))
    return Measured(replace(plan, on_time=float(chances.min())), chances)


def confirmed(pool: Pool, count: int, budget: Budget) -> list[Measured]:
    """The points of the front that hold. Only lesser ones are lost if time runs out."""
    kept, began = [], budget.elapsed()
    for done, plan in enumerate(pool.front()):
        spent = budget.elapsed() - began
        left = budget.left() + _OVERTIME * (budget.seconds or 0)
        if done and spent / done > (_SECONDS_AFTER_CTRL_C - spent if budget.interrupted else left):
            break
        own = measured(pool.runs, plan, count)
        if own.chances.min() >= pool.confidence:
            kept.append(own)
    return kept
