"""A linear programme: which demands can be met by a given time, if all work must fit?

Its columns are the batches of each task and the share of each demand that is met. Rows for heads
and tails are added as they are broken. Nothing rests on the solver: any prices give a bound, and
for every time.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optimiser.bounds.effort import Effort
from optimiser.bounds.solver import Model, Values
from optimiser.bounds.work.resources import Resource, Work
from twin.compiling.records import Table

_MARGIN = 1e-9  # of the sums, for their rounding


class Demand(NamedTuple):
    cover: dict[int, float]  # what it takes of each covering row
    follows: bool = False  # whether it is met only if the one before it is


class _Limit(NamedTuple):
    row: int
    resource: Resource
    head: int
    tail: int


class Prices(NamedTuple):
    """The demands that are met by some time are worth no more than `Programme.budget` then."""

    demands: Values
    rows: Values
    unearned: float  # what tasks could be paid beyond their work


class Programme:
    def __init__(self, work: Work, demands: Sequence[Demand]) -> None:
        self._work, self._tasks = work, len(work.steps)
        self._upper = np.append(work.most, np.ones(len(demands)))
        self._model = Model([], [])
        self._model.add_columns([(0.0, {})] * len(self._upper))
        self._rows: list[tuple[Table, Values]] = []
        self._limits: list[_Limit] = []
        self._counts = np.zeros(len(self._upper))
        self._add_recipes(demands)
        for resource in work.resources:
            self._add_limit(resource, 0, 0)

    @property
    def met(self) -> Values:
        """The share of each demand, in the latest solution."""
        return self._counts[self._tasks :]

    def solve(self, weights: Values, until: int, effort: Effort) -> Prices | None:
        """Meets as much weight as it can. None if there was no time."""
        model, prices = self._model, None
        model.set_columns(np.append(np.zeros(self._tasks), -weights), self._upper)
        while effort.take_round():
            for row, resource, head, tail in self._limits:
                model.set_limit(row, float(resource.room(head, tail, until)))
            model.solve(effort.seconds)
            if not model.optimal:
                break
            solution = model.highs.getSolution()
            self._counts = np.array(solution.col_value)
            prices = self._prices(np.abs(solution.row_dual))
            if not self._add_broken_limits(until):
                break
        return prices

    def budget(self, prices: Prices, until: Table | int) -> Values:
        total = np.full(np.shape(until), prices.unearned + _MARGIN * np.abs(prices.demands).sum())
        for row, resource, head, tail in self._limits:
            if row < len(prices.rows) and prices.rows[row]:
                total += prices.rows[row] * resource.room(head, tail, until)
        return np.asarray(total * (1 + _MARGIN))

    def _prices(self, rows: Values) -> Prices:
        columns = np.zeros(len(self._upper))
        for row in np.flatnonzero(rows).tolist():
            columns[self._rows[row][0]] += rows[row] * self._rows[row][1]
        unearned = -columns[: self._tasks].clip(max=0) @ self._work.most
        return Prices(columns[self._tasks :], rows, float(unearned))

    def _add_recipes(self, demands: Sequence[Demand]) -> None:
        """A step runs no more often than the one before it, and last steps cover the demands."""
        work, steps = self._work, self._work.options.tables.steps
        covering: list[dict[int, float]] = [{} for _ in range(work.covering.count)]
        by_step = np.argsort(work.steps, kind="stable")
        numbers, firsts = np.unique(work.steps[by_step], return_index=True)
        groups: list[list[int]] = [[], *(own.tolist() for own in np.split(by_step, firsts[1:]))]
        for step, (before, tasks) in zip(steps[numbers], pairwise(groups), strict=True):
            if step.number:
                self._add_row(dict.fromkeys(tasks, 1.0) | dict.fromkeys(before, -1.0))
            if step.last:
                rows, shares = work.covering.of(int(step.product), int(step.amount))
                for row, share in zip(rows, shares, strict=True):
                    covering[row].update(dict.fromkeys(tasks if share else (), -share))
        for column, demand in enumerate(demands, self._tasks):
            for row, share in demand.cover.items():
                covering[row][column] = share
            if demand.follows:
                self._add_row({column: 1.0, column - 1: -1.0})
        for entries in covering:
            self._add_row(entries)

    def _add_broken_limits(self, until: int) -> bool:
        known = len(self._limits)
        for resource in self._work.resources:
            levels = resource.most_overloaded(self._counts, until)
            if levels and not any(limit[1:] == (resource, *levels) for limit in self._limits):
                self._add_limit(resource, *levels)
        return len(self._limits) > known

    def _add_limit(self, resource: Resource, head: int, tail: int) -> None:
        self._limits.append(_Limit(len(self._rows), resource, head, tail))
        self._rows.append(resource.work(head, tail))
        self._model.add_row(*self._rows[-1], 0.0)

    def _add_row(self, entries: dict[int, float]) -> None:
        self._rows.append((np.array(list(entries), np.int64), np.array([*entries.values()], float)))
        self._model.add_row(*self._rows[-1], 0.0)
