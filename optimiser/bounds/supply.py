"""How soon an amount of one product can be in storage, if it has its mixers to itself."""

import heapq
from collections import Counter
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from optimiser.options import BARRED, Options
from twin.compiling.records import Table
from twin.kernel.tables import UNLIMITED
from twin.plant.downtime import Calendar

_MOST_PRODUCTS = 300  # with more, cleaning is left out
_MOST_STEPS = 60_000  # for all curves together
_LEAST_STEPS = 20  # for each


class Curve(NamedTuple):
    """By `times[i]`, no more than `amounts[i]` is made. The last time holds for any more."""

    times: Table
    amounts: Table

    def earliest(self, wanted: Table) -> Table:
        return self.times[np.searchsorted(self.amounts, wanted)]

    @property
    def most(self) -> int:
        """That can be made before the horizon."""
        return int(self.amounts[-1]) if self.times[-1] == UNLIMITED else UNLIMITED


class Cleanings(NamedTuple):
    """For one mixer, by product. A way round by other products may beat the direct cleaning."""

    opening: Table  # the least time before its first batch can be mixed
    between: Table  # the least between two of its batches
    entering: Table  # the least cleaning before its first batch


class _Maker(NamedTuple):
    calendar: Calendar
    opening: int
    between: int
    batches: tuple[tuple[int, ...], ...]  # amount, earliest start, mixing, rest and pumping


class Supply:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._steps_left = _MOST_STEPS
        self._curves: dict[int, Curve] = {}
        self._makers: dict[int, Counter[_Maker]] = {}
        self._by_mixer: dict[int, Cleanings] = {}
        self._by_kind: dict[tuple[object, ...], Cleanings] = {}

    def curve(self, product: int) -> Curve:
        """Up to all that the orders need."""
        if product not in self._curves:
            self._curves[product] = self._climb(product, int(self._options.need[product]), None)
        return self._curves[product]

    def after_room(self, product: int, amount: int, since: int) -> int:
        """For an amount that finds no room before `since`. Each mixer may have a batch ready."""
        if self._steps_left <= 0:
            return since
        return int(self._climb(product, amount, since).earliest(np.array([amount]))[0])

    def cleanings(self, mixer: int) -> Cleanings:
        if mixer not in self._by_mixer:
            own = self._options.tables.mixers[mixer]
            kind = own.cleaning_class, own.last_product, self._options.repertoire(mixer)
            if kind not in self._by_kind:
                self._by_kind[kind] = self._cleanings(mixer)
            self._by_mixer[mixer] = self._by_kind[kind]
        return self._by_mixer[mixer]

    def _climb(self, product: int, wanted: int, since: int | None) -> Curve:
        """Takes each mixer's batches in order of their end. An earlier start never ends later."""
        makers = list(self._makers_of(product).items())
        plant = self._options.plant
        queue: list[tuple[int, int, int]] = []  # end, less the amount so far, and maker

        def follow(index: int, free: int, made: int, mixed: bool = False) -> None:
            calendar, _, _, batches = makers[index][0]
            for amount, head, mixing, rest, pumping in batches if free < BARRED else ():
                ready = free if mixed else calendar.done_by(max(free, head), mixing) + rest
                if not plant.past_horizon(end := calendar.done_by(ready, pumping)):
                    heapq.heappush(queue, (end, -made - amount, index))

        for index, (maker, _) in enumerate(makers):
            follow(index, maker.opening if since is None else since, 0, mixed=since is not None)
        times, amounts, best = [0], [0], [0] * len(makers)
        steps = max(_LEAST_STEPS, self._steps_left // 4)
        while queue and amounts[-1] < wanted and steps:
            steps, self._steps_left = steps - 1, self._steps_left - 1
            end, negative, index = heapq.heappop(queue)
            if -negative > best[index]:
                maker, count = makers[index]
                times.append(end)
                amounts.append(min(amounts[-1] + count * (-negative - best[index]), UNLIMITED))
                best[index] = -negative
                follow(index, end + maker.between, -negative)
        times.append(queue[0][0] if queue else UNLIMITED)
        return Curve(np.array(times, np.int64), np.array(amounts, np.int64))

    def _makers_of(self, product: int) -> Counter[_Maker]:
        if product not in self._makers:
            options = self._options
            rows = options.table[options.of_product[product]]
            makers = self._makers[product] = Counter()
            heads, rests = options.heads[rows["step"]], options.tables.steps["rest"][rows["step"]]
            columns = rows["mixer"], rows["amount"], heads, rows["mixing"], rests, rows["pumping"]
            for mixer, own in groupby(np.transpose(columns).tolist(), itemgetter(0)):
                opening, between, _ = (int(times[product]) for times in self.cleanings(mixer))
                batches = tuple(tuple(row[1:]) for row in own)
                makers[_Maker(options.calendars[mixer], opening, between, batches)] += 1
        return self._makers[product]

    def _cleanings(self, mixer: int) -> Cleanings:
        options = self._options
        if len(options.need) > _MOST_PRODUCTS:
            return Cleanings._make(np.zeros((3, len(options.need)), np.int64))
        rows, matrix = options.of_mixer[mixer], options.cleaning_matrix(mixer)
        shortest = np.full(len(options.need), BARRED)
        np.minimum.at(shortest, options.table["product"][rows], options.lengths[rows])
        last = options.tables.mixers[mixer].last_product
        onward, opening = shortest[:, None] + matrix[:-1], matrix[last]
        while ((sooner := (opening[:, None] + onward).min(axis=0)) < opening).any():
            opening = np.minimum(opening, sooner)
        others = (shortest < BARRED)[:, None] & ~np.eye(len(shortest), dtype=bool)
        from_others = np.where(others, matrix[:-1], BARRED).min(axis=0)
        way_round = np.where(others, onward, BARRED).min(axis=0)
        between = np.minimum(matrix.diagonal(), way_round)
        return Cleanings(opening, between, np.minimum(matrix[last], from_others))
