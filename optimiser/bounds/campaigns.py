"""The plant as the load bound sees it: kinds of mixer, and their campaigns."""

from collections import defaultdict
from itertools import accumulate
from math import gcd
from typing import NamedTuple

import numpy as np

from optimiser.bounds.effort import TooLargeError
from optimiser.bounds.solver import Values
from optimiser.options import Option, Options
from twin.compiling.records import Records, Table
from twin.plant.units import ceil_div

_MOST_CAMPAIGNS = 3_000
_ROUNDING_CUTS = 3


class Kind(NamedTuple):
    """Mixers with the same options and cleaning times. Times are in ticks, rounded down."""

    mixers: list[int]
    products: list[int]
    cleanings: Table  # from each of `products`, and then from each way that the mixers start
    start_rows: list[int]  # for each mixer
    firsts: Table  # each product's first campaign
    lengths: Table
    pumping: Table  # in seconds
    shares: Values  # of its product's batches that the orders cannot do without, at least
    counts: Table  # the fewest batches that make its amount
    mixing: Table  # the least for one of those, in seconds
    rows: Table  # for each campaign: the covering rows that it counts for
    cover: Values  # and how much
    batches: list[tuple[int, ...]]  # as places among a mixer's options


class Covering:
    """Rows that every valid schedule meets, each scaled to 1.

    A product's campaigns must bring what is needed. They must also do so when each is rounded up
    to whole batches of one size, which rules out the fractions that a linear programme would use.
    """

    def __init__(self, options: Options) -> None:
        self._need = options.need.tolist()
        self.divisors: dict[int, list[tuple[int, int]]] = {}  # product: each row and its divisor
        self.count = 0
        # The most that batches make if none of them can be spared.
        self.spanned = [0] * len(self._need)
        for product, sizes in enumerate(options.sizes):
            if self._need[product]:
                divisors = sizes if len(sizes) == 1 else [1, *sizes[-_ROUNDING_CUTS:]]
                self.divisors[product] = list(enumerate(divisors, self.count))
                self.count += len(divisors)
                self.spanned[product] = _spanned(self._need[product], sizes)

    def of(self, product: int, amount: int) -> tuple[list[int], list[float]]:
        need, pairs = self._need[product], self.divisors.get(product, [])
        padding = [0] * (1 + _ROUNDING_CUTS - len(pairs))
        shares = [ceil_div(min(amount, need), d) / ceil_div(need, d) for _, d in pairs]
        return [row for row, _ in pairs] + padding, [*shares, *padding]


def _spanned(need: int, sizes: list[int]) -> int:
    """Without the smallest of such batches, the others fall short of the need."""
    divisors = accumulate(reversed(sizes), gcd)
    pairs = zip(reversed(sizes), divisors, strict=True)
    return max((smallest + (need - 1) // d * d for smallest, d in pairs), default=need)


def kinds_of(options: Options, covering: Covering, tick: int, horizon: int) -> list[Kind]:
    alike = defaultdict(list)
    for mixer, rows in enumerate(options.of_mixer):
        if len(rows):
            own = options.repertoire(mixer)
            alike[own, int(options.tables.mixers["cleaning_class"][mixer])].append(mixer)
    return [_kind(options, mixers, covering, tick, horizon) for mixers in alike.values()]


def _kind(options: Options, mixers: list[int], covering: Covering, tick: int, horizon: int) -> Kind:
    own = options.table[options.of_mixer[mixers[0]]]
    matrix = options.cleaning_matrix(mixers[0])
    products = np.unique(own["product"]).tolist()
    lasts = options.tables.mixers["last_product"][mixers].tolist()
    starts = list(dict.fromkeys(lasts))
    firsts, lengths, pumping, rows, cover, batches = [0], [], [], [], [], []
    parts, counts, mixing = [], [], []
    for product in products:
        places = np.flatnonzero(own["product"] == product).tolist()
        between, need = int(matrix[product, product]), int(options.need[product])
        largest, quickest = int(own["amount"][places].max()), int(own["mixing"][places].min())
        for length, pumped, amount, used in _campaigns(own, places, between, need, horizon):
            if length < tick:
                raise TooLargeError
            own_rows, shares = covering.of(product, amount)
            lengths.append(length // tick)
            pumping.append(pumped)
            parts.append(need and amount / covering.spanned[product])
            counts.append(ceil_div(amount, largest))
            mixing.append(quickest)
            rows.append(own_rows)
            cover.append(shares)
            batches.append(used)
        firsts.append(len(lengths))
    width = 1 + _ROUNDING_CUTS
    return Kind(
        mixers,
        products,
        np.ascontiguousarray(matrix[[*products, *starts]][:, products] // tick),
        [len(products) + starts.index(last) for last in lasts],
        np.array(firsts, np.int64),
        np.array(lengths, np.int64),
        np.array(pumping, np.int64),
        np.array(parts, np.float64),
        np.array(counts, np.int64),
        np.array(mixing, np.int64),
        np.array(rows, np.int64).reshape(-1, width),
        np.array(cover, np.float64).reshape(-1, width),
        batches,
    )


def _campaigns(
    own: Records[Option], places: list[int], between: int, need: int, horizon: int
) -> list[tuple[int, int, int, tuple[int, ...]]]:
    """Time, pumping, amount and batches of each campaign that is not past the need already."""
    found: dict[tuple[int, int], tuple[int, tuple[int, ...]]] = {(0, 0): (-between, ())}
    for place in places:
        amount, mixing, pumping = (int(own[f][place]) for f in ("amount", "mixing", "pumping"))
        for (made, pumped), (length, used) in list(found.items()):
            while made < max(need, 1):
                made, pumped = made + amount, pumped + pumping
                length, used = length + between + mixing + pumping, (*used, place)
                if length > horizon:
                    break
                if length < found.get((made, pumped), (horizon + 1,))[0]:
                    found[made, pumped] = length, used
                if len(found) > _MOST_CAMPAIGNS:
                    raise TooLargeError
    return sorted((length, p, made, used) for (made, p), (length, used) in found.items() if used)
