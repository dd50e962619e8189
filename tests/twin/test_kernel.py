import dataclasses
import pickle
import random
from collections import Counter

import numpy as np
import pytest

from tests.plants import batches, works
from tests.random_plants import TICK, random_scenario, random_schedule, random_state
from twin.compiling.records import fields_of
from twin.oracle import make_oracle
from twin.plant.scenario import Downtime
from twin.records.population import Population, Row, RowCodec
from twin.records.scores import FIRST_KIND, FIRST_SURPLUS, column_of


def random_population(rng, scenario, size, most_batches=12):
    codec = RowCodec(scenario)
    return Population.of(
        [codec.rows(random_schedule(rng, scenario, most_batches)) for _ in range(size)]
    )


def assert_same_traces(scenario, population):
    kernel = make_oracle(scenario, "kernel").trace(population)
    twin = make_oracle(scenario, "twin").trace(population)
    for ours, theirs in zip(kernel, twin, strict=True):
        np.testing.assert_array_equal(ours, theirs)
    return twin


@pytest.mark.parametrize("block", range(4))
def test_the_kernel_gives_the_twins_times_and_verdict(block):
    kinds_seen = 0
    for seed in range(block * 750, (block + 1) * 750):
        rng = random.Random(seed)
        scenario = random_scenario(rng, most_mixers=rng.choice([2, 4, 7]))
        traces = assert_same_traces(scenario, random_population(rng, scenario, 3))
        kinds_seen += traces.scores[:, FIRST_KIND:FIRST_SURPLUS].sum(axis=0)
    assert kinds_seen.all()


@pytest.mark.parametrize("block", range(3))
def test_they_agree_where_steps_crews_and_swing_tanks_abound(block):
    seen = Counter()
    for seed in range(block * 700, (block + 1) * 700):
        rng = random.Random(seed)
        scenario = random_scenario(rng, most_mixers=rng.choice([3, 5, 8]), works=0.85)
        population = random_population(rng, scenario, 3, most_batches=20)
        traces = assert_same_traces(scenario, population)
        times = traces.times
        seen["deadlocks"] += traces.scores[:, column_of("deadlock")].sum()
        seen["several circles"] += (traces.scores[:, column_of("deadlock")] > 1).sum()
        handed_over = (times["transfer_start"] < 0) & (times["end"] > 0)
        seen["in one instant"] += (handed_over & np.isin(times["end"], times["start"])).sum()
    assert seen["deadlocks"] > 100
    assert seen["several circles"] > 0
    assert seen["in one instant"] > 3000


@pytest.mark.parametrize("block", range(2))
def test_they_agree_with_work_under_way(block):
    seen = Counter()
    for seed in range(block * 900, (block + 1) * 900):
        rng = random.Random(seed)
        plant = random_scenario(rng, most_mixers=rng.choice([3, 6]), works=rng.choice([0, 0.85]))
        scenario, rest = random_state(rng, plant, most_batches=20)
        entries = [
            dataclasses.replace(e, behind=rng.choice([0, 2, 99]), max_hold=rng.choice([None, 0]))
            for e in scenario.under_way
        ]
        rng.shuffle(entries)
        scenario = dataclasses.replace(scenario, under_way=tuple(entries))
        untimed = [dataclasses.replace(row, start=None, priority=rng.random()) for row in rest]
        moved = [
            dataclasses.replace(row, mixer="M0") if rng.random() < 0.2 else row for row in untimed
        ]
        members = map(RowCodec(scenario).rows, (rest, untimed, moved))
        assert_same_traces(scenario, Population.of(list(members)))
        seen["cleaning"] += any(mixer.clean_until for mixer in scenario.mixers)
        for field in ("worked", "end", "pipes"):
            seen[field] += any(getattr(entry, field) for entry in entries)
        seen["set aside"] += any(entry.mixer is None for entry in entries)
    assert min(seen.values()) >= 5, seen


@pytest.mark.parametrize("oracle", ["kernel", "twin"])
@pytest.mark.parametrize("before", [[-1, -1, -1, 2], [-1, 0, -1, 0], [1, 0, -1, 2], [-1, 0, -1, 9]])
def test_rows_that_make_no_whole_batches_are_refused(oracle, before):
    scenario = works()
    rows = RowCodec(scenario).rows(batches(scenario, "X a D V1", "Y a D V2"))
    rows["before"] = before
    with pytest.raises(ValueError, match="no whole batches"):
        make_oracle(scenario, oracle).score(Population.of([rows]))


def test_they_agree_under_dense_downtime_and_other_durations():
    for seed in range(800):
        rng = random.Random(seed)
        scenario = random_scenario(rng, most_mixers=6, most_products=2)
        stops = tuple(
            Downtime(start := rng.randint(1, 8) * TICK, start + TICK, (m.name,), 7 * TICK, 30_000)
            for m in scenario.mixers
        )
        away = tuple(entry for entry in scenario.downtime if entry.crew)
        tanks = tuple(dataclasses.replace(t, capacity=3 * t.capacity) for t in scenario.tanks)
        scenario = dataclasses.replace(scenario, downtime=stops + away, tanks=tanks)
        population = random_population(rng, scenario, 2, most_batches=16)
        durations = np.random.default_rng(seed).choice([-1, -1, 0, TICK], (len(population.rows), 2))
        population.rows["cleaning"], population.rows["mixing"] = durations.T
        assert_same_traces(scenario, population)


def test_threads_and_pickling_change_nothing():
    rng = random.Random(3)
    scenario = random_scenario(rng)
    few = random_population(rng, scenario, 50)
    many = Population.of([few.member(index % 50) for index in range(9000)])
    threaded = pickle.loads(pickle.dumps(make_oracle(scenario, "kernel", workers=3)))
    for ours, theirs in zip(threaded.trace(many), make_oracle(scenario).trace(many), strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("oracle", ["kernel", "twin"])
@pytest.mark.parametrize("column", fields_of(Row))
@pytest.mark.parametrize("value", [-2, 2**50])
def test_a_value_out_of_range_is_refused(oracle, column, value):
    rng = random.Random(3)
    scenario = random_scenario(rng)
    population = random_population(rng, scenario, 5)
    population.rows[column][2] = value
    with pytest.raises(ValueError, match=f"row 2 of the population, {column}:"):
        make_oracle(scenario, oracle).score(population)
