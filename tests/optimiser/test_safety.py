import signal
from dataclasses import replace
from math import log, sqrt
from statistics import NormalDist

import numpy as np
import pytest

from batchtwin import InputError, load_scenario, optimise, replay
from optimiser.safety import rounds
from optimiser.safety.padding import in_real_plant
from optimiser.safety.runs import FRESH, SEARCH, Runs
from optimiser.solve import solve
from tests.plants import document, plant, run, saved, tanks, works_document
from twin.plant.scenario import Variability
from twin.records.population import RowCodec

CV = 0.15
QUICK = {"generations": 3, "workers": 1}


def one_mixer(due, **changes):
    """B and then A take 110 min. With A first, it is ready at 80, and all takes 130."""
    return {
        "mixers": [{"name": "M1", "group": "g", "last_product": "B"}],
        "cleaning": {"default": 20},
        "orders": [
            {"name": "Truck", "product": "A", "amount": 10, "due": due},
            {"product": "B", "amount": 5},
        ],
        "variability": {"mixing": CV},
    } | changes


def chance_within(minutes, nominal=60):
    sigma = sqrt(log(1 + CV**2))
    return NormalDist(log(nominal) - sigma**2 / 2, sigma).cdf(log(minutes))


@pytest.mark.parametrize("algorithm", ["tuned", "moead-rs", "moead", "nsga2"])
def test_a_longer_plan_is_taken_for_its_safety(algorithm):
    scenario = plant(**one_mixer(112))
    result = optimise(scenario, algorithm=algorithm, confidence=0.9, **QUICK)
    (plan,) = result.front
    assert (plan.valid, plan.makespan, plan.scenario) == (True, 130, scenario)
    assert plan.on_time == pytest.approx(chance_within(92), abs=0.003)
    assert result.bound.makespan <= 110
    assert not result.proven_optimal
    assert "90% is reached" in result.notes[0]
    assert "makespan 130 min against 110 min" in result.notes[1]


def test_a_proof_stands_where_the_safety_costs_nothing():
    result = optimise(plant(**one_mixer(200)), confidence=0.9, **QUICK)
    assert (result.chosen.makespan, result.proven_optimal) == (110, True)
    assert "costs nothing" in result.notes[1]


def test_out_of_reach_it_gives_the_safest_plan_and_its_chance(cli):
    name = saved("plant.json", document(**one_mixer(85)))
    outcome = cli("optimise", name, "--confidence", "90%", "--generations", 3, "--json")
    (plan,) = outcome.json["front"]
    assert outcome.status == 0
    assert plan["on_time"] == pytest.approx(chance_within(65), abs=0.015)
    assert not outcome.json["proven_optimal"]
    assert "NOT reached" in outcome.err
    assert "0 of 1. The weakest: Truck (7" in outcome.err


STEPPED = works_document(
    orders=[{"name": "Truck", "product": "B", "amount": 10, "due": 197}],
    variability={"mixing": 0.2, "breakdowns": [{"mtbf": 600, "mttr": 20}]},
)


@pytest.mark.parametrize("content", [document(**one_mixer(112)), STEPPED], ids=["plain", "steps"])
def test_risk_on_the_written_schedule_agrees(cli, content):
    """Without its planned times, each of these plans would be on time much more often."""
    name = saved("plant.json", content)
    flags = "--confidence", 0.2, "--generations", 3, "--out", "out", "--json"
    claimed = cli("optimise", name, *flags).json["front"][0]["on_time"]
    study = cli("risk", name, "out/schedule.csv", "--runs", 10_000, "--workers", 1, "--json").json
    assert 0.2 < claimed < 0.6
    assert claimed == pytest.approx(study["orders"][0]["on_time"], abs=0.025)


def test_luck_in_the_runs_of_the_search_is_not_passed_off(monkeypatch):
    real = Runs.durations

    def lucky(self, rows, stream, count):
        times = real(self, rows, stream, count)
        return times if stream == FRESH else np.broadcast_to(times.min(axis=0), times.shape)

    monkeypatch.setattr(Runs, "durations", lucky)
    result = optimise(plant(**one_mixer(85)), confidence=0.9, **QUICK)
    assert result.chosen.on_time == pytest.approx(chance_within(65), abs=0.015)
    assert "NOT reached" in result.notes[0]


def test_like_rows_have_the_same_luck_in_any_plan_and_other_luck_in_fresh_runs():
    scenario = plant(variability={"mixing": CV, "breakdowns": [{"mtbf": 100, "mttr": 10}]})

    def mixing(stream, *batches):
        rows = RowCodec(scenario).rows(run(scenario, *batches).schedule)
        return Runs(scenario, 1, 1).durations(rows, stream, 50)[..., 1].T.tolist()

    first, second, other = mixing(SEARCH, "a M1", "a M1", "a M2")
    assert mixing(SEARCH, "b M2", "a M2", "b M1", "a M1")[1::2] == [other, first]
    assert first not in (second, other, *mixing(FRESH, "a M1"))


def test_an_order_is_ready_when_its_goods_are_there_however_late_it_is_due():
    orders = [{"product": "A", "amount": amount, "due": due} for amount, due in ((9, 500), (5, 90))]
    scenario = plant(orders=orders)
    runs, plan = Runs(scenario, 1, 1), run(scenario, "a M1", "a M1")
    assert runs.ready_as_planned(plan).tolist() == [120 * 60, 60 * 60]
    assert runs.ready(plan, SEARCH, 1).tolist() == [[120 * 60, 60 * 60]]


