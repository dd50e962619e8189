"""How much later orders must be because their work shares stages and crews.

The weighted delay is the integral, over time, of the weight of the orders that are late. At each
moment that weight is at least what the programme cannot meet by then.
"""

from collections.abc import Iterator

import numpy as np

from optimiser.bounds.dues import DueBounds
from optimiser.bounds.effort import Effort
from optimiser.bounds.solver import Values
from optimiser.bounds.work.programme import Demand, Programme
from optimiser.bounds.work.resources import Work
from twin.compiling.records import Table
from twin.plant.limits import MAX_LATE
from twin.plant.units import ceil_div

_STRETCHES = 2_000
_MOST_ORDERS = 5_000
_MOST_MOMENTS = 100
_NEAR_ENOUGH = 0.005


def least_delay(work: Work, dues: DueBounds, weights: Table, until: int, effort: Effort) -> int:
    """By weight, and only what lies between each order's `earliest` and `until`."""
    rows = np.flatnonzero(dues.orders["amount"] > 0)
    until = min(until, MAX_LATE + int(dues.orders["due"].min(initial=0)))
    counted = (weights[rows] > 0) & (dues.earliest[rows] < until)
    if not counted.any() or len(rows) > _MOST_ORDERS or effort.spent:
        return 0
    programme = Programme(work, list(_demands(work, dues, rows)))
    starts, own = dues.earliest[rows].clip(max=until), (weights[rows] * counted).astype(float)
    grid = np.linspace(starts[counted].min(), until, _STRETCHES).astype(np.int64)
    edges = np.unique([*grid, *starts[counted], until])
    lengths, lasts, firsts = np.diff(edges), edges[1:] - 1, np.searchsorted(edges, starts)
    scale = work.horizon / own.max()  # keeps prices clear of the solver's tolerances
    unit = np.gcd.reduce(weights[rows][counted])

    def whole(weight: Values) -> Values:
        """An order is late or it is not."""
        return np.asarray(np.ceil(weight / unit - 1e-6) * unit)

    def of_those_due(values: Values) -> Values:
        return np.bincount(firsts, values, len(edges))[:-1].cumsum().astype(float)

    # For each stretch, the late weight that is proven, and the most that could be.
    low, high = np.zeros(len(lengths)), of_those_due(own)
    distances = np.full(len(lengths), until)
    for _ in range(_MOST_MOMENTS):
        doubts = (high - low).clip(0)
        if doubts @ lengths <= _NEAR_ENOUGH * (low @ lengths) + 1:
            break
        at = int((doubts * distances).argmax())
        # Work is most pressing just as an order falls due.
        if distances[latest_due := firsts[counted & (firsts <= at)].max()]:
            at = int(latest_due)
        prices = programme.solve(scale * own * (firsts <= at), int(lasts[at]), effort)
        if prices is None:
            break
        worth = prices.demands / scale
        owed = of_those_due(np.minimum(own, worth.clip(0))) + worth.clip(max=0).sum()
        low = np.maximum(low, whole(owed - programme.budget(prices, lasts) / scale))
        high[at:] = np.minimum(high, whole(of_those_due(own * (1 - programme.met))))[at:]
        distances = np.minimum(distances, np.abs(lasts - lasts[at]))
    return sum(int(weight) * length for weight, length in zip(low, lengths.tolist(), strict=True))


def _demands(work: Work, dues: DueBounds, rows: Table) -> Iterator[Demand]:
    """Orders that draw one after another take whole batches together."""
    covering, stocks = work.covering, list(work.options.plant.stock.values())
    orders = dues.orders[rows]
    products, firsts = np.unique(orders["product"], return_index=True)
    for product, own in zip(products.tolist(), np.split(orders, firsts[1:]), strict=True):
        need, divisors = int(work.options.need[product]), covering.divisors.get(product, [])
        in_turn = bool((np.diff(own["draws_from"]) >= 0).all())
        before = -stocks[product]
        for place, amount in enumerate(own["amount"].tolist()):
            since, upto = max(before, 0), max(before + amount, 0)
            cover = {
                row: (ceil_div(upto, d) - ceil_div(since, d) if in_turn else upto / d)
                / ceil_div(need, d)
                for row, d in divisors
            }
            yield Demand(cover, in_turn and place > 0)
            before += amount * in_turn
