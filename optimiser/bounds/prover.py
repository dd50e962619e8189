"""Keeps a scenario's bounds, and tries to prove a front complete.

All that a front does not cover lies in boxes, each below a corner (Klamroth, Lacour and
Vanderpooten's local upper bounds). The front is exact if no schedule lies in any of them.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from math import inf

import numpy as np

from optimiser.bounds.dues import DueBounds
from optimiser.bounds.effort import Effort, TooLargeError
from optimiser.bounds.loads import LoadBound
from optimiser.bounds.patterns import Limits, plan_within
from optimiser.bounds.pricing import best_runs
from optimiser.bounds.simple import simple_bound, time_step
from optimiser.bounds.work.delay import least_delay
from optimiser.bounds.work.makespan import least_makespan
from optimiser.bounds.work.resources import Work
from optimiser.committed.emptying import least_makespan_under_way
from optimiser.options import Options
from twin.compiling.records import Table
from twin.kernel.tables import UNLIMITED
from twin.plant.units import ceil_div
from twin.records.scores import CHANGES, CLEANING, FIRST_SURPLUS, LATENESS, MAKESPAN

Corner = tuple[int, ...]

USUAL_ROUNDS = 150  # of the bound by loads, where no clock may decide
_MOST_CORNERS = 400
_MOST_WITH_CHANGES = 4  # points


class Prover:
    """`makespan` and `surplus` are in seconds and millionths, and hold at any moment.

    All bounds also hold for plans whose only fault is a late order.
    """

    def __init__(self, options: Options, stop: Callable[[], bool]) -> None:
        self._objectives, self._stop = options.objectives, stop
        self._under_way = least_makespan_under_way(options.plant)
        self._options = options = options.relaxed
        self._step = time_step(options)
        self.dues = DueBounds(options)
        self._makespan = ceil_div(simple_bound(options, self.dues.supply), self._step) * self._step
        self.surplus = sum(self._options.least_surplus.amounts)
        self._empty: list[Corner] = []
        self._tried: set[Corner] = set()
        self._too_large = inf  # a makespan limit from which patterns were too many

    @property
    def makespan(self) -> int:
        return max(self._makespan, self._under_way)

    def warm_up(self) -> None:
        """Compiles now, rather than on a thread whose time is being measured."""
        none, table = np.zeros(0, np.int64), np.zeros((0, 0), np.int64)
        best_runs(table, none, none, np.zeros(0), 0.0, np.zeros((0, 0)), table)

    def raise_makespan(
        self, reached: int, rounds: int, deadline: float = inf, by_loads: bool = True
    ) -> list[int]:
        """Raises the bounds in `dues` too.

        Returns the options of a plan from the bound's campaigns; it may not meet the orders.
        """
        effort = Effort(rounds, deadline, self._stop)
        with suppress(TooLargeError):
            self._weigh_work(reached, effort)
        if self.makespan >= reached or effort.spent or not (by_loads and self._options.need.any()):
            return []
        loads = LoadBound(self._options, self._step, self._makespan, reached)
        loads.improve(effort)
        self._makespan = loads.bound
        return loads.seed

    def proves(self, points: Table) -> bool:
        corners = self._open_corners(points)
        return len(points) > 0 and corners is not None and not corners

    def explore(self, points: Table, deadline: float = inf) -> list[int] | None:
        """Closes the boxes that it can, and gives a plan for the first that it cannot."""
        for corner in self._open_corners(points) or ():
            limits = self._limits(corner)
            hopeless = corner in self._tried or limits.makespan >= self._too_large
            if hopeless or time.monotonic() > deadline or self._stop():
                break
            self._tried.add(corner)
            try:
                plan = plan_within(self._options, limits, deadline, self._stop)
            except TooLargeError:
                self._too_large = limits.makespan
                break
            if plan is not None:
                return plan
            self._empty.append(corner)
            if limits == Limits(limits.makespan, [None] * len(limits.made), None, None):
                beyond = (limits.makespan // self._step + 1) * self._step
                self._makespan = max(self._makespan, beyond)
        return None

    def _weigh_work(self, reached: int, effort: Effort) -> None:
        if not self._options.need.any():
            return
        work = Work(self._options, max(reached, self.makespan), effort.part(0.5))
        self._makespan = least_makespan(work, self._step, self._makespan, effort.part(0.5))
        self.dues.allow_for(
            lambda weights: least_delay(work, self.dues, weights, self._makespan, effort.part(0.6))
        )

    def _open_corners(self, points: Table) -> list[Corner] | None:
        """None if there are too many to list, or no model can say what fewer changes allow."""
        if "changes" in self._objectives.names and len(points) > _MOST_WITH_CHANGES:
            return None
        floor = np.zeros(FIRST_SURPLUS + len(self._options.least_surplus.amounts), np.int64)
        floor[MAKESPAN], floor[FIRST_SURPLUS:] = self.makespan, self._options.least_surplus.amounts
        floor[LATENESS] = self.dues.lateness
        ideal = self._objectives.exact(floor)
        corners = np.full((1, len(ideal)), UNLIMITED)
        for point in points:
            covered = (corners > point).all(axis=1)
            split = [corners[~covered]]
            for axis in np.flatnonzero(point > ideal):
                split.append(corners[covered])
                split[-1][:, axis] = point[axis]
            corners = np.unique(np.concatenate(split), axis=0)
            if len(corners) > _MOST_CORNERS:
                return None
            corners = corners[(corners[:, None] <= corners[None]).all(axis=2).sum(axis=1) == 1]
        listed = [tuple(corner) for corner in corners.tolist()]
        still_open = [c for c in listed if not any(np.less_equal(c, e).all() for e in self._empty)]
        return sorted(still_open, key=lambda corner: self._limits(corner).makespan)

    def _limits(self, corner: Corner) -> Limits:
        needs = self._options.tables.products["need"].tolist()
        limits = Limits(UNLIMITED, [None] * len(needs), None, None)
        for name, sources, value in zip(
            self._objectives.names, self._objectives.sources, corner, strict=True
        ):
            if value == UNLIMITED or sources in ([LATENESS], [CHANGES]):  # patterns know neither
                continue
            if sources == [MAKESPAN]:
                limits = limits._replace(makespan=value - 1)
            elif sources == [CLEANING]:
                limits = limits._replace(cleaning=value - 1)
            elif name == "surplus":
                limits = limits._replace(total=value - 1 + sum(needs))
            else:
                product = sources[0] - FIRST_SURPLUS
                limits.made[product] = value - 1 + needs[product]
        return limits
