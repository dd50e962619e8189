"""What the search does otherwise where a plant has many batches. All plants here are invented."""

from dataclasses import replace

import numpy as np
import pytest

from batchtwin import optimise
from optimiser.bounds.dues import DueBounds
from optimiser.options import Options
from optimiser.search import Budget
from optimiser.solve import _has_time_for_more
from optimiser.tuned.lines.form import Lines
from optimiser.tuned.lines.plans import _storable_first
from optimiser.tuned.lines.prices import wasted_times
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Weights
from tests.benchmarks.instances import large_plant
from tests.plants import header, plant, tanks


@pytest.fixture(scope="module")
def options():
    return Options(large_plant(halls=12, products=30))


def walker_on(options, replaying, **changes):
    form = Lines(options)
    plan, tuning = form.completed(form.of_options([])), replace(form.tuning, **changes)
    (walker,) = form.walkers(1, [plan], Terms(DueBounds(options)), tuning, None)
    walker.place(plan, Weights(1.0, 0.02, np.full(len(options.need), 0.02)), replaying, 1)
    return walker


def test_a_quick_mixer_is_kept_for_the_product_that_gains_most_from_it():
    recipes = [
        {"name": "a", "product": "A", "amount": 10, "durations": {"M1": 20, "M2": 100}},
        {"name": "b", "product": "B", "amount": 10, "durations": {"M1": 40, "M2": 50}},
    ]
    orders = [{"product": "A", "amount": 500}, {"product": "B", "amount": 200}]
    a_on_1, b_on_1, a_on_2, b_on_2 = wasted_times(Options(plant(recipes=recipes, orders=orders)))
    assert a_on_1 == b_on_2 == 0 < min(b_on_1, a_on_2)


def test_what_a_tank_cannot_take_before_the_truck_is_made_last():
    orders = [
        {"product": "A", "amount": 20, "due": 300},
        {"product": "A", "amount": 40},
        {"product": "B", "amount": 10},
    ]
    scenario = plant(orders=orders, tanks=tanks(a=40), pipes=header())
    totals = [(product, total // 10**6) for product, total in _storable_first(Options(scenario))]
    assert (totals[:3], totals[-1]) == ([(0, 20), (0, 40), (1, 10)], (0, 60))


def test_the_running_count_of_what_is_stored_is_a_fresh_ones(options):
    walker = walker_on(options, replaying=False)
    walker.burst(1)
    marks = walker._chain.marks
    first = marks["stored"].copy()
    walker.burst(20_000, 0.05)
    running = marks["stored"].copy()
    walker._state.stop_at += 1
    walker._anneal()
    assert first.tolist() != running.tolist() == marks["stored"].tolist()


def test_choosing_what_to_replay_gets_further_with_as_many_replays(options):
    def makespan(**changes):
        walker = walker_on(options, replaying=True, **changes)
        while walker.evaluations < 600:
            walker.burst(100 if changes else 2_000, 0.02)
        return min(found.score[0] for found in walker.harvest())

    assert makespan() < makespan(replayed_rows=0)


def test_a_short_search_comes_near_the_bound(options):
    result = optimise(options.scenario, generations=6)
    assert result.chosen.valid
    assert result.chosen.makespan < 1.2 * result.bound.makespan


@pytest.mark.parametrize(
    ("each", "left", "points", "more"),
    [(0.01, -1, 1, True), (0.01, -1, 2, False), (2, 1, 1, False), (2, 5, 1, True)],
)
def test_further_points_are_replayed_while_there_is_time(each, left, points, more, monkeypatch):
    monkeypatch.setattr("optimiser.solve.time.monotonic", lambda: 10.0 - left)
    budget = Budget(None, 10.0, started=0.0)
    assert _has_time_for_more(Options(plant()), budget, points, 10.0 - left - each * points) == more
