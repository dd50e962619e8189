import json
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest

from batchtwin import InputError, build_scenario, load_scenario, save_scenario
from scenarios.files.formats import sources
from scenarios.files.formats.workbooks import reading
from scenarios.files.scenario import EXAMPLES
from tests.plants import document, header, plant, tanks
from tests.random_plants import random_scenario
from twin.plant.plant import Plant

FORMS = ["toml", "json", "xlsx"]
AWKWARD = ["=1+1", "'quoted", 'a, "b"; c', "<b>$x$", "#N/A", "007", "1.5"]


def again(scenario, path):
    save_scenario(scenario, path)
    return load_scenario(path)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_reads_back_equal(name, form, tmp_path):
    scenario = load_scenario(name)
    assert again(scenario, tmp_path / f"plant.{form}") == scenario


@pytest.mark.parametrize("form", FORMS)
def test_random_plants_read_back_equal(form, tmp_path):
    compared = 0
    for seed in range(60):
        scenario = random_scenario(random.Random(seed))
        if scenario.pipes and not {p.target for p in scenario.pipes} >= {
            t.name for t in scenario.tanks
        }:
            continue  # its pipes may lead nowhere, which a file may not have
        assert again(scenario, tmp_path / f"plant.{form}") == scenario, seed
        compared += 1
    assert compared > 40


@pytest.mark.parametrize("form", FORMS)
def test_awkward_names_and_times_read_back_equal(form, tmp_path):
    scenario = plant(
        start="2027-10-30 20:00:30",
        timezone="Europe/Berlin",
        products=[{"name": name, "max_hold": 0} for name in AWKWARD],
        mixers=[{"name": name} for name in AWKWARD],
        recipes=[
            {
                "name": name,
                "product": name,
                "amount": 0.000001,
                "duration": "7 s",
                "mixers": AWKWARD,
            }
            for name in AWKWARD
        ],
        cleaning={"matrices": [{"products": AWKWARD, "durations": [[1] * 7] * 7}]},
        downtime=[{"from": "18:00", "to": "04:00", "every": "day", "mixers": AWKWARD[2:3]}],
        orders=[{"product": "007", "amount": 0.01, "due": "2027-10-31 02:30+01:00"}],
    )
    assert again(scenario, tmp_path / f"plant.{form}") == scenario


def test_a_german_workbook(tmp_path):
    sheets = {
        "Einstellungen": [["Einheit", "kg"], ["Beginn", "01.03.2027 06:00"], ["Stations", 1]],
        "Produkte": [["Unsere Produkte"], [], ["Produkt"], ["A"], ["B"]],
        "Mischer": [["Mischer", "Gruppe"], ["M1", "g"], ["M2", "G"]],
        "Rezepte": [
            ["Rezept", "Produkt", "Menge (t)", "Mischer", "Dauer"],
            ["a", "a", "1,5", "g", "1:00"],
            [None, None, None, "M2", "0,5 h"],
        ],
        "Reinigung": [["Zeiten (h)"], [], [None, "A", "B"], ["B", 0.5, "-"], ["A", None, 1]],
        "Aufträge": [["Menge", "Produkt", "Termin"], [3000, "A", "01.03.2027 09:00"]],
    }
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "werk.xlsx")
    assert load_scenario(tmp_path / "werk.xlsx") == plant(
        unit="kg",
        start="2027-03-01 06:00",
        recipes=[{"name": "a", "product": "A", "amount": 1500, "durations": {"g": 60, "M2": 30}}],
        cleaning={
            "stations": 1,
            "matrices": [{"products": ["A", "B"], "durations": [[0, 60], [30, 0]]}],
        },
        orders=[{"product": "A", "amount": 3000, "due": 180}],
    )


