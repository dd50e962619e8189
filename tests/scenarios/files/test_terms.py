"""Weights, priorities, releases, packed products, effects and forbidden successions in files."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

from batchtwin import InputError, build_scenario, load_scenario, save_scenario
from scenarios.files.schema.scenario import scenario_document
from tests.plants import document, plant, tanks
from tests.random_plants import random_scenario
from tests.scenarios.files.samples import SHEETS, book, plant_file
from twin.plant.scenario import FORBIDDEN


@pytest.mark.parametrize("ending", ["toml", "json", "xlsx"])
def test_random_plants_read_back_equal_and_without_doubt(ending):
    for seed in range(60):
        scenario = random_scenario(random.Random(seed))
        start = load_scenario(plant_file()).start if seed % 2 else None
        scenario = replace(scenario, start=start, pipes=())  # random pipes may lead nowhere
        scenario = build_scenario(scenario_document(scenario))
        save_scenario(scenario, f"{seed}.{ending}")
        again = load_scenario(f"{seed}.{ending}")
        assert again == scenario, seed
        assert not [doubt for doubt in again.doubts if "weight" in doubt or "priority" in doubt]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"orders": [{"product": "A", "amount": 1, "weight": -1}]}, "-1 is not a weight"),
        ({"orders": [{"product": "A", "amount": 1, "weight": "2 kg"}]}, "not a plain number"),
        ({"orders": [{"product": "A", "amount": 1, "priority": "high"}]}, "priority: 'high'"),
        ({"downtime": [{"from": 1, "to": 2, "effect": "pasue"}]}, "Did you mean 'pause'"),
        ({"products": [{"name": "A", "packed": "maybe"}, {"name": "B"}]}, "neither true nor"),
        ({"products": [{"name": "A", "packed": True}, {"name": "B"}], "tanks": tanks()}, "'TA'"),
        ({"products": [{"name": "A", "stock": 3}, {"name": "B"}], "tanks": tanks()}, "3 t is for"),
        ({"cleaning": {"default": "x"}}, "default: 'x'"),
    ],
)
def test_what_is_refused(changes, said):
    with pytest.raises(InputError, match=said):
        plant(**changes)


def test_the_usual_objectives_follow_the_orders_and_chosen_ones_stay():
    Path("orders.csv").write_text("product,amount,due,weight\nA,1,50,2\n")
    for given, expected in (
        (None, ("lateness", "makespan", "surplus")),
        (["makespan", "surplus"],) * 2,
    ):
        save_scenario(build_scenario(document(objectives=given)), "plant.xlsx")
        assert load_scenario("plant.xlsx", orders="orders.csv").objectives == tuple(expected)
        assert load_scenario("plant.xlsx").objectives == ("makespan", "surplus")


@pytest.mark.parametrize(
    ("text", "weights", "doubted"),
    [
        ("product,amount,due,weight | A,1,50,2.5 | B,1,50,", [2500, None], False),
        ("Material,Qty,Ship date,Lateness weight | A,1,2027-03-02 10:00,3", [3000], False),
        ("product,amount,due,Weight (kg) | A,1,50,20", [None], True),
        ("product,amount,due,weight | A,1,50,1000", [10**6], True),
        ("product,amount,due,weight | A,1,50,5 | A,2,50,10 | A,3,50,15", [None] * 3, True),
        ("Product,Quantity,Due,Weight | A,1,50,2", [2000], True),
        ("Material,Qty,Ship date,Weight | A,1,2027-03-02 10:00,3", [None], True),
        ("Product,Weight,Due | A,3,50", [None], False),
    ],
)
def test_a_mass_never_silently_lets_an_order_be_late(text, weights, doubted):
    Path("orders.csv").write_text(text.replace(" | ", "\n"))
    scenario = load_scenario(plant_file(), orders="orders.csv")
    assert [order.weight for order in scenario.orders] == weights
    assert bool(scenario.doubts) == doubted


def test_another_systems_priority_is_doubted_where_it_matters():
    def read(first, second, product):
        lines = [f"A,1,2027-03-02 10:00,{first}", f"{product},1,2027-03-02 11:00,{second}"]
        Path("orders.csv").write_text("\n".join(["Item,Qty,Ship date,Priority", *lines]))
        scenario = load_scenario(plant_file(), orders="orders.csv")
        return [order.priority for order in scenario.orders], len(scenario.doubts)

    assert read(2, 1, "A") == ([2, 1], 1)
    assert read(2, 1, "B") == ([2, 1], 0)
    assert read("Normal", "Urgent", "A") == ([0, 0], 0)


def test_an_x_forbids_except_on_a_workbooks_diagonal():
    matrix = [["from \\ to", "A", "B"], ["A", "X", "X"], ["B", 5, "x"]]
    scenario = load_scenario(book(SHEETS | {"Cleaning": matrix}))
    assert scenario.cleaning.matrices[0].durations == ((0, FORBIDDEN), (300, 0))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Downtime": [["From", "To", "Effect"], ["10:00", "11:00", "Line is down for the audit"]]},
        {"Products": [["Product", "Release"], ["A", "QA"], ["B", "QA"]]},
        {"Products": [["Product", "Packed"], ["A", "in pails"], ["B", "in drums"]]},
        {"Products": [["Product", "Relase"], ["A", 30], ["B", 40]]},
    ],
)
def test_a_planners_own_column_of_that_name_is_only_a_doubt(sheets):
    scenario = load_scenario(book(SHEETS | sheets))
    assert len(scenario.doubts) == 1
    assert scenario.products == load_scenario(book(SHEETS)).products


def test_a_bad_cell_in_the_templates_own_column_is_refused():
    products = [["name", "release", "packed"], ["A", "tomorow"], ["B"]]
    with pytest.raises(InputError, match="row 2, column 'release': 'tomorow'"):
        load_scenario(book(SHEETS | {"Products": products}))


@pytest.mark.parametrize(
    ("header", "value", "said"),
    [
        ("release", "2027-03-01", "has no time of day"),
        ("Raw material arrives", "10:00", "could be the release"),
        ("Safety stock", 5, "an order without a due time"),
    ],
)
def test_a_doubt_beside_a_product_points_the_right_way(header, value, said):
    products = [["name", header], ["A", value], ["B"]]
    (doubt,) = load_scenario(book(SHEETS | {"Products": products})).doubts
    assert said in doubt
