"""Orders and schedules as people save them."""

import unicodedata
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

from batchtwin import InputError, build_scenario, load_scenario, load_schedule
from tests.plants import document, saved, tanks

NAMES = ["Grün", "Żółć", "4711", "007"]
BERLIN = {"start": "2027-03-27 06:00", "timezone": "Europe/Berlin"}


def workbook(*rows, name="orders.xlsx", change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(name)
    return name


def orders(content, encoding="utf-8", **changes):
    """Product, amount in t, and due time in minutes."""
    if not content.endswith(".xlsx"):
        Path("orders.csv").write_bytes(content.encode(encoding))
    products = [{"name": name} for name in ("A", "B", *NAMES)]
    source = saved("plant.json", document(products=products, **changes))
    found = load_scenario(source, orders=content if content.endswith(".xlsx") else "orders.csv")
    return [(o.product, o.amount / 1e6, o.due and o.due / 60) for o in found.orders]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"]
)
def test_encodings(encoding):
    assert orders("product,amount\r\nGrün,7.5\r\n", encoding) == [("Grün", 7.5, None)]


def test_the_scenarios_names_tell_the_code_page():
    assert orders("product,amount\nŻółć,1\n", "cp1250") == [("Żółć", 1, None)]


@pytest.mark.parametrize("name", ["Заказ".encode("cp1251"), "Müller".encode() + b"\xff"])
def test_an_encoding_that_nothing_shows_is_refused(name):
    Path("orders.csv").write_bytes(b"product,amount,name\nStd Weiss,1," + name)
    with pytest.raises(InputError, match=r"line 2: is not UTF-8.*Save it as UTF-8"):
        load_scenario("paint", orders="orders.csv")


@pytest.mark.parametrize(
    "content",
    [
        "product;amount\nGrün;7,5\n",
        "product\tamount\nGrün\t7.5",
        "sep=|\nproduct|amount\nGrün|7,5\n",
        "Orders, week 9\n\nproduct;amount;note\n;;\nGrün;7,5;rush, please\n\n",
        " Menge ;Kunde; PRODUKT \n7,5;Invented GmbH; grün \n",
        unicodedata.normalize("NFD", "Product,Quantity\nGRÜN,7.5\n"),
        "product,amount\nGrün,7500 kg\n",
        "product,Quantity (kg)\nGrün,7500\n",
        "Artikel;Menge in kg\nGrün;7.500,0\n",
        'product,amount_kg\nGrün,"7,500.00"\n',
        "product;amount [kg]\nGrün;7\u202f500\n",
        "product;amount (kg)\nGrün;7'500\n",
        "Produkt;Menge;Einheit\nGrün;7500;KG\nSumme;7500;\n",
        "product,amount\rGrün,0.75E+1\r",
    ],
)
def test_forms_of_one_order(content):
    assert orders(content) == [("Grün", 7.5, None)]


def test_numeric_codes_and_repeated_orders():
    expected = [("4711", 1, None), ("007", 2, None), ("4711", 3, None)]
    assert orders(workbook(["product", "amount"], [4711, 1], [7, 2], [4711.0, 3])) == expected
    assert orders("product,amount\n4711.0,1\n7,2\n4711,3\n") == expected


@pytest.mark.parametrize(("other", "amount"), [("2,5", 1.25), ("2.5", 1250), ("1,000,000", 1250)])
def test_another_number_settles_an_ambiguous_one(other, amount):
    assert orders(f"product;amount\n007;1,250\n007;{other}\n")[0][1] == amount


@pytest.mark.parametrize(
    "due", ["90", "1.5 h", "1,5 Std.", "1:30", "01:30:00", "1h 30min", "5400 s"]
)
def test_lengths_of_time(due):
    assert orders(f"product;amount;due\nA;1;{due}\n") == [("A", 1, 90)]


@pytest.mark.parametrize(
    "due",
    [
        "2027-03-27 14:30",
        "2027-03-27T14:30:00",
        "2027-03-27T13:30:00Z",
        "2027-03-27 15:30+02:00",
        "27.03.2027 14:30",
        "Sa, 27.3.27 14:30 Uhr",
        "27. März 2027 14:30",
        "27/03/2027 14:30",
        "3/27/2027 2:30 PM",
        "27-Mar-27 14:30",
        "14:30",
        "8:30 h",
        "510",
    ],
)
def test_clock_times(due):
    assert orders(f"Produkt;Menge;Termin\nA;1;{due}\n", **BERLIN) == [("A", 1, 510)]


@pytest.mark.parametrize(
    "due", [datetime(2027, 3, 27, 14, 30), time(14, 30), timedelta(hours=14.5)]
)
def test_excels_own_times(due):
    assert orders(workbook(["product", "amount", "due"], ["A", 1, due]), **BERLIN) == [
        ("A", 1, 510)
    ]


