"""What each mixer's time is worth, if all work could be split at will."""

import numpy as np
from numpy.typing import NDArray

from optimiser.options import Options

_ROUNDS = 60
_SHARPNESS = 25.0  # a way that is 4% dearer than the cheapest gets a third as much
_STEP = 0.06


def wasted_times(options: Options) -> NDArray[np.float64]:
    """For each option, the part of its time that the product's cheapest way would save.

    Products go to where they are cheapest, and a mixer gets dearer while it has above its share.
    """
    table = options.table
    rows = np.argsort(table["product"], kind="stable")
    products, mixers = table["product"][rows], table["mixer"][rows]
    _, firsts, counts = np.unique(products, return_index=True, return_counts=True)
    paces = np.maximum(options.lengths[rows], 1) / table["amount"][rows]
    work, prices = paces * options.need[products], np.ones(len(options.of_mixer))
    thrift = np.ones(len(rows))
    for _ in range(_ROUNDS if work.any() else 0):
        costs = paces * prices[mixers]
        thrift = np.repeat(np.minimum.reduceat(costs, firsts), counts) / costs
        shares = np.exp(_SHARPNESS * (thrift - 1))
        shares /= np.repeat(np.add.reduceat(shares, firsts), counts)
        loads = np.bincount(mixers, shares * work, len(prices))
        prices *= (loads * prices.sum() / (loads @ prices)).clip(0.3, 3) ** _STEP
    wasted = np.zeros(len(rows))
    wasted[rows] = options.lengths[rows] * (1 - thrift)
    return wasted
