"""Every schedule of a few batches on a tiny plant, with every deliberate wait on the time grid."""

import dataclasses
from functools import cache
from itertools import permutations, product

import numpy as np

from optimiser.objectives import Objectives
from tests.random_plants import TICK
from twin.oracle import make_oracle
from twin.plant.plant import Plant
from twin.records.population import Population, RowCodec, begun_place, blank_rows
from twin.records.scores import FORBIDDEN_ROWS, MISSING, OVERDUE, OVERRUN, WAITING, stuck

WAITS = [(-1, -1)] + [pair for n in range(1, 13) for pair in ((n * TICK, -1), (-1, n * TICK))]


MOST_ROWS = 6


@cache
def waits_for(count):
    """Beyond three rows, a sample."""
    if count <= 3:
        return np.array(list(product(WAITS, repeat=count)))
    rng = np.random.default_rng(count)
    chosen = rng.integers(len(WAITS), size=(400, count)) * (rng.random((400, count)) < 0.3)
    return np.array(WAITS)[chosen]


def interleavings(codec, order):
    """Each order of the rows in which a batch's steps, and all first steps, keep theirs."""
    owners = [number for number, (_, mixers, *_) in enumerate(order) for _ in mixers]
    for turns in set(permutations(owners)):
        if list(dict.fromkeys(turns)) == sorted(set(turns)):
            placed, latest = [], {}
            for place, number in enumerate(turns):
                (recipe, mixers, tank, before), step = order[number], turns[:place].count(number)
                done = len(recipe.steps) - len(mixers)
                what = codec.first_steps[recipe.name] + done + step, mixers[step]
                placed.append(
                    (*what, latest.get(number, before), tank if step == len(mixers) - 1 else -1)
                )
                latest[number] = place
            yield placed


def whole_scores(scenario, most_batches=3, most_orders=400, waiting=True):
    """Of the schedules that break no rule but due times; None if there are too many to try."""
    # With no limit on lateness, a planned start is nothing but a wait.
    scenario = dataclasses.replace(scenario, tolerance=10**7)
    plant, codec = Plant.of(scenario), RowCodec(scenario)
    going_on = [
        (b.recipe, b.number + 1, begun_place(n)) for n, b in enumerate(plant.begun) if b.goes_on
    ]
    batches = [
        (recipe, [codec.mixers[mixer] for mixer in mixers], codec.tanks.get(tank, -1), before)
        for recipe, done, before in [*((r, 0, -1) for r in scenario.recipes), *going_on]
        for mixers in product(*plant.mixing_times[recipe.name][done:])
        for tank in [t.name for t in plant.tanks_for[recipe.product]] or [None]
    ]
    orders = [
        order
        for count in range(1, most_batches + 1)
        for order in product(batches, repeat=count)
        if sum(len(mixers) for _, mixers, *_ in order) <= MOST_ROWS
        if sorted(own[-1] for own in order if own[-1] != -1) == sorted(own[-1] for own in going_on)
        if all(
            sum(r.amount for r, *_, before in order if (r.product, before) == (p, -1)) >= n
            for p, n in plant.to_begin.items()
        )
    ]
    if len(orders) > most_orders:
        return None
    oracle, found = make_oracle(scenario), []
    for placed in (own for order in orders for own in interleavings(codec, order)):
        count = len(placed)
        waits = waits_for(count) if waiting else np.full((1, count, 2), -1)
        rows = blank_rows(waits.size // 2)
        columns = np.tile(placed, (len(waits), 1)).T
        rows["step"], rows["mixer"], rows["before"], rows["tank"] = columns
        rows["start"], rows["transfer_start"] = waits.reshape(-1, 2).T
        scores = oracle.score(Population(rows, np.arange(0, len(rows) + 1, count)))
        faults = stuck(scores) + scores[:, FORBIDDEN_ROWS] + scores[:, MISSING]
        scores = scores[(faults == 0) & (scores[:, OVERRUN] == scores[:, OVERDUE])]
        scores[:, WAITING] = 0
        as_bytes = scores.view(f"V{scores.itemsize * scores.shape[1]}").ravel()
        found += list(scores[np.unique(as_bytes, return_index=True)[1]])
    return np.array(found)


def beats(scenario, scores, points):
    """Whether any of the scores is not matched or beaten by one of the points."""
    own = Objectives(scenario).exact(scores)
    return not (points[None] <= own[:, None]).all(axis=2).any(axis=1).all()
