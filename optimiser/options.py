"""Every way to make one batch that can reach storage: a recipe on a mixer."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from twin.kernel import tables as column
from twin.kernel.tables import Table, build_tables
from twin.limits import HORIZON
from twin.plant import Plant
from twin.scenario import Scenario
from twin.units import DAY, HOUR, ceil_div

MIXER, PRODUCT, AMOUNT, MIXING, PUMPING, RECIPE = range(6)


class Options:
    """`table` has a row for each option, sorted by its columns. PUMPING is the quickest route's.

    Of two recipes that make the same amount on one mixer, only the quicker is kept.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.plant = Plant.of(scenario)
        self.tables = build_tables(self.plant)
        recipes, mixers = np.nonzero(self.tables.mixing >= 0)
        products, amounts = self.tables.recipes[recipes].T
        mixing = self.tables.mixing[recipes, mixers].astype(np.int64)
        pumping = self._pumping(mixers, products, recipes)
        table = np.column_stack([mixers, products, amounts, mixing, pumping, recipes])
        table = table[(pumping >= 0) & self._fit_between_stops(mixers, mixing)]
        table = table[np.lexsort(table.T[::-1])]
        first = np.ones(len(table), bool)
        first[1:] = (table[1:, :MIXING] != table[:-1, :MIXING]).any(axis=1)
        self.table: Table = np.ascontiguousarray(table[first])
        # What must be made of each product, and the most that storage and due orders can take.
        self.need: Table = np.maximum(self.tables.products[:, column.NEED], 0)
        self.most: Table = self._most()

    @cached_property
    def of_product(self) -> list[Table]:
        """Row numbers."""
        order = np.argsort(self.table[:, PRODUCT], kind="stable")
        edges = np.searchsorted(self.table[order, PRODUCT], np.arange(1, len(self.need)))
        return np.split(order, edges)

    @cached_property
    def of_mixer(self) -> list[Table]:
        """Row numbers."""
        edges = np.searchsorted(self.table[:, MIXER], np.arange(1, len(self.tables.mixers)))
        return np.split(np.arange(len(self.table)), edges)

    @cached_property
    def sizes(self) -> list[list[int]]:
        """Each product's batch sizes, smallest first."""
        return [np.unique(self.table[rows, AMOUNT]).tolist() for rows in self.of_product]

    @cached_property
    def several_tanks(self) -> bool:
        """For any one product."""
        return len({tank.product for tank in self.scenario.tanks}) < len(self.scenario.tanks)

    @cached_property
    def independent(self) -> bool:
        """Whether no mixer ever waits for another, so that each can be timed on its own."""
        tables = self.tables
        one_way = (tables.route_spans[..., 1] - tables.route_spans[..., 0] <= 1).all()
        holds = (tables.products[:, column.MAX_HOLD] < column.UNLIMITED).any()
        shared = tables.stations or len(tables.route_pipes) or len(tables.orders)
        return bool(
            one_way and not (shared or self.several_tanks or (holds and len(tables.windows)))
        )

    def cleaning_matrix(self, mixer: int) -> Table:
        """Previous by next product, with a last row of zeros for a clean mixer."""
        rows = self.tables.cleaning_rows[self.tables.mixers[mixer, column.CLEANING_CLASS]]
        matrix = np.zeros((len(rows) + 1, len(rows)), np.int64)
        matrix[:-1] = self.tables.cleaning[rows[:, 0]]
        np.fill_diagonal(matrix, rows[:, 1])
        return matrix

    def _pumping(self, mixers: Table, products: Table, recipes: Table) -> Table:
        """-1 where no route ends in a tank that is large enough."""
        tables = self.tables
        first, stop = tables.route_spans[mixers, products].astype(np.int64).T
        cases = np.where(stop > first, first * len(tables.recipes) + recipes, -1)
        _, examples, case_of = np.unique(cases, return_index=True, return_inverse=True)
        routes, capacities = tables.routes.tolist(), tables.tanks[:, column.CAPACITY].tolist()
        times = []
        for example in examples:
            amount = int(tables.recipes[recipes[example], column.RECIPE_AMOUNT])
            usable = routes[first[example] : stop[example]]
            rates = [rate for tank, rate, _, _ in usable if capacities[tank] >= amount]
            times.append(min((r and ceil_div(amount * HOUR, r) for r in rates), default=-1))
        return np.array(times, np.int64)[case_of]

    def _fit_between_stops(self, mixers: Table, mixing: Table) -> NDArray[np.bool_]:
        endless = [stop for stop in self.scenario.downtime if stop.every and stop.until is None]
        longest_gap = np.full(len(self.tables.mixers), column.UNLIMITED)
        for index, mixer in enumerate(self.plant.mixers):
            if any(self.plant.named(stop.mixers, mixer) for stop in endless):
                first, stop = self.tables.mixers[index, column.FIRST_WINDOW :]
                edges = np.append(0, self.tables.windows[first:stop]).clip(0, HORIZON - DAY)
                longest_gap[index] = (edges[1::2] - edges[:-1:2]).max(initial=0)
        return np.asarray(mixing <= longest_gap[mixers])

    def _most(self) -> Table:
        most = dict.fromkeys(self.plant.products, 0 if self.scenario.tanks else column.UNLIMITED)
        for tank in self.scenario.tanks:
            most[tank.product] += tank.capacity - tank.stock
        for order in self.scenario.orders:
            most[order.product] += 0 if order.due is None else order.amount
        return np.array(list(most.values()), np.int64)
