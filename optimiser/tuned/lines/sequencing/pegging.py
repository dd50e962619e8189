"""Gives each batch a due time and a price of its own, from the orders that it serves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.options import Options
from optimiser.tuned.layout import NO_DEADLINE, Term
from twin.compiling.records import Records, Table

_DEADLINE_PRICE = 30.0


class Pegs(NamedTuple):
    dues: Table
    prices: NDArray[np.float64]
    cost: float  # of the orders' own delays


class Pegging:
    """A product's first batches serve its first orders. Times are in working time."""

    def __init__(self, options: Options, terms: Records[Term]) -> None:
        self._options, orders = options, options.tables.orders
        firm = terms["deadline"] < NO_DEADLINE
        dues = _in_working_time(options, np.where(firm, terms["deadline"], terms["earliest"]))
        prices = np.where(firm, _DEADLINE_PRICE, terms["price"])
        columns = orders["product"], orders["amount"], dues, prices
        self._orders = list(zip(*(column.tolist() for column in columns), strict=True))

    def pegs(self, numbers: Table, ends: Table, lead: float) -> Pegs:
        """For these options, with their ends in rising order.

        An order's price is shared among its batches, which is exact where it has just one. The
        earlier ones are due sooner, by the share `lead` of the time that the later ones take.
        """
        options = self._options
        waiting: dict[int, list[int]] = {}
        for place, product in reversed(list(enumerate(options.table["product"][numbers].tolist()))):
            waiting.setdefault(product, []).append(place)
        left, stock = options.table["amount"][numbers].tolist(), list(options.plant.stock.values())
        lengths, times = options.lengths[numbers].tolist(), ends.tolist()
        prices, moments, cost = [0.0] * len(left), [0.0] * len(left), 0.0
        for product, amount, due, price in self._orders:
            lacking = max(0, amount - stock[product])
            stock[product] -= amount - lacking
            batches, serving = waiting.get(product, []), []
            while lacking and batches:
                serving.append(place := batches[-1])
                taken = min(lacking, left[place])
                lacking, left[place] = lacking - taken, left[place] - taken
                if not left[place]:
                    batches.pop()
            complete, later = times[serving[-1]] if serving else due, 0
            cost += price * max(0, complete - due)
            later_than = sum(lengths[place] for place in serving[1:])
            for place in reversed(serving):
                share = price / (len(serving) if complete > due + later_than else 1)
                prices[place] += share
                moments[place] += share * (due - lead * min(later, complete - times[place]))
                later += lengths[place]
        shares = np.array(prices)
        return Pegs(np.rint(moments / np.where(shares, shares, 1)).astype(np.int64), shares, cost)


def _in_working_time(options: Options, times: Table) -> Table:
    """Less the time for which the mixers have stood by then, on average."""
    stood = np.zeros(len(times))
    for mixer in range(len(options.calendars) if len(options.tables.windows) else 0):
        spans = options.standing(mixer)
        totals = np.cumsum(spans[:, 1] - spans[:, 0])
        if len(spans):
            stood += np.interp(times, spans.ravel(), np.repeat([0, *totals], 2)[1:-1])
    working: Table = times - np.rint(stood / len(options.calendars)).astype(np.int64)
    return working
