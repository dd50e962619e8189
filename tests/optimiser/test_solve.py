import dataclasses
import random

import numpy as np
import pytest

from batchtwin import InputError, OracleDisagreementError, as_json, load_scenario, optimise
from optimiser import solve
from optimiser.bounds.dues import DueBounds
from optimiser.options import Options
from optimiser.tuned.parameters import Tuning
from optimiser.tuned.search import _form_for
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Weights
from scenarios.studies.paper.plants import at_scale, with_order
from tests.plants import document, header, plant, run, tanks
from tests.random_plants import random_scenario
from twin.oracle import TwinOracle
from twin.plant.scenario import Cleaning

ALGORITHMS = ["tuned", "moead-rs", "moead", "nsga2"]


def points(result):
    return [(point.makespan, *point.surplus.values()) for point in result.front]


def test_paint_is_solved_exactly():
    result = optimise(load_scenario("paint"), generations=10)
    assert points(result) == [(165, 0, 0, 2, 4)]
    assert (result.proven_optimal, result.gap, result.bound.surplus) == (True, 0, 6)


@pytest.mark.parametrize(("scale", "surplus"), list(enumerate([6, 2, 2, 4, 4, 0, 6, 2, 2, 4], 1)))
def test_the_papers_scales_are_solved_exactly(scale, surplus):
    result = optimise(at_scale(scale), generations=1)
    assert [(point.makespan, point.total_surplus) for point in result.front] == [(165, surplus)]
    assert result.proven_optimal


def test_a_front_of_two_points_is_found_and_proven():
    scenario = dataclasses.replace(with_order((39, 11, 12, 32)), cleaning=Cleaning(600))
    result = optimise(scenario, generations=10)
    assert points(result) == [(115, 1, 4, 4, 4), (120, 1, 4, 0, 4)]
    assert result.proven_optimal


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_seed_repeats_with_any_number_of_workers(algorithm):
    day = load_scenario("day")
    one, three, other = (
        as_json(optimise(day, algorithm=algorithm, generations=8, seed=seed, workers=workers))
        for seed, workers in ((5, 1), (5, 3), (6, 1))
    )
    assert one == three
    assert (one["front"], one["nearest"]) != (other["front"], other["nearest"])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("orders", [[], [{"product": "A", "amount": 3}]])
def test_no_order_or_one_covered_by_stock_needs_no_batch(algorithm, orders):
    stocked = [tanks()[0] | {"stock": 5}]
    result = optimise(plant(orders=orders, tanks=stocked), algorithm=algorithm)
    assert points(result) == [(0, 5 - 3 * len(orders), 0)]
    assert result.proven_optimal


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"recipes": document()["recipes"][1:]}, "no mixer has a recipe for it"),
        ({"tanks": tanks()[1:]}, "no tank holds it"),
        ({"tanks": tanks(), "pipes": header()[:3] + header()[4:]}, "no pipes lead from its mixers"),
        ({"tanks": tanks(a=8)}, "a makes 10 t, and TA holds 8 t"),
        ({"tanks": tanks(a=15)}, "20 t of A must stay in storage, but TA can hold 15 t"),
        (
            {"tanks": tanks(a=15), "orders": [{"product": "A", "amount": 12}]},
            "whole batches make that 20 t",
        ),
        ({"orders": [{"product": "A", "amount": 1, "due": 59}]}, "the quickest batch takes 60 min"),
        ({"downtime": [{"from": 50, "to": 100, "every": 100, "mixers": ["g"]}]}, "fits between"),
    ],
)
def test_the_plainly_impossible_is_said(changes, reason):
    result = optimise(plant(**changes), generations=1)
    assert reason in result.obstacles[0]
    assert (result.front, result.proven_optimal) == ((), False)
    assert result.nearest.findings


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_where_nothing_is_valid_the_nearest_is_returned(algorithm):
    scenario = plant(orders=[{"product": "A", "amount": 30, "due": 100}])
    result = optimise(scenario, algorithm=algorithm, generations=5)
    assert not result.front
    assert [finding.kind for finding in result.chosen.findings] == ["late_order"]
    assert result.chosen.makespan == 120


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_batch_is_delayed_where_only_that_keeps_its_max_hold(algorithm):
    scenario = plant(
        products=[{"name": "A", "max_hold": 5}, {"name": "B"}],
        tanks=tanks(a=10),
        orders=[{"product": "A", "amount": 10, "due": 300}, {"product": "A", "amount": 10}],
    )
    result = optimise(scenario, algorithm=algorithm, generations=2)
    best = result.chosen
    assert (best.valid, best.makespan) == (True, 300)
    assert any("default search" in note for note in result.notes) == (algorithm != "tuned")
    assert max(run.start for run in best.timeline.runs) >= (300 - 5 - 60) * 60


