"""Small invented files, each of a kind that is easy to misread."""

from pathlib import Path

import pytest

from batchtwin import load_scenario
from tests.scenarios.files.samples import at
from twin.plant.plant import Plant

FOLDER = Path(__file__).parents[2] / "data" / "faults"
PLANT = FOLDER / "plant.toml"
NO_TIME = "has no time of day"


@pytest.mark.parametrize(
    ("file", "expected", "doubt"),
    [
        ("due_unknown_header.csv", [("White", 30, at(1, 7))], None),
        ("unit_unknown_header.csv", [("White", 0.5, None)], None),
        ("time_unknown_header.csv", [("White", 10, at(2, 14))], None),
        ("date_is_order_date.csv", [("White", 30, at(5))], NO_TIME),
        ("amount_is_money.csv", [("White", 10, at(2, 10))], None),
        ("open_quantity.csv", [("White", 10, None)], None),
        ("sap_item_material.csv", [("White", 10, None)], None),
        ("status_cancelled.csv", [("White", 10, None)], None),
        (
            "filtered.xlsx",
            [("White", 10, None), ("White", 20, None), ("Grey", 5, None)],
            "1 row is hidden, and read",
        ),
        ("hidden_sheet.xlsx", [("Grey", 15, None)], "hidden sheet 'Orders': is not read"),
        ("subtotal_sap.csv", [("White", 10, None), ("White", 20, None), ("Grey", 5, None)], None),
        ("subtotal.csv", [("White", 10, None), ("White", 20, None), ("Grey", 5, None)], None),
        ("continuation.csv", [("White", 10, at(2, 10)), ("Grey", 5, at(2, 10))], None),
        ("unit_in_title.xlsx", [("White", 0.5, None)], None),
        ("unit_in_format.xlsx", [("White", 0.5, None)], None),
        ("elapsed_format.xlsx", [("White", 10, at(1, 14))], "read as a time of day"),
        ("due_hhmm.csv", [("White", 10, at(1, 14.5)), ("Grey", 5, at(1, 8.5))], None),
        ("coois.csv", [("White", 0.5, at(2))], NO_TIME),
        ("erpnext.csv", [("White", 0.5, at(2)), ("Grey", 0.3, at(2))], NO_TIME),
        ("two_row_header.xlsx", [("White", 0.5, None)], None),
        ("due_yyyymmdd.csv", [("White", 10, at(2))], NO_TIME),
        ("same_product_twice.csv", [("White", 10, at(2, 10)), ("White", 10, at(4, 10))], None),
    ],
)
def test_orders(file, expected, doubt):
    scenario = load_scenario(PLANT, orders=FOLDER / file)
    assert [(o.product, o.amount / 1e6, o.due and o.due / 60) for o in scenario.orders] == expected
    assert [doubt in said for said in scenario.doubts] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("file", "status", "said"),
    [
        ("open_quantity.csv", 0, "The open amount in 'Outstanding Quantity' is read"),
        ("status_cancelled.csv", 0, "1 row read, 2 skipped"),
        ("merged_qty.xlsx", 2, "row 3: 10 in 'Quantity' is merged with the row above"),
        ("ditto_marks.csv", 2, "row 3: a quotation mark"),
        ("due_daymonth.csv", 2, "row 3, column 'Liefertermin': '15.03' is ambiguous"),
        ("foreign_product.csv", 2, "--skip-other-goods"),
    ],
)
def test_what_check_says(cli, file, status, said):
    outcome = cli("check", PLANT, "--orders", FOLDER / file)
    assert outcome.status == status
    assert said in outcome.out + outcome.err
    assert "Did you mean" not in outcome.err


def validated(cli, scenario, schedule, *flags):
    return cli("validate", FOLDER / scenario, FOLDER / schedule, "--json", *flags).json


def test_a_plan_is_late_for_a_requested_delivery_date(cli):
    orders = FOLDER / "due_unknown_header.csv"
    (finding,) = validated(cli, "plant.toml", "plan3.csv", "--orders", orders)["findings"]
    assert "at Mon 07:00 and is complete 120 min late" in finding["message"]


def test_a_plans_sequence_and_starts_are_kept(cli):
    batches = validated(cli, "plant.toml", "plan_headers.csv")["batches"]
    assert [(b["recipe"], b["start"]) for b in batches] == [("W10", at(1, 12)), ("G5", at(1, 8))]


def plant(file):
    scenario = load_scenario(FOLDER / file)
    assert not scenario.doubts
    return Plant.of(scenario)


def test_a_plants_other_headers():
    assert list(plant("plant_recipe_vessel.xlsx").mixing_times["W10"][0]) == ["M1"]
    assert plant("plant_stock_header.xlsx").tanks["T1"].stock == 25 * 10**6
    stops = plant("plant_downtime_datecol.xlsx").calendars["M2"].stops.spans
    assert stops == [(60 * at(4, 8), 60 * at(4, 12))]


@pytest.mark.parametrize(
    ("file", "minutes"),
    [
        ("plant_matrix_hours.xlsx", 90),
        ("plant_matrix_sheets.xlsx", 45),
        ("plant_matrix_transposed.xlsx", 45),
        ("plant_matrix_x.xlsx", 45),
        ("plant_fromto.xlsx", 45),
    ],
)
def test_cleaning_from_grey_to_white_on_m1(cli, file, minutes):
    assert validated(cli, file, "plan_gw.csv")["cleaning"] == minutes
    assert plant(file).cleaning_time("M1", "White", "White") == 0


def test_a_clock_change_does_not_shift_a_weekly_stop(cli):
    (finding,) = validated(cli, "spring_stop.toml", "spring_plan.csv")["findings"]
    assert finding["kind"] == "late_start"


def test_a_group_that_beats_a_mixers_own_time_gets_a_notice(cli, caplog):
    assert validated(cli, "key_order.json", "plan_m2.csv")["makespan"] == 60
    assert "beat M2's own 45 min" in caplog.text
