"""Lists, plans and plants as people keep them by hand. All the data is invented."""

import re
import shlex
from datetime import date, datetime, time

import pytest
from openpyxl.comments import Comment

from batchtwin import InputError, load_scenario, load_schedule, save_scenario
from tests.scenarios.files.samples import SHEETS, at, book, lines, plant_file, read

PAILS = {
    "timezone": "Europe/Berlin",
    "codes": [
        {"code": "100", "product": "A", "pack": "25 kg"},
        {"code": "100", "product": "A", "pack": "600 kg", "per": "PAL"},
    ],
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Product,Qty,Due | A,6,2027-03-01 07:00-08:00", [(6, at(1, 7))]),
        ("Product,Qty,Due | A,6,01.03.2027 19:00 - 20:00", [(6, at(1, 19))]),
        ("Product,Qty,Due,Time | A,6,2027-03-02,09:00-10:00", [(6, at(2, 9))]),
        ("Product,Qty,Due | A,6,2027-03-01T07:00-08:00", [(6, at(1, 16))]),
        ("Product,Qty,Due | A,6,2027-03-01 07:00:00-08:00", [(6, at(1, 16))]),
        ("Material,Tonnage | 100,6", [(6, None)]),
        ("Product,Qty | A,80 x 25 kg", [(2, None)]),
        ("Material,Base Unit,Sales Unit,Open quantity (base) | 100,KG,PC,2000", [(2, None)]),
        ("Due,Product,Qty | 2027-03-02,A,1", [(1, at(2, 16))]),
        (
            "Product,Qty,Due | A,1,2027-03-01 00:00:00 | A,2,2027-03-02 00:00:00",
            [(1, at(1, 16)), (2, at(2, 16))],
        ),
        (
            "Product,Qty,Due | A,1,2027-03-02 00:00:00 | A,2,2027-03-02 10:00:00",
            [(1, at(2)), (2, at(2, 10))],
        ),
        ("Article;Quantité;Quantity;Statut | A;x;1;Ouverte | A;x;2;Annulée", [(1, None)]),
        ("Open orders as of 01.03.2027 | Product,Qty | A,1", [(1, None)]),
        ("Orders for 01.03.2027 | Product,Qty,Due | A,1,14:00", [(1, at(1, 14))]),
        ("Product,Qty,Despatched | A,6,4", [(2, None)]),
        ("Product,Order Lines/Quantity,Order Lines/Delivery Quantity | A,6,4", [(2, None)]),
        ("Product,Qty,% Delivered,Delivery Block | A,6,0,", [(6, None)]),
        ("Product,Quantity,Unit,Amount | A,6,t,1250.50", [(6, None)]),
        ("Product,Qty,City,State,Status | A,6,Akron,OH,Open | A,2,Erie,PA,Closed", [(6, None)]),
        (
            "Created On,Created By,Time,Product,Qty,Due | 2027-02-01,X,09:12:33,A,6,2027-03-02",
            [(6, at(2, 16))],
        ),
        (
            "Product,Qty,Due,Ship date,Status | A,1,2027-03-02 00:00:00,2027-03-02 00:00:00,Open"
            " | A,2,2027-03-03 00:00:00,2027-03-03 00:00:00,Open | A,3,n/a,,Closed",
            [(1, at(2, 16)), (2, at(3, 16))],
        ),
        ("Product,Qty,Note | A,1,not cancelled", [(1, None)]),
    ],
)
def test_orders_without_a_doubt(text, expected):
    found, doubts = read(text, PAILS)
    assert ([order[1:] for order in found], doubts) == (expected, "")


def test_an_offset_of_the_plants_own_zone_is_no_window():
    plant = {"start": "2027-11-07 00:00", "timezone": "America/New_York"}
    text = "Product,Qty,Due | A,1,2027-11-07 01:30-04:00 | A,1,2027-11-07 01:30-05:00"
    assert [due for *_, due in read(text, plant)[0]] == [90, 150]


