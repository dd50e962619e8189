import random
from itertools import pairwise

from batchtwin import as_json, replay
from scenarios.studies.usage import usage_of
from tests.plants import header, plant, run, tanks
from tests.random_plants import random_scenario, random_schedule


def test_a_shared_header():
    result = run(plant(tanks=tanks(), pipes=header()), "a M1", "a M2")
    usage = as_json(result)["usage"]
    assert (usage["mixers"]["M1"]["idle"], usage["mixers"]["M2"]["blocked"]["pipe"]) == (10, 10)
    assert (usage["pipes"]["Header"], usage["tank_peaks"]) == (20, {"TA": 20, "TB": 0})
    chain = [(link["batch"], link["what"], link["end"]) for link in usage["critical_chain"]]
    assert chain == [("B1", "mixing", 60), ("B1", "transfer", 70), ("B2", "transfer", 80)]
    assert as_json(replay(result.scenario, result.timed_schedule))["usage"] == usage


def test_downtime_is_told_apart_from_waiting_for_it():
    usage = usage_of(run(plant(downtime=[{"from": 100, "to": 130}]), "a M1", "a M1"))
    assert +usage.mixers["M1"] == {"mixing": 7200, "downtime": 40 * 60, "down": 30 * 60}


def test_times_add_up_and_the_chain_is_unbroken_on_random_plants():
    for seed in range(1000):
        rng = random.Random(seed)
        scenario = random_scenario(rng)
        result = replay(scenario, random_schedule(rng, scenario))
        usage = usage_of(result)
        assert all(
            min(t.values()) >= 0 and t.total() == usage.horizon for t in usage.mixers.values()
        )
        assert all(first.end == second.start for first, second in pairwise(usage.chain)), seed
        assert sum(link.end - link.start for link in usage.chain) == result.timeline.makespan, seed
