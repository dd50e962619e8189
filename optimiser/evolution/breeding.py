"""What the published algorithms share: making children, scoring them, and the archive."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.archive import Archive
from optimiser.chromosome.encoding import Encoding
from optimiser.chromosome.operators import crossover, mutate
from optimiser.chromosome.parameters import Parameters
from optimiser.committed.counting import count_for_members
from optimiser.options import Options
from optimiser.search import Job, Proposal, progress_of
from twin.compiling.records import Table
from twin.errors import InputError
from twin.oracle import make_oracle
from twin.plant.plant import Plant
from twin.plant.units import HOUR
from twin.records.population import Population
from twin.records.scores import CHANGES, OVERDUE, Scores, violation

BROKEN = 1e9  # more than any schedule that is only late
_MOST_GENES = 100_000_000
_LARGEST_ARCHIVE = 500


class Individuals(NamedTuple):
    genes: Table
    scores: Scores
    objectives: NDArray[np.float64]
    fault: NDArray[np.float64]  # hours overdue, or BROKEN and the violation; 0 if valid

    @staticmethod
    def joined(parts: Sequence["Individuals"]) -> "Individuals":
        return Individuals._make(np.concatenate(columns) for columns in zip(*parts, strict=True))

    @property
    def least_fault(self) -> float:
        """Among those that are at worst late. If there are none, no individual has it."""
        return min(float(self.fault.min()), BROKEN / 2)

    def at(self, places: NDArray[np.intp]) -> "Individuals":
        return Individuals._make(column[places] for column in self)


class Breeder:
    def __init__(self, options: Options, job: Job, parameters: Parameters) -> None:
        scenario, self._options = options.scenario, options
        self.job, self.parameters = job, parameters
        self.rng = np.random.default_rng(job.seed)
        self.encoding = Encoding(scenario, options.commitments if options.committed else None)
        self._plant = Plant.of(scenario)
        self._oracle = make_oracle(scenario, job.oracle, job.workers)
        self._objectives = options.objectives
        self.archive: Archive[Table] = Archive(self._objectives)
        self._least_fault = np.inf
        self._evaluations = 0
        if parameters.population * len(self.encoding.upper) > _MOST_GENES:
            raise InputError(
                f"population: {parameters.population:,} chromosomes of "
                f"{len(self.encoding.upper):,} genes pass the limit of {_MOST_GENES:,} genes."
            )

    def first_generation(self) -> Individuals:
        genes = self.encoding.random(self.parameters.population, self.rng)
        for row, start in zip(genes, self.job.starts, strict=False):
            row[:] = self.encoding.encode(start)
        first = self.assess(genes)
        self.job.budget.begin_search()
        return first

    def children(self, first: Table, second: Table, count: int) -> list[Table]:
        """One or two."""
        if self.rng.random() < self.parameters.crossover_rate:
            children = list(crossover(first, second, self.rng))[:count]
        else:
            children = [first.copy(), second.copy()][:count]
        for child in children:
            mutate(child, self.encoding, self.parameters, self.rng)
        return children

    def assess(self, genes: Table) -> Individuals:
        """If time runs out among the SimPy model's slow replays, only the first are returned."""
        if self.job.oracle == "twin" and len(genes) > 1:
            parts = [self.assess(genes[:1])]
            while len(parts) < len(genes) and not self.job.budget.out_of_time():
                parts.append(self.assess(genes[len(parts)][None]))
            return Individuals.joined(parts)
        population, origins = self.encoding.with_origins(genes)
        scores = self._oracle.score(population)
        if self._options.counts_changes:
            scores[:, CHANGES] = self._changes(population, origins)
        self._evaluations += len(genes)
        violations, overdue = violation(self._plant, scores), scores[:, OVERDUE] / HOUR
        faults = np.where(violations > overdue, BROKEN + violations, overdue)
        for index, fault in enumerate(faults.tolist()):
            if fault <= self._least_fault:
                self._least_fault = fault
                self.archive.add(genes[index].copy(), scores[index].copy())
        return Individuals(genes, scores, self._objectives.unit_free(scores), faults)

    def _changes(self, population: Population, origins: Table) -> Table:
        given, counts = self.encoding.old.given, np.zeros(population.size, np.int64)
        if not len(given):
            return np.diff(population.starts)
        piles = np.zeros(len(given) + len(self._plant.mixers), np.int64)
        count_for_members(given, population.rows, origins, population.starts, piles, counts)
        return counts

    def goes_on(self, generation: int) -> bool:
        self.archive.thin(_LARGEST_ARCHIVE)
        fraction = self.job.budget.fraction(generation)
        self.job.report(progress_of(fraction, self._evaluations, self.archive.scores))
        gives_up = not self.archive.valid and self.job.budget.in_last_stretch()
        return not (gives_up or self.job.budget.spent(generation))

    def proposal(self) -> Proposal:
        decoded = [self.encoding.with_origins(genes[None]) for genes in self.archive.members]
        members = [population.rows for population, _ in decoded]
        origins = [own for _, own in decoded] if self.encoding.old.batches else None
        return Proposal(members, self.archive.scores, self._evaluations, origins)
