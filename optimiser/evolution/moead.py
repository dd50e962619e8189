"""MOEA/D (Zhang and Li 2007), and MOEA/D-RS: Algorithm 1 of Dziurzanski et al. (2019)."""

import numpy as np
from numpy.typing import NDArray

from optimiser.chromosome.operators import elite
from optimiser.evolution.breeding import Breeder, Individuals
from optimiser.evolution.weights import neighbourhoods, spread_weights
from twin.records.scores import FIRST_SURPLUS


def moead(breeder: Breeder) -> None:
    parameters, rng = breeder.parameters, breeder.rng
    population = _Population(breeder.first_generation())
    genes = population.members.genes
    neighbours = neighbourhoods(population.weights, parameters.neighbours)
    generation = 0
    while breeder.goes_on(generation):
        if parameters.normalise:
            population.rescale()
        mates = rng.permuted(neighbours, axis=1)[:, [0, -1]].tolist()
        for own, (first, second) in zip(neighbours, mates, strict=True):
            if breeder.job.budget.out_of_time():
                return
            child = breeder.assess(breeder.children(genes[first], genes[second], 1)[0][None])
            population.replace(population.beaten_by(child, own), child)
        if parameters.elitism:
            child = breeder.assess(_elite(breeder, population.members)[None])
            beaten = population.beaten_by(child, np.arange(len(genes)))
            population.replace(rng.permutation(beaten)[:1], child)
        generation += 1


def _elite(breeder: Breeder, members: Individuals) -> NDArray[np.int64]:
    archive = breeder.archive
    usable = len(archive.members) * archive.standing.only_late
    genes = np.vstack([*archive.members[:usable], members.genes])
    scores = np.vstack([*archive.scores[:usable], members.scores])
    return elite(genes, scores[:, FIRST_SURPLUS:], breeder.encoding.gene_products)


class _Population:
    """A member for each weight vector."""

    def __init__(self, members: Individuals) -> None:
        self.members = members
        self.weights = spread_weights(*members.objectives.shape)
        self._scaled = self.weights
        # Only the least late that break no other rule set the ideal: making nothing is fastest.
        self._least = members.least_fault
        self._ideal = members.objectives[members.fault == self._least].min(axis=0, initial=np.inf)

    def rescale(self) -> None:
        """By each objective's range among valid members; else minutes would swamp tonnes."""
        valid = self.members.objectives[self.members.fault == self._least]
        if len(valid):
            span = valid.max(axis=0) - self._ideal
            self._scaled = self.weights / np.where(span > 0, span, 1)

    def beaten_by(self, child: Individuals, places: NDArray[np.intp]) -> NDArray[np.intp]:
        """The lesser fault wins. The best compare by max(weight * (objective - ideal))."""
        rivals, fault = self.members.fault[places], child.fault[0]
        if fault > self._least:
            return places.compress(rivals >= fault)
        if fault < self._least:
            self._least, self._ideal = fault, child.objectives[0]
        self._ideal = np.minimum(self._ideal, child.objectives[0])
        weights = self._scaled[places]
        own = (weights * (child.objectives - self._ideal)).max(axis=1)
        theirs = (weights * (self.members.objectives[places] - self._ideal)).max(axis=1)
        return places.compress((rivals > fault) | (own <= theirs))

    def replace(self, places: NDArray[np.intp], child: Individuals) -> None:
        if len(places):
            for column, value in zip(self.members, child, strict=True):
                column[places] = value
