"""Bounds on the makespan that take no solver."""

from collections import Counter, defaultdict
from itertools import groupby
from math import gcd
from operator import itemgetter
from typing import Any

import numpy as np

from optimiser.bounds.supply import Supply
from optimiser.options import Options
from twin.kernel.tables import UNLIMITED
from twin.kernel.workspace import END_OF_TIME
from twin.plant.scenario import ALL
from twin.plant.units import HOUR, ceil_div


def time_step(options: Options) -> int:
    """Some shortest schedule has all its times on this grid, as they are sums of these values."""
    tables = options.tables
    if options.holds and any(calendar.pauses.spans for calendar in options.calendars):
        return 1  # a second later, mixing may end after a pause instead of standing through it
    parts: list[Any] = [
        options.placements["mixing"],
        tables.steps["rest"],
        tables.steps["feed"] % ALL,
        tables.tanks["flush"],
        tables.cleaning.clip(0),
        tables.cleaning_after["same_product"].clip(0),
        tables.products["release"].clip(0),
        tables.windows["start"],
        tables.windows["end"],
        tables.route_pipes["flush"],
        tables.orders["draws_from"],
        tables.steps["max_hold"] % UNLIMITED,
    ]
    if tables.works:
        parts += [tables.works.needs["length"] % ALL, tables.works.shifts["until"] % END_OF_TIME]
    step = gcd(*(int(np.gcd.reduce(part, axis=None)) for part in parts))
    for rate in set(tables.routes["rate"].tolist()) - {0}:
        amounts = np.unique(options.table["amount"]).tolist()
        step = gcd(step, *(ceil_div(amount * HOUR, rate) for amount in amounts))
    return step or 1


def simple_bound(options: Options, supply: Supply) -> int:
    """The slowest product alone, all the work spread evenly, and tanks that wait for a draw."""
    table, lengths = options.table, options.lengths
    bound = work = 0
    for product, rows in enumerate(options.of_product):
        if (need := int(options.need[product])) and len(rows):
            quickest = rows[(lengths[rows] / table["amount"][rows]).argmin()]
            own = need * int(lengths[quickest]) // int(table["amount"][quickest])
            own = max(own, int(lengths[rows].min()))
            mixers = len(np.unique(table["mixer"][rows]))
            bound = max(
                bound, int(lengths[rows].min()), own // mixers, _room_made(options, product)
            )
            tables = options.tables
            if len(tables.windows) or tables.products[product].release > 0 or tables.works:
                alone = int(supply.curve(product).earliest(np.array([need]))[0])
                bound = max(bound, alone if alone < UNLIMITED else 0)
            work += own
    bound = max(bound, work // max(1, len(np.unique(table["mixer"]))))
    return max(bound, _busiest(options)) if options.scenario.stepped else bound


def _busiest(options: Options) -> int:
    """The mixing of all steps on all mixers, and of those with the same mixers on these."""
    steps = options.tables.steps[["product", "amount", "number"]].tolist()
    places = options.placements[["step", "mixer", "mixing"]].tolist()
    everywhere = frozenset(mixer for _, mixer, _ in places)
    recipes: dict[int, dict[int, Counter[frozenset[int]]]] = defaultdict(dict)  # by product
    for step, own in groupby(places, itemgetter(0)):
        (_, mixers, times), (product, _, number) = zip(*own, strict=True), steps[step]
        mixing = recipes[product].setdefault(step - number, Counter())
        mixing.update(dict.fromkeys((frozenset(mixers), everywhere), min(times)))
    loads: Counter[frozenset[int]] = Counter()
    for product, ways in recipes.items():
        need = int(options.need[product])
        for stage in next(iter(ways.values())) if need else ():
            loads[stage] += min(
                mixing[stage] * max(need, steps[first][1]) // steps[first][1]
                for first, mixing in ways.items()
            )
    return max((load // len(stage) for stage, load in loads.items()), default=0)


def _room_made(options: Options, product: int) -> int:
    """The last batch cannot go in before orders have drawn what the tanks cannot hold."""
    own, room = options.tables.products[product], int(options.most[product])
    orders = options.tables.orders[own.first_order : own.stop_order]
    for amount, due in orders[np.argsort(-orders["due"])][["amount", "draws_from"]].tolist():
        room -= amount
        if room < options.need[product]:
            return int(due) + int(options.table["pumping"][options.of_product[product]].min())
    return 0


def running_time(options: Options, mixer: int, until: int) -> int:
    """How long the mixer can be at work."""
    starts, ends = options.standing(mixer).clip(max=max(until, 0)).T
    return until - int((ends - starts).sum())
