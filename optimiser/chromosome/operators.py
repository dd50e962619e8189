"""The genetic operators of Dziurzanski et al. (2019), section 4.2."""

import numpy as np

from optimiser.chromosome.parameters import Parameters
from twin.compiling.records import Table

_USUAL_COUNT = 4  # of instances that mutate in one child


def crossover(first: Table, second: Table, rng: np.random.Generator) -> tuple[Table, Table]:
    """At one point."""
    cut = 1 + int(rng.random() * (len(first) - 1))
    return np.concatenate((first[:cut], second[cut:])), np.concatenate((second[:cut], first[cut:]))


def mutate(genes: Table, upper: Table, parameters: Parameters, rng: np.random.Generator) -> None:
    """In place. A chosen instance gets a random priority, and another allocation.

    Two-way mutation moves a running instance to another mixer with the chance `factor`, and else
    switches the instance on or off. Plain mutation draws any allocation.
    """
    instances = len(genes) // 2
    if not instances or rng.random() >= parameters.mutation_rate:
        return
    count = max(
        1, rng.binomial(instances, parameters.gene_rate or min(1, _USUAL_COUNT / instances))
    )
    draws = rng.random((count, 4)).tolist()
    few = 10 * count < instances  # then one is seldom drawn twice, and shuffling all is slow
    chosen = [int(draw[0] * instances) for draw in draws] if few else rng.permutation(instances)
    for instance, (_, way, mixer, priority) in zip(chosen, draws, strict=False):
        allocation, choices = genes[2 * instance], upper[2 * instance]
        if not parameters.two_way_mutation:
            allocation = int(mixer * (choices + 1))
        elif way >= parameters.factor:
            allocation = 0 if allocation else 1 + int(mixer * choices)
        elif allocation and choices > 1:
            allocation = 1 + (allocation + int(mixer * (choices - 1))) % choices
        genes[2 * instance], genes[2 * instance + 1] = allocation, int(priority * instances)


def elite(members: Table, surplus: Table, products: Table) -> Table:
    """Each product's genes from the member with its least surplus, or else its least shortfall."""
    donors = np.where(surplus >= 0, surplus, 2**62 - surplus).argmin(axis=0)
    return np.asarray(members[np.repeat(donors[products], 2), np.arange(members.shape[1])])
