"""How much later orders must be because they need the same mixers.

Whichever k orders are complete first, the mixers have by then done at least the k smallest amounts
of work. Setting those times against the k earliest due times gives a bound on the total delay.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.bounds.capacity import Capacity
from optimiser.bounds.supply import Supply
from optimiser.options import BARRED, Options
from twin.compiling.records import Table
from twin.plant.units import ceil_div

Mask = NDArray[np.bool_]

_MOST_POOLS = 40
_MOST_CUTS = 12
_MOST_WORK = 2**40  # seconds for one product, so that no sum overflows


class Crowd(NamedTuple):
    """Orders that need more of some mixers than those have until the last of them is due."""

    orders: list[int]
    mixers: list[int]
    work: int
    available: int
    until: int
    further: int  # the least total delay that this adds


class _Pool:
    """Mixers, and the products that no other mixer makes."""

    def __init__(self, options: Options, mixers: frozenset[int], products: list[int]) -> None:
        self.mixers, self.products = sorted(mixers), products
        one_of = {options.calendars[mixer]: mixer for mixer in self.mixers}
        counts = Counter(one_of[options.calendars[mixer]] for mixer in self.mixers)
        self.capacity = Capacity.of((n, options.standing(mixer)) for mixer, n in counts.items())


class Crowding:
    """`earliest` stands in for the due times, so this counts only what comes on top of it."""

    def __init__(self, options: Options, supply: Supply, earliest: Table) -> None:
        self._options, self._supply, self._earliest = options, supply, earliest
        self._orders = options.tables.orders

    def further(self, counted: Mask) -> int:
        return sum(crowd.further for crowd in self.crowds(counted))

    def crowds(self, counted: Mask) -> list[Crowd]:
        """The worst among these orders; no two have a product in common."""
        pools = self._pools if counted.sum() > 1 else []
        found = [(crowd, pool) for pool in pools if (crowd := self._crowd(pool, counted))]
        chosen, taken = [], set[int]()
        for crowd, pool in sorted(found, key=lambda pair: -pair[0].further):
            if taken.isdisjoint(pool.products):
                chosen.append(crowd)
                taken.update(pool.products)
        return chosen

    def _crowd(self, pool: _Pool, counted: Mask) -> Crowd | None:
        rows = np.flatnonzero(counted & np.isin(self._orders["product"], pool.products))
        rows = rows[np.argsort(self._earliest[rows], kind="stable")]
        dues, works = self._earliest[rows], self._works[rows]
        time_for = pool.capacity.time_for
        excess = time_for(np.cumsum(works)) - dues
        if excess.max(initial=0) <= 0:
            return None
        worst = int(excess.argmax()) + 1
        # Orders with time to spare only dilute the bound, so the latest are left out in turn.
        cuts = {worst, *np.linspace(len(rows), 1, _MOST_CUTS).astype(int).tolist()}
        ends = (time_for(np.cumsum(np.sort(works[:cut]))) - dues[:cut] for cut in cuts)
        further = max(int(delays.clip(0).sum()) for delays in ends)
        until, work = int(dues[worst - 1]), int(works[:worst].sum())
        busy = rows[:worst][works[:worst] > 0].tolist()
        return Crowd(busy, pool.mixers, work, int(pool.capacity.available(until)), until, further)

    @cached_property
    def _pools(self) -> list[_Pool]:
        """Each product's mixers, and each set of mixers that products tie together."""
        options = self._options
        able = {
            product: frozenset(options.mixers_of(product))
            for product in np.unique(self._orders["product"]).tolist()
        }
        usual = [own for own, _ in Counter(able.values()).most_common() if own]
        tied: list[frozenset[int]] = []
        for own in usual:
            tied = [t for t in tied if not t & own] + [own.union(*(t for t in tied if t & own))]
        return [
            _Pool(options, mixers, [product for product, own in able.items() if own <= mixers])
            for mixers in list(dict.fromkeys([*tied, *usual]))[:_MOST_POOLS]
        ]

    @cached_property
    def _works(self) -> Table:
        """For each order. Any set of complete orders has taken at least the sum of theirs."""
        works = np.zeros(len(self._orders), np.int64)
        for product, stock in enumerate(self._options.plant.stock.values()):
            own = self._options.tables.products[product]
            rows = np.arange(own.first_order, own.stop_order)
            rows = rows[self._orders["amount"][rows] > 0]
            if len(rows) and self._options.sizes[product]:
                works[rows] = list(self._works_of(product, rows, stock))
        return works

    def _works_of(self, product: int, rows: Table, stock: int) -> Iterator[int]:
        options, choices = self._options, self._options.of_product[product]
        lengths, sizes = options.lengths[choices], options.table["amount"][choices]
        pace = (lengths / sizes).argmin()
        time, size, shortest = int(lengths[pace]), int(sizes[pace]), int(lengths.min())
        amounts = self._orders["amount"][rows].tolist()
        if (np.diff(self._orders["draws_from"][rows]) < 0).any():  # any of them may be the first
            yield from (min(max(0, a - stock) * time // size, _MOST_WORK) for a in amounts)
            return
        mixers = options.mixers_of(product)
        cleaning = min(int(self._supply.cleanings(mixer).entering[product]) for mixer in mixers)
        to_make, done = -stock, 0
        for amount in amounts:
            to_make += amount
            whole = ceil_div(to_make, options.sizes[product][-1]) * shortest
            total = max(to_make * time // size, whole) + cleaning % BARRED if to_make > 0 else 0
            yield min(total, _MOST_WORK) - done
            done = min(total, _MOST_WORK)
