"""Workbooks as planners keep them: with labels, formats, filters and other sheets."""

import re
import subprocess
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from batchtwin import InputError, load_scenario, load_schedule, save_scenario, save_schedule
from tests.plants import plant, run, tanks
from tests.scenarios.files.samples import SHEETS, at, book, lines, plant_file, read
from twin.plant.clock import Clock
from twin.plant.plant import Plant

ORDERS = [["Product", "Quantity"], ["A", 500]]
MATRIX = [[None, "A", "B"], ["A", 0, 1], ["B", 2, 0]]


@pytest.mark.parametrize(
    "code",
    [
        'General" kg"',
        r"0\ \k\g",
        '#,##0.00 "kg";-0',
        "[$kg] 0",
        "0 [$kg-407]",
        '0.0,"t"',
        '0_ "KG"',
    ],
)
def test_any_spelling_of_a_unit_in_a_number_format(code):
    def change(made):
        made.active["B2"].number_format = code

    assert read(book({"Orders": ORDERS}, change)) == ([("A", 0.5, None)], "")


@pytest.mark.parametrize(
    "sheets",
    [
        {"Orders (kg)": ORDERS},
        {"Week 9 in kg": ORDERS},
        {"Orders": [["Mengen in Kilogramm, Stand 1. März"], *ORDERS]},
        {"Orders": [["Unit:", "kg"], *ORDERS]},
        {"Orders": [ORDERS[0], [None, "[kg]"], ORDERS[1]]},
    ],
)
def test_a_unit_in_a_label(sheets):
    assert read(book(sheets)) == ([("A", 0.5, None)], "")


def marked_book():
    def change(made):
        sheet = made["Orders"]
        sheet["B2"].number_format = '#,##0 "kg"'
        sheet.row_dimensions[3].hidden = True
        sheet["A4"].font = Font(strike=True)
        sheet.merge_cells("C5:C6")
        made["Old"].sheet_state = "hidden"

    rows = [
        ["Product", "Quantity (t)", "Due"],
        ["A", 500, date(2027, 3, 2)],
        ["A", 1, datetime(2027, 3, 2)],
        ["A", 2, time(14, 30)],
        ["B_x000D_\n", 3, timedelta(hours=38)],
        ["B", 4],
    ]
    return book({"Orders": rows, "Old": ORDERS}, change)


def assert_marks_are_seen(file):
    found, doubts = read(file)
    late = [("B", 3, 38 * 60), ("B", 4, 38 * 60)]
    assert found == [("A", 0.5, at(2, 16)), ("A", 1, at(2)), ("A", 2, at(1, 14.5)), *late]
    for said in ("1 row is hidden", "1 row is struck out", "hidden sheet 'Old'", "elapsed time"):
        assert said in doubts
    found, doubts = read(file, hidden_rows="skip", sheet="orders")
    assert (found, len(doubts.splitlines())) == ([("A", 0.5, at(2, 16)), *late], 1)


def test_hidden_and_struck_out_rows_formats_and_merged_cells():
    assert_marks_are_seen(marked_book())


def test_a_strict_workbook():
    names = {
        b"schemas.openxmlformats.org/spreadsheetml/2006/": b"purl.oclc.org/ooxml/spreadsheetml/",
        b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
    }
    with zipfile.ZipFile(marked_book()) as old, zipfile.ZipFile("strict.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(
                name, re.sub(b"|".join(names), lambda found: names[found[0]], old.read(name))
            )
    assert_marks_are_seen("strict.xlsx")


