"""A scenario as a workbook. Tables that it does not use are there too, as forms to fill in."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, cast

from scenarios.files.cells.names import joined
from scenarios.files.formats.workbooks.writing import Book, Header, Menu
from scenarios.files.schema.fields import Document, Field, Kind, Table
from scenarios.files.schema.plant import MATRIX, PIPE
from scenarios.files.schema.recipes import RECIPE
from scenarios.files.schema.scenario import scenario_document
from scenarios.files.schema.sheets import SETTINGS, SETTINGS_LAYOUT, SHEETS, Path
from scenarios.files.tables.vocabulary import SELECTOR
from scenarios.files.workbook.recipe_rows import recipe_rows
from twin.plant.scenario import Scenario

_LARGEST_EMPTY_MATRIX = 200
_MENUS: dict[str | None, Menu] = {t.noun: Menu(t.layout.title, 0) for t in SHEETS.values()}
_MENUS[SELECTOR] = _MENUS["mixer"]


def scenario_workbook(scenario: Scenario) -> bytes:
    document, book = scenario_document(scenario, native_times=True), Book()
    book.add(SETTINGS_LAYOUT.title, _settings(document))
    for path, table in SHEETS.items():
        if table is MATRIX:
            book.add(table.layout.title, _matrices(document))
            continue
        entries, fields = _at(document, path) or [], list(table.columns)
        if table is RECIPE:
            entries, fields = recipe_rows(entries), _recipe_columns(scenario.stepped)
        header = _header_of(table, fields, scenario.unit)
        rows = ([_value(entry.get(field.name)) for field in fields] for entry in entries)
        book.add(table.layout.title, [header, *rows])
    return book.content()


def _at(document: Document, path: Path) -> Any:
    return reduce(lambda table, key: table.get(key, {}), path[:-1], document).get(path[-1])


def _recipe_columns(stepped: bool) -> list[Field]:
    """What a plant without steps needs comes first."""
    timing = ["step", "mixers", "duration"] if stepped else ["mixers", "duration", "step"]
    first = ["name", "product", "amount", *timing, "feed"]
    fields = {field.name: field for field in RECIPE.columns}
    return [fields[name] for name in dict.fromkeys([*first, *fields])]


def _header_of(table: Table, fields: Sequence[Field], unit: str) -> Header:
    columns = dict(enumerate(fields))
    named = {at: _MENUS.get(cast(Kind, field.kind).names) for at, field in columns.items()}
    named |= {0: _MENUS["recipe"]} if table is RECIPE else {}  # a row may go on with a recipe
    named |= {1: _MENUS["mixer"], 2: _MENUS["tank"]} if table is PIPE else {}
    return Header(
        (_header(field, unit) for field in fields),
        {at: field.help for at, field in columns.items()},
        {at: menu for at, menu in named.items() if menu},
    )


def _header(field: Field, unit: str) -> str:
    holds = field.kind.holds if isinstance(field.kind, Kind) else ""
    own = {"amount": unit, "length": "min", "part": "min", "rate": f"{unit}/h"}.get(holds)
    return f"{field.name} ({own})" if own else field.name


def _value(value: object) -> object:
    return joined(value) if isinstance(value, list) else "yes" if value is True else value


def _settings(document: Document) -> Iterator[Sequence[object]]:
    yield Header(["setting", "value", "meaning"])
    for label, (path, field) in SETTINGS.items():
        in_minutes = isinstance(field.kind, Kind) and field.kind.holds == "length"
        yield [
            label,
            _value(_at(document, (*path, field.name))),
            field.help + " In minutes." * in_minutes,
        ]


def _matrices(document: Document) -> Iterator[Sequence[object]]:
    products = [product["name"] for product in document["products"]][:_LARGEST_EMPTY_MATRIX]
    form = {"products": products, "durations": [[] for _ in products]}
    for matrix in document["cleaning"].get("matrices", [form]):
        yield ["mixers:", _value(matrix.get("mixers"))]
        yield Header(
            ["from \\ to (min)", *matrix["products"]], {0: MATRIX.by_name["durations"].help}
        )
        for own, (product, row) in enumerate(
            zip(matrix["products"], matrix["durations"], strict=True)
        ):
            # On the diagonal, an x would read back as no cleaning.
            yield [
                product,
                *("forbidden" if (at, v) == (own, "x") else v for at, v in enumerate(row)),
            ]
        yield []
