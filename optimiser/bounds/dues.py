"""How late the orders must be, in any plan that completes them and breaks no other rule.

Orders are the rows of the kernel's table: those with a due time, by product and then in turn.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from optimiser.bounds.crowding import Crowding
from optimiser.bounds.supply import Supply
from optimiser.options import Options
from twin.compiling.records import Table
from twin.kernel.tables import UNLIMITED
from twin.plant.limits import MAX_LATE, MAX_LATENESS
from twin.records.population import NOT_GIVEN

_MOST_COMPARED = 2_000  # orders of one product whose priorities are set against each other
_MOST_WEIGHTS = 6


class DueBounds:
    """`earliest` is when each order can be complete at best, and UNLIMITED if it never can."""

    def __init__(self, options: Options) -> None:
        self.options = options = options.relaxed
        self.supply = Supply(options)
        self.orders = options.tables.orders
        self.firm = self.orders["weight"] == NOT_GIVEN
        self.earliest: Table = self.orders["draws_from"].copy()
        self.to_make: Table = np.zeros(len(self.orders), np.int64)  # for it, and those ahead of it
        self.lacks_room = np.zeros(len(self.orders), bool)  # whether full tanks set `earliest`
        self._stock = list(options.plant.stock.values())
        for product, own in enumerate(options.tables.products):
            if own.first_order < own.stop_order:
                self._bound_product(product, slice(own.first_order, own.stop_order))
        self.possible = self.earliest < UNLIMITED
        self.delays: Table = np.where(self.possible, self.earliest - self.orders["due"], 0)
        self.weights: Table = np.where(self.possible, self.orders["weight"].clip(0), 0)

    @cached_property
    def crowding(self) -> Crowding:
        return Crowding(self.options, self.supply, self.earliest)

    @property
    def overdue_alone(self) -> int:
        """If no order were in another's way."""
        return int(self.delays[self.firm].sum())

    @property
    def lateness_alone(self) -> int:
        pairs = zip(self.weights.tolist(), self.delays.tolist(), strict=True)
        return sum(int(weight * min(delay, MAX_LATE)) for weight, delay in pairs)

    @cached_property
    def overdue(self) -> int:
        """The least seconds by which the firm orders are late together."""
        return self.overdue_alone + self.crowding.further(self.firm & self.possible)

    @cached_property
    def lateness(self) -> int:
        """Each rise in weight is paid on the delays of all orders that weigh at least that."""
        weights, total, below = self.weights, self.lateness_alone, 0
        levels = np.unique(weights[weights > 0]).tolist()
        for level in levels[:: 1 + len(levels) // (_MOST_WEIGHTS + 1)]:
            further = min(self.crowding.further(weights >= level), MAX_LATE - self.delays.max())
            total, below = total + (level - below) * max(0, int(further)), level
        return int(min(total, MAX_LATENESS))

    def allow_for(self, further: Callable[[Table], int]) -> None:
        """Takes in another bound on the delays beyond `earliest`, by given weights."""
        lateness = self.lateness_alone + further(self.weights)
        self.lateness = max(self.lateness, min(lateness, MAX_LATENESS))
        firm = (self.firm & self.possible).astype(np.int64)
        self.overdue = max(self.overdue, self.overdue_alone + further(firm))

    def _bound_product(self, product: int, rows: slice) -> None:
        own, stock = self.orders[rows], self._stock[product]
        amounts, opens, curve = own["amount"], own["draws_from"], self.supply.curve(product)
        # Within one priority, all that come earlier in turn are due no later.
        levels, before = own["next_priority"], np.cumsum(amounts) - amounts
        to_make = before + amounts - before[np.searchsorted(levels, levels)] - stock
        earliest = np.maximum(opens, curve.earliest(to_make))
        if levels[0] != levels[-1] and len(own) <= _MOST_COMPARED:
            for index in np.flatnonzero(amounts):
                for _ in range(3):  # a more urgent order goes first if it is due by then
                    ahead = opens[: index + 1] <= earliest[index]
                    to_make[index] = amounts[: index + 1][ahead].sum() - stock
                    earliest[index] = max(opens[index], curve.earliest(to_make[index]))
        self.to_make[rows], self.earliest[rows] = to_make, earliest
        if self.options.most[product] < UNLIMITED and self.options.sizes[product]:
            self._wait_for_room(product, rows)

    def _wait_for_room(self, product: int, rows: slice) -> None:
        """What the tanks cannot take before an order draws is pumped only after that."""
        own, sizes = self.orders[rows], self.options.sizes[product]
        by_time = own[np.argsort(own["draws_from"])]
        drawn = np.append(0, np.cumsum(by_time["amount"]))
        room = self.options.most[product] - drawn[-1]
        rooms = room + drawn[np.searchsorted(by_time["draws_from"], own["draws_from"])]
        beyond = self.to_make[rows] - (rooms - rooms % np.gcd.reduce(sizes))
        for index in np.flatnonzero(beyond > 0).tolist():
            time = self.supply.after_room(product, int(beyond[index]), int(own[index].draws_from))
            if time > self.earliest[rows.start + index]:
                self.earliest[rows.start + index], self.lacks_room[rows.start + index] = time, True
