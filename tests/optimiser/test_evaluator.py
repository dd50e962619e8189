import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from batchtwin import Evaluator, load_scenario, replay
from batchtwin.pymoo import PlantProblem
from tests.plants import plant

DAY = load_scenario("day")


def test_both_oracles_and_a_replay_of_the_decoded_row_agree():
    evaluator = Evaluator(DAY)
    genes = evaluator.sample(20, seed=1)
    fitness, by_twin = evaluator.evaluate(genes), Evaluator(DAY, oracle="twin").evaluate(genes)
    np.testing.assert_array_equal(fitness.objectives, by_twin.objectives)
    np.testing.assert_array_equal(fitness.violation, by_twin.violation)
    for row, objectives, violation in zip(
        genes, fitness.objectives, fitness.violation, strict=True
    ):
        result = replay(DAY, evaluator.decode(row))
        assert [result.makespan, result.total_surplus] == objectives.tolist()
        assert result.valid == (violation == 0)


def test_a_sample_meets_the_orders_with_no_batch_after_that():
    paint = load_scenario("paint")
    evaluator = Evaluator(paint)
    fitness = evaluator.evaluate(evaluator.sample(200, seed=1))
    assert not fitness.violation.any()
    assert (fitness.objectives[:, 1:] < [10, 10, 8, 12]).all()  # each product's largest batch


def test_genes_are_allocation_and_priority_and_the_violation_is_graded():
    evaluator = Evaluator(plant())
    assert evaluator.upper.tolist() == [2, 1, 2, 1]
    assert [batch.mixer for batch in evaluator.decode([1, 1, 2, 0])] == ["M2", "M1"]
    fitness = evaluator.evaluate([[0, 0, 0, 0], [1, 0, 0, 0], [1, 0, 1, 0], [1.0, 0, 2, 0]])
    assert fitness.violation.tolist() == [2, 1, 0, 0]
    assert fitness.objectives[2:].tolist() == [[120, 0], [60, 0]]


def test_threads_pickling_and_memory_layout_change_nothing():
    evaluator = Evaluator(DAY, workers=1)
    genes = evaluator.sample(1500, seed=2)
    other = pickle.loads(pickle.dumps(Evaluator(DAY, workers=3)))
    fitness = pickle.loads(pickle.dumps(other.evaluate(np.asfortranarray(genes, np.int16))))
    np.testing.assert_array_equal(fitness.objectives, evaluator.evaluate(genes).objectives)
    assert evaluator.evaluate(genes[:0]).objectives.shape == (0, 2)


@pytest.mark.parametrize(
    ("genes", "message"),
    [
        ([0, 0, 0, 0], r"shape \(n, 4\), not \(4,\)"),
        ([[0, 0, 0]], r"shape \(n, 4\), not \(1, 3\)"),
        ([[0, 0, 0, 0], [0, 0, 3, 0]], "row 1, gene 2: 3 is not a whole number from 0 to 2"),
        ([[0, -1, 0, 0]], "row 0, gene 1: -1"),
        ([[0.5, 0, 0, 0]], "gene 0: 0.5"),
        ([[np.nan, 0, 0, 0]], "gene 0: nan"),
        ([["1", "0", "0", "0"]], "whole numbers"),
    ],
)
def test_bad_genes_are_refused(genes, message):
    with pytest.raises(ValueError, match=message):
        Evaluator(plant()).evaluate(genes)


@pytest.mark.parametrize("kind", [NSGA2, NSGA3, MOEAD])
def test_stock_pymoo_algorithms_find_valid_schedules_and_repeat(kind):
    scenario = load_scenario("paint")
    problem = pickle.loads(pickle.dumps(PlantProblem(scenario, constrained=kind is not MOEAD)))
    first = 35 if kind is NSGA2 else get_reference_directions("das-dennis", 5, n_partitions=3)
    one, two = (
        minimize(problem, kind(first, **problem.operators()), ("n_gen", 8), seed=3) for _ in "12"
    )
    np.testing.assert_array_equal(one.X, two.X)
    best = replay(scenario, problem.evaluator.decode(np.atleast_2d(one.X)[0]))
    assert best.valid
    assert best.makespan == np.atleast_2d(one.F)[0, 0]
