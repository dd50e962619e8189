"""A day on the command line: advance, replan, and every other command on the new state."""

import csv
import json
from pathlib import Path

import pytest

from batchtwin import as_json, build_schedule, load_scenario, replan
from tests.plants import document, plant, rows, saved, step_rows, works, works_document

PLAN = rows("a M1", "a M2", "a M1", "a M2")
ORDERS = [{"name": "Stock", "product": "A", "amount": 40}]


def written(name, text):
    Path(name).write_text(text)
    return name


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.fixture
def day(cli):
    return saved("plant.json", document(orders=ORDERS)), saved("plan.json", PLAN)


def test_the_front_runs_from_carrying_on_to_the_best(cli, day):
    late = written("actuals.csv", "batch,mix_end\nB1,200\n")
    outcome = cli(
        "replan", *day, "--to", 30, "--actuals", late, "--generations", 2, "--json", "--out", "new"
    )
    front = json.loads(outcome.out)["front"]
    assert [(point["makespan"], point["changes"]) for point in front] == [(170, 1), (230, 0)]
    assert [(c["kind"], c["batch"], c["mixer"]) for c in front[0]["changed"]] == [
        ("moved", "B3", "M2")
    ]
    assert [row["batch"] for row in front[0]["under_way"]] == ["B1", "B2"]
    assert cli("validate", "new/scenario.json", "new/schedule.xlsx", "--strict").status == 0


@pytest.mark.parametrize(
    ("flags", "makespan"), [(["--freeze", "3 h"], 230), (["--most-changes", 0], 230)]
)
def test_what_is_frozen_stays_and_is_not_pinned_for_good(cli, day, flags, makespan):
    late = written("actuals.csv", "batch,mix_end\nB1,200\n")
    cli("replan", *day, "--to", 30, "--actuals", late, "--generations", 2, "--out", "new", *flags)
    assert json.loads(Path("new/result.json").read_text())["front"][0]["makespan"] == makespan
    assert [row["pinned"] for row in table("new/schedule.csv")] == ["", ""]


def test_a_name_that_was_dropped_is_never_given_again(cli, day):
    fewer = written("fewer.csv", "name,product,amount\nStock,A,20\n")
    cli("replan", *day, "--to", 30, "--orders", fewer, "--generations", 2, "--out", "first")
    assert table("first/schedule.csv") == []
    rush = written("rush.csv", "product,amount,due\nB,5,60\n")
    state = "first/scenario.json", "first/schedule.csv"
    cli("replan", *state, "--to", 10, "--add-orders", rush, "--generations", 2, "--out", "second")
    assert [(row["batch"], row["recipe"]) for row in table("second/schedule.csv")] == [("B5", "b")]


def test_a_list_that_lacks_the_plans_orders_is_in_doubt(cli, day):
    rush = written("rush.csv", "product,amount,due\nB,5,200\n")
    doubts = json.loads(cli("advance", *day, "--to", 30, "--orders", rush, "--json").out)["doubts"]
    assert "lacks Stock" in doubts[0]


@pytest.mark.parametrize(("flag", "old"), [("--add-orders", ""), ("--orders", "Stock,A,40,\n")])
def test_a_new_order_that_is_due_already_is_open(cli, day, flag, old):
    rush = written("rush.csv", f"name,product,amount,due\n{old}Rush,A,10,70\n")
    rest = cli("advance", *day, "--to", 80, flag, rush, "--json").json["rest"]
    assert [(order["name"], order["due"]) for order in rest["orders"]] == [
        ("Stock", None),
        ("Rush", -10),
    ]


def test_a_truck_that_is_no_longer_listed_has_taken_its_goods(cli):
    truck = {"name": "Truck", "product": "A", "amount": 20, "due": 70}
    files = (
        saved("plant.json", document(orders=[truck, ORDERS[0] | {"amount": 20}])),
        saved("p.json", PLAN),
    )
    still_open = written("open.csv", "name,product,amount\nStock,A,20\n")
    cli("advance", *files, "--to", 90, "--orders", still_open, "--out", "now")
    assert load_scenario("now/scenario.json").products[0].stock == 0


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--to", "soon"], "--to: 'soon'"),
        (["--to", "-5"], "--to: '-5' is negative"),
        (["--to", 30, "--freeze", "a while"], "--freeze: 'a while'"),
        (["--to", 30, "--actuals", "none.csv"], "none.csv"),
    ],
)
def test_bad_flags_are_refused(cli, day, words, said):
    outcome = cli("replan", *day, *words)
    assert (outcome.status, said in outcome.err) == (2, True)


def test_advance_never_writes_over_its_input(cli, day):
    cli("advance", *day, "--to", 30, "--out", "now")
    again = cli("advance", "now/scenario.json", "now/schedule.csv", "--to", 30, "--out", "now")
    assert (again.status, "is an input" in again.err) == (2, True)


def test_every_command_works_on_the_new_state(cli):
    orders = [{"product": "A", "amount": 20}, {"product": "B", "amount": 10, "due": 900}]
    steps = step_rows(works(), "W b D V1 L", "X a D V2", "Y b D V1 L", "Z a D V2")
    files = saved("works.json", works_document(orders=orders)), saved("plan.json", steps)
    assert cli("advance", *files, "--to", 48, "--out", "now").status == 0
    scenario, schedule = "now/scenario.json", "now/schedule.csv"
    assert len(load_scenario(scenario).under_way) == 3
    for words in (
        ["check", scenario],
        ["convert", scenario, "now.xlsx"],
        ["validate", "now.xlsx", schedule, "--out", "a"],
        ["risk", scenario, schedule, "--mixing", 0.2, "--runs", 50, "--out", "b"],
        ["optimise", scenario, "--generations", 1, "--algorithm", "moead-rs"],
        ["whatif", scenario, "--schedule", schedule, "--generations", 1, "--out", "c"],
        ["replan", scenario, schedule, "--to", 20, "--generations", 1, "--algorithm", "nsga2"],
    ):
        outcome = cli(*words)
        assert outcome.status == 0, (words, outcome.err)
    gone = [
        {"name": "No V2", "remove": {"mixers": ["V2"]}},
        {"name": "No L", "remove": {"mixers": ["L"]}},
    ]
    outcome = cli("whatif", scenario, saved("v.json", {"variants": gone}), "--generations", 1)
    assert (outcome.status, "V2" in outcome.err) == (2, True)


def test_replanning_with_a_confidence_keeps_its_changes_and_repeats():
    orders = [{"product": "A", "amount": 40, "due": 200}]
    scenario = plant(orders=orders, variability={"mixing": 0.1})
    plan = build_schedule(scenario, rows("a M1", "a M2", "a M1", "a M1"))
    one, two = (
        replan(scenario, plan, 10, confidence=0.99, generations=2, workers=n) for n in (1, 2)
    )
    assert as_json(one) == as_json(two)
    assert [(point.changes, point.on_time >= 0.99) for point in one.front] == [(1, True)]
