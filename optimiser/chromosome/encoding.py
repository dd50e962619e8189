"""The chromosome of Dziurzanski et al. (2019), section 4.1.

Each recipe has ceil(need / amount) instances (their equation 2), and each instance two genes side
by side: its allocation, 0 for none or else a place among the recipe's mixers, and its priority.
Each further step of its recipe adds a gene behind these: a place among that step's mixers, from 0.

Before these comes an instance for each batch that is under way or has a pin. It always runs, and
one under way goes first, whatever its genes say.
"""

from collections import defaultdict
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from optimiser.chromosome.decoding import Instance, decode
from optimiser.committed.commitments import Commitments
from twin.compiling.records import Table, dtype_of, records
from twin.errors import InputError
from twin.plant.limits import MAX_BATCHES
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule
from twin.plant.units import ceil_div
from twin.records.population import NOT_GIVEN, Population, Row, RowCodec, Rows, first_steps


class Encoding:
    def __init__(self, scenario: Scenario, old: Commitments | None = None) -> None:
        plant, codec = Plant.of(scenario), RowCodec(scenario)
        self.old = old or Commitments(scenario)
        able = (times for steps in plant.mixing_times.values() for times in steps)
        mixers = self._able = [sorted(codec.mixers[mixer] for mixer in times) for times in able]
        edges = np.array(first_steps(scenario), np.int64)
        going_on = self.old.going_on
        kept = going_on + [
            b for b in self.old.batches if b not in going_on and b[0] in self.old.required
        ]
        kept_steps = self.old.rows["step"][[batch[0] for batch in kept]]
        kept_recipes = np.searchsorted(edges, kept_steps, "right") - 1
        needs = dict(plant.to_begin)
        for recipe in (scenario.recipes[number] for number in kept_recipes[len(going_on) :]):
            needs[recipe.product] -= recipe.amount
        counts = _instance_counts(scenario, needs)
        free = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
        self.recipes: Table = np.concatenate([kept_recipes, free])
        self._kept, self._going_on, self._needs = len(kept), len(going_on), list(needs.values())
        products = {name: index for index, name in enumerate(plant.products)}
        self._products: Table = np.array([products[r.product] for r in scenario.recipes], np.int64)[
            self.recipes
        ]
        self._amounts = np.array([r.amount for r in scenario.recipes], np.int64)[self.recipes]
        choices = np.array([len(own) for own in mixers], np.int64)
        self._mixers = np.array([mixer for own in mixers for mixer in own], np.int64)
        self._firsts = np.cumsum(choices) - choices
        self._first_steps = np.concatenate([kept_steps, edges[free]])
        self.steps = edges[self.recipes + 1] - self._first_steps
        self.heads: Table = np.cumsum(self.steps + 1) - self.steps - 1  # each one's first gene
        self._instances = records(
            Instance,
            len(self.heads),
            gene=self.heads,
            first_step=self._first_steps,
            steps=self.steps,
        )
        owners = np.repeat(np.arange(len(self.heads)), self.steps + 1)
        self.gene_products: Table = self._products[owners]
        numbers = (np.arange(len(owners)) - self.heads[owners] - 1).clip(0)
        self.upper: Table = choices[self._first_steps[owners] + numbers] - (numbers > 0)
        self.upper[self.heads + 1] = len(self.heads) - 1
        self._origins = self._lineage(kept)

    def _lineage(self, kept: list[list[int]]) -> Table:
        """By gene, the row of the old plan that it stands for. Like batches are taken in turn."""
        origins = np.full(len(self.upper), NOT_GIVEN)
        instances: dict[int, list[int]] = defaultdict(list)
        for instance in range(len(self.heads) - 1, self._kept - 1, -1) if self.old.batches else ():
            instances[int(self._first_steps[instance])].append(instance)
        pairs = list(enumerate(kept))
        for batch in (batch for batch in self.old.batches if batch[0] not in self.old.required):
            if own := instances[self.old.rows[batch[0]].step]:
                pairs.append((own.pop(), batch))
        for instance, batch in pairs:
            origins[self.heads[instance] + 1 :][: len(batch)] = batch
        return origins

    def random(self, count: int, rng: np.random.Generator) -> Table:
        """Every value of every gene is as likely as any other."""
        return rng.integers(0, self.upper + 1, (count, len(self.upper)))

    def covering(self, count: int, rng: np.random.Generator) -> Table:
        """Random instances on random mixers, until each product's need is met.

        `random` runs most instances, which is several times the need and more than tanks hold.
        """
        genes = self.random(count, rng)
        genes[:, self.heads] = rng.integers(1, self.upper[self.heads] + 1, (count, len(self.heads)))
        for product, need in enumerate(self._needs):
            own = self._kept + np.flatnonzero(self._products[self._kept :] == product)
            turns = rng.permuted(np.tile(own, (count, 1)), axis=1)
            made_before = self._amounts[turns].cumsum(axis=1) - self._amounts[turns]
            members, places = np.nonzero(made_before >= need)
            genes[members, self.heads[turns[members, places]]] = 0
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
        return self.with_origins(genes, first_row)[0]

    def with_origins(self, genes: Table, first_row: int = 0) -> tuple[Population, Table]:
        """Those of its rows, if there is an old plan."""
        if self._kept:
            self._refuse(genes, first_row)
            genes, heads = genes.copy(), self.heads[: self._kept]
            genes[:, heads] = genes[:, heads].clip(1)
            genes[:, heads[: self._going_on] + 1] = 0
        rows = cast(Rows, np.empty(self._row_count(genes), dtype_of(Row)))
        starts = np.zeros(len(genes) + 1, np.int64)
        places = np.empty(len(self.recipes) + 1, np.int64)
        sources = np.empty(len(rows) * bool(self.old.batches), np.int64)
        tables = self.upper, self._instances, self._firsts, self._mixers
        if not decode(genes, *tables, places, rows, starts, sources):
            self._refuse(genes, first_row)
        origins = self._origins[sources]
        if self._kept:
            own = np.flatnonzero(origins != NOT_GIVEN)
            given = self.old.given[origins[own]]
            rows["start"][own] = given["start"]
            rows["mixer"][own] = np.where(given["pinned"], given["mixer"], rows["mixer"][own])
            resumed = given["before"] != NOT_GIVEN
            rows["before"][own[resumed]] = given["before"][resumed]
        return Population(rows, starts), origins

    def encode(self, schedule: Schedule) -> Table:
        """As much of a schedule as the chromosome can hold."""
        rows, origins = self.old.with_origins(schedule)
        own_instances = {
            origin: n for n, origin in enumerate(self._origins[self.heads + 1].tolist())
        }
        genes = np.zeros(len(self.upper), np.int64)
        after = {before: row for row, before in enumerate(rows["before"].tolist())}
        priority, placed = 0, rows[["step", "mixer"]].tolist()
        claimed = np.isin(self._origins[self.heads + 1], origins[origins != NOT_GIVEN])
        claimed[: self._kept] = True
        for row in np.flatnonzero(rows["before"] < 0).tolist():
            free = (self._first_steps == placed[row][0]) & (genes[self.heads] == 0) & ~claimed
            known = origins[row] != NOT_GIVEN and origins[row] in own_instances
            for instance in [own_instances[origins[row]]] if known else np.flatnonzero(free)[:1]:
                choices = []
                while row != NOT_GIVEN:
                    choices.append(self._choice(*placed[row]))
                    row = after.get(row, NOT_GIVEN)
                if min(choices) >= 0:
                    own = [choices[0] + 1, priority, *choices[1:]]
                    genes[self.heads[instance] :][: len(own)] = own
                    priority += 1
        return genes

    def _choice(self, step: int, mixer: int) -> int:
        """The mixer's place among the step's, or -1."""
        own = self._able[step]
        return own.index(mixer) if mixer in own else -1

    def _row_count(self, genes: Table) -> int:
        if len(self.upper) == 2 * len(self.heads):
            return int(np.count_nonzero(genes[:, 0::2]))
        return int(np.count_nonzero(genes[:, self.heads], axis=0) @ self.steps)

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


def _instance_counts(scenario: Scenario, needs: dict[str, int]) -> list[int]:
    counts = [ceil_div(max(0, needs[r.product]), r.amount) for r in scenario.recipes]
    rows = sum(n * len(r.steps) for n, r in zip(counts, scenario.recipes, strict=True))
    if rows > MAX_BATCHES:
        worst = scenario.recipes[counts.index(max(counts))].name
        raise InputError(
            f"orders: the chromosome would have {sum(counts):,} recipe instances, "
            f"{max(counts):,} of them of '{worst}'. The limit is {MAX_BATCHES:,}"
            + (" steps in all." if scenario.stepped else ".")
        )
    return counts
