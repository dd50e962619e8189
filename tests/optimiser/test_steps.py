import random

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from batchtwin import Evaluator, Parameters, as_json, load_scenario, optimise, replay
from batchtwin.pymoo import PlantProblem
from optimiser.chromosome.operators import mutate
from optimiser.options import Options
from optimiser.tuned.steps.form import Steps
from tests.plants import batches, plant, works
from tests.random_plants import random_scenario, random_schedule
from twin.oracle import make_oracle
from twin.records.population import RowCodec
from twin.records.scores import column_of

ORDERS = [{"product": "A", "amount": 10}, {"product": "B", "amount": 10}]


def test_each_further_step_has_a_gene_behind_its_instance():
    evaluator = Evaluator(works(orders=ORDERS))
    assert evaluator.upper.tolist() == [1, 2, 1, *[1, 2, 1, 0] * 2]
    genes = [1, 2, 1, *[0, 0, 0, 0], *[1, 0, 0, 0]]
    rows = [(row.recipe, row.step, row.mixer) for row in evaluator.decode(genes)]
    assert rows == [(b.recipe, b.step, b.mixer) for b in batches(works(), "X b D V1 L", "Y a D V2")]
    schedule = evaluator.decode(genes)
    assert evaluator.decode(evaluator.encoding.encode(schedule)) == schedule


@pytest.mark.parametrize("two_way", [True, False])
def test_mutation_reaches_every_value_of_every_gene(two_way):
    encoding, rng = Evaluator(works(orders=ORDERS)).encoding, np.random.default_rng(1)
    genes, seen = np.zeros(len(encoding.upper), int), []
    for _ in range(300):
        mutate(genes, encoding, Parameters(two_way_mutation=two_way), rng)
        seen.append(genes.copy())
    assert np.max(seen, axis=0).tolist() == encoding.upper.tolist()


def test_no_chromosome_ends_in_a_deadlock():
    for seed in range(200):
        scenario = random_scenario(random.Random(seed), works=0.9)
        encoding = Evaluator(scenario).encoding
        population = encoding.population(encoding.random(20, np.random.default_rng(seed)))
        assert not make_oracle(scenario).score(population)[:, column_of("deadlock")].any()


@pytest.mark.parametrize("algorithm", ["tuned", "moead-rs", "moead", "nsga2"])
def test_every_algorithm_finds_a_good_order(algorithm):
    result = optimise(works(orders=ORDERS), algorithm=algorithm, generations=8, workers=1)
    # Both B are filled back to back from 90, and A has V1 from 140 for 30 + 40.
    assert (result.chosen.valid, result.notes) == (True, ())
    assert 210 <= result.chosen.makespan <= (210 if algorithm == "tuned" else 215)
    assert result.bound.makespan == 190


def test_pymoo_takes_it():
    problem = PlantProblem(works(orders=ORDERS))
    found = minimize(problem, NSGA2(pop_size=20, **problem.operators()), ("n_gen", 5), seed=1)
    genes = np.atleast_2d(found.X)[0]
    assert replay(problem.evaluator.scenario, problem.evaluator.decode(genes)).valid


def test_where_no_batch_may_stand_each_starts_just_in_time():
    products = [{"name": name, "max_hold": 0} for name in "AB"]
    result = optimise(
        works(products=products, orders=[{"product": "B", "amount": 30}]), generations=1
    )
    assert (result.chosen.valid, result.chosen.makespan) == (True, 2 * 120 + 90 + 2 * 50)


@pytest.mark.parametrize(("set_aside", "makespan"), [(True, 40), (False, 80)])
def test_batches_that_cross_pass_each_other_only_if_they_can_be_set_aside(set_aside, makespan):
    def recipe(product, first, second):
        steps = [{"name": mixer, "mixers": [mixer], "duration": 20} for mixer in (first, second)]
        steps[0]["set_aside"] = set_aside
        return {"name": product, "product": product, "amount": 10, "steps": steps}

    scenario = plant(recipes=[recipe("A", "M1", "M2"), recipe("B", "M2", "M1")], orders=ORDERS)
    assert optimise(scenario, generations=1).chosen.makespan == makespan


def test_a_slower_recipe_is_kept_if_it_needs_no_crew():
    recipe = {"product": "A", "amount": 10, "mixers": ["g"]}
    recipes = [
        recipe | {"name": "by hand", "duration": 50, "needs": [{"crew": "Op"}]},
        recipe | {"name": "unattended", "duration": 60},
    ]
    scenario = plant(crews=[{"name": "Op", "size": 1}], recipes=recipes)
    assert optimise(scenario, generations=2).chosen.makespan == 60


def test_a_start_keeps_each_mixers_sequence_unless_it_is_stuck():
    def sequences(rows):
        return rows[np.argsort(rows["mixer"], kind="stable")][["step", "mixer"]].tolist()

    kept = 0
    for seed in range(400):
        rng = random.Random(seed)
        scenario = random_scenario(rng, works=0.9)
        schedule, form = random_schedule(rng, scenario), Steps(Options(scenario))
        rows = RowCodec(scenario).rows(schedule)
        again = form.rows_of(form.of_schedule(schedule))
        if len(again) == len(rows) and len(replay(scenario, schedule).timeline.stored) == len(rows):
            assert sequences(again) == sequences(rows), seed
            kept += 1
    assert kept > 100


def test_a_plan_of_the_search_starts_another_with_its_priorities():
    scenario = load_scenario("works")
    schedule = optimise(scenario, generations=0).chosen.schedule
    form, rows = Steps(Options(scenario)), RowCodec(scenario).rows(schedule)
    assert form.rows_of(form.of_schedule(schedule)).tolist() == rows.tolist()


def test_works_gets_a_good_plan_that_repeats_with_any_number_of_workers():
    results = [optimise(load_scenario("works"), generations=3, workers=n) for n in (1, 2)]
    assert as_json(results[0]) == as_json(results[1])
    assert results[0].chosen.valid
    assert results[0].chosen.lateness < 13_085
