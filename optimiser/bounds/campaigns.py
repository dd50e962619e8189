"""The plant as the load bound sees it: kinds of mixer, their campaigns, and shared pipes."""

from collections import Counter, defaultdict
from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.bounds.effort import TooLargeError
from optimiser.options import Option, Options
from twin.compiling.records import Records, Table
from twin.plant.units import ceil_div

_MOST_CAMPAIGNS = 3_000
_ROUNDING_CUTS = 3


class Team(NamedTuple):
    """Mixers that cannot pump but through one and the same pipe."""

    mixers: list[int]
    quickest_mixing: int
    quickest_pumping: int


class Kind(NamedTuple):
    """Mixers with the same options and cleaning times. Times are in ticks, rounded down."""

    mixers: list[int]
    products: list[int]
    cleanings: Table  # from each of `products`, and then from each way that the mixers start
    start_rows: list[int]  # for each mixer
    firsts: Table  # each product's first campaign
    lengths: Table
    pumping: Table  # in seconds
    rows: Table  # for each campaign: the covering rows that it counts for
    cover: NDArray[np.float64]  # and how much
    batches: list[tuple[int, ...]]  # as places among a mixer's options


def teams_of(options: Options) -> list[Team]:
    tables, unavoidable = options.tables, {}
    pipe_spans = tables.routes[["first_pipe", "stop_pipe"]].tolist()
    for mixer, rows in enumerate(options.of_mixer):
        spans = set(tables.route_spans[mixer, options.table["product"][rows]].tolist())
        routes = (route for first, stop in spans for route in pipe_spans[first:stop])
        ways = [set(tables.route_pipes["pipe"][first:stop].tolist()) for first, stop in routes]
        unavoidable[mixer] = set.intersection(*ways) if ways else set()
    users = Counter(pipe for pipes in unavoidable.values() for pipe in pipes)
    members = defaultdict(list)
    for mixer, pipes in unavoidable.items():
        if pipes:
            members[max(sorted(pipes), key=users.__getitem__)].append(mixer)
    teams = []
    for mixers in members.values():
        own = options.table[np.concatenate([options.of_mixer[mixer] for mixer in mixers])]
        # What follows a mixer's last batch for an order does not count, so nor does its length.
        wanted = own["pumping"][options.need[own["product"]] > 0]
        if len(mixers) > 1 and wanted.any():
            teams.append(Team(mixers, int(own["mixing"].min()), int(wanted.min())))
    return teams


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
                short = self._need[product] - 1
                self.spanned[product] = short - short % (gcd(*sizes) or 1) + max(sizes, default=1)

    def of(self, product: int, amount: int) -> tuple[list[int], list[float]]:
        need, pairs = self._need[product], self.divisors.get(product, [])
        padding = [0] * (1 + _ROUNDING_CUTS - len(pairs))
        shares = [ceil_div(min(amount, need), d) / ceil_div(need, d) for _, d in pairs]
        return [row for row, _ in pairs] + padding, [*shares, *padding]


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
    for product in products:
        places = np.flatnonzero(own["product"] == product).tolist()
        between, need = int(matrix[product, product]), int(options.need[product])
        for length, pumped, amount, used in _campaigns(own, places, between, need, horizon):
            if length < tick:
                raise TooLargeError
            own_rows, shares = covering.of(product, amount)
            lengths.append(length // tick)
            pumping.append(pumped)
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
