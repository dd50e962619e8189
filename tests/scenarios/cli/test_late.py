"""Days on which an order must be late, through the commands. All the data is invented."""

from pathlib import Path

import openpyxl
import pytest

from tests.plants import document, rows, saved

LATE = Path(__file__).parents[2] / "data" / "faults" / "late"
TWO_TRUCKS = {
    "mixers": [{"name": "M1", "group": "g"}],
    "orders": [
        {"name": "Small", "product": "B", "amount": 5, "due": 40},
        {"name": "Large", "product": "A", "amount": 10, "due": 50},
    ],
}


@pytest.fixture
def optimise(cli):
    def run(name, *flags):
        words = [LATE / flag if flag.endswith(".csv") else flag for flag in flags]
        return cli("optimise", LATE / name, "--generations", 10, *words)

    return run


def delays(replay):
    dated = (order for order in replay["orders"] if order["due"] is not None)
    return {o["name"]: o["completed"] - o["due"] for o in dated if o["completed"] > o["due"]}


def in_one_line(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("words", "late", "makespan"),
    [
        ("collateral.toml", {"Rush": 30}, 60),
        ("rush_new.toml --improve before_rush.csv", {"Rush": 150}, 240),
        ("late_hold.toml", {"t": 20}, 320),
        ("wip.toml --orders overdue.csv", {"Backlog": 4980, "Today": 720}, 180),
    ],
)
@pytest.mark.parametrize("algorithm", ["tuned", "moead-rs", "moead", "nsga2"])
def test_the_nearest_plan_is_only_late(optimise, algorithm, words, late, makespan):
    outcome = optimise(*words.split(), "--algorithm", algorithm, "--json")
    nearest = outcome.json["nearest"]
    assert (outcome.status, outcome.json["front"]) == (1, [])
    assert (delays(nearest), nearest["makespan"]) == (late, makespan)
    assert {finding["kind"] for finding in nearest["findings"]} == {"late_order"}


def test_no_order_is_dropped_to_spare_a_delay(optimise):
    nearest = optimise("drop.toml", "--algorithm", "moead-rs", "--json").json["nearest"]
    assert list(delays(nearest).values()) == [180]


def test_a_batch_that_must_wait_is_mixed_so_that_it_does_not_stand(optimise):
    batches = optimise("late_hold.toml", "--json").json["nearest"]["batches"]
    assert [batch["start"] for batch in batches] == [0, 240]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("late_same.toml", "With a priority of 1 for Big, only Big would be late, by 360 min"),
        ("stock_steal.toml", "but Big takes the 10 t in stock"),
        ("drop.toml", "a and b cannot all be on time"),
        ("lunch.toml", 'effect = "pause"'),
        ("full.toml", "its tanks hold only 15 t"),
        ("longbatch.toml", "no batch of it fits between two stops"),
        ("thirds.toml", "3 batches of White would miss the order by only 0.000001 t"),
    ],
)
def test_it_says_why_and_gives_no_false_hope(optimise, name, said):
    text = in_one_line(optimise(name).out)
    assert said in text
    assert "longer search" not in text
    assert "add a batch" not in text


def test_a_firm_order_behind_an_overdue_one_is_told_of_priorities(cli):
    orders = [
        {"name": "Backlog", "product": "A", "amount": 30, "due": -60, "weight": 0.1},
        {"name": "Truck", "product": "A", "amount": 10, "due": 60},
    ]
    found = cli("optimise", saved("p.json", document(orders=orders)), "--generations", 2, "--json")
    assert "with the orders' priorities as they are" in found.json["obstacles"][0]
    (finding,) = found.json["nearest"]["findings"]
    assert "With a priority of -1 for Truck, only Backlog would be late" in finding["message"]


def test_a_timed_schedule_is_late_for_the_release_and_not_for_its_plan(cli):
    products = [{"name": "A", "release": 100}, {"name": "B"}]
    orders = [{"product": "A", "amount": 10, "due": 60}]
    plant = saved("plant.json", document(products=products, orders=orders))
    plan = saved("plan.json", rows(("a M1", {"start": 100})))
    (finding,) = cli("validate", plant, plan, "--json").json["findings"]
    assert "for the release of A" in finding["message"]


def test_a_search_that_had_no_time_says_so(cli):
    outcome = cli("optimise", "site", "--time-limit", 0.01, "--json")
    assert "hardly any search" in outcome.json["notes"][0]
    assert "hardly any search" in outcome.err


def test_allowed_to_be_late_a_plan_is_released_with_its_table_of_orders(cli):
    plant = saved("plant.json", document(**TWO_TRUCKS))
    outcome = cli("optimise", plant, "--allow-late", "--generations", 3, "--out", "out")
    text = in_one_line(outcome.out)
    assert outcome.status == 0
    assert "can be released, with 1 order late" in text
    assert "Late in any plan, by at least 10 min" in text
    assert "after B1 (B for Small)" in text
    _, large, small = openpyxl.load_workbook("out/schedule.xlsx")["Orders"].values
    assert large[:8] == ("Large", "A", 10, 1, 50, 90, 40, 10)
    assert small[:7] == ("Small", "B", 5, 1, 40, 40, None)
    again = cli("validate", plant, "out/schedule.xlsx", "--allow-late", "--json").json
    assert (again["valid"], again["lateness"]) == (True, 40)
    assert cli("validate", plant, "out/schedule.xlsx").status == 1


@pytest.mark.parametrize(("flags", "status"), [([], 1), (["--allow-late"], 0)])
def test_whatif_ranks_by_lateness(cli, flags, status):
    station = {"cleaning": {"default": 5}}
    plant = saved("plant.json", document(**TWO_TRUCKS, **station))
    outcome = cli("whatif", plant, "--generations", 2, "--json", *flags)
    baseline, best, *_ = outcome.json["variants"]
    assert (outcome.status, baseline["lateness_saving"]) == (status, None)
    assert best["name"] == "One more mixer: g"
    assert (best["lateness_saving"]["lateness"], best["lateness_saving"]["proven"]) == (35, True)
    assert "lateness" in cli("whatif", plant, "--generations", 2, *flags).out


def test_a_variant_takes_the_new_fields(cli):
    lunch = [{"from": 30, "to": 60}]
    plant = saved("plant.json", document(downtime=lunch))
    changes = {
        "pause": {"downtime": [{"entry": 1, "effect": "pause"}]},
        "runs on": {"downtime": [{"entry": 1, "effect": "no_start"}]},
        "release": {"products": [{"name": "A", "release": 100}]},
        "stock": {"products": [{"name": "A", "stock": 20}]},
    }
    variants = saved("v.json", {"variants": [{"name": n, "set": s} for n, s in changes.items()]})
    found = cli("whatif", plant, variants, "--generations", 2, "--json").json["variants"]
    assert [own["front"][0]["makespan"] for own in found] == [120, 90, 60, 160, 0]


def test_risk_leads_with_the_orders_and_keeps_the_noise_for_json(cli):
    plant = saved("plant.json", document(**TWO_TRUCKS))
    plan = saved("plan.json", rows("b M1", ("a M1", {"start": 30})))
    words = ("risk", plant, plan, "--allow-late", "--mixing", 0.2)
    text, found = cli(*words).out, cli(*words, "--json").json
    assert "Every order is on time in" in text.splitlines()[0]
    assert text.index("Large") < text.index("Small") < text.index("Makespan")
    assert "late start" not in text
    assert found["findings"]["late_start"]["chance"] > 0.3
    assert 40 < found["lateness"]["mean"] < 46
    assert found["lateness"]["mean"] == pytest.approx(sum(o["mean_delay"] for o in found["orders"]))
