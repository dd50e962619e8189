"""The most valuable run of campaigns that fits a mixer's time, by dynamic programming."""

from optimiser.bounds.solver import Values
from twin.compiling.decorators import compiled
from twin.compiling.records import Table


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
    rows, products = cleanings.shape
    for left in range(len(results)):
        for product in range(products):
            best, chosen = -1.0, -1
            for campaign in range(firsts[product], firsts[product + 1]):
                if lengths[campaign] > left:
                    break
                worth = gains[campaign] + results[left - lengths[campaign], product]
                if worth > best:
                    best, chosen = worth, campaign
            results[left, rows + product], choices[left, rows + product] = best, chosen
        for row in range(rows):
            best, chosen = 0.0, -1
            for product in range(products):
                clean = cleanings[row, product]
                if product != row and clean <= left:
                    worth = results[left - clean, rows + product] - cleaning_price * clean
                    if worth > best:
                        best, chosen = worth, product
            results[left, row], choices[left, row] = best, chosen
