import dataclasses
import random
import subprocess
import sys
from collections import Counter
from itertools import product

import pytest

from batchtwin import optimise
from optimiser.bounds.prover import Prover
from optimiser.options import Options
from optimiser.solve import best_of, standing_of
from optimiser.surplus import _least_sum
from tests.optimiser.exhaustive import beats, whole_scores
from tests.plants import header, plant, tanks
from tests.random_plants import random_scenario, random_state
from twin.records.scores import FIRST_SURPLUS, LATENESS, MAKESPAN, OVERDUE

OBJECTIVES = [
    ("makespan", "surplus"),
    ("makespan", "surplus_per_product"),
    ("makespan", "cleaning", "surplus"),
    ("cleaning",),
    ("lateness", "makespan", "surplus"),
    ("lateness",),
]


def check_against_exhaustive_search(seed, seen, works=0, running=False):
    rng = random.Random(seed)
    scenario = random_scenario(rng, most_mixers=2, most_products=2, most_ordered=5, works=works)
    scenario = dataclasses.replace(scenario, objectives=rng.choice(OBJECTIVES))
    if running and not (scenario := random_state(rng, scenario, 6, 3)[0]).running:
        return
    scores = whole_scores(scenario, most_orders=60) if Options(scenario).need.any() else None
    if scores is None or not len(scores):
        return
    result = optimise(scenario, generations=1, workers=1)
    least_overdue = scores[:, OVERDUE].min()
    assert round(60 * result.bound.overdue) <= least_overdue, seed
    assert round(60_000 * result.bound.lateness) <= scores[:, LATENESS].min(), seed
    assert standing_of(result.chosen).only_late, seed
    if least_overdue:
        seen.update(late=1, too_late=int(result.chosen.timeline.overdue > least_overdue))
        return
    assert result.front, seed
    assert not result.obstacles, seed
    scores = scores[scores[:, OVERDUE] == 0]
    assert round(60 * result.bound.makespan) <= scores[:, MAKESPAN].min(), seed
    assert round(1e6 * result.bound.surplus) <= scores[:, FIRST_SURPLUS:].sum(axis=1).min(), seed
    missed = beats(scenario, scores, best_of(scenario, result.front).points)
    assert not (missed and result.proven_optimal), seed
    prover = Prover(Options(scenario), bool)
    prover.raise_makespan(3 * int(scores[:, MAKESPAN].min()), 200)
    assert prover.makespan <= scores[:, MAKESPAN].min(), seed
    seen.update(plants=1, proven=result.proven_optimal, missed=missed)


@pytest.mark.parametrize("block", range(2))
def test_no_bound_or_proof_is_beaten_by_exhaustive_search(block):
    seen = Counter()
    for seed in range(300 * block, 300 * block + 300):
        check_against_exhaustive_search(seed, seen)
    assert seen["plants"] > seen["proven"] > 20
    assert seen["missed"] <= 1
    assert seen["late"] > 5
    assert seen["too_late"] <= 1


@pytest.mark.parametrize("works", [0.4, 0.8])
def test_nor_with_steps_crews_and_swing_tanks(works):
    seen = Counter()
    for seed in range(350):
        check_against_exhaustive_search(seed, seen, works)
    assert seen["plants"] > 40
    assert seen["proven"] > 5
    assert seen["missed"] + seen["too_late"] <= 2


@pytest.mark.parametrize("works", [0, 0.8])
def test_nor_with_work_under_way(works):
    seen = Counter()
    for seed in range(300):
        check_against_exhaustive_search(seed, seen, works, running=True)
    assert seen["plants"] > 12, seen
    assert seen["proven"], seen
    assert seen["missed"] + seen["too_late"] <= 3, seen


def test_the_bound_holds_for_longer_schedules_too():
    checked = 0
    for seed in range(150):
        scenario = random_scenario(random.Random(seed), most_mixers=6, most_ordered=14)
        result = optimise(scenario, generations=1, workers=1)
        for point in result.front:
            prover = Prover(Options(scenario), bool)
            prover.raise_makespan(2 * point.timeline.makespan, 100)
            assert prover.makespan <= point.timeline.makespan, seed
            assert result.bound.surplus <= point.total_surplus
            checked += 1
    assert checked > 50


def test_last_transfers_through_one_header_cannot_overlap():
    result = optimise(plant(tanks=tanks(), pipes=header()), generations=1)
    assert result.bound.makespan == result.chosen.makespan == 60 + 10 + 10
    assert result.proven_optimal


def test_an_extra_batch_may_be_the_quickest_way_to_clean():
    rules = [{"from": "C", "to": "A", "duration": 100}]
    scenario = plant(
        products=[{"name": name} for name in "ABC"],
        mixers=[{"name": "M1", "group": "g", "last_product": "C"}],
        cleaning={"rules": rules},
        orders=[{"product": "A", "amount": 10}],
    )
    result = optimise(scenario, generations=5)
    assert [(r.makespan, r.total_surplus) for r in result.front] == [(30 + 60, 5), (100 + 60, 0)]
    assert result.proven_optimal


def test_the_least_sum_is_the_least_and_is_reached():
    rng = random.Random(1)
    for _ in range(300):
        sizes, need = sorted(rng.sample(range(3, 15), rng.randint(1, 3))), rng.randint(1, 70)
        counts = product(*(range(need // size + 2) for size in sizes))
        sums = (sum(n * size for n, size in zip(own, sizes, strict=True)) for own in counts)
        total, batches = _least_sum(need, sizes, 10**6)
        assert total == min(value for value in sums if value >= need) == sum(batches.elements())
    assert _least_sum(10**9 + 1, [1000, 1002], 10**8)[0] == 10**9 + 2


BESIDE_HIGHS = """
import batchtwin, highspy

def theirs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addVar(0, 1)
    assert highs.run() == highspy.HighsStatus.kOk

def ours():
    result = batchtwin.optimise(batchtwin.load_scenario("paint"), generations=2)
    assert (result.bound.makespan, result.proven_optimal) == (165, True)
"""


@pytest.mark.parametrize("turns", ["theirs(); ours()", "ours(); theirs()"])
def test_the_callers_own_use_of_highs_and_ours_do_not_disturb_each_other(turns):
    assert subprocess.run([sys.executable, "-c", BESIDE_HIGHS + turns]).returncode == 0