@pytest.mark.parametrize(
    ("text", "last", "said"),
    [
        ("Material,Net weight | 100,2", (2, None), "not in packs"),
        ("Material,Weight,Unit | 100,2,PC", (2, None), "not in packs"),
        ("Material,Qty | 100,2.4", (0.06, None), "no whole one"),
        (
            "No.,Quantity,Unit of Measure Code,Outstanding Qty. (Base) | 100,2,PAL,48",
            (1.2, None),
            "a base unit",
        ),
        ("Truck,Product,Qty,Due | 1,A,2,2027-03-01 08:00 | ,B,2,", (2, at(1, 8)), "to go on"),
        ("Due,Order,Product,Qty | 2027-03-01 08:00,1,A,2 | ,2,B,2", (2, None), "no due time"),
        ("Deliveries for 01.03.2027 | Product,Qty | A,2", (2, None), "the date in"),
        ("Product,Qty,Due | Tuesday,, | A,2,09:00", (2, at(1, 9)), "the date in 'Tuesday'"),
        ("Customer,Product,Qty | Due 2 March 2027,, | X,A,2", (2, None), "the date in"),
        ("Product,Qty,Truck | A,2,1.3.", (2, None), "No order has a due time"),
        ("Product,Qty,Delivery week | A,2,2", (2, 14 * 1440), "the number of the week"),
        ("Product,Qty,Due | A,2,2027-03-02 00:00:00", (2, at(2)), "read as midnight"),
        ("Product,Qty,% Delivered | A,6,50", (6, None), "a part has gone out"),
        ("Product,Qty | A,1 | Cancelled orders, | A,2", (2, None), "the lines below"),
        ("Product,Qty,Sales Document Type | A,1,OR | A,2,RE", (2, None), "says 'RE'"),
        ("Product,Qty,Delivery Block | A,2,01", (2, None), "says '01'"),
        ("Product,Qty,Due,New date | A,2,2027-03-02,2027-03-04", (2, at(2, 16)), "'New date'"),
        ("Product,Qty,KW | A,2,9", (2, None), "No order has a due time"),
        ("Product,Qty,2027-03-02 | A,2,2", (2, None), "headed by a date"),
        ("Product,Qty,Due,Note | A,2,2027-03-01,truck at 07:30!", (2, at(1, 16)), "07:30"),
        ("Product,Qty,Note | A,2,cancelled by customer", (2, None), "cancelled by"),
        ("Product,Qty,Note | A,1,5", (1, None), "part of the amount"),
        ("Product,Qty,Packaging | A,8,IBC", (8, None), "--column unit="),
    ],
)
def test_orders_with_a_doubt(text, last, said):
    found, doubts = read(text, PAILS)
    assert found[-1][1:] == last
    assert said in doubts


def test_a_comment_with_a_date_is_a_doubt():
    def comment(made):
        made["Orders"]["B2"].comment = Comment("now 01.03.2027", "")

    assert "a cell's comment" in read(book({"Orders": SHEETS["Orders"]}, comment))[1]


def test_a_named_column_does_not_lose_what_is_known():
    text = "Product,Qty,Due,Moved to | A,2,2027-03-03,2027-03-01 | B,1,2027-03-02,"
    assert "left without one (row 3)" in read(text, columns={"due": "Moved to"})[1]
    share = {"delivered": "% Delivered"}
    assert read("Product,Qty,% Delivered | A,6,50", columns=share) == ([("A", 3, None)], "")
    with pytest.raises(InputError, match="counts pieces"):
        read("Produkt,Anzahl | A,8", columns={"amount": "Anzahl"})
    with pytest.raises(InputError, match="'2-' is negative"):
        read("Product,Qty | A,2-")


def test_a_second_header_with_another_unit_is_refused():
    with pytest.raises(InputError, match=r"row 3: .* is a second header"):
        read("Product,Qty (kg) | A,500 | Product,Qty (t) | B,2", skip_other_goods=True)


def test_tonnes_without_a_unit_in_a_plant_that_counts_kg():
    plant = {
        "unit": "kg",
        "recipes": [{"name": "a", "product": "A", "amount": 2000, "duration": 60}],
    }
    assert "a hundredth of a batch" in read("Product,Qty | A,6 | A,1.5", plant)[1]
    assert read("Product,Qty | A,6 | A,150", plant)[1] == ""


