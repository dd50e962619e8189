"""A scenario as a workbook. Tables that it does not use are there too, as forms to fill in."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from scenarios.files.cells.names import joined
from scenarios.files.scenario_builder import FIELDS
from scenarios.files.scenario_document import Document, scenario_document
from scenarios.files.tables.sheets import Book, Header
from scenarios.files.workbook_reading import NESTED_SETTINGS
from twin.plant.scenario import Scenario

_LARGEST_EMPTY_MATRIX = 200
_NOTES = {
    "format": "The version of this layout. Leave it as it is.",
    "name": "Shown on reports.",
    "unit": "t, kg, l or m3",
    "start": "Date and time of minute 0. With it, times can be clock times.",
    "timezone": "Such as Europe/Berlin. Keeps durations right across a clock change.",
    "tolerance": "Minutes by which a batch may run behind its planned start or end.",
    "objectives": "Any of makespan, surplus, surplus_per_product, cleaning.",
    "default cleaning": "Minutes between two products, where no matrix or rule says.",
    "cleaning stations": "How many mixers can be cleaned at once. Empty: no limit.",
    "mixing variation": "For risk: the spread of mixing times, such as 0.1.",
    "cleaning variation": "For risk: the spread of cleaning times.",
}


def scenario_workbook(scenario: Scenario) -> bytes:
    document = scenario_document(scenario, native_times=True)
    units = dict.fromkeys(("amount", "capacity", "stock"), scenario.unit)
    units |= dict.fromkeys(("duration", "flush", "max_hold", "mtbf", "mttr"), "min")
    units["rate"] = f"{scenario.unit}/h"

    def table(fields: Sequence[str], entries: list[Document]) -> list[Sequence[object]]:
        header = Header(f"{f} ({units[f]})" if f in units else f for f in fields)
        return [header, *([_value(entry.get(field)) for field in fields] for entry in entries)]

    book = Book()
    book.add("Settings", _settings(document))
    for key in ("products", "mixers"):
        book.add(key.title(), table(FIELDS[key], document[key]))
    book.add("Recipes", table(FIELDS["recipes"][:-1], list(_recipe_rows(document))))
    book.add("Cleaning", _matrices(document))
    rules = document["cleaning"].get("rules", [])
    book.add("Cleaning rules", table(("from", "to", "duration", "mixers"), rules))
    for key in ("tanks", "pipes", "downtime", "orders"):
        book.add(key.title(), table(FIELDS[key], document.get(key, [])))
    breakdowns = document.get("variability", {}).get("breakdowns", [])
    book.add("Breakdowns", table(("mtbf", "mttr", "mixers"), breakdowns))
    return book.content()


def _value(value: object) -> object:
    return joined(value) if isinstance(value, list) else value


def _settings(document: Document) -> Iterator[Sequence[object]]:
    yield Header(["setting", "value", "meaning"])
    for field, note in _NOTES.items():
        table, key = NESTED_SETTINGS.get(field, ("", field))
        yield [field, _value((document.get(table, {}) if table else document).get(key)), note]


def _recipe_rows(document: Document) -> Iterator[Document]:
    for recipe in document["recipes"]:
        if "durations" not in recipe:
            yield recipe
        for duration, pairs in groupby(recipe.get("durations", {}).items(), lambda pair: pair[1]):
            yield {**recipe, "duration": duration, "mixers": [selector for selector, _ in pairs]}


def _matrices(document: Document) -> Iterator[Sequence[object]]:
    products = [product["name"] for product in document["products"]][:_LARGEST_EMPTY_MATRIX]
    form = {"products": products, "durations": [[] for _ in products]}
    for matrix in document["cleaning"].get("matrices", [form]):
        yield ["mixers:", _value(matrix.get("mixers"))]
        yield Header(["from \\ to (min)", *matrix["products"]])
        for product, row in zip(matrix["products"], matrix["durations"], strict=True):
            yield [product, *row]
        yield []
