import dataclasses

import numpy as np
import pytest

from batchtwin import Parameters, as_json, load_scenario, optimise
from optimiser.chromosome.encoding import Encoding
from optimiser.chromosome.operators import crossover, elite, mutate
from optimiser.evolution.weights import neighbourhoods, spread_weights
from tests.plants import plant

PAINT = load_scenario("paint")


def test_instances_follow_equation_2():
    counts = np.bincount(Encoding(PAINT).recipes).tolist()
    assert counts == [9, 5, 5, 5, 8, 4, 4, 4, 8, 4, 4, 4, 4, 2, 2, 2]  # ceil(45 / 5), ceil(45 / 10)


def test_crossover_cuts_once():
    first, second = crossover(np.zeros(20, int), np.ones(20, int), np.random.default_rng(1))
    assert np.diff(first).tolist().count(0) == 18
    assert (first + second == 1).all()


@pytest.mark.parametrize(
    ("factor", "before", "after"),
    [(0, 0, {1, 2, 3}), (0, 2, {0}), (1, 2, {1, 3}), (1, 0, {0})],
)
def test_the_two_ways_of_the_mutation(factor, before, after):
    rng, seen = np.random.default_rng(1), set()
    mixers = [{"name": f"M{n}", "group": "g"} for n in range(3)]
    encoding = Encoding(plant(mixers=mixers, orders=[{"product": "A", "amount": 10}]))
    for _ in range(60):
        genes = np.array([before, 0])
        mutate(genes, encoding, Parameters(mutation_rate=1, factor=factor), rng)
        seen.add(genes[0])
    assert seen == after


def test_the_elite_takes_each_product_from_its_least_surplus():
    members = np.repeat([[1], [2], [3]], 6, axis=1)
    surplus = np.array([[5, -1, -9], [0, 7, -2], [-3, 2, -4]])
    assert elite(members, surplus, np.repeat([0, 1, 2], 2)).tolist() == [2, 2, 3, 3, 2, 2]


@pytest.mark.parametrize(("count", "objectives"), [(100, 5), (100, 2), (1, 2), (3, 7), (7, 1)])
def test_there_are_as_many_weights_as_asked_for(count, objectives):
    weights = spread_weights(count, objectives)
    assert weights.shape == (count, objectives)
    assert (weights > 0).all()
    assert objectives == 1 or len(np.unique(weights, axis=0)) == count
    assert neighbourhoods(weights, 10)[:, 0].tolist() == list(range(count))


def test_moead_rs_reaches_the_least_surplus_on_paint():
    results = [optimise(PAINT, algorithm="moead-rs", seed=seed) for seed in range(1, 11)]
    assert sum(min(p.total_surplus for p in result.front) == 6 for result in results) >= 9
    assert {result.evaluations for result in results} == {100 + 100 * (100 + 1)}


def test_both_oracles_lead_to_the_same_result():
    settings = {"algorithm": "moead-rs", "generations": 4, "parameters": Parameters(population=15)}
    kernel, twin = (as_json(optimise(PAINT, oracle=o, **settings)) for o in ("kernel", "twin"))
    assert kernel == twin


def test_without_its_two_operators_it_is_moead():
    plain = Parameters(population=20, two_way_mutation=False, elitism=False)
    fronts = [
        optimise(PAINT, algorithm=algorithm, generations=5, parameters=parameters).chosen.schedule
        for algorithm, parameters in (
            ("moead-rs", plain),
            ("moead", Parameters(population=20)),
            ("moead-rs", Parameters(population=20)),
        )
    ]
    assert fronts[0] == fronts[1] != fronts[2]


@pytest.mark.parametrize("algorithm", ["moead-rs", "nsga2"])
@pytest.mark.parametrize("population", [1, 2, 17])
@pytest.mark.parametrize("objectives", [("cleaning",), ("surplus", "cleaning", "makespan")])
def test_any_population_and_objectives_work(algorithm, population, objectives):
    scenario = dataclasses.replace(PAINT, objectives=objectives)
    parameters = Parameters(population=population)
    result = optimise(scenario, algorithm=algorithm, generations=10, parameters=parameters)
    assert result.front
    assert all(point.valid for point in result.front)
