"""One header as a keyword and a unit, and which row of a grid holds the headers."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from scenarios.files.cells.numerals import CURRENCIES, PIECES, TIMES, is_measure, plain, unit_in
from scenarios.files.formats.grids import Grid, filled
from scenarios.files.tables.vocabulary import Layout, Match, keyword
from twin.plant.scenario import ColumnChoice

MOST_COLUMNS = 300
IGNORE = "ignore"

_WITHIN = 50  # rows that are not empty
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\.?\s*[)\]]\W*")
_UNIT_LAST = re.compile(r"(.*?)(?: in |[ _/,]+)((\w+?)(?:/\w+)?)\.?")
# Odoo's paths to an order's lines, and the prefix of Dynamics' entities.
_PATH = re.compile(
    r"^(?:order[ _]lines?|auftragspositionen|auftragszeilen)/|^mserp_|/display[ _]name$"
)
# In brackets these say where a value comes from, and are no unit.
_QUALIFIERS = {
    "item",
    "items",
    "salesorderitem",
    "artikel",
    "position",
    "scheduleline",
    "einteilung",
    "header",
    "kopf",
    "gmein",
    "meins",
    "vrkme",
    "amein",
    "optional",
    "required",
}
_NOT_UNITS_AT_THE_END = {
    "no",
    "nos",
    "unit",
    "units",
    "einheit",
    "einheiten",
    "pack",
    "gebinde",
    "container",
    "case",
    "car",
    "can",
}
_IMPLIED_UNITS = {
    "tonnage": "t",
    **{word: word for word in ("hours", "hrs", "stunden", "minutes", "minuten", "seconds")},
}


class Header(NamedTuple):
    word: str
    unit: str
    matches: tuple[Match, ...]


@lru_cache(20_000)
def _parsed(text: str, layout: Layout) -> Header:
    text, unit = _PATH.sub("", plain(text)), ""
    if "%" in text and not _BRACKETED.fullmatch(text):
        text = f"{re.sub('(in )?%', '', text).strip()} (%)"
    whole = keyword(text)
    while parts := _BRACKETED.fullmatch(text):
        text = parts[1]
        if keyword(parts[2]) not in _QUALIFIERS:
            unit = unit or parts[2]
    if not _is_unit(unit) and whole != keyword(text) and whole in layout.words:
        return Header(whole, "", tuple(layout.matches(whole)))
    last = None if unit or keyword(text) in layout.words else _UNIT_LAST.fullmatch(text)
    if last and _is_unit(last[3]) and last[3] not in _NOT_UNITS_AT_THE_END:
        text, unit = last[1], last[2]
    word = keyword(text)
    matches = layout.matches(word)
    if not unit and any(m.field == "amount" and m.exact for m in matches) and _is_unit(text):
        unit = text  # a column headed just "kg" or "Pieces"
    unit = unit or _IMPLIED_UNITS.get(word, "")
    return Header(word, unit_in(unit), tuple(matches))


def _is_unit(word: str) -> bool:
    return is_measure(word) or word in TIMES or word in PIECES or word in CURRENCIES


def header_in(value: object, layout: Layout) -> Header:
    return _parsed(value[:200] if isinstance(value, str) else "", layout)


def choices_for(layout: Layout, choices: Iterable[ColumnChoice]) -> dict[str, str]:
    """The field for each header's keyword. Later choices win."""
    return {
        keyword(choice.header): choice.field
        for choice in choices
        if choice.table is None or keyword(choice.table) in layout.sheet_names
        if choice.field == IGNORE or choice.field in layout.headings
    }


def fields_in(
    row: list[object], layout: Layout, chosen: dict[str, str], exact: bool = False
) -> set[str]:
    fields = set()
    for value in row[:MOST_COLUMNS]:
        if isinstance(value, str) and chosen.get(keyword(value), IGNORE) != IGNORE:
            fields.add(chosen[keyword(value)])
        elif matches := [m for m in header_in(value, layout).matches if m.exact or not exact]:
            fields.add(
                max(
                    matches,
                    key=lambda m: (m.field not in fields, m.exact, m.field in layout.required),
                ).field
            )
    return fields


def header_score(row: list[object], layout: Layout, chosen: dict[str, str]) -> int:
    """A title or a note may match a pattern, so exact headers count for more."""
    return sum(
        len(fields) + 10 * len(fields.intersection(layout.required))
        for fields in (fields_in(row, layout, chosen), fields_in(row, layout, chosen, exact=True))
    )


def header_row(grid: Grid, layout: Layout, chosen: dict[str, str]) -> int:
    numbers = [number for number, _ in zip(grid.rows, range(_WITHIN), strict=False)]
    widest = max(len(filled(grid.rows[number])) for number in numbers)

    def merit(number: int) -> tuple[int, bool]:
        row = grid.rows[number]
        figures = any(not isinstance(v, str) or v[0].isdigit() for v in row if v is not None)
        return header_score(row, layout, chosen) // (3 if figures else 1), 2 * len(
            filled(row)
        ) > widest

    return max(numbers, key=merit)


def is_table_of(grid: Grid, layout: Layout, chosen: dict[str, str], sure: bool = False) -> bool:
    """Whether its headers give all that the table needs; if `sure`, without patterns."""
    if not grid.rows:
        return False
    return fields_in(grid.rows[header_row(grid, layout, chosen)], layout, chosen, sure) >= set(
        layout.required
    )
