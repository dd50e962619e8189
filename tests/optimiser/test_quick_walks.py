"""The walks on plans of steps that need no replay, held against the replay."""

import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from batchtwin import optimise
from optimiser.bounds.prover import Prover
from optimiser.options import Options
from optimiser.tuned.network.walks import Reinserting, Relinking
from optimiser.tuned.sketch.walks import Sketching
from optimiser.tuned.steps.form import Steps
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Weights
from tests.random_plants import TICK, random_scenario
from twin.oracle import make_oracle
from twin.plant.scenario import (
    ALL,
    Cleaning,
    CleaningMatrix,
    Crew,
    Downtime,
    Mixer,
    Need,
    Order,
    Product,
    Recipe,
    Scenario,
    Step,
)
from twin.plant.units import MILLIONTHS
from twin.records.population import Population
from twin.records.scores import LATENESS, MAKESPAN, column_of

FITTING = partial(Sketching, crossing=True)


def random_shop(rng, set_aside, holds=0.0):
    """Mixers share nothing but batches, and a batch may come back to one."""
    mixers = [f"M{n}" for n in range(rng.randint(2, 5))]
    names = tuple(f"P{n}" for n in range(rng.randint(2, 6)))

    def ticks(low, high):
        return rng.randint(low, high) * TICK

    def steps(count):
        return tuple(
            Step(
                f"s{n}",
                tuple((mixer, ticks(1, 6)) for mixer in rng.sample(mixers, rng.randint(1, 2))),
                feed=rng.choice([0, 0, TICK, ALL]) * (n > 0),
                rest=rng.choice([0, 0, TICK]),
                set_aside=n < count - 1 and rng.random() < set_aside,
                max_hold=ticks(0, 2) if rng.random() < holds else None,
            )
            for n in range(count)
        )

    matrix = tuple(tuple(ticks(0, 3) for _ in names) for _ in names)
    return Scenario(
        tuple(Product(name, release=rng.choice([0, 0, ticks(0, 5)])) for name in names),
        tuple(Mixer(name, None, rng.choice([None, *names])) for name in mixers),
        tuple(Recipe(name, name, MILLIONTHS, steps(rng.randint(2, 4))) for name in names),
        tuple(Order(name, name, rng.randint(1, 2) * MILLIONTHS) for name in names),
        Cleaning(matrices=(CleaningMatrix(names, matrix),) * rng.randint(0, 1)),
    )


def walked(scenario, new_walk, seed, lateness=0.0):
    """The walk, and the oracle's score of a plan, for each plan that it offers."""
    options = Options(scenario)
    form, terms = Steps(options), Terms(Prover(options, bool).dues)
    plan = form.completed(form.of_options([]))
    (walker,) = form.walkers(1, [plan], terms, form.tuning, None)
    walker.place(plan, Weights(1.0, 0.0, np.ones(len(options.need)), lateness), True, seed)
    walk, oracle = walker.branch_off(new_walk), make_oracle(scenario)
    for steps in (1, 1, 5, 30, 200, 6_000) * (walk is not None):
        walker._state.temperature = 0.3 * walker._state.scale
        if (plan := walk.burst(steps, 0.3)) is not None:
            yield walk, oracle.score(Population.of([form.rows_of(plan)]))[0]


def faults(score, *kinds):
    return [kind for kind in kinds if score[column_of(kind)]]


@pytest.mark.parametrize(
    ("new_walk", "set_aside", "holds"),
    [
        (Relinking, 1.0, 0.0),
        (Reinserting, 0.3, 0.0),
        (partial(Reinserting, crossing=False), 0.3, 0.0),
        (partial(Reinserting, crossing=False), 0.3, 0.5),
    ],
)
def test_a_network_has_the_makespan_of_a_replay(new_walk, set_aside, holds):
    shortened = 0
    for seed in range(60):
        makespans = []
        for walk, score in walked(
            random_shop(random.Random(seed), set_aside, holds), new_walk, seed
        ):
            assert not faults(score, "deadlock", "shortfall", "hold_exceeded", "late_start"), seed
            assert score[MAKESPAN] == walk._least, seed
            makespans.append(score[MAKESPAN])
        shortened += makespans[-1] < makespans[0]
    assert shortened > 35


