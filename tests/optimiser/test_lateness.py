import dataclasses

import numpy as np
import pytest

from batchtwin import Evaluator, as_json, build_scenario, load_scenario, optimise, replay
from scenarios.files.schema.scenario import scenario_document
from tests.plants import plant


def trade_off():
    """On time takes a cleaning more."""
    orders = [
        {"product": "A", "amount": 10, "due": 60, "weight": 2},
        {"product": "B", "amount": 5, "due": 110, "weight": 0.5},
        {"product": "A", "amount": 10},
    ]
    return plant(mixers=[{"name": "M1", "group": "g"}], cleaning={"default": 20}, orders=orders)


@pytest.mark.parametrize("algorithm", ["tuned", "moead-rs", "moead", "nsga2"])
def test_the_front_trades_lateness_for_makespan(algorithm):
    result = optimise(trade_off(), algorithm=algorithm, generations=10)
    assert [(point.lateness, point.makespan) for point in result.front] == [(0, 190), (30, 170)]
    assert as_json(result)["bound"]["lateness"] == 0


def test_the_evaluator_has_lateness_first():
    evaluator = Evaluator(trade_off())
    genes = evaluator.sample(30, seed=1)
    found = evaluator.evaluate(genes).objectives[:, 0]
    assert evaluator.objective_names == ("lateness", "makespan", "surplus")
    assert found.tolist() == [
        replay(evaluator.scenario, evaluator.decode(g)).lateness for g in genes
    ]
    assert np.ptp(found) > 0


def test_a_hopeless_truck_costs_the_rest_of_the_day_nothing():
    day = load_scenario("day")

    def due_at(minutes):
        orders = (dataclasses.replace(o, due=o.due and 60 * minutes) for o in day.orders)
        return optimise(dataclasses.replace(day, orders=tuple(orders)), generations=40)

    met, missed = due_at(79), due_at(30)
    assert (met.chosen.valid, missed.front) == (True, ())
    assert missed.chosen.timeline.overdue == 49 * 60 == 60 * missed.bound.overdue
    assert missed.chosen.makespan <= 1.03 * met.chosen.makespan


@pytest.mark.parametrize("algorithm", ["moead-rs", "moead", "nsga2", "tuned"])
def test_the_front_does_not_depend_on_the_unit(algorithm):
    tonnes = load_scenario("paint")
    document = scenario_document(tonnes) | {"unit": "kg"}
    for entry in (*document["recipes"], *document["orders"]):
        entry["amount"] *= 1000
    for seed in range(1, 5):
        fronts = [
            [
                point.schedule
                for point in optimise(own, algorithm=algorithm, generations=8, seed=seed).front
            ]
            for own in (tonnes, build_scenario(document))
        ]
        assert fronts[0] == fronts[1] != []
