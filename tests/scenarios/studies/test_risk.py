import random
from concurrent.futures import ThreadPoolExecutor
from math import exp, log, sqrt
from statistics import NormalDist

import pytest

from batchtwin import replay
from scenarios.studies.risk import Chance, assess
from tests.plants import document, header, rows, saved, tanks
from tests.random_plants import random_scenario, random_schedule

TRUCK = [{"name": "Truck", "product": "A", "amount": 10, "due": 70}]


@pytest.fixture
def risk(cli):
    def run(batches, *flags, **changes):
        files = saved("plant.json", document(**changes)), saved("plan.json", rows(*batches))
        return cli("risk", *files, "--runs", 40_000, "--json", *flags).json

    return run


def test_one_lognormal_batch(risk):
    result = risk(["a M1"], orders=TRUCK, variability={"mixing": 0.3})
    sigma = sqrt(log(1 + 0.3**2))
    logs = NormalDist(log(60) - sigma**2 / 2, sigma)
    expected = {"mean": 60, "sd": 18, "p50": exp(logs.mean), "p90": exp(logs.inv_cdf(0.9))}
    assert {key: result["makespan"][key] for key in expected} == pytest.approx(expected, rel=0.015)
    (truck,) = result["orders"]
    assert truck["on_time"] == pytest.approx(logs.cdf(log(70)), abs=0.008)
    assert truck["interval"][0] < truck["on_time"] < truck["interval"][1]
    assert result["findings"]["late_order"]["chance"] == pytest.approx(1 - truck["on_time"])


def test_cleanings_vary_independently(risk):
    result = risk(["a M1", "b M1", "a M1"], "--cleaning", "20%", cleaning={"default": 30})
    assert result["makespan"]["mean"] == pytest.approx(60 + 30 + 60 + 2 * 30, rel=0.002)
    assert result["makespan"]["sd"] == pytest.approx(sqrt(2) * 6, rel=0.02)


def test_breakdowns_are_a_compound_poisson_process(risk):
    orders = [TRUCK[0] | {"due": 60}]
    result = risk(["a M1"], "--mtbf", "2h", "--mttr", "30", orders=orders)
    assert result["makespan"]["mean"] == pytest.approx(60 + 0.5 * 30, rel=0.01)
    assert result["makespan"]["sd"] == pytest.approx(sqrt(0.5 * 2 * 30**2), rel=0.03)
    assert result["orders"][0]["on_time"] == pytest.approx(exp(-0.5), abs=0.008)


def test_blame_goes_to_the_batch_that_held_the_pipe(risk):
    """Only M1 breaks down. B2 is the one that arrives late, having waited for B1."""
    result = risk(
        ["b M1", "a M2"],
        tanks=tanks(),
        pipes=header(rate=15),
        orders=[TRUCK[0] | {"due": 100}],
        variability={"breakdowns": [{"mtbf": 30, "mttr": 15, "mixers": ["M1"]}]},
    )
    assert result["orders"][0]["on_time"] < 0.9
    assert [entry["batch"] for entry in result["blame"]] == ["B1"]


def test_workers_do_not_matter_and_the_seed_does(risk):
    one, two, other = (
        risk(["a M1", "a M2"], "--mixing", "0.1", "--workers", workers, "--seed", seed)
        for workers, seed in ((1, 1), (3, 1), (1, 2))
    )
    assert one == two
    assert one["makespan"] != other["makespan"]


def test_with_no_variation_it_equals_validate():
    with ThreadPoolExecutor(1) as executor:
        for seed in range(300):
            rng = random.Random(seed)
            scenario = random_scenario(rng)
            nominal = replay(scenario, random_schedule(rng, scenario))
            risk = assess(nominal, 3, 1, executor, lambda _: None)
            assert set(risk.makespans) == {nominal.makespan}
            assert risk.no_findings.share == nominal.valid
            assert set(risk.lateness) == {nominal.lateness}
            kinds = {finding.kind for finding in nominal.findings}
            assert all(chance.share == (kind in kinds) for kind, chance in risk.findings.items())


def test_wilsons_interval():
    assert Chance.of(8, 10) == pytest.approx((0.8, 0.4902, 0.9433), abs=1e-4)
    assert Chance.of(0, 10) == pytest.approx((0, 0, 0.2775), abs=1e-4)


def test_half_a_breakdown_is_refused(cli):
    outcome = cli("risk", saved("plant.json", document()), saved("plan.json", []), "--mtbf", "5h")
    assert (outcome.status, outcome.err) == (2, "batchtwin: command line: '--mttr' is missing.\n")
