"""The least time in which all work fits its stages and crews."""

from bisect import bisect_left

import numpy as np

from optimiser.bounds.effort import Effort
from optimiser.bounds.work.programme import Demand, Prices, Programme
from optimiser.bounds.work.resources import Work


def least_makespan(work: Work, step: int, bound: int, effort: Effort) -> int:
    """Raises `bound` on the grid of `step`. Prices that rule it out may rule out later times."""
    programme = Programme(work, [Demand(dict.fromkeys(range(work.covering.count), 1.0))])

    def first_open(prices: Prices, times: range) -> int:
        worth = prices.demands[0]
        return bisect_left(times, True, key=lambda time: programme.budget(prices, time) >= worth)

    # At this weight, the prices of seconds stand well clear of the solver's tolerances.
    weight = np.array([float(work.horizon)])
    while bound < work.horizon and (prices := programme.solve(weight, bound, effort)):
        if not (steps := first_open(prices, range(bound, work.horizon, step))):
            break
        bound += steps * step
    return bound
