"""Evenly spread weight vectors, for any number of them and of objectives."""

import numpy as np
from numpy.typing import NDArray

_LEAST_WEIGHT = 1e-3  # Tchebycheff would ignore an objective of weight 0


def spread_weights(count: int, objectives: int) -> NDArray[np.float64]:
    """A lattice only comes in certain sizes, so each next vector is the farthest of a sample."""
    if objectives <= 2 and count > 1:
        line = np.linspace(0, 1, count)
        weights = np.column_stack([line, 1 - line]) if objectives == 2 else np.ones((count, 1))
        return np.maximum(weights, _LEAST_WEIGHT)
    sample = np.random.default_rng(0).dirichlet(np.ones(objectives), min(20 * count, 10_000))
    candidates = np.vstack(
        [np.full(objectives, 1 / objectives), np.eye(objectives)[:count], sample]
    )
    chosen, distance = [0], np.full(len(candidates), np.inf)
    while len(chosen) < count:
        distance = np.minimum(distance, ((candidates - candidates[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(distance.argmax()))
    return np.asarray(np.maximum(candidates[chosen], _LEAST_WEIGHT))


def neighbourhoods(weights: NDArray[np.float64], size: int) -> NDArray[np.intp]:
    """For each vector, itself and the nearest others."""
    rows = []
    for index, weight in enumerate(weights):
        distance = ((weights - weight) ** 2).sum(axis=1) + 1e-12 * abs(
            np.arange(len(weights)) - index
        )
        rows.append(np.argsort(distance, kind="stable")[:size])
    return np.array(rows)
