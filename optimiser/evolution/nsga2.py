"""NSGA-II (Deb et al. 2002), with its constrained domination."""

import numpy as np
from numpy.typing import NDArray

from optimiser.evolution.breeding import Breeder, Individuals


def nsga2(breeder: Breeder) -> None:
    size = breeder.parameters.population
    population = _best_first(breeder.first_generation(), size)
    generation = 0
    while breeder.goes_on(generation):
        # The population is sorted, so the lower place wins a binary tournament.
        pairs = breeder.rng.integers(len(population.genes), size=(-(-size // 2), 2, 2)).min(axis=2)
        children = [
            child for a, b in population.genes[pairs] for child in breeder.children(a, b, 2)
        ]
        offspring = breeder.assess(np.array(children[:size]))
        population = _best_first(Individuals.joined([population, offspring]), size)
        generation += 1


def _best_first(individuals: Individuals, size: int) -> Individuals:
    """By fault, then by front, then the least crowded."""
    valid = np.flatnonzero(individuals.fault == individuals.least_fault)
    points = individuals.objectives[valid]
    no_worse = np.ones((len(points), len(points)), bool)
    for values in points.T:
        no_worse &= values[:, None] <= values
    dominates = no_worse & ~no_worse.T
    rank, room = np.zeros((2, len(individuals.genes)))
    left = np.ones(len(points), bool)
    while left.any():
        front = left & ~dominates[left].any(axis=0)
        room[valid[front]] = _crowding_distance(points[front])
        left &= ~front
        rank[valid[left]] += 1
    return individuals.at(np.lexsort((-room, rank, individuals.fault))[:size])


def _crowding_distance(points: NDArray[np.float64]) -> NDArray[np.float64]:
    distance = np.zeros(len(points))
    for values in points.T:
        order = np.argsort(values, kind="stable")
        if span := values[order[-1]] - values[order[0]]:
            distance[order[1:-1]] += (values[order[2:]] - values[order[:-2]]) / span
            distance[order[[0, -1]]] = np.inf
    return distance
