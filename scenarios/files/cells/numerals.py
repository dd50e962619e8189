"""Numbers and units as people write them."""

import re
import unicodedata
from collections.abc import Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real
from typing import Generic, TypeVar

from scenarios.files.cells.faults import BadValueError
from twin.errors import nearest_hint
from twin.plant.units import DAY, HOUR, MINUTE

Way = TypeVar("Way", bound=Hashable)
Size = TypeVar("Size")


def _spellings(sizes: Mapping[str, Size]) -> dict[str, Size]:
    return {word: size for words, size in sizes.items() for word in words.split()}


MASSES: dict[str, int | Fraction] = _spellings(
    {
        "t to mt tne tonne tonnes tonnen ton tons": 1_000_000,
        "kg kgs kgm kilo kilos kilogram kilograms kilogramm": 1_000,
        "lb lbs lbr pound pounds": Fraction("453.59237"),
        "g grm gram grams gramm": 1,
    }
)
VOLUMES: dict[str, int | Fraction] = _spellings(
    {
        "m3 cbm mtq": 1_000_000,
        "hl hlt": 100_000,
        "l lt ltr ltrs litre litres liter liters": 1_000,
        "ml mlt": 1,
    }
)
# What is counted, not measured. A pack size for a piece holds for any single container too.
PIECES = _spellings(
    {
        "piece pieces pc pcs pce st stk stck stück stueck ea each nos no unit units un c62 h87 "
        "einheit einheiten pack packs pac pk gebinde geb pail pails bucket buckets eimer eim can "
        "cans tin tins dose dosen kanister bag bags sack sacks säcke bottle bottles bot fl flasche "
        "flaschen": "piece",
        "drum drums dr drm fass fässer barrel barrels": "drum",
        "ibc ibcs tote totes container": "ibc",
        "box boxes bx carton cartons ctn ct kar car kt karton kartons case cases cs": "box",
        "pallet pallets pal plt palette paletten": "pallet",
    }
)
CURRENCIES = frozenset(
    [
        "€",
        "$",
        "£",
        "¥",
        "₹",
        "eur",
        "euro",
        "usd",
        "gbp",
        "chf",
        "pln",
        "czk",
        "sek",
        "dkk",
        "nok",
        "inr",
        "cny",
        "jpy",
        "cad",
        "aud",
        "zł",
    ]
)
TIMES = _spellings(
    {
        "s sec secs sek second seconds sekunde sekunden": 1,
        "min mins minute minutes minuten": MINUTE,
        "h hr hrs hour hours std stunde stunden": HOUR,
        "d day days tag tage": DAY,
        "week weeks woche wochen": 7 * DAY,
    }
)
UNITS = ("t", "kg", "l", "m3")
ORDINAL = re.compile(r"(\d{1,8})(?:st|nd|rd|th|\.)?", re.ASCII)

_NUMBER = re.compile(
    r"([+-]?)([\d.,](?:[\d.,]|[ '](?=\d{3}))*)(?:e([+-]?\d{1,3}))?\s*(.*)", re.ASCII
)
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": "'", "\u200b": None, "\ufeff": None})


class Habit(Generic[Way]):
    """Which of two ways a file writes something, as far as its plain cases show."""

    def __init__(self, presumed: Way | None = None) -> None:
        self._seen: set[Way] = set()
        self.presumed = presumed
        self.asked = False

    def observe(self, way: Way) -> None:
        self._seen.add(way)

    def settled(self) -> Way | None:
        self.asked = True
        if not self._seen:
            return self.presumed
        return next(iter(self._seen)) if len(self._seen) == 1 else None


def plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return " ".join(text.casefold().split())


@lru_cache(1000)
def unit_in(text: str) -> str:
    """'KG', 'Unit(s)' and 'Metric Ton' as this module's words."""
    return re.sub(r"^metric |\((s|en)\)$", "", plain(text)).rstrip(".")


def is_measure(unit: str | None) -> bool:
    return unit in MASSES or unit in VOLUMES


def same_unit(one: str, other: str) -> bool:
    return one == other or any(
        one in own and own[one] == own.get(other) for own in (MASSES, VOLUMES)
    )


def number_and_unit(value: object, decimal_mark: Habit[str]) -> tuple[Fraction, str]:
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise BadValueError("is not a number.")
    if isinstance(value, Integral):
        return Fraction(int(value)), ""
    if not isinstance(value, str):
        exact = Decimal(repr(float(value)))
        if not exact.is_finite():
            raise BadValueError("is not a finite number.")
        return Fraction(exact), ""
    if value.isdecimal() and value.isascii() and len(value) < 100:
        return Fraction(int(value)), ""
    match = _NUMBER.fullmatch(plain(value)) if len(value) < 100 else None
    if match is None or "\u2044" in match[4]:
        raise BadValueError("is not a number.")
    sign, digits, exponent, unit = match.groups()
    if unit[:1] == "-" and not sign and not unit[1:].strip()[:1].isdecimal():  # as SAP writes it
        sign, unit = "-", unit[1:]
    number = Fraction(f"{sign}{_with_point(digits, decimal_mark)}e{exponent or 0}")
    return number, unit_in(unit)


def _with_point(digits: str, decimal_mark: Habit[str]) -> str:
    readings = {}
    for mark, other in (".,", ",."):
        whole = rf"\d*|[1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\1\d{{3}})*"
        if re.fullmatch(rf"(?=.*\d)(?:{whole})(?:[{mark}]\d*)?", digits):
            readings[mark] = re.sub(f"[{other} ']", "", digits).replace(mark, ".")
    if not readings:
        raise BadValueError("is not a number.")
    if len(readings) == 1:
        decimal_mark.observe(next(iter(readings)))
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if (settled := decimal_mark.settled()) is not None:
        return readings[settled]
    whole, decimal = sorted(readings.values(), key=len)
    raise BadValueError(
        f"is ambiguous: it can be {whole} or {float(decimal):g}, and no other number in the file "
        f"settles it. Write {whole}, or {digits}0, or set the scenario's decimal_mark."
    )


@lru_cache(1000)
def amount_factor(unit: str, target: str) -> Fraction:
    """How many of `target` one `unit` is."""
    own, other = (MASSES, VOLUMES) if target in MASSES else (VOLUMES, MASSES)
    if unit in other:
        raise BadValueError(
            f"is in {unit}, but the scenario counts in {target}. "
            "Mass and volume are never converted into each other."
        )
    if unit in PIECES:
        raise BadValueError(f"is counted in '{unit}', not measured. Give it in {target}.")
    return Fraction(size_of(unit, own), own[target])


def size_of(unit: str, sizes: Mapping[str, Size]) -> Size:
    if unit not in sizes:
        raise BadValueError(f"has the unknown unit '{unit}'. {nearest_hint(unit, sizes)}")
    return sizes[unit]
