"""Every schedule of a few batches on a tiny plant, with every deliberate wait on the time grid."""

import dataclasses
from itertools import product

import numpy as np

from optimiser.objectives import Objectives
from tests.random_plants import TICK
from twin.oracle import make_oracle
from twin.plant.plant import Plant
from twin.records.population import Population, RowCodec, blank_rows
from twin.records.scores import FORBIDDEN_ROWS, MISSING, OVERDUE, OVERRUN, WAITING, stuck

WAITS = [(-1, -1)] + [pair for n in range(1, 13) for pair in ((n * TICK, -1), (-1, n * TICK))]


def whole_scores(scenario, most_batches=3, most_orders=400):
    """Of the schedules that break no rule but due times; None if there are too many to try."""
    # With no limit on lateness, a planned start is nothing but a wait.
    scenario = dataclasses.replace(scenario, tolerance=10**7)
    plant, codec = Plant.of(scenario), RowCodec(scenario)
    batches = [
        (recipe, codec.mixers[mixer], -1 if tank is None else codec.tanks[tank])
        for recipe in scenario.recipes
        for mixer in plant.mixing_times[recipe.name]
        for tank in [t.name for t in scenario.tanks if t.product == recipe.product] or [None]
    ]
    orders = [
        order
        for count in range(most_batches + 1)
        for order in product(batches, repeat=count)
        if all(
            sum(r.amount for r, _, _ in order if r.product == p) >= n for p, n in plant.need.items()
        )
    ]
    if len(orders) > most_orders:
        return None
    oracle, found = make_oracle(scenario), []
    waits = {n: np.array(list(product(WAITS, repeat=n))) for n in range(1, most_batches + 1)}
    for order in filter(None, orders):
        count = len(order)
        rows = blank_rows(waits[count].size // 2)
        placed = [(codec.recipes[recipe.name], mixer, tank) for recipe, mixer, tank in order]
        rows["recipe"], rows["mixer"], rows["tank"] = np.tile(placed, (len(waits[count]), 1)).T
        rows["start"], rows["transfer_start"] = waits[count].reshape(-1, 2).T
        scores = oracle.score(Population(rows, np.arange(0, len(rows) + 1, count)))
        faults = stuck(scores) + scores[:, FORBIDDEN_ROWS] + scores[:, MISSING]
        scores = scores[(faults == 0) & (scores[:, OVERRUN] == scores[:, OVERDUE])]
        scores[:, WAITING] = 0
        found += map(np.array, set(map(tuple, scores.tolist())))
    return np.array(found)


def beats(scenario, scores, points):
    """Whether any of the scores is not matched or beaten by one of the points."""
    own = Objectives(scenario).exact(scores)
    return not (points[None] <= own[:, None]).all(axis=2).any(axis=1).all()
