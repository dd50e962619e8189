"""Bounds on the makespan that take no solver."""

from math import gcd
from typing import Any

import numpy as np

from optimiser.options import AMOUNT, MIXER, MIXING, PUMPING, Options
from twin.kernel import tables as column
from twin.units import HOUR, ceil_div


def time_step(options: Options) -> int:
    """Some shortest schedule has all its times on this grid, as they are sums of these values."""
    tables = options.tables
    parts: list[Any] = [
        options.table[:, MIXING],
        tables.cleaning,
        tables.cleaning_rows[..., 1],
        tables.windows,
        tables.route_pipes[:, 1],
        tables.orders[:, column.ORDER_DUE],
        tables.products[tables.products[:, column.MAX_HOLD] < column.UNLIMITED, column.MAX_HOLD],
    ]
    step = gcd(*(int(np.gcd.reduce(part, axis=None)) for part in parts))
    for rate in set(tables.routes[:, column.ROUTE_RATE].tolist()) - {0}:
        amounts = np.unique(options.table[:, AMOUNT]).tolist()
        step = gcd(step, *(ceil_div(amount * HOUR, rate) for amount in amounts))
    return step or 1


def simple_bound(options: Options) -> int:
    """The slowest product alone, all the work spread evenly, and tanks that wait for a draw."""
    table = options.table
    lengths = table[:, MIXING] + table[:, PUMPING]
    bound = work = 0
    for product, rows in enumerate(options.of_product):
        if (need := int(options.need[product])) and len(rows):
            quickest = rows[(lengths[rows] / table[rows, AMOUNT]).argmin()]
            own = need * int(lengths[quickest]) // int(table[quickest, AMOUNT])
            own = max(own, int(lengths[rows].min()))
            mixers = len(np.unique(table[rows, MIXER]))
            bound = max(
                bound, int(lengths[rows].min()), own // mixers, _room_made(options, product)
            )
            work += own
    return max(bound, work // max(1, len(np.unique(table[:, MIXER]))))


def _room_made(options: Options, product: int) -> int:
    """The last batch cannot go in before orders have drawn what the tanks cannot hold."""
    first, stop = options.tables.products[product, column.FIRST_ORDER :]
    room = int(options.most[product])
    for amount, due in options.tables.orders[
        first:stop, column.ORDER_AMOUNT : column.ORDER_DUE + 1
    ][::-1]:
        room -= int(amount)
        if room < options.need[product]:
            return int(due) + int(options.table[options.of_product[product], PUMPING].min())
    return 0


def running_time(options: Options, mixer: int, until: int) -> int:
    """How long the mixer is not down."""
    first, stop = options.tables.mixers[mixer, column.FIRST_WINDOW :]
    windows = options.tables.windows[first:stop].clip(0, max(until, 0))
    return until - int((windows[:, 1] - windows[:, 0]).sum())
