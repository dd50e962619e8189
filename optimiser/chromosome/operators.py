"""The genetic operators of Dziurzanski et al. (2019), section 4.2."""

import numpy as np

from optimiser.chromosome.encoding import Encoding
from optimiser.chromosome.parameters import Parameters
from twin.compiling.records import Table

_USUAL_COUNT = 4  # of instances that mutate in one child


def crossover(first: Table, second: Table, rng: np.random.Generator) -> tuple[Table, Table]:
    """At one point."""
    cut = 1 + int(rng.random() * (len(first) - 1))
    return np.concatenate((first[:cut], second[cut:])), np.concatenate((second[:cut], first[cut:]))


def mutate(
    genes: Table, encoding: Encoding, parameters: Parameters, rng: np.random.Generator
) -> None:
    """In place. A chosen instance gets a random priority, and another allocation.

    Two-way mutation moves a running instance to another mixer with the chance `factor`, and else
    switches the instance on or off. Plain mutation draws any allocation. Of several steps, a move
    takes any one, and plain mutation draws for all.
    """
    instances, upper = len(encoding.heads), encoding.upper
    if not instances or rng.random() >= parameters.mutation_rate:
        return
    count = max(
        1, rng.binomial(instances, parameters.gene_rate or min(1, _USUAL_COUNT / instances))
    )
    draws = rng.random((count, 4)).tolist()
    few = 10 * count < instances  # then one is seldom drawn twice, and shuffling all is slow
    chosen = [int(draw[0] * instances) for draw in draws] if few else rng.permutation(instances)
    for instance, (_, way, mixer, priority) in zip(chosen, draws, strict=False):
        head, steps = encoding.heads[instance], encoding.steps[instance]
        allocation, choices = genes[head], upper[head]
        if not parameters.two_way_mutation:
            allocation = int(mixer * (choices + 1))
            if steps > 1:
                later = slice(head + 2, head + 1 + steps)
                genes[later] = rng.integers(0, upper[later] + 1)
        elif way >= parameters.factor:
            allocation = 0 if allocation else 1 + int(mixer * choices)
        elif allocation and (number := min(int(way / parameters.factor * steps), steps - 1)):
            gene = head + 1 + number
            genes[gene] = (genes[gene] + 1 + int(mixer * upper[gene])) % (upper[gene] + 1)
        elif allocation and choices > 1:
            allocation = 1 + (allocation + int(mixer * (choices - 1))) % choices
        genes[head], genes[head + 1] = allocation, int(priority * instances)


def elite(members: Table, surplus: Table, gene_products: Table) -> Table:
    """Each product's genes from the member with its least surplus, or else its least shortfall."""
    donors = np.where(surplus >= 0, surplus, 2**62 - surplus).argmin(axis=0)
    return np.asarray(members[donors[gene_products], np.arange(members.shape[1])])
