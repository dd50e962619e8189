"""Comparing fronts. A front is an array with a row for each point, and less is better."""

from collections.abc import Sequence
from math import comb

import numpy as np
from numpy.typing import NDArray

Front = NDArray[np.float64]


def dci(fronts: Sequence[Front], div: int, grid: tuple[Front, Front] | None = None) -> list[float]:
    """The Diversity Comparison Indicator of each front (Li, Yang and Liu 2014), from 0 to 1.

    The points that no other dominates occupy cells of a grid. A front scores the mean, over those
    cells, of max(0, 1 - D^2 / (m + 1)), where D is the distance in cells from its nearest such
    point. `grid` gives the corners, in place of the ideal and nadir + (nadir - ideal) / (2 div).
    """
    pooled = np.concatenate(fronts)
    owners = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    alive = [
        not ((pooled <= point).all(axis=1) & (pooled < point).any(axis=1)).any() for point in pooled
    ]
    pooled, owners = pooled[np.array(alive, bool)], owners[np.array(alive, bool)]
    if not len(pooled):
        return [0.0] * len(fronts)
    ideal, nadir = pooled.min(axis=0), pooled.max(axis=0)
    low, high = grid or (ideal, nadir + (nadir - ideal) / (2 * div))
    varying = nadir > ideal
    cells = np.floor((pooled - low)[:, varying] * div / (high - low)[varying])
    occupied = np.unique(cells, axis=0) if varying.any() else cells[:1]
    squares = ((occupied[:, None] - cells[None]) ** 2).sum(axis=2)
    contributions = np.maximum(0, 1 - squares / (varying.sum() + 1))
    return [
        float(contributions[:, owners == owner].max(axis=1, initial=0).mean())
        for owner in range(len(fronts))
    ]


def hypervolumes(fronts: Sequence[Front]) -> list[float]:
    """By moocore, on one scale: 0 is the pooled best of each objective, and 1 the pooled worst.

    The reference point is 1.1 in each, and the result is the share of that box which is dominated.
    """
    import moocore

    pooled = np.concatenate(fronts)
    if not len(pooled):
        return [0.0] * len(fronts)
    low, span = pooled.min(axis=0), np.ptp(pooled, axis=0)
    scaled = [(front - low) / np.where(span > 0, span, 1) / 1.1 for front in fronts]
    return [float(moocore.hypervolume(f, ref=np.ones(len(low)))) if len(f) else 0.0 for f in scaled]


def sign_test(wins: int, losses: int) -> float:
    """The two-sided chance of so uneven a result between equals. Ties are left out."""
    tail = sum(comb(wins + losses, count) for count in range(min(wins, losses) + 1))
    return min(1.0, 2 * tail / (1 << wins + losses))