def test_date_and_time_in_two_columns():
    assert orders("Produkt;Menge;Datum;Uhrzeit\nA;1;27.03.2027;14:30\n", **BERLIN) == [
        ("A", 1, 510)
    ]


def test_the_night_of_the_clock_change_is_an_hour_short():
    assert orders("product,amount,due\nA,1,2027-03-28 06:00\n", **BERLIN) == [("A", 1, 23 * 60)]


def test_a_later_date_settles_the_order_of_day_and_month():
    content = "product,amount,due\nA,1,03/04/2027\nA,1,13/04/2027\n"
    assert orders(content, start="2027-04-01")[0][2] == 2 * 1440


def test_merged_cells_and_units_in_number_formats():
    def change(sheet):
        sheet.merge_cells("C2:C3")
        sheet["B2"].number_format = '#,##0 "kg"'

    name = workbook(["product", "amount", "due"], ["A", 7500, 90], ["B", 2], change=change)
    assert orders(name) == [("A", 7.5, 90), ("B", 2, 90)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A;1,250;", r"row 2, column 'amount': '1,250' is ambiguous.*Write 1250, or 1,2500"),
        ("A;1.250;", "is ambiguous"),
        ("A;1;03/04/2027", "is ambiguous.*Write 2027-04-03 or 2027-03-04"),
        ("A;1;2027-10-31 02:30", r"occurs twice.*02:30\+02:00 for the first"),
        ("A;1;2027-03-28 02:30", "the clocks skip that hour"),
        ("A;1;1:30", "is ambiguous.*Add the date"),
        ("A;1;46474,25", "Excel's number for 2027-03-28"),
        ("A;1;31.02.2028", "not a date in the calendar"),
        ("A;1;01.01.1997", "days from the start, the limit"),
        ("A;500 l;", "Mass and volume are never converted"),
        ("A;5 pcs;", "counts pieces.*size is not known"),
        ("A;-1;", "is negative"),
        ("A;nan;", "is not a number"),
        ("A;1e999;", "more than the limit"),
        ("Gruen;1;", "'Gruen' is an unknown product. Did you mean 'Grün'"),
        ("A;;", "row 2: 'amount' is missing"),
        ("A;1;;5", "more cells than the header"),
        ('A;1;"5\nB;2;', "quotation mark is never closed"),
    ],
)
def test_what_is_refused(row, message):
    with pytest.raises(InputError, match=f"^orders.csv, .*{message}"):
        orders(f"product;amount;due\n{row}\n", **BERLIN)


def test_a_clock_time_needs_a_start():
    with pytest.raises(InputError, match="the scenario has no 'start'"):
        orders("product,amount,due\nA,1,2027-03-27 14:30\n")


@pytest.mark.parametrize(
    ("value", "message"), [("=2*5", "formula with no stored value"), ("#REF!", "spreadsheet error")]
)
def test_cells_without_a_value(value, message):
    with pytest.raises(InputError, match=f"sheet 'Sheet', row 2, column 'amount'.*{message}"):
        orders(workbook(["product", "amount"], ["A", value]))


def test_a_misspelt_header_is_not_taken_for_an_extra_column():
    with pytest.raises(InputError, match=r"unknown column 'Termiin'\. Did you mean 'due'"):
        orders("product;amount;Termiin\nA;1;5\n")


def schedule(content):
    Path("plan.csv").write_text(content, encoding="utf-8")
    return load_schedule(build_scenario(document(tanks=tanks())), "plan.csv")


def test_a_german_schedule_equals_the_clean_one():
    german = schedule(
        "Plan\nMischer;Notiz;Rezept;Priorität;Beginn (h)\n m1 ;x;A;2;1,5\n;;Summe;;\n"
    )
    assert german == schedule("recipe,mixer,priority,start\na,M1,2,90\n")
    assert german == schedule('[{"recipe": "a", "mixer": "M1", "priority": 2, "start": 90}]')


def test_all_of_a_schedules_faults_come_in_one_go():
    with pytest.raises(InputError) as caught:
        schedule("recipe,mixer,tank,priority,start\nx,M1,,1,\na,M1,TB,2,\na,M2,,3,50\na,M2,,4,20\n")
    unknown, tank, order = caught.value.faults
    assert unknown.startswith("plan.csv, row 2, column 'recipe': 'x' is an unknown recipe.")
    assert tank == "plan.csv, row 3, column 'tank': tank 'TB' holds B, but 'a' makes A."
    assert order.startswith("plan.csv, row 4, column 'start' and row 5, column 'start':")


def test_priorities_on_some_rows_only_are_refused():
    with pytest.raises(InputError, match="row 3, priority: no priority"):
        schedule("recipe,mixer,priority\na,M1,1\na,M1,\n")
