"""Gives each batch a due time and a price of its own, from the orders that it serves."""

import numpy as np
from numpy.typing import NDArray

from optimiser.options import Options
from optimiser.tuned.layout import NO_DEADLINE, Term
from twin.compiling.records import Records, Table

_DEADLINE_PRICE = 30.0


def pegged(
    options: Options, terms: Records[Term], numbers: Table
) -> tuple[Table, NDArray[np.float64]]:
    """For these options, in order of time. A product's first batches serve its first orders.

    An order's price is shared among its batches, so this is exact where orders and batches pair off.
    """
    table, orders = options.table[numbers], options.tables.orders
    waiting: dict[int, list[int]] = {}
    for place, product in reversed(list(enumerate(table["product"].tolist()))):
        waiting.setdefault(product, []).append(place)
    left, stock = table["amount"].tolist(), list(options.plant.stock.values())
    prices, moments = np.zeros(len(table)), np.zeros(len(table))
    deadlines = np.full(len(table), NO_DEADLINE)
    for (product, amount), (deadline, earliest, price) in zip(
        orders[["product", "amount"]].tolist(), terms.tolist(), strict=True
    ):
        lacking = wanted = max(0, amount - stock[product])
        stock[product] -= amount - wanted
        batches = waiting.get(product, [])
        while lacking and batches:
            place = batches[-1]
            taken = min(lacking, left[place])
            prices[place] += price * taken / wanted
            moments[place] += price * taken / wanted * earliest
            deadlines[place] = min(deadlines[place], deadline)
            lacking, left[place] = lacking - taken, left[place] - taken
            if not left[place]:
                batches.pop()
    dues = np.rint(moments / np.where(prices, prices, 1)).astype(np.int64)
    firm = deadlines < NO_DEADLINE
    return np.where(firm, deadlines, dues), np.where(firm, _DEADLINE_PRICE, prices)