def test_a_workbooks_faults_name_sheet_and_row(tmp_path):
    save_scenario(load_scenario("day"), tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    book["Recipes"]["B3"], book["Cleaning"]["C4"], book["Tanks"]["C2"] = "P1", "soon", 0
    book.save(tmp_path / "day.xlsx")
    with pytest.raises(InputError) as caught:
        load_scenario(tmp_path / "day.xlsx")
    assert sorted(fault.split("day.xlsx, ")[1] for fault in caught.value.faults) == [
        "sheet 'Cleaning', row 4, column C: 'soon' is not a number.",
        "sheet 'Recipes', row 3, column 'product': 'P1' is an unknown product. Did you mean 'P01'?",
        "sheet 'Tanks', row 2, column 'capacity (t)': 0 must be more than 0: at least 0.000001 t.",
    ]


def test_the_settings_columns_may_stand_in_any_order(tmp_path):
    scenario = load_scenario("paint-plant")
    save_scenario(scenario, tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    book["Settings"].move_range("A1:A20", cols=4)
    book.save(tmp_path / "plant.xlsx")
    assert load_scenario(tmp_path / "plant.xlsx") == scenario


def test_a_bad_start_is_the_only_fault_of_the_clock_times_after_it():
    with pytest.raises(InputError) as caught:
        plant(start="soon", orders=[{"product": "A", "amount": 1, "due": "2027-03-01 08:00"}])
    (fault,) = caught.value.faults
    assert fault.startswith("scenario, start: 'soon' is not a date and time")


def windows(**downtime):
    scenario = plant(start="2027-03-27 04:00", timezone="Europe/Berlin", downtime=[downtime])
    return [(a / 3600, b / 3600) for a, b in Plant.of(scenario).calendars["M1"].stops.spans[:3]]


def test_nights_follow_the_wall_clock_and_one_may_be_under_way():
    nights = {"from": "22:00", "to": "06:00", "every": "day"}
    assert windows(**nights) == [(-6, 2), (18, 25), (41, 49)]
    assert windows(**nights, until="2027-03-28") == [(-6, 2), (18, 25)]


def test_weekends_are_written_once():
    assert windows(**{"from": "Sat 00:00", "to": "Mo 06:00", "every": "week"})[:2] == [
        (-4, 49),
        (163, 217),
    ]


@pytest.mark.parametrize("rate", [30, "30 t/h", "500 kg/min", "30000 kg per hour"])
def test_rates(rate):
    assert plant(tanks=tanks(), pipes=header(rate)).pipes[2].rate == 30_000_000


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mixer": []}, "unknown key 'mixer'. Did you mean 'mixers'"),
        ({"format": 2}, "format: 2 is not known"),
        ({"unit": "lb"}, "'lb' is not one of the units"),
        ({"objectives": ["make span"]}, "Did you mean 'makespan'"),
        ({"timezone": "Europe/Berlim"}, "Did you mean 'Europe/Berlin'"),
        ({"products": [{"name": "A"}, {"name": "B"}, {"name": " a"}]}, "entry 3.*is a duplicate"),
        ({"orders": [{"product": "A", "amount": float("inf")}]}, "inf is not a finite number"),
        ({"orders": [{"product": "A", "amount": True}]}, "True is not a number"),
        ({"tanks": [tanks()[0] | {"stock": 101}]}, "101 is more than the capacity"),
        ({"pipes": header()}, "pipes need tanks"),
        ({"tanks": tanks(), "pipes": [{"name": "p", "from": "M1", "to": "T A"}]}, "nowhere.*'TA'"),
        ({"tanks": tanks(), "pipes": [{"name": "p", "from": "M 1", "to": "TA"}]}, "mean 'M1'"),
        ({"tanks": tanks(), "pipes": header(rate=0)}, "rate: 0 must be more than 0"),
        ({"cleaning": {"stations": 0}}, "stations: 0 is not a whole number of 1 or more"),
        (
            {"cleaning": {"matrices": [{"products": ["A", "B"], "durations": [[0]]}]}},
            "1 row for 2",
        ),
        ({"downtime": [{"from": 5, "to": 5}]}, "not later than 'from'"),
        ({"downtime": [{"from": 0, "to": 1, "every": 2}]}, "stops are more than the limit"),
        ({"downtime": [{"from": 0, "to": 10**9}]}, "more than the limit of 3,660 days"),
        ({"mixers": [{"name": f"M{n}"} for n in range(2001)]}, "more than the limit of 2,000"),
    ],
)
def test_what_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        plant(**changes)


def test_a_million_tonnes_in_kilogram_batches_are_refused():
    recipes = [{"name": "a", "product": "A", "amount": "1 kg", "duration": 1, "mixers": ["g"]}]
    with pytest.raises(InputError, match="at least 1,000,000,000 batches"):
        plant(recipes=recipes, orders=[{"product": "A", "amount": 1e6}])


def test_a_mesh_with_astronomically_many_routes_is_refused():
    ends = [("M1", "J0"), ("J19", "TA")] + [
        (f"J{a}", f"J{b}") for a in range(20) for b in range(20) if a != b
    ]
    pipes = [{"name": f"p{n}", "from": a, "to": b} for n, (a, b) in enumerate(ends)]
    with pytest.raises(InputError, match="too many routes"):
        plant(tanks=tanks(), pipes=pipes)


def test_the_promised_sizes_are_taken():
    products = [f"P{n}" for n in range(1000)]
    scenario = plant(
        products=[{"name": name} for name in products],
        mixers=[{"name": f"M{n}", "group": "g"} for n in range(500)],
        recipes=[
            {"name": p, "product": p, "amount": 1, "duration": 1, "mixers": ["g"]} for p in products
        ],
        orders=[{"product": name, "amount": 50} for name in products],
    )
    assert sum(Plant.of(scenario).need.values()) == 50_000 * 10**6


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("deep.json", "[" * 100_000, "nested deeper"),
        ("deep.json", "[" * 40 + "]" * 40, "nested deeper"),
        ("deep.toml", "a = " + "[" * 100_000, "nested deeper"),
        ("deep.toml", "a." * 100_000 + "a = 1", "nested deeper"),
        ("twice.json", '{"format": 1, "format": 1}', "'format' stands twice"),
        ("broken.toml", "format = 1\nname = paint\n", "line 2.*name = paint"),
        ("large.toml", "#" * 300_001, "larger than the limit"),
    ],
    ids=range(7),
)
def test_files_past_a_limit_or_broken(name, content, message, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 300_000)
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / name)


def test_a_workbook_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2 * 10**6)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        load_scenario(tmp_path / "packed.xlsx")


def test_a_scenario_in_code_equals_the_same_in_a_file(tmp_path):
    Path(tmp_path, "plant.txt").write_text(json.dumps(document()), encoding="utf-16")
    assert load_scenario(tmp_path / "plant.txt") == build_scenario(document())
