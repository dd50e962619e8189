"""Doubts stand beside the verdict, wherever that is given."""

from pathlib import Path

import openpyxl
import pytest

from batchtwin import as_json, load_scenario, load_schedule, replay
from tests.scenarios.files.samples import lines, plant_file

UNSURE = "can be released only if the files were read rightly: 2 doubts."


@pytest.fixture
def files(cli):
    orders = lines(
        "Product,Quantity,Lorry leaves,Status | A,10,2027-03-01 06:30,Open | B,5,,Closed"
    )
    return plant_file(), orders, lines("recipe,mixer,Go at | a,M1,07:00", "plan.csv")


@pytest.mark.parametrize(
    "words",
    [
        "validate",
        "risk --runs 9",
        "optimise --generations 1 --improve",
        "whatif --generations 1 --schedule",
    ],
)
def test_every_output_has_the_doubts_of_the_orders_and_the_schedule(cli, files, words):
    (command, *flags), (plant, orders, plan) = words.split(), files
    given = [command, plant, "--orders", orders, *flags, plan]
    doubts = cli(*given, "--json").json["doubts"]
    assert [doubt.split(",")[0] for doubt in doubts] == ["orders.csv", "plan.csv"]
    printed = cli(*given, "--out", "out")
    assert printed.status == 0
    assert all(doubt in printed.out for doubt in doubts)
    assert "1 skipped: 'Status' is 'Closed' (row 3)" in printed.out
    assert UNSURE in printed.out or command == "whatif"
    assert UNSURE in Path("out/report.html").read_text("utf-8")
    summary = list(openpyxl.load_workbook("out/schedule.xlsx")["Summary"].values)
    assert summary[1][1].startswith("only if")
    assert [text for label, text in summary if label == "Doubt"] == doubts
    assert cli(*given, "--strict").status == 2


def test_the_api_carries_them_and_settling_them_changes_the_verdict(cli, files):
    plant, orders, plan = files
    scenario = load_scenario(plant, orders=orders)
    result = replay(scenario, load_schedule(scenario, plan))
    assert (result.valid, len(result.doubts), as_json(result)["doubts"]) == (
        True,
        2,
        list(result.doubts),
    )
    scenario = load_scenario(plant, orders=orders, columns={"due": "Lorry leaves"}, strict=True)
    result = replay(
        scenario, load_schedule(scenario, plan, columns={"start": "Go at"}, strict=True)
    )
    assert (result.valid, result.makespan, result.doubts) == (False, 120, ())


def test_check_says_what_was_read(cli, files):
    (table,) = cli("check", files[0], "--orders", files[1], "--json").json["read"]
    assert [tuple(column.values()) for column in table["columns"]] == [
        ("Product", "product"),
        ("Quantity", "amount"),
        ("Status", "status"),
    ]
    assert (table["ignored"], table["rows"], table["skipped"][0]["rows"]) == (
        ["Lorry leaves"],
        1,
        [3],
    )
    assert "Lorry leaves  ignored" in cli("check", files[0], "--orders", files[1]).out


def test_convert_does_not_bury_a_doubt(cli, files, caplog):
    assert cli("convert", files[0], "new.toml", "--orders", files[1]).status == 0
    assert "Lorry leaves" in caplog.text


@pytest.mark.parametrize("name", ["paint", "paint-plant", "day", "site", "works"])
def test_what_batchtwin_writes_has_none(cli, name):
    cli("example", name, "plant.xlsx")
    cli("optimise", "plant.xlsx", "--generations", 0, "--out", "out")
    for plan in ("schedule.xlsx", "schedule.csv", "result.json"):
        assert cli("validate", "plant.xlsx", f"out/{plan}", "--json").json["doubts"] == []
    assert cli("check", name, "--orders", "plant.xlsx", "--strict").status == 0
