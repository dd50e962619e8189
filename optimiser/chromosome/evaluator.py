"""A scenario as a fitness function on numpy arrays."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optimiser.chromosome.encoding import Encoding
from optimiser.objectives import Objectives
from optimiser.search import checked_oracle, checked_workers
from twin.oracle import OracleName, make_oracle
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule
from twin.records.population import RowCodec
from twin.records.scores import violation
from twin.replays import require_scenario

_GENES_AT_ONCE = 200_000  # so that the rows are still in the cache when the kernel reads them


@dataclass(frozen=True)
class Fitness:
    """The scores of a population."""

    objectives: NDArray[np.float64]  # a row for each chromosome; minutes and the scenario's unit
    violation: NDArray[np.float64]  # 0 if the schedule is valid, and more the more is wrong


class Evaluator:
    """Scores chromosomes: rows of whole numbers, each from 0 to its entry in `upper`."""

    def __init__(
        self, scenario: Scenario, *, oracle: OracleName = "kernel", workers: int | None = None
    ) -> None:
        require_scenario(scenario)
        self.scenario = scenario
        self.encoding = Encoding(scenario)
        self._objectives = Objectives(scenario)
        self._oracle = make_oracle(scenario, checked_oracle(oracle))
        self._workers = checked_workers(workers) if oracle == "kernel" else 1

    @property
    def upper(self) -> NDArray[np.int64]:
        return self.encoding.upper.copy()

    @property
    def objective_names(self) -> tuple[str, ...]:
        return self._objectives.names

    def sample(
        self, count: int, seed: int | np.random.Generator | None = None
    ) -> NDArray[np.int64]:
        """Random chromosomes that make just enough of each product."""
        return self.encoding.covering(count, np.random.default_rng(seed))

    def evaluate(self, genes: ArrayLike) -> Fitness:
        """Score a row for each chromosome. Raises ValueError at a wrong shape or a bad gene."""
        chromosomes, plant = self.encoding.checked(genes, 2), Plant.of(self.scenario)
        count = len(chromosomes)
        fitness = Fitness(np.empty((count, len(self.objective_names))), np.empty(count))
        size = 1 + _GENES_AT_ONCE // (1 + chromosomes.shape[1])

        def score(first: int) -> None:
            part = slice(first, first + size)
            scores = self._oracle.score(self.encoding.population(chromosomes[part], first))
            fitness.objectives[part] = self._objectives.values(scores)
            fitness.violation[part] = violation(plant, scores)

        if self._workers == 1 or count <= size:
            list(map(score, range(0, count, size)))
        else:
            with ThreadPoolExecutor(self._workers) as pool:
                list(pool.map(score, range(0, count, size)))
        return fitness

    def decode(self, genes: ArrayLike) -> Schedule:
        """The schedule of one chromosome."""
        population = self.encoding.population(self.encoding.checked(genes, 1)[None])
        return RowCodec(self.scenario).schedule(population.rows)
