"""The most valuable run of campaigns that fits a mixer's time, by dynamic programming."""

import numpy as np
from numpy.typing import NDArray

from twin.kernel.compiling import compiled
from twin.kernel.tables import Table
from twin.kernel.views import lean

Values = NDArray[np.float64]


@compiled
def best_runs(
    cleanings: Table,
    firsts: Table,
    lengths: Table,
    gains: Values,
    cleaning_price: float,
    results: Values,
    choices: Table,
) -> None:
    """Product `p` has the campaigns from `firsts[p]` to `firsts[p + 1]`, shortest first.

    `cleanings` has a row for each product, and then rows for how mixers start. With `t` ticks left,
    `results[t, row]` is the best value and `choices[t, row]` the next product, or -1; the columns
    after those give the value and the campaign on starting each product.
    """
    cleaning, first, length, gain = lean(cleanings), lean(firsts), lean(lengths), lean(gains)
    value, choice = lean(results), lean(choices)
    rows, products = cleaning.shape
    for left in range(len(value)):
        for product in range(products):
            best, chosen = -1.0, -1
            for campaign in range(first[product], first[product + 1]):
                if length[campaign] > left:
                    break
                worth = gain[campaign] + value[left - length[campaign], product]
                if worth > best:
                    best, chosen = worth, campaign
            value[left, rows + product], choice[left, rows + product] = best, chosen
        for row in range(rows):
            best, chosen = 0.0, -1
            for product in range(products):
                clean = cleaning[row, product]
                if product != row and clean <= left:
                    worth = value[left - clean, rows + product] - cleaning_price * clean
                    if worth > best:
                        best, chosen = worth, product
            value[left, row], choice[left, row] = best, chosen