def test_a_batch_is_put_off_until_after_downtime_that_it_could_not_stand_through():
    scenario = plant(
        products=[{"name": "A", "max_hold": 15}, {"name": "B"}],
        tanks=tanks(),
        pipes=header(),
        downtime=[{"from": 75, "to": 200}],
    )
    best = optimise(scenario, generations=2).chosen
    assert (best.valid, best.makespan) == (True, 200 + 60 + 10)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_improve_never_returns_anything_worse(algorithm):
    day = load_scenario("day")
    good = optimise(day, generations=20).chosen
    result = optimise(day, algorithm=algorithm, generations=0, seed=9, improve=good.timed_schedule)
    assert any(
        point.makespan <= good.makespan and point.total_surplus <= good.total_surplus
        for point in result.front
    )


def test_a_tiny_recipe_beside_a_large_one_does_not_swamp_the_search():
    tiny = {"name": "sample", "product": "A", "amount": "1 kg", "duration": 1}
    scenario = plant(
        recipes=[*document()["recipes"], tiny], orders=[{"product": "A", "amount": 1000}]
    )
    assert points(optimise(scenario, generations=2)) == [(50 * 60, 0, 0)]


def test_improve_mends_a_schedule_that_falls_short():
    scenario = plant()
    assert points(optimise(scenario, improve=run(scenario, "a M1").schedule)) == [(60, 0, 0)]


def test_among_equals_less_cleaning_is_preferred():
    mixers = [{"name": f"M{n}", "group": "g", "last_product": p} for n, p in enumerate("ABBA")]
    slow = {"name": "a", "product": "A", "amount": 20, "duration": 200, "mixers": ["M0"]}
    scenario = plant(
        mixers=mixers,
        recipes=[slow, document()["recipes"][1]],
        orders=[{"product": "A", "amount": 20}, {"product": "B", "amount": 30}],
        cleaning={"default": 10},
    )
    best = optimise(scenario, generations=2).chosen
    assert (best.makespan, best.cleaning) == (200, 0)


def test_a_walk_takes_the_same_steps_with_either_oracle():
    compared = [0, 0]
    for seed in range(70):
        scenario = random_scenario(random.Random(seed))
        options = Options(scenario)
        form = _form_for(options)
        plan = form.completed(form.of_options([]))
        if not len(plan):
            continue
        ends = []
        for twin in (None, TwinOracle(scenario)):
            (walker,) = form.walkers(1, [plan], Terms(DueBounds(options)), Tuning(), twin)
            walker.place(plan, Weights(1.0, 0.0, np.ones(len(options.need))), True, seed)
            walker.burst(150, 0.3)
            ends.append((walker.evaluations, [found.score.tolist() for found in walker.harvest()]))
        assert ends[0] == ends[1]
        compared[scenario.stepped] += bool(ends[0][1])
    assert min(compared) > 3


@pytest.mark.parametrize("algorithm", ["tuned", "moead-rs"])
def test_the_twin_oracle_scores_every_candidate(algorithm, monkeypatch):
    calls = []
    original = TwinOracle._run
    monkeypatch.setattr(TwinOracle, "_run", lambda *args: calls.append(1) or original(*args))
    scenario = plant(tanks=tanks(), pipes=header(), orders=[{"product": "A", "amount": 40}])
    result = optimise(scenario, algorithm=algorithm, oracle="twin", generations=2)
    assert len(calls) == result.evaluations > 0


def test_a_disagreement_between_the_oracles_is_an_error(monkeypatch):
    honest = solve.score
    monkeypatch.setattr(solve, "score", lambda *args: honest(*args) + 1)
    with pytest.raises(OracleDisagreementError):
        optimise(plant(), generations=1)


@pytest.mark.parametrize(
    "arguments",
    [{"algorithm": "nsga"}, {"time_limit": 0}, {"generations": -1}, {"workers": 0}, {"seed": -1}],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        optimise(plant(), **arguments)
