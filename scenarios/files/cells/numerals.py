"""Numbers and units as people write them."""

import re
import unicodedata
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Generic, TypeVar

from scenarios.files.cells.faults import BadValueError
from twin.errors import nearest_hint
from twin.plant.units import DAY, HOUR, MINUTE

Way = TypeVar("Way", bound=Hashable)


def _spellings(sizes: dict[str, int]) -> dict[str, int]:
    return {word: size for words, size in sizes.items() for word in words.split()}


MASSES = _spellings(
    {
        "t to mt tonne tonnes tonnen ton tons": 1_000_000,
        "kg kgs kilo kilogram kilograms kilogramm": 1_000,
        "g gram grams gramm": 1,
    }
)
VOLUMES = _spellings(
    {"m3 cbm": 1_000_000, "hl": 100_000, "l ltr litre litres liter liters": 1_000, "ml": 1}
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

_NUMBER = re.compile(
    r"([+-]?)([\d.,](?:[\d.,]|[ '](?=\d{3}))*)(?:e([+-]?\d{1,3}))?\s*(.*)", re.ASCII
)
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": "'", "\u200b": None, "\ufeff": None})


class Habit(Generic[Way]):
    """Which of two ways a file writes something, as far as its plain cases show."""

    def __init__(self, presumed: Way | None = None) -> None:
        self._seen: set[Way] = set()
        self._presumed = presumed
        self.asked = False

    def observe(self, way: Way) -> None:
        self._seen.add(way)

    def settled(self) -> Way | None:
        self.asked = True
        if not self._seen:
            return self._presumed
        return next(iter(self._seen)) if len(self._seen) == 1 else None


def plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return " ".join(text.casefold().split())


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
    match = _NUMBER.fullmatch(plain(value)) if len(value) < 100 else None
    if match is None or "\u2044" in match[4]:
        raise BadValueError("is not a number.")
    sign, digits, exponent, unit = match.groups()
    number = Fraction(f"{sign}{_with_point(digits, decimal_mark)}e{exponent or 0}")
    return number, unit.rstrip(".")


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
        f"settles it. Write {whole}, or {digits}0."
    )


def amount_factor(unit: str, target: str) -> Fraction:
    """How many of `target` one `unit` is."""
    own, other = (MASSES, VOLUMES) if target in MASSES else (VOLUMES, MASSES)
    if unit in other:
        raise BadValueError(
            f"is in {unit}, but the scenario counts in {target}. "
            "Mass and volume are never converted into each other."
        )
    return Fraction(size_of(unit, own), own[target])


def size_of(unit: str, sizes: dict[str, int]) -> int:
    if unit not in sizes:
        raise BadValueError(f"has the unknown unit '{unit}'. {nearest_hint(unit, sizes)}")
    return sizes[unit]
