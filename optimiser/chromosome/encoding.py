"""The chromosome of Dziurzanski et al. (2019), section 4.1.

Each recipe has ceil(need / amount) instances (their equation 2), and each instance two genes side
by side: its allocation, 0 for none or else a place among the recipe's mixers, and its priority.
"""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from optimiser.chromosome.decoding import decode
from twin.compiling.records import Table, dtype_of
from twin.errors import InputError
from twin.plant.limits import MAX_BATCHES
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.units import ceil_div
from twin.records.population import Population, Row, RowCodec, Rows


class Encoding:
    def __init__(self, scenario: Scenario) -> None:
        plant, codec = Plant.of(scenario), RowCodec(scenario)
        mixers = [sorted(codec.mixers[m] for m in plant.mixing_times[r]) for r in plant.recipes]
        counts = [ceil_div(max(0, plant.need[r.product]), r.amount) for r in scenario.recipes]
        if sum(counts) > MAX_BATCHES:
            worst = scenario.recipes[counts.index(max(counts))].name
            raise InputError(
                f"orders: the chromosome would have {sum(counts):,} recipe instances, "
                f"{max(counts):,} of them of '{worst}'. The limit is {MAX_BATCHES:,}."
            )
        products = {name: index for index, name in enumerate(plant.products)}
        self.recipes: Table = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
        self.products: Table = np.array([products[r.product] for r in scenario.recipes], np.int64)[
            self.recipes
        ]
        self._needs = list(plant.need.values())
        self._amounts = np.array([r.amount for r in scenario.recipes], np.int64)[self.recipes]
        choices = np.array([len(own) for own in mixers], np.int64)
        self._mixers = np.array([mixer for own in mixers for mixer in own], np.int64)
        self._firsts = (np.cumsum(choices) - choices)[self.recipes]
        self.upper: Table = np.empty(2 * len(self.recipes), np.int64)
        self.upper[0::2], self.upper[1::2] = choices[self.recipes], len(self.recipes) - 1

    def random(self, count: int, rng: np.random.Generator) -> Table:
        """Every value of every gene is as likely as any other."""
        return rng.integers(0, self.upper + 1, (count, len(self.upper)))

    def covering(self, count: int, rng: np.random.Generator) -> Table:
        """Random instances on random mixers, until each product's need is met.

        `random` runs most instances, which is several times the need and more than tanks hold.
        """
        genes = self.random(count, rng)
        genes[:, 0::2] = rng.integers(1, self.upper[0::2] + 1, (count, len(self.recipes)))
        for product, need in enumerate(self._needs):
            own = np.flatnonzero(self.products == product)
            turns = rng.permuted(np.tile(own, (count, 1)), axis=1)
            made_before = self._amounts[turns].cumsum(axis=1) - self._amounts[turns]
            members, places = np.nonzero(made_before >= need)
            genes[members, 2 * turns[members, places]] = 0
        return genes

    def checked(self, genes: ArrayLike, dimensions: int) -> Table:
        """As whole numbers of the right shape. Their range is checked when they are decoded."""
        array = np.asarray(genes)
        if array.ndim != dimensions or array.shape[-1] != len(self.upper):
            wanted = f"({'n, ' * (dimensions - 1)}{len(self.upper)}{',' * (2 - dimensions)})"
            raise ValueError(f"genes must have the shape {wanted}, not {array.shape}")
        if array.dtype.kind not in "biuf":
            raise ValueError(f"genes must be whole numbers, not of type {array.dtype}")
        if array.dtype.kind == "f":
            self._refuse(array.reshape(-1, len(self.upper) or 1))
        return np.ascontiguousarray(array, np.int64)

    def population(self, genes: Table, first_row: int = 0) -> Population:
        """Batches are in order of priority, and then of instance."""
        rows = cast(Rows, np.empty(np.count_nonzero(genes[:, 0::2]), dtype_of(Row)))
        starts = np.zeros(len(genes) + 1, np.int64)
        places = np.empty(len(self.recipes) + 1, np.int64)
        if not decode(
            genes, self.upper, self.recipes, self._firsts, self._mixers, places, rows, starts
        ):
            self._refuse(genes, first_row)
        return Population(rows, starts)

    def encode(self, rows: Rows) -> Table:
        """As much of a schedule as the chromosome can hold."""
        genes = np.zeros(len(self.upper), np.int64)
        priority = 0
        for recipe, mixer in rows[["recipe", "mixer"]].tolist():
            for instance in np.flatnonzero((self.recipes == recipe) & (genes[0::2] == 0))[:1]:
                own = self._mixers[self._firsts[instance] :][: self.upper[2 * instance]].tolist()
                if mixer in own:
                    genes[2 * instance : 2 * instance + 2] = own.index(mixer) + 1, priority
                    priority += 1
        return genes

    def _refuse(self, genes: Table, first_row: int = 0) -> None:
        good = (
            (genes >= 0) & (genes <= self.upper) & (genes == np.round(genes))
            if genes.size
            else genes == 0
        )
        for row, gene in np.argwhere(~good)[:1]:
            raise ValueError(
                f"row {first_row + row}, gene {gene}: {genes[row, gene]} is not a whole number "
                f"from 0 to {self.upper[gene]}"
            )
