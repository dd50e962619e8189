"""Units that stand outside the cells and headers: in titles, sheet names and a row of their own."""

import re
from collections.abc import Container, Iterable

from scenarios.files.cells.numerals import (
    CURRENCIES,
    MASSES,
    PIECES,
    TIMES,
    VOLUMES,
    plain,
    unit_in,
)

AMOUNT_UNITS = {*MASSES, *VOLUMES, *PIECES}

_WORD = re.compile(
    r"([(\[] ?(?:in )?|\b(?:in|units?|uom|einheit|quantit\w+|qty|amounts?|mengen?)\W+)?"  # a mark
    r"\b(?:metric )?([^\W\d_]+3?)\b"
    r"(?=(\.? ?[)\]]|\W*$|\.? ?[,;.:(]| (?:and|und|unless)\b)?)"  # and the end of a phrase
)
# Ordinary words, or too short to be more than a letter, unless something marks them as a unit.
_PLAIN = {
    "kg",
    "kgs",
    "kilos",
    "kilograms",
    "kilogramm",
    "tonnes",
    "tonnen",
    "tons",
    "lbs",
    "pounds",
    "grams",
    "litres",
    "liters",
    "liter",
    "m3",
    "hl",
    "pcs",
    "pieces",
    "stück",
    "pails",
    "drums",
    "pallets",
    "hours",
    "hrs",
    "stunden",
    "std",
    "minutes",
    "minuten",
    "min",
    "seconds",
    "sekunden",
}
_DATE_FORM = re.compile(r"[dmyhstj./: -]{5,}")


def units_named(texts: Iterable[str], units: Container[str]) -> tuple[list[str], list[str]]:
    """The units that these texts declare, as in 'all in kg', and those that they only mention."""
    declared: dict[str, None] = {}
    mentioned: dict[str, None] = {}
    for text in map(plain, texts):
        for found in _WORD.finditer(text.replace("_", " ")[:1000]):
            marked, word, closed = found[1], found[2], found[3] is not None
            if word not in units:
                continue
            counted = re.search(r"\d ?-?$", text[: found.start(2)])
            plain_word = word in _PLAIN
            if not counted and (
                (marked and closed) or (plain_word and (marked or (closed and word not in PIECES)))
            ):
                declared[word] = None
            elif plain_word:
                mentioned[word] = None
    return list(declared), list(mentioned)


def units_row(row: list[object]) -> dict[int, str] | None:
    """By column, if the row holds nothing but units and forms of dates."""
    units = {}
    for index, value in enumerate(row):
        if value is None:
            continue
        if not isinstance(value, str):
            return None
        word = unit_in(re.sub(r"^in ", "", plain(value).strip("()[] ")))
        first = word.partition("/")[0]
        if first in AMOUNT_UNITS or word in TIMES or first in CURRENCIES:
            units[index] = word
        elif word not in ("-", "%", "date", "datum", "text") and not _DATE_FORM.fullmatch(word):
            return None
    return units or None
