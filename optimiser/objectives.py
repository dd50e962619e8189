"""A scenario's objectives, read off the oracle's scores."""

from math import gcd

import numpy as np
from numpy.typing import NDArray

from twin.plant.scenario import Scenario
from twin.plant.units import MILLIONTHS, MINUTE, WEIGHTED_MINUTE
from twin.records.scores import CHANGES, CLEANING, FIRST_SURPLUS, LATENESS, MAKESPAN, Scores


class Objectives:
    """One column for each objective; `surplus_per_product` gives one for each product."""

    def __init__(self, scenario: Scenario, changes: bool = False) -> None:
        products = range(FIRST_SURPLUS, FIRST_SURPLUS + len(scenario.products))
        columns: list[tuple[str, list[int], int]] = []
        for objective in scenario.objectives:
            if objective == "surplus_per_product":
                columns += [
                    (f"surplus {product.name}", [column], MILLIONTHS)
                    for product, column in zip(scenario.products, products, strict=True)
                ]
            elif objective == "surplus":
                columns.append((objective, list(products), MILLIONTHS))
            elif objective == "lateness":
                columns.append((objective, [LATENESS], WEIGHTED_MINUTE))
            else:
                source = MAKESPAN if objective == "makespan" else CLEANING
                columns.append((objective, [source], MINUTE))
        columns += [("changes", [CHANGES], 1)] * changes
        self.names = tuple(name for name, _, _ in columns)
        self.sources = [sources for _, sources, _ in columns]  # the score columns each one sums
        self._units = np.array([unit for _, _, unit in columns], dtype=np.float64)
        sizes = [recipe.amount for recipe in scenario.recipes] or [1]
        grain = max(gcd(*sizes), max(sizes) / 20)
        self._grains = np.where(self._units == MILLIONTHS, grain, self._units)
        self._flat = np.array([c for sources in self.sources for c in sources], dtype=np.intp)
        self._firsts = np.cumsum([0, *map(len, self.sources[:-1])])

    def exact(self, scores: Scores) -> NDArray[np.int64]:
        """In seconds and millionths, for comparing."""
        return np.add.reduceat(scores[..., self._flat], self._firsts, axis=-1)

    def values(self, scores: Scores) -> NDArray[np.float64]:
        """In minutes and the scenario's unit."""
        return self.exact(scores) / self._units

    def unit_free(self, scores: Scores) -> NDArray[np.float64]:
        """With amounts in the steps that batches come in, and so the same in t and in kg."""
        return self.exact(scores) / self._grains
