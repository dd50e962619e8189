"""The quick walk that orders and places given batches. All plants here are invented."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from batchtwin import as_json, build_scenario, load_scenario, optimise, replay
from optimiser.bounds.dues import DueBounds
from optimiser.options import Options
from optimiser.tuned.lines.form import Lines
from optimiser.tuned.lines.sequencing.annealing import anneal_draft
from optimiser.tuned.lines.sequencing.pegging import Pegging
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Weights
from tests.plants import header, plant, run, tanks
from twin.plant.units import WEIGHTED_MINUTE
from twin.records.population import RowCodec


def jobs(count, mixers, seed, dated=True):
    """A batch for each order, and other times and cleaning on each mixer."""
    rng, names = random.Random(seed), [f"J{job}" for job in range(count)]
    machines = [f"M{mixer}" for mixer in range(mixers)]

    def due():
        return {"due": rng.randint(0, 40 * count // mixers), "weight": rng.randint(1, 9)}

    def durations():
        able = rng.sample(machines, rng.randint(max(1, mixers - 1), mixers))
        return {machine: rng.randint(10, 60) for machine in able}

    def matrix():
        return [[rng.randint(1, 30) * (a != b) for b in names] for a in names]

    return build_scenario(
        {
            "format": 1,
            "products": [{"name": name} for name in names],
            "mixers": [{"name": m, "last_product": rng.choice(names)} for m in machines],
            "recipes": [
                {"name": name, "product": name, "amount": 1, "durations": durations()}
                for name in names
            ],
            "orders": [{"product": name, "amount": 1} | (due() if dated else {}) for name in names],
            "cleaning": {
                "matrices": [
                    {"products": names, "mixers": [m], "durations": matrix()} for m in machines
                ]
            },
        }
    )


def sequencer_on(scenario, weights, seed):
    options = Options(scenario)
    form, terms = Lines(options), Terms(DueBounds(options))
    plan = form.completed(form.of_options([]))
    (walker,) = form.walkers(1, [plan], terms, form.tuning, None)
    walker.sequencer.place(plan, weights, seed)
    return form, terms, walker.sequencer


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("mixers", [1, 2, 5])
def test_its_figures_are_a_replays(mixers, dated):
    scenario = jobs(25, mixers, seed=mixers, dated=dated)
    weights = Weights(0.003 if dated else 1.0, 0.02, np.zeros(25), lateness=float(dated))
    form, terms, sequencer = sequencer_on(scenario, weights, seed=1)
    progress = sequencer._progress
    first = progress.makespan, progress.late_cost
    sequencer.burst(2_000, 0.01)
    makespan, late_cost = progress.makespan, progress.late_cost
    result = replay(scenario, RowCodec(scenario).schedule(form.rows_of(sequencer.best())))
    assert (makespan, late_cost) != first
    assert (result.valid, result.total_surplus, result.timeline.makespan) == (True, 0, makespan)
    certain = terms.of(weights.lateness, 0, None)
    certain = certain["price"] @ (certain["earliest"] - terms._orders["due"])
    cost = result.lateness * WEIGHTED_MINUTE / terms.usual_weight
    assert cost == pytest.approx(late_cost + certain)


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("mixers", [1, 2, 5])
def test_a_move_that_is_judged_to_gain_does(mixers, dated):
    weights = Weights(1.0, 0.3, np.zeros(40), lateness=float(dated))
    *_, sequencer = sequencer_on(jobs(40, mixers, seed=7, dated=dated), weights, seed=2)
    draft, progress, gains = sequencer._draft, sequencer._progress, 0
    progress.excess_price = 0

    def cost(sequences, slots):
        """By the prices that the last move was judged by."""
        width = progress.level / progress.stiffness
        ratios = (1 + (sequences["load"] - progress.level) / width).clip(0)
        loads = draft.sequences["price"] * width / 12 * ratios**12
        late = slots["late_cost"][sequences["stop"]]
        return (loads + late + progress.cleaning_price * sequences["cleaning"]).sum()

    anneal_draft(sequencer._kinds.menu, draft, 0)
    for _ in range(4_000):
        progress.temperature = progress.steps = 0
        old = draft.sequences.copy(), draft.slots.copy()
        anneal_draft(sequencer._kinds.menu, draft, 1)
        before, after = cost(*old), cost(draft.sequences, draft.slots)
        assert after <= before + 1e-6
        gains += after < before - 1e-6
    assert gains > 5


def test_the_least_lateness_of_all_sequences_is_found():
    scenario = jobs(6, 1, seed=3)
    orders = permutations(f"J{job} M0" for job in range(6))
    least = min(run(scenario, *order).lateness for order in orders)
    *_, sequencer = found = sequencer_on(scenario, Weights(0.003, 0.02, np.zeros(6), 1.0), seed=1)
    sequencer.burst(5_000, 0.02)
    schedule = RowCodec(scenario).schedule(found[0].rows_of(sequencer.best()))
    assert replay(scenario, schedule).lateness == least > 0


@pytest.mark.parametrize("dated", [False, True])
def test_a_seed_repeats_with_any_number_of_workers(dated):
    scenario = jobs(40, 3, seed=1, dated=dated)
    one, three, other = (
        as_json(optimise(scenario, generations=2, seed=seed, workers=workers))["front"]
        for seed, workers in ((5, 1), (5, 3), (6, 1))
    )
    assert one == three != other


def test_it_is_left_out_where_mixers_share_or_no_batch_is_due():
    def shares(scenario):
        return Lines(Options(scenario)).tuning.sequencing_share

    assert all(shares(jobs(5, 2, seed=1)))
    assert not any(shares(load_scenario("paint")))
    dated = [{"product": "A", "amount": 20, "due": 60, "weight": 1}]
    assert shares(plant(orders=dated))[1]
    assert not any(shares(plant(orders=dated, tanks=tanks(), pipes=header())))


def pegs(scenario, ends, lead):
    """Of batches of A, with times in minutes."""
    options = Options(scenario)
    terms = Terms(DueBounds(options)).of(1.0, 0.0, None)
    terms["earliest"] = options.tables.orders["due"]
    found = Pegging(options, terms).pegs(np.zeros(len(ends), int), 60 * np.array(ends), lead)
    return (found.dues / 60).tolist(), found.prices.tolist(), found.cost / 60


def test_the_batches_of_a_late_order_share_its_price():
    late = plant(orders=[{"product": "A", "amount": 20, "due": 100, "weight": 1}])
    assert pegs(late, [240, 300, 360], lead=0) == ([100, 100, 0], [0.5, 0.5, 0], 200)
    assert pegs(late, [240, 300], lead=1)[0] == [40, 100]  # the second takes 60 min
    assert pegs(late, [60, 90], lead=0)[1:] == ([1, 1], 0)  # either alone can make it late


def test_a_due_time_is_counted_without_the_pauses_before_it():
    paused = plant(
        orders=[{"product": "A", "amount": 10, "due": 500, "weight": 1}],
        downtime=[{"from": start, "to": start + 100, "effect": "pause"} for start in (100, 450)],
    )
    assert pegs(paused, [60], lead=0)[0] == [500 - 100 - 50]
    assert pegs(replace(paused, downtime=()), [60], lead=0)[0] == [500]
