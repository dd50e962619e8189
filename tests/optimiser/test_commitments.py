"""Searching with work under way, pins, old names and changes."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from batchtwin import Evaluator, InputError, build_schedule, optimise, replay
from optimiser.committed.commitments import Commitments
from optimiser.committed.counting import count_for_members
from optimiser.search import Budget, Job
from optimiser.solve import solve, standing_of
from tests.plants import plant
from tests.random_plants import random_scenario, random_state
from twin.following.advancing import advance_to
from twin.plant.actuals import Actuals
from twin.plant.changes import changes_between
from twin.plant.plant import Plant

ALGORITHMS = ["tuned", "moead-rs", "moead", "nsga2"]


def running_plans(seeds):
    """Poor but valid plans of random plants, part of the way through."""
    for seed in seeds:
        rng = random.Random(seed)
        scenario = random_scenario(rng, most_mixers=5, most_ordered=10, works=rng.choice([0, 0.7]))
        evaluator = Evaluator(scenario, workers=1)
        genes = evaluator.sample(20, seed)
        for own in genes[evaluator.evaluate(genes).violation == 0][:1]:
            plan = replay(scenario, evaluator.decode(own))
            if len(plan.schedule) > 2:
                now = rng.randint(0, plan.timeline.makespan // 2)
                yield rng, advance_to(scenario, plan.timed_schedule, now, Actuals())


def test_a_search_keeps_pins_and_names_and_counts_its_changes():
    seen = Counter()
    for rng, later in running_plans(range(150)):
        scenario, algorithm = later.scenario, rng.choice([*ALGORITHMS, "tuned", "tuned"])
        plan = tuple(replace(row, pinned=rng.random() < 0.25) for row in later.schedule)
        budget = Budget(1, None)
        job = Job(budget, starts=(plan,), plan=plan, counts_changes=rng.random() < 0.6)
        result, old = solve(scenario, algorithm, job), {(r.name, r.step): r for r in plan}
        assert result.front
        assert not job.counts_changes or min(point.changes for point in result.front) == 0
        for point in result.front:
            assert replay(scenario, point.timed_schedule).valid
            assert result.bound.makespan <= point.makespan
            assert result.bound.lateness <= point.lateness
            new = {(row.name, row.step): row for row in point.timed_schedule}
            assert len(new) == len(point.schedule)
            for key, row in new.items():
                if key in old:
                    assert (row.recipe, row.pinned) == (old[key].recipe, old[key].pinned)
                else:
                    assert int(row.name[1:]) > scenario.last_batch_number
            for key, pin in ((key, row) for key, row in old.items() if row.pinned):
                assert new[key].mixer == pin.mixer
                assert 0 <= new[key].start - pin.start <= scenario.tolerance
                seen["pins"] += 1
            seen["changed"] += bool(point.changes)
        seen[algorithm] += 1
    assert min(seen.values()) >= 2, seen


@pytest.mark.parametrize("oracle", ["kernel", "twin"])
def test_any_state_gets_a_plan_that_finishes_what_is_under_way(oracle):
    valid = 0
    for seed in range(70 if oracle == "kernel" else 5):
        rng = random.Random(seed)
        scenario, rest = random_state(rng, random_scenario(rng, works=rng.choice([0, 0.8])))
        try:
            found = optimise(scenario, generations=1, workers=1, oracle=oracle).chosen
        except InputError as error:
            assert "no mixer can finish" in str(error)  # noqa: PT017
            continue
        assert standing_of(replay(scenario, found.schedule)) == standing_of(found)
        assert found.valid or not replay(scenario, rest).valid, seed
        valid += found.valid
        evaluator = Evaluator(scenario, oracle=oracle)
        genes = evaluator.sample(1, seed)
        replayed = replay(scenario, evaluator.decode(genes[0]))
        assert replayed.valid == (evaluator.evaluate(genes).violation[0] == 0), seed
    assert valid


def test_the_compiled_count_of_changes_is_the_length_of_their_list():
    scenario, rng = plant(), random.Random(1)

    def rows(names):
        return build_schedule(
            scenario,
            [{"batch": n, "recipe": "a", "mixer": rng.choice(["M1", "M2"])} for n in names],
        )

    for _ in range(200):
        old, new = (rows(rng.sample("ABCDEFGHIJKL", rng.randint(1, 12))) for _ in range(2))
        before, counts = Commitments(scenario, old), np.zeros(1, np.int64)
        starts, piles = np.array([0, len(new)]), np.zeros(len(old) + 2, np.int64)
        count_for_members(before.given, *before.with_origins(new), starts, piles, counts)
        assert counts[0] == len(changes_between(Plant.of(scenario), old, new))


def pinned(scenario, *rows):
    fields = ("batch", "recipe", "mixer", "start", "pinned")
    return build_schedule(scenario, [dict(zip(fields, row, strict=False)) for row in rows])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_improving_moves_all_but_the_pin(algorithm):
    scenario = plant(orders=[{"product": "A", "amount": 30}])
    mine = pinned(scenario, ("P", "a", "M1"), ("Q", "a", "M1"), ("R", "a", "M1", 130, "x"))
    best = optimise(scenario, improve=mine, algorithm=algorithm, generations=5).chosen
    assert best.makespan == 130 + 60
    assert [(r.mixer, r.start, r.pinned) for r in best.timed_schedule if r.name == "R"] == [
        ("M1", 130 * 60, True)
    ]
    assert {row.name for row in best.schedule} == {"P", "Q", "R"}


def test_a_name_never_comes_to_mean_another_product():
    scenario = plant(orders=[{"product": "A", "amount": 20}, {"product": "B", "amount": 5}])
    mine = build_schedule(
        scenario, [{"recipe": "b", "mixer": "M1"}] * 2 + [{"recipe": "a", "mixer": "M1"}]
    )
    best = optimise(scenario, improve=mine, generations=2).chosen
    made = {row.name: row.recipe for row in best.schedule}
    assert made in ({"B1": "b", "B3": "a", "B4": "a"}, {"B2": "b", "B3": "a", "B4": "a"})


@pytest.mark.parametrize("algorithm", ["tuned", "moead-rs"])
def test_pins_that_cannot_both_hold_are_named(algorithm):
    scenario = plant(orders=[{"product": "A", "amount": 30}])
    mine = pinned(scenario, ("P", "a", "M1", 0, "yes"), ("Q", "a", "M1", 30, "yes"))
    result = optimise(scenario, improve=mine, algorithm=algorithm, generations=3)
    assert not result.front
    assert result.obstacles[0].startswith("The pins of P and Q cannot both hold")
    assert "Q, pinned for 30 min, starts at 60 min" in result.notes[-1]
    assert [(f.kind, f.subject) for f in result.nearest.findings] == [("late_start", "Q")]
    assert result.nearest.makespan == 120


def test_a_batch_that_has_stood_too_long_does_not_spoil_the_search_for_the_rest():
    scenario = plant(
        products=[{"name": "A", "max_hold": 10}, {"name": "B"}],
        under_way=[{"batch": "X", "recipe": "a", "mixer": "M1", "until": -30}],
        orders=[{"product": "A", "amount": 50}],
    )
    nearest = optimise(scenario, generations=2).nearest
    assert [(f.kind, f.subject) for f in nearest.findings] == [("hold_exceeded", "X")]
    assert nearest.makespan == 2 * 60
