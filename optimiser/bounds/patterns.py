"""Asks whether any plan lies within given limits, by counting mixers that run each load pattern.

Mixers are taken to wait for nothing, so "no" holds for the real plant. "Yes" comes with a plan,
which holds if a replay agrees.
"""

import heapq
import time
from collections import defaultdict
from collections.abc import Callable
from math import gcd
from typing import NamedTuple

from optimiser.bounds.effort import TooLargeError
from optimiser.bounds.simple import running_time
from optimiser.bounds.solver import INFINITY, Model
from optimiser.options import BARRED, Options
from twin.kernel.tables import UNLIMITED
from twin.plant.units import ceil_div

_MOST_STATES = 40_000
_MOST_PATTERNS = 2_000
_MOST_NODES = 200
_FINEST_GRID = 100_000  # beyond this, the solver's tolerances could blur two amounts


class Limits(NamedTuple):
    """The most that is allowed. None is no limit."""

    makespan: int
    made: list[int | None]  # of each product
    total: int | None  # made of all products
    cleaning: int | None


class _Pattern(NamedTuple):
    amounts: tuple[tuple[int, int], ...]  # product and amount
    cleaning: int
    batches: tuple[int, ...]  # places among a mixer's options


def plan_within(
    options: Options, limits: Limits, deadline: float, stop: Callable[[], bool]
) -> list[int] | None:
    """Options mixer by mixer, or None if there is no such plan. May raise TooLargeError."""
    need = options.need.tolist()
    caps = [_cap(options, limits, product) for product in range(len(need))]
    if any(cap is not None and cap < needed for cap, needed in zip(caps, need, strict=True)):
        return None
    groups = defaultdict(list)
    for mixer, start in enumerate(
        options.tables.mixers[["last_product", "cleaning_class"]].tolist()
    ):
        own = options.repertoire(mixer)
        groups[running_time(options, mixer, limits.makespan), start, own].append(mixer)

    # Where mixers do wait for one another, a large model hardly ever closes a box.
    effort = 1.0 if options.independent else 0.2
    states = iter(range(int(effort * _MOST_STATES)))

    def spend() -> None:
        state = next(states, None)
        if state is None or (state % 256 == 0 and (time.monotonic() > deadline or stop())):
            raise TooLargeError

    columns = [
        (mixers, pattern)
        for (available, _, _), mixers in groups.items()
        for pattern in _patterns(options, mixers[0], available, caps, limits.cleaning, spend)
    ]
    if len(columns) > effort * _MOST_PATTERNS:
        raise TooLargeError
    counts = _solve(options, limits, caps, columns, deadline)
    if counts is None:
        return None
    free = {mixers[0]: iter(mixers) for mixers in groups.values()}
    runs = {
        next(free[mixers[0]]): pattern
        for (mixers, pattern), count in zip(columns, counts, strict=True)
        for _ in range(count)
    }
    return [int(options.of_mixer[m][place]) for m in sorted(runs) for place in runs[m].batches]


def _cap(options: Options, limits: Limits, product: int) -> int | None:
    most = int(options.most[product])
    caps = [limits.made[product], most if most < UNLIMITED else None]
    if limits.total is not None:
        caps.append(limits.total - int(options.need.sum() - options.need[product]))
    return min((cap for cap in caps if cap is not None), default=None)


def _patterns(
    options: Options,
    mixer: int,
    available: int,
    caps: list[int | None],
    most_cleaning: int | None,
    spend: Callable[[], None],
) -> list[_Pattern]:
    """Every set of amounts that some sequence makes in time, found in order of time.

    Without a cap, amounts beyond the need are not told apart.
    """
    own = options.table[options.of_mixer[mixer]][
        ["product", "amount", "mixing", "pumping"]
    ].tolist()
    if len(own) > 300:
        raise TooLargeError
    matrix, need = options.cleaning_matrix(mixer), options.need.tolist()
    patterns: dict[tuple[tuple[int, int], ...], _Pattern] = {}
    least: dict[tuple[object, int], int] = {}
    first = int(options.tables.mixers["last_product"][mixer])
    queue = [(0, _Pattern((), 0, ()), first)]
    queued: dict[tuple[object, int], tuple[int, int]] = {}
    while queue:
        load, pattern, last = heapq.heappop(queue)
        known = least.get((pattern.amounts, last))
        if known is not None and (most_cleaning is None or known <= pattern.cleaning):
            continue
        least[pattern.amounts, last] = pattern.cleaning
        if pattern.amounts not in patterns or pattern.cleaning < patterns[pattern.amounts].cleaning:
            patterns[pattern.amounts] = pattern
        cleanings, amounts = matrix[last].tolist(), dict(pattern.amounts)
        for place, (product, amount, mixing, pumping) in enumerate(own):
            later = load + cleanings[product] + mixing + pumping
            cleaning, made, cap = (
                pattern.cleaning + cleanings[product],
                amounts.get(product, 0) + amount,
                caps[product],
            )
            if later > min(available, BARRED - 1) or (cap is not None and made > cap):
                continue
            if most_cleaning is not None and cleaning > most_cleaning:
                continue
            made = min(made, need[product]) if cap is None else made
            grown = tuple(sorted((amounts | {product: made}).items()))
            rival = queued.get((grown, product))
            if (
                rival is None
                or later < rival[0]
                or (most_cleaning is not None and cleaning < rival[1])
            ):
                spend()
                queued[grown, product] = later, cleaning
                heapq.heappush(
                    queue, (later, _Pattern(grown, cleaning, (*pattern.batches, place)), product)
                )
    return list(patterns.values())


def _solve(
    options: Options,
    limits: Limits,
    caps: list[int | None],
    columns: list[tuple[list[int], _Pattern]],
    deadline: float,
) -> list[int] | None:
    """Rows: each product in its own unit, all products, cleaning, and each group of mixers."""
    need = options.need.tolist()
    units = [gcd(*sizes) or 1 for sizes in options.sizes]
    common = gcd(*units)
    lower: list[float] = [ceil_div(needed, unit) for needed, unit in zip(need, units, strict=True)]
    upper = [
        INFINITY if cap is None else cap // unit for cap, unit in zip(caps, units, strict=True)
    ]
    upper += [INFINITY if limits.total is None else limits.total // common]
    upper += [INFINITY if limits.cleaning is None else limits.cleaning]
    total_row, cleaning_row = len(need), len(need) + 1
    group_rows: dict[int, int] = {}
    entries = []
    for mixers, pattern in columns:
        if mixers[0] not in group_rows:
            group_rows[mixers[0]] = len(upper)
            upper.append(len(mixers))
        entry = {product: ceil_div(amount, units[product]) for product, amount in pattern.amounts}
        if limits.total is not None:
            entry[total_row] = sum(amount for _, amount in pattern.amounts) // common
        if limits.cleaning is not None:
            entry[cleaning_row] = pattern.cleaning
        if max(entry.values(), default=0) > _FINEST_GRID:
            raise TooLargeError
        entries.append((0.0, {**entry, group_rows[mixers[0]]: 1}))
    model = Model(lower + [0.0] * (len(upper) - len(lower)), upper)
    model.add_columns(entries)
    model.make_integer()
    model.solve(deadline - time.monotonic(), mip_max_nodes=_MOST_NODES)
    if model.infeasible:
        return None
    if not model.has_solution:
        raise TooLargeError
    return [round(value) for value in model.highs.getSolution().col_value]
