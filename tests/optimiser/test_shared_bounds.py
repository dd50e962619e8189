"""The bounds by stages, crews and headers. All plants are invented."""

import random
import time
from collections import Counter
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from batchtwin import load_scenario
from optimiser.bounds.effort import Effort
from optimiser.bounds.headers import teams_of
from optimiser.bounds.prover import USUAL_ROUNDS, Prover
from optimiser.bounds.work.resources import Work
from optimiser.bounds.work.stages import stages_of
from optimiser.options import Options
from tests.optimiser.exhaustive import whole_scores
from tests.optimiser.pressed_plants import one_header, short_handed
from tests.plants import header, plant, tanks
from twin.oracle import make_oracle
from twin.plant.scenario import Order
from twin.plant.units import MINUTE, to_lateness
from twin.records.population import Population, blank_rows
from twin.records.scores import FORBIDDEN_ROWS, LATENESS, MAKESPAN, OVERDUE, stuck


def raised(scenario, reached=2_000 * MINUTE):
    prover = Prover(Options(scenario), bool)
    prover.raise_makespan(reached, USUAL_ROUNDS)
    return prover


def figures(prover):
    return np.array([prover.makespan, prover.dues.lateness, prover.dues.overdue])


def recipe(product, *steps):
    """Each step is its mixer, its time, and perhaps more fields."""
    own = [
        {"name": f"s{number}", "mixers": [mixer], "duration": duration, **dict(*more)}
        for number, (mixer, duration, *more) in enumerate(steps)
    ]
    fields = {"steps": own} if len(own) > 1 else own[0]
    return fields | {"name": product, "product": product, "amount": 10}


def four_by_hand(size, **changes):
    """Batches of an hour, with a mixer for each."""
    return plant(
        mixers=[{"name": f"M{number}", "group": "g"} for number in range(4)],
        crews=[{"name": "Op", "size": size}],
        recipes=[recipe("A", ("g", 60, {"needs": [{"crew": "Op"}]}))],
        **{"orders": [{"product": "A", "amount": 40}]} | changes,
    )


@pytest.mark.parametrize(
    ("size", "downtime", "minutes"),
    [
        (2, [], 4 * 60 / 2),
        # What began before 60 is finished, so two hours' work may be done before 200.
        (1, [{"from": 60, "to": 200, "crew": "Op"}], 200 + 2 * 60),
        (2, [{"from": 30, "to": 200, "effect": "pause"}], 200 + 90),
        (2, [{"from": 30, "to": 200, "effect": "no_start"}], 200 + 30),
        # The pause keeps them on: each may do 20 min before it and an hour after it.
        (
            2,
            [{"from": 20, "to": 200, "effect": "pause"}, {"from": 30, "to": 900, "crew": "Op"}],
            940,
        ),
    ],
)
def test_a_crew_shares_out_the_work(size, downtime, minutes):
    assert raised(four_by_hand(size, downtime=downtime)).makespan == minutes * MINUTE


@pytest.mark.parametrize(("set_aside", "held"), [(True, 50), (False, 50 + 7 + 4)])
def test_a_stage_has_its_load_between_a_head_and_a_tail(set_aside, held):
    middle = ("M2", 50, {"rest": 7, "set_aside": set_aside})
    scenario = plant(
        mixers=[{"name": f"M{number}"} for number in (1, 2, 3)],
        recipes=[recipe("A", ("M1", 20), middle, ("M3", 10, {"feed": 4}))],
        orders=[{"product": "A", "amount": 30}],
    )
    assert raised(scenario).makespan == (20 + 2 * held + 50 + 7 + 10) * MINUTE


def test_orders_that_share_a_crew_are_late_in_turn():
    orders = [{"product": "A", "amount": 10, "due": 60, "weight": 2}] * 4
    lateness = to_lateness(raised(four_by_hand(1, orders=orders)).dues.lateness)
    assert 0.98 * 2 * (60 + 120 + 180) < lateness <= 2 * (60 + 120 + 180)


def test_two_products_flush_their_header_for_each_other():
    def bound(flush):
        scenario = plant(
            recipes=[recipe("A", ("M1", 60)), recipe("B", ("M2", 60))],
            orders=[{"product": name, "amount": 60} for name in "AB"],
            tanks=tanks(),
            pipes=header(flush=flush),
        )
        return raised(scenario).makespan / MINUTE

    # Taking turns, with a flush before all but the first transfer, ends at 70 + 15 + 5 * 75.
    assert bound(0) == 6 * 70 + 10
    assert bound(0) + 2 * 5 <= bound(5) <= 460