def test_a_slower_mixer_is_taken_where_the_fast_one_fails():
    scenario = plant(
        recipes=[{"name": "a", "product": "A", "amount": 10, "durations": {"M1": 50, "M2": 60}}],
        orders=[{"product": "A", "amount": 10, "due": 80}],
        variability={"mixing": CV, "breakdowns": [{"mixers": ["M1"], "mtbf": 200, "mttr": 90}]},
    )
    plan = optimise(scenario, confidence=0.9, **QUICK).chosen
    assert [batch.mixer for batch in plan.schedule] == ["M2"]
    assert plan.on_time == pytest.approx(chance_within(80), abs=0.006)


def test_beside_a_hopeless_order_the_others_are_made_safe():
    orders = [
        {"name": "Truck", "product": "A", "amount": 10, "due": 112, "weight": 1},
        {"name": "Missed", "product": "B", "amount": 5, "due": 10, "weight": 1},
    ]
    result = optimise(plant(**one_mixer(0, orders=orders)), confidence=0.9, **QUICK)
    (plan,) = result.front
    assert (plan.on_time, plan.lateness) == (0, 120)
    assert "1 of 2. The weakest: Missed (0%)." in result.notes[0]
    assert "lateness 120 against 20" in result.notes[1]


def test_flexible_orders_are_kept_even_if_lateness_is_no_objective():
    changes = one_mixer(100, objectives=["makespan"])
    changes["orders"][0]["weight"] = 0
    plan = optimise(plant(**changes), confidence=0.9, **QUICK).chosen
    assert plan.on_time == pytest.approx(chance_within(80), abs=0.006)


def test_tank_room_that_only_an_earlier_due_time_frees_is_not_counted_on():
    def due_at(minutes):
        orders = [{"product": "A", "amount": 10, "due": minutes}, {"product": "A", "amount": 10}]
        return plant(tanks=tanks(a=10), orders=orders)

    padded = run(due_at(70), "a M1", ("a M2", {"end": 70}))
    real = in_real_plant(due_at(100), replace(padded, on_time=0.5))
    assert (padded.valid, padded.makespan) == (True, 70)
    assert (real.valid, real.makespan, real.on_time) == (True, 100, 0.5)


def test_a_safe_plan_to_improve_is_not_lost(monkeypatch):
    monkeypatch.setattr(rounds, "_ROUNDS", 0)
    scenario = plant(**one_mixer(112))
    start = run(scenario, "a M1", "b M1").schedule
    assert optimise(scenario, confidence=0.9, improve=start, **QUICK).chosen.makespan == 130


def test_without_a_valid_plan_the_nearest_has_its_chance():
    result = optimise(plant(**one_mixer(75)), confidence=0.9, **QUICK)
    assert not result.front
    assert result.nearest.on_time == 0  # as it is written, it cannot be early
    assert "NOT reached" in result.notes[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"variability": {}}, "no variability"), ({"orders": document()["orders"]}, "No order has")],
)
def test_with_nothing_to_make_safe_it_says_so(changes, words):
    scenario = plant(**one_mixer(112, **changes))
    result, usual = optimise(scenario, confidence=0.9, **QUICK), optimise(scenario, **QUICK)
    assert words in result.notes[0]
    assert result.front == tuple(replace(plan, on_time=1) for plan in usual.front)
    assert result.proven_optimal == usual.proven_optimal


@pytest.mark.parametrize("given", ["0", "1", "90", "100%", "-0.5", "nan", "sure", "%"])
def test_a_confidence_is_between_0_and_1(cli, given):
    outcome = cli("optimise", "day", "--confidence", given)
    assert (outcome.status, "such as 0.9 or 90%" in outcome.err) == (2, True)


@pytest.mark.parametrize("given", [0, 1.0, True, float("nan"), [0.9]])
def test_the_library_refuses_it_too(given):
    with pytest.raises(InputError, match="confidence"):
        optimise(plant(), confidence=given)


def pressed_day():
    day = load_scenario("day")
    orders = (replace(order, due=(240 + 40 * n) * 60) for n, order in enumerate(day.orders))
    return replace(day, orders=tuple(orders), variability=Variability(mixing=0.1))


def test_workers_do_not_matter_and_each_plan_is_the_real_plants(monkeypatch):
    monkeypatch.setattr(rounds, "_ROUNDS", 2)
    day = pressed_day()
    one, two = (optimise(day, confidence=0.8, generations=2, workers=n) for n in (1, 2))
    assert one == two
    for plan in one.front:
        assert plan.on_time >= 0.8
        assert replace(plan, on_time=None) == replay(day, plan.schedule)


def test_ctrl_c_in_a_padded_search_returns_the_best_so_far(monkeypatch, request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    budgets = []

    def pressing(scenario, algorithm, job, parameters):
        budgets.append(job.budget)
        if len(budgets) == 2:
            signal.raise_signal(signal.SIGINT)
        return solve(scenario, algorithm, job, parameters)

    monkeypatch.setattr(rounds, "solve", pressing)
    result = optimise(plant(**one_mixer(85)), confidence=0.9, **QUICK)
    assert result.interrupted
    assert [budget.interrupted for budget in budgets] == [False, True]
    assert result.chosen.valid
    assert result.chosen.on_time == pytest.approx(chance_within(65), abs=0.015)
