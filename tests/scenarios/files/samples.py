"""An invented plant that starts on Monday, 1 March 2027, at 06:00, and files for it."""

from pathlib import Path

import openpyxl

from batchtwin import load_scenario
from tests.plants import document, saved

SHEETS = {
    "Settings": [["start", "2027-03-01 06:00"]],
    "Products": [["name"], ["A"], ["B"]],
    "Mixers": [["name", "group"], ["M1", "fast"], ["M2", "slow"]],
    "Recipes": [["name", "product", "amount", "duration"], ["a", "A", 10, 60], ["b", "B", 5, 30]],
    "Orders": [["product", "amount"], ["A", 10]],
}


def at(day, hour=0):
    return ((day - 1) * 24 + hour - 6) * 60


def book(sheets, change=lambda book: None, name="book.xlsx"):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(made)
    made.save(name)
    return name


def lines(text, name="orders.csv"):
    """With ' | ' between the lines, unless the text has line breaks."""
    Path(name).write_text(text if "\n" in text else text.replace(" | ", "\n"), "utf-8")
    return name


def plant_file(**changes):
    return saved(
        "plant.json", document(**{"start": "2027-03-01 06:00", "due_time": "16:00"} | changes)
    )


def read(orders, plant=None, **choices):
    """Product, tonnes and due minute of each order, and the doubts as one text."""
    file = orders if Path(orders[-8:]).suffix in (".xlsx", ".xls", ".ods") else lines(orders)
    scenario = load_scenario(plant_file(**plant or {}), orders=file, **choices)
    found = [(o.product, o.amount / 1e6, o.due and o.due / 60) for o in scenario.orders]
    return found, "\n".join(scenario.doubts)