def random_stops(rng):
    return tuple(
        Downtime(start := rng.randint(0, 40) * TICK, start + 3 * TICK, effect=effect)
        for effect in ("stop", "pause", "no_start")
    )


@pytest.mark.parametrize("holds", [0.0, 0.5, 1.0])
def test_batches_that_are_fitted_into_gaps_run_as_they_were_fitted(holds):
    overtaken = 0
    for seed in range(100):
        rng = random.Random(seed)
        scenario = replace(random_shop(rng, 0.3, holds), downtime=random_stops(rng) * (seed % 2))
        for walk, score in walked(scenario, FITTING, seed):
            assert not faults(score, "deadlock", "shortfall", "hold_exceeded", "late_start"), seed
            sheet = walk._sketch.sheet
            if walk._space.holds:  # else the starts are not planned, and may be earlier
                assert score[MAKESPAN] == sheet.delivered.max(), seed
            assert score[MAKESPAN] <= sheet.delivered.max(), seed
        following = sheet.stays["next"][: sheet.laid[0]]
        overtaken += ((following >= 0) & (following < np.arange(len(following)))).any()
    assert overtaken > 40


def test_a_hold_that_downtime_leaves_no_chance_does_not_stall_the_fitting():
    hours = 3_600
    steps = tuple(Step(f"s{n}", ((f"M{n}", 5 * hours),), max_hold=0) for n in range(2))
    nights = tuple(Downtime((24 * n + 8) * hours, 24 * (n + 1) * hours) for n in range(400))
    scenario = Scenario(
        (Product("A"),),
        (Mixer("M0"), Mixer("M1")),
        (Recipe("a", "A", MILLIONTHS, steps),),
        (Order("O", "A", MILLIONTHS),),
        downtime=nights,
    )
    *_, (_, score) = walked(scenario, FITTING, 1)
    assert faults(score, "hold_exceeded")
    assert score[MAKESPAN] < 60 * 24 * hours


def test_a_sketch_has_the_times_of_a_replay_where_no_crew_is_shared():
    for seed in range(60):
        rng = random.Random(seed)
        shop, stops = random_shop(rng, 0.3), random_stops(rng)
        orders = tuple(
            replace(order, due=rng.randint(5, 30) * TICK, weight=MILLIONTHS)
            for order in shop.orders
        )
        scenario = replace(shop, downtime=stops, orders=orders)
        for walk, score in walked(scenario, Sketching, seed, lateness=1.0):
            sheet = walk._sketch.sheet
            assert sheet.delivered.max() == score[MAKESPAN], seed
            late = (sheet.delivered - [order.due for order in orders]).clip(0).sum()
            assert late == pytest.approx(score[LATENESS] / walk._tables.orders[0].weight), seed


@pytest.mark.parametrize("new_walk", [Sketching, FITTING])
def test_a_sketch_books_a_crew_in_the_gaps_that_others_leave(new_walk):
    """One operator, who is needed for the first 10 of 30 minutes."""
    step = Step("", (("g", 1_800),), needs=(Need("C", 1, 600),))
    scenario = Scenario(
        (Product("A"),),
        tuple(Mixer(f"M{n}", "g") for n in range(3)),
        (Recipe("a", "A", MILLIONTHS, (step,)),),
        (Order("O", "A", 6 * MILLIONTHS),),
        crews=(Crew("C", 1),),
    )
    *_, (walk, score) = walked(scenario, new_walk, 1)
    assert walk._sketch.sheet.delivered.max() == score[MAKESPAN] == 80 * 60


@pytest.mark.parametrize("new_walk", [Sketching, FITTING])
def test_a_sketch_is_whole_batches_without_a_deadlock_under_every_rule(new_walk):
    sketched = 0
    for seed in range(120):
        scenario = random_scenario(random.Random(seed), works=0.8)
        for _, score in walked(scenario, new_walk, seed):
            sketched += 1
            assert not faults(score, "deadlock", "wrong_mixer"), seed
    assert sketched > 300


@pytest.mark.parametrize("set_aside", [0.0, 1.0])
def test_a_shop_gets_the_same_plan_with_any_number_of_workers(set_aside):
    scenario = random_shop(random.Random(5), set_aside)
    one, two = (optimise(scenario, generations=3, workers=workers).chosen for workers in (1, 2))
    assert one.valid
    assert one.schedule == two.schedule
