"""What the published algorithms share: making children, scoring them, and the archive."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.archive import Archive
from optimiser.chromosome.encoding import Encoding
from optimiser.chromosome.operators import crossover, mutate
from optimiser.chromosome.parameters import Parameters
from optimiser.objectives import Objectives
from optimiser.search import Job, Proposal, progress_of
from twin.compiling.records import Table
from twin.errors import InputError
from twin.oracle import make_oracle
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.records.population import RowCodec
from twin.records.scores import Scores, violation

_MOST_GENES = 100_000_000
_LARGEST_ARCHIVE = 500


class Individuals(NamedTuple):
    genes: Table
    scores: Scores
    objectives: NDArray[np.float64]
    violation: NDArray[np.float64]

    @staticmethod
    def joined(parts: Sequence["Individuals"]) -> "Individuals":
        return Individuals._make(np.concatenate(columns) for columns in zip(*parts, strict=True))

    def at(self, places: NDArray[np.intp]) -> "Individuals":
        return Individuals._make(column[places] for column in self)


class Breeder:
    def __init__(self, scenario: Scenario, job: Job, parameters: Parameters) -> None:
        self.job, self.parameters = job, parameters
        self.rng = np.random.default_rng(job.seed)
        self.encoding = Encoding(scenario)
        self._plant = Plant.of(scenario)
        self._oracle = make_oracle(scenario, job.oracle, job.workers)
        self._objectives = Objectives(scenario)
        self.archive: Archive[Table] = Archive(self._objectives)
        self._nearest = (np.inf, np.zeros_like(self.encoding.upper))
        self._evaluations = 0
        if parameters.population * len(self.encoding.upper) > _MOST_GENES:
            raise InputError(
                f"population: {parameters.population:,} chromosomes of "
                f"{len(self.encoding.upper):,} genes pass the limit of {_MOST_GENES:,} genes."
            )

    def first_generation(self) -> Individuals:
        genes = self.encoding.random(self.parameters.population, self.rng)
        codec = RowCodec(self._plant.scenario)
        for row, start in zip(genes, self.job.starts, strict=False):
            row[:] = self.encoding.encode(codec.rows(start))
        return self.assess(genes)

    def children(self, first: Table, second: Table, count: int) -> list[Table]:
        """One or two."""
        if self.rng.random() < self.parameters.crossover_rate:
            children = list(crossover(first, second, self.rng))[:count]
        else:
            children = [first.copy(), second.copy()][:count]
        for child in children:
            mutate(child, self.encoding.upper, self.parameters, self.rng)
        return children

    def assess(self, genes: Table) -> Individuals:
        """If time runs out among the SimPy model's slow replays, only the first are returned."""
        if self.job.oracle == "twin" and len(genes) > 1:
            parts = [self.assess(genes[:1])]
            while len(parts) < len(genes) and not self.job.budget.out_of_time():
                parts.append(self.assess(genes[len(parts)][None]))
            return Individuals.joined(parts)
        scores = self._oracle.score(self.encoding.population(genes))
        self._evaluations += len(genes)
        violations = violation(self._plant, scores)
        for index, wrong in enumerate(violations.tolist()):
            if not wrong:
                self.archive.add(genes[index].copy(), scores[index].copy())
            elif wrong < self._nearest[0]:
                self._nearest = (wrong, genes[index].copy())
        return Individuals(genes, scores, self._objectives.values(scores), violations)

    def goes_on(self, generation: int) -> bool:
        self.archive.thin(_LARGEST_ARCHIVE)
        fraction = self.job.budget.fraction(generation)
        self.job.report(progress_of(fraction, self._evaluations, self.archive.scores))
        return not self.job.budget.spent(generation)

    def proposal(self) -> Proposal:
        chromosomes = self.archive.members or [self._nearest[1]]
        members = [self.encoding.population(genes[None]).rows for genes in chromosomes]
        return Proposal(members, self.archive.scores, self._evaluations)
