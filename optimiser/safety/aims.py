"""How much earlier each order is due in the next round, learnt from the round before."""

from itertools import pairwise
from math import ceil

import numpy as np

from optimiser.safety.padding import with_dues, with_repairs
from optimiser.safety.pool import Pool, Trial
from optimiser.safety.runs import NEVER
from twin.compiling.records import Table
from twin.model.simulation import simulate
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.replays import Replay

_NEWCOMERS = 0.25  # the share of the late orders that a round tries to save
# Of an order's spread, where orders crowd each other out. A spread may be a whole night, and
# a few minutes earlier would do.
_CROWDED_STEP = 0.5


class Aims:
    """An order's spread is how much later than planned it is ready, at the level aimed for."""

    def __init__(self, scenario: Scenario, pool: Pool, first: Trial) -> None:
        self._scenario, self._pool, self._runs = scenario, pool, pool.runs
        self._target = self._level = min(1.0, pool.mark + pool.error)
        self._margins: Table = np.zeros(len(self._runs.dues), np.int64)
        self._pursued = np.ones(len(self._margins), bool)
        self._tried = ~self._pursued  # late as planned, and pursued all the same
        self._crowded = False  # whether flexible orders are late as planned
        self.base = first if pool.front() else pool.safest()  # the plan to learn from

    def scenario(self, number: int) -> Scenario:
        """For the round of this number."""
        self._choose_orders()
        slow = self._scenario
        # Longer times would make pinned rows miss their starts.
        if number % 2 == 0 and not any(row.pinned for row in self.base.plan.schedule):
            slow = with_repairs(slow, self._level)
        self._learn_margins(slow)
        dues, dated = self._in_turn(self._runs.dues - self._margins).tolist(), self._runs.dated
        urgent = {dated[column] for column in np.flatnonzero(self._pursued).tolist()}
        return with_dues(slow, dict(zip(dated, dues, strict=True)), urgent, not self._crowded)

    def learn(self, trial: Trial | None, met: bool) -> None:
        """From a round's first valid plan, and whether the padded due times could be kept."""
        safest = self._pool.safest()
        if self._pool.is_safe(safest):
            self.base, self._level = trial or safest, self._target
        elif self._crowded:
            self.base = safest
        elif trial and met:
            self.base, self._level = trial, (self._level + self._target) / 2
        else:
            # Asking less of all lets the weakest order gain at the others' cost.
            self.base, self._level = safest, (self._level + min(safest.least, self._level)) / 2
            self._margins[:] = 0

    def _choose_orders(self) -> None:
        """All that are on time as planned, and of the others a few that are nearest to it."""
        delays = self._runs.ready_as_planned(self.base.plan) - self._runs.dues
        self._pursued = (delays <= 0) | bool(self._pool.front())
        self._crowded = not self._pursued.all()
        untried = np.flatnonzero(~self._pursued & ~self._tried)
        nearest = untried[delays[untried].argsort(kind="stable")]
        newcomers = nearest[: ceil(_NEWCOMERS * len(nearest))]
        self._pursued[newcomers] = self._tried[newcomers] = True

    def _learn_margins(self, slow: Scenario) -> None:
        plan, ready = self.base.plan, self.base.ready
        planned = self._runs.ready_as_planned(plan)
        if slow is not self._scenario:
            timeline = simulate(Plant.of(slow), plan.schedule)
            planned = self._runs.ready_as_planned(Replay(slow, plan.schedule, timeline, ()))
        # A run in which an order is never complete does not say how much earlier it should be.
        worst = np.where(ready < NEVER, ready, 0).max(axis=0)
        spread = (np.minimum(self.base.ready_by(self._level), worst) - planned).clip(0)
        slack = (self._runs.dues - planned).clip(0)
        margins = np.minimum(spread, slack + _CROWDED_STEP * spread) if self._crowded else spread
        # What an earlier plan needed is not forgotten at once, or rounds would swing to and fro.
        kept = np.minimum(self._margins, slack)
        margins = np.maximum(margins, kept / 2 if self._pool.is_safe(self.base) else kept)
        self._margins = np.where(self._pursued, np.ceil(margins), 0).astype(np.int64)

    def _in_turn(self, dues: Table) -> Table:
        """No order may overtake one that draws before it in the real plant."""
        orders = self._runs.orders
        for columns in self._runs.turns.values():
            for later, earlier in pairwise(reversed(columns)):
                if orders[earlier].priority == orders[later].priority:
                    dues[earlier] = min(dues[earlier], dues[later] - (later < earlier))
        return dues