def plan(text, **choices):
    return load_schedule(load_scenario(plant_file()), lines(text, "plan.csv"), **choices)


def test_a_plans_date_holds_for_the_rows_below():
    schedule = plan("Date,Recipe,Mixer,Start | 2027-03-02,a,M1,06:00 | ,b,M2,08:00")
    assert [batch.start / 60 for batch in schedule] == [at(2, 6), at(2, 8)]
    assert schedule.readings[0].doubts == ()


def test_a_plan_numbered_in_words():
    schedule = plan("Order,Recipe,Mixer | 2nd,a,M1 | 1st,b,M1", columns={"priority": "Order"})
    assert [batch.priority for batch in schedule] == [2, 1]


def doubt_and_its_remedy(cli, words, said):
    (doubt,) = cli(*words, "--json").json["doubts"]
    assert said in doubt
    for flag in re.findall(r'--column [\w.]*ignore="[^"]*"', doubt):
        assert cli(*words, "--json", *shlex.split(flag)).json["doubts"] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Date,Recipe,Mixer | 2027-03-02,a,M1", "that date is not kept"),
        ("Plan for 02.03.2027 | Recipe,Mixer,Start | a,M1,06:00", "the date in"),
        ("Recipe,Mixer,Start | a,M1,10 | b,M2,14", "may be a time of day"),
        ("Recipe,Mixer,Status | a,M1,cancelled", "says 'cancelled'"),
        ("Recipe,Mixer,Qty (t) | a,M1,4", "not what the recipe makes"),
        ("Recipe,Mixer,Product | a,M1,B", "not what the recipe makes"),
        ("No.,Recipe,Mixer | 2,a,M1 | 1,b,M1 | 1,a,M2", "could be the priority"),
        ("Order,Recipe,Mixer | 2nd,a,M1 | 1st,b,M1", "could be the priority"),
        ("Recipe,Mixer,Shift | a,M1,Night", "as early as they can"),
        ("Date,Shift,Recipe,Mixer,Start | 2027-03-02,Night,a,M1,01:00", "after midnight"),
        ("Recipe,Mixer,Batches | a,M1,3", "Each row is one batch"),
    ],
)
def test_plans_with_a_doubt(cli, text, said):
    doubt_and_its_remedy(cli, ("validate", plant_file(), lines(text, "plan.csv")), said)


@pytest.mark.parametrize(
    "text",
    [
        "No.,Recipe,Product,Qty,Mixer,Status,Operator | 1,a,A,10000,M1,planned,North crew",
        "Plan for Monday 01.03.2027 | Recipe,Mixer,Start,Shift | a,M1,06:00,Early",
        "Date,Recipe,Mixer,Batches | 2027-03-01,a,M1,1",
        "Recipe,Mixer,Start | a,M1,0 | b,M1,90",
    ],
)
def test_plans_without_a_doubt(text):
    assert plan(text).readings[0].doubts == ()


RECIPES = ["name", "product", "amount", "duration"]
TANKS = ["Tank", "Product", "Capacity (t)"]


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Mixers": [["Mixer", "Status"], ["M1", "out of service"]]}, "says 'out of service'"),
        ({"Mixers": [["Mixer", "Active"], ["M1", "no"], ["M2", "yes"]]}, "(row 2)"),
        ({"Mixers": [["Mixer", "Cleaning time (min)"], ["M1", 45]]}, "belong on the sheet"),
        (
            {
                "Products": [["Product", "Stock (t)"], ["A", 5], ["B", 1]],
                "Tanks": [["Tank", "Product", "Capacity"], ["T", "A", 50]],
            },
            "belongs to a tank",
        ),
        ({"Recipes": [[*RECIPES, "M2"], ["a", "A", 10, 60, "x"]]}, "headed by a mixer"),
        ({"Recipes": [[*RECIPES, "Not on"], ["a", "A", 10, 60, "M1"]]}, "not the exceptions"),
        ({"Recipes": [[*RECIPES, "Milling (h)"], ["a", "A", 10, 60, 2]]}, "add up what counts"),
        ({"Recipes": [RECIPES, ["a", "A", 2000, 60]]}, "very large batches"),
        ({"Recipes": [[*RECIPES[:3], "Mixing time"], ["a", "A", 10, 1.5]]}, "very short batches"),
        ({"Storage": [["Vessel", *TANKS[1:]], ["V1", "A", 1]]}, "looks like the tanks"),
        ({"Shifts": [["Start", "End"], [time(6), time(14)]]}, "run day and night"),
        ({"Downtime": [["From", "To"], [date(2027, 3, 2), date(2027, 3, 3)]]}, "24:00"),
        ({"Cleaning": [["Next", "A", "B"], ["A", 0, 45], ["B", 10, 0]]}, "may say otherwise"),
        ({"Codes": [["Code", "Product"], [9010, "Pure white"]]}, "is not read, because of"),
    ],
)
def test_plants_with_a_doubt(cli, sheets, said):
    doubt_and_its_remedy(cli, ("check", book(SHEETS | sheets)), said)