@pytest.mark.parametrize("form", ["xls", "ods"])
def test_other_kinds_of_workbook(tool, form):
    result = run(plant(start="2027-03-01 06:00", tanks=tanks()), "a M1", "b M1")
    save_scenario(load_scenario("day"), "day.xlsx")
    save_schedule(result, "plan.xlsx")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = [tool("soffice", "libreoffice"), profile, "--headless", "--convert-to", form]
    subprocess.run(
        [*command, marked_book(), "day.xlsx", "plan.xlsx"],
        check=True,
        capture_output=True,
        timeout=180,
    )
    assert_marks_are_seen(f"book.{form}")
    assert load_scenario(f"day.{form}", strict=True) == load_scenario("day")
    assert load_schedule(result.scenario, f"plan.{form}", strict=True) == result.timed_schedule


def test_a_unit_in_a_comment_is_a_doubt():
    def change(made):
        made.active["B1"].comment = Comment("all in kg", "")

    assert "a title or note speaks of kg" in read(book({"Orders": ORDERS}, change))[1]


def test_a_cell_far_out_is_refused_before_the_sheet_is_laid_out():
    with pytest.raises(InputError, match="more than the limit of 6,000,000 cells"):
        read(book({"Orders": ORDERS}, lambda made: made.active.cell(1_000_000, 16_000, 1)))


def with_sheets(**sheets):
    return load_scenario(
        book(SHEETS | {name.replace("_", " "): rows for name, rows in sheets.items()})
    )


@pytest.mark.parametrize(
    ("sheets", "minutes"),
    [
        ({"Cleaning": [["Mixer M1"], *MATRIX]}, (2, 0)),
        ({"Cleaning": [["M2", "A", "B"], *MATRIX[1:]]}, (0, 2)),
        (
            {"Cleaning": [["Times in hours"], ["M1"], *MATRIX, ["Group slow (min)"], *MATRIX]},
            (120, 2),
        ),
        ({"Cleaning_fast_(h)": MATRIX}, (120, 0)),
        ({"Reinigung_M1,_M2": [["nach / von", "A", "B"], *MATRIX[1:]]}, (1, 1)),
        ({"Cleaning": [["Cleaning for all mixers"], *MATRIX]}, (2, 2)),
        (
            {
                "Cleaning": [
                    ["Previous product", "Next product", "Minutes", "Vessel"],
                    ["B", "A", 2, "M2"],
                ]
            },
            (0, 2),
        ),
    ],
)
def test_the_labels_of_a_matrix(sheets, minutes):
    scenario = with_sheets(**sheets)
    assert (
        tuple(Plant.of(scenario).cleaning_time(m, "B", "A") / 60 for m in ("M1", "M2")) == minutes
    )
    assert not scenario.doubts


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Cleaning": [["All except M1"], *MATRIX]}, "speaks of M1"),
        ({"Cleaning_east": MATRIX, "Cleaning_west": MATRIX}, "replaces all of that in"),
        ({"Cleaning": [*MATRIX, ["All times in hours"]]}, "a note speaks of hours"),
        ({"Washouts": MATRIX}, "sheet 'Washouts': is not read"),
        ({"Rush": [["Product", "Quantity"], ["B", 5]]}, "looks like the orders"),
        ({"Maintenance": [["From", "To"], ["08:00", "09:00"]]}, "looks like the downtime"),
        (
            {"Tanks": [["Tank", "Product", "Capacity", "Dip"], ["T", "A", 30, 25]]},
            "could be the stock",
        ),
        (
            {"Recipes": [[*SHEETS["Recipes"][0], "Only on"], ["a", "A", 1, 5, "M1, M2"]]},
            "could be the mixers",
        ),
        (
            {"Downtime": [["When", "From", "To"], ["2027-03-04", "08:00", "09:00"]]},
            'downtime.date="When"',
        ),
    ],
)
def test_doubts_in_a_plants_workbook(sheets, said):
    (doubt,) = with_sheets(**sheets).doubts
    assert said in doubt


def test_a_workbooks_own_columns_sheet_settles_its_other_sheets():
    scenario = with_sheets(
        Tanks=[["Tank", "Product", "Capacity", "Dip"], ["T", "A", 30, 25]],
        Columns=[["header", "field", "table"], ["dip", "stock", "Tanks"]],
        Codes=[["Colour", "RAL"], ["white", 9010]],
    )
    assert (scenario.tanks[0].stock, scenario.doubts, scenario.codes) == (25 * 10**6, (), ())