@pytest.mark.parametrize(("way_round", "flush"), [(False, 5), (True, 0)])
def test_a_headers_flushes_count_only_if_no_other_mixer_can_do_them(way_round, flush):
    pipes = [*header(flush=5), {"name": "o3", "from": "M3", "to": "J"}]
    pipes += [{"name": "round", "from": "M3", "to": "TA"}] * way_round
    mixers = [{"name": f"M{number}", "group": "g"} for number in (1, 2, 3)]
    [team] = teams_of(Options(plant(mixers=mixers, tanks=tanks(), pipes=pipes)))
    assert team.flush == flush * MINUTE


def test_the_works_needs_most_of_three_days_and_is_late():
    prover = raised(load_scenario("works"), 5_000 * MINUTE)
    assert prover.makespan > 3_700 * MINUTE
    assert to_lateness(prover.dues.lateness) > 1_500


@pytest.mark.parametrize(
    ("first", "other_recipes", "minutes"),
    [
        ("M0", [], 6 * 50),
        ("g", [], 6 * (50 + 10) // 3),
        ("M0", [recipe("A", ("M1", 50), ("M2", 10)) | {"name": "other"}], 6 * (50 + 10) // 3),
    ],
)
def test_the_mixing_of_earlier_steps_counts_without_a_solver(first, other_recipes, minutes):
    scenario = plant(
        mixers=[{"name": f"M{number}", "group": "g"} for number in range(3)],
        recipes=[recipe("A", (first, 50), ("M2", 10)), *other_recipes],
        orders=[{"product": "A", "amount": 60}],
    )
    assert Prover(Options(scenario), bool).makespan == minutes * MINUTE


def test_nothing_is_solved_after_the_deadline():
    prover = Prover(Options(load_scenario("works")), bool)
    before = figures(prover)
    prover.raise_makespan(5_000 * MINUTE, USUAL_ROUNDS, time.monotonic())
    assert (figures(prover) == before).all()


def check_against_exhaustive_search(make, seed, seen, waiting=False):
    rng = random.Random(seed)
    batches = rng.randint(2, 3)
    scenario = make(rng, batches, 6 // batches)
    options = Options(scenario)
    scores = whole_scores(scenario, 3, 100, waiting) if options.need.any() else None
    if scores is not None and len(scores):
        best = scores[:, [MAKESPAN, LATENESS, OVERDUE]].min(axis=0)
        plain = figures(Prover(options, bool))
        bounds = figures(raised(scenario, 2 * int(best[0])))
        assert (bounds <= best).all(), seed
        seen.update(plants=1, later=int((bounds > plain)[1:].any()))
        seen.update(exact=int(plain[0] < bounds[0] == best[0]))


@pytest.mark.parametrize("make", [short_handed, one_header])
def test_no_schedule_beats_them(make):
    seen = Counter()
    for seed in range(150):
        check_against_exhaustive_search(make, seed, seen, waiting=seed % 25 == 0)
    assert seen["exact"] > 5
    assert seen["later"] > 2


def check_that_replays_fit(seed, seen):
    """Sharper than the bounds: each stage and crew on its own, at each head and tail."""
    rng = random.Random(seed)
    scenario = short_handed(rng, 0, 4)
    made = rng.choices(scenario.recipes, k=rng.randint(1, 4))
    orders = [Order(recipe.name, recipe.product, recipe.amount) for recipe in made]
    options = Options(scenario)
    orders += [Order(name, name, stock) for name, stock in options.plant.stock.items()]
    options = Options(scenario := replace(scenario, orders=tuple(orders)))
    tasks = [(step, own.mixers) for own in stages_of(options) for step in own.tasks["step"]]
    firsts = np.flatnonzero(options.tables.steps["number"] == 0)
    steps = [firsts[scenario.recipes.index(r)] + n for r in made for n in range(len(r.steps))]
    choices = [[task for task, own in enumerate(tasks) if own[0] == step] for step in steps]
    if not all(choices):
        return
    work, oracle = Work(options, 10**5, Effort(1, inf, bool)), make_oracle(scenario)
    for _ in range(4):
        chosen, rows = [rng.choice(own) for own in choices], blank_rows(len(steps))
        rows["step"], rows["mixer"] = steps, [rng.choice(tasks[task][1]) for task in chosen]
        rows["before"] = np.where(np.isin(steps, firsts), -1, np.arange(len(steps)) - 1)
        [score] = oracle.score(Population(rows, np.array([0, len(rows)])))
        if not stuck(score) and not score[FORBIDDEN_ROWS]:
            counts = np.bincount(chosen, minlength=len(tasks))
            for resource in work.resources:
                assert not resource.most_overloaded(counts, score[MAKESPAN]), seed
                seen["full"] += bool(resource.most_overloaded(counts, score[MAKESPAN] - 1))


def test_the_work_of_any_replay_fits_every_stage_and_crew():
    seen = Counter()
    for seed in range(800):
        check_that_replays_fit(seed, seen)
    assert seen["full"] > 300