def test_a_bad_code_is_refused_in_a_workbook_that_knows_of_codes():
    settings = [*SHEETS["Settings"], ["due_time", None]]
    sheets = {"Settings": settings, "Codes": [["Code", "Product"], [9010, "Pure white"]]}
    with pytest.raises(InputError, match=r"sheet 'Codes', row 2.*unknown product"):
        load_scenario(book(SHEETS | sheets))


def test_what_a_plants_labels_say_is_kept():
    def percent(made):
        made["Tanks"]["D2"].number_format = made["Settings"]["B3"].number_format = "0%"

    sheets = {
        "Settings": [
            ["start", date(2027, 3, 1), time(6)],
            ["default cleaning", 1, "hours"],
            ["mixing variation", 0.1],
        ],
        "Mixers": [["Mixer", "Next product"], ["M1", "A"]],
        "Recipes": [["Recipe", "Product", "Batch size", "Hours"], ["a", "A", 10, 1.5]],
        "Tanks": [[*TANKS, "Level", "Min stock (t)"], ["T1", "A", 30, 0.2, 5]],
        "Cleaning": [
            [None, "Previous product"],
            ["Next product", "A", "B"],
            ["A", 0, 45],
            ["B", 10, 0],
        ],
        "Downtime": [
            ["Date", "From", "To", "Repeat"],
            [date(2027, 3, 2), time(6), time(8)],
            [None, time(12), time(14)],
            [None, time(18), time(19), "day"],
        ],
    }
    plant = load_scenario(book(SHEETS | sheets, percent))
    assert (plant.doubts, plant.start) == ((), datetime(2027, 3, 1, 6))
    assert (plant.cleaning.default, plant.variability.mixing) == (3600, 0.1)
    assert (plant.mixers[0].last_product, plant.tanks[0].stock) == (None, 6_000_000)
    assert plant.recipes[0].steps[0].durations == (("M1", 90 * 60),)
    assert plant.cleaning.matrices[0].durations[1][0] == 45 * 60
    assert [stop.start / 60 for stop in plant.downtime] == [at(2, 6), at(2, 12), at(0, 18)]
    save_scenario(plant, "again.xlsx")
    assert load_scenario("again.xlsx") == plant


@pytest.mark.parametrize("header", ["Level %", "Level (%)", "Stock in %"])
def test_a_tanks_level_as_a_share(header):
    plant = load_scenario(book(SHEETS | {"Tanks": [[*TANKS, header], ["T1", "A", 20, 7.5]]}))
    assert plant.tanks[0].stock == 1_500_000


def test_a_missing_column_of_times_is_named_once():
    sheets = {"Recipes": [[*RECIPES[:3], "Takes"], ["a", "A", 10, 60], ["b", "B", 5, 30]]}
    with pytest.raises(InputError, match=r"^[^\n]*'Takes'[^\n]*--column duration=[^\n]*$"):
        load_scenario(book(SHEETS | sheets))


def test_the_rows_of_one_recipe_agree_in_all_but_mixers_and_time():
    recipes = [[*RECIPES, "mixers"], ["a", "A", 10, 60, "M1"], ["a", "A", 12, 45, "M2"]]
    with pytest.raises(InputError, match="row 3"):
        load_scenario(book(SHEETS | {"Recipes": recipes}))