@pytest.mark.parametrize(
    "rows",
    [
        [["Date", "From", "To"], [date(2027, 3, 4), time(22), time(6)]],
        [
            ["Start date", "Start time", "End date", "End time"],
            ["04.03.2027", "22:00", "05.03.2027", "0600"],
        ],
        [["Day", "From", "To"], ["Thu", "22:00", "06:00"]],
    ],
)
def test_a_stop_with_its_day_in_another_column(rows):
    scenario = with_sheets(Downtime=rows)
    assert [(stop.start / 60, stop.end / 60) for stop in scenario.downtime] == [
        (at(4, 22), at(5, 6))
    ]
    assert not scenario.doubts


@pytest.mark.parametrize("edges", [("02:00", "03:00"), ("01:00", "02:30"), ("02:15", "06:00")])
@pytest.mark.parametrize("every", ["day", "week"])
def test_a_stop_keeps_its_hours_whatever_day_the_plan_starts_on(edges, every):
    start, end = (f"{'Sun ' * (every == 'week')}{edge}" for edge in edges)
    for day in range(26, 32):
        stop = {"from": start, "to": end, "every": every, "until": "2027-05-01"}
        scenario = plant(start=f"2027-03-{day} 12:00", timezone="Europe/Berlin", downtime=[stop])
        last = Plant.of(scenario).calendars["M1"].stops.spans[-1]
        assert tuple(f"{Clock.of(scenario).moment(edge):%H:%M}" for edge in last) == edges


def schedule(text):
    found = load_schedule(load_scenario(plant_file()), lines(text, "plan.csv"))
    return [
        (b.recipe, b.mixer, b.start and b.start / 60, b.end and b.end / 60) for b in found
    ], found.readings[0].doubts


def test_a_schedules_columns_by_header_and_by_content():
    text = "Product,What,Where,Date,Start time,Finish time,Actual start"
    text += " | A,a,M2,02.03.2027,23:30,00:30,23:41"
    assert schedule(text) == ([("a", "M2", at(2, 23.5), at(3, 0.5))], ())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("recipe,mixer,Go at | a,M1,08:00", "holds times"),
        ("recipe,mixer,Turn | a,M1,2 | b,M1,1", "could be the priority"),
        ('[{"recipe": "a", "mixer": "M1", "planned_start": 5}]', "could be the start"),
    ],
)
def test_doubts_in_a_schedule(text, said):
    (doubt,) = schedule(text)[1]
    assert said in doubt


def menus(sheet):
    """The names that each header's drop-down list offers."""
    found = {}
    for menu in sheet.data_validations.dataValidation:
        source, cells = menu.formula1.replace("'", "").split("!")
        header = sheet.cell(1, next(iter(menu.sqref)).min_col).value
        found[header] = [
            cell.value for (cell,) in sheet.parent[source][cells.replace("$", "")] if cell.value
        ]
    return found


def test_workbooks_offer_names_and_explain_their_headers():
    save_scenario(plant(), "plant.xlsx")
    save_schedule(run(plant(), "a M1"), "plan.xlsx")
    recipes = openpyxl.load_workbook("plant.xlsx")["Recipes"]
    assert menus(recipes) == {
        "name": ["a", "b"],
        "product": ["A", "B"],
        "mixers": ["M1", "M2"],
        "crew": [],
    }
    assert [cell.comment.text for cell in recipes[1]][2] == "The size of one batch."
    assert menus(openpyxl.load_workbook("plan.xlsx")["Plan"]) == {
        "recipe": ["a", "b"],
        "mixer": ["M1", "M2"],
        "actual mixer": ["M1", "M2"],
    }
