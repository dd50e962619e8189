"""What a column holds, going by its cells."""

import re
from collections.abc import Callable
from datetime import date, time, timedelta
from fractions import Fraction
from functools import cached_property

from scenarios.files.cells.faults import BadValueError, Cell, shown
from scenarios.files.cells.moments import DateOrder, Moment, moment_in
from scenarios.files.cells.numerals import (
    CURRENCIES,
    PIECES,
    TIMES,
    Habit,
    is_measure,
    plain,
    unit_in,
)
from scenarios.files.formats.grids import Measured, column_letters
from scenarios.files.tables.headers import Header
from scenarios.files.tables.vocabulary import EFFECTS, WHOLE, Holds, keyword

# The product, mixer or the like that a value names, if any.
Knows = Callable[[str, object], str | None]

_SAMPLE = 60
_NUMBER = re.compile(r"([^\w\s.,+-]?) ?[+-]?[.,]?\d[\d.,' ]*(?:e[+-]?\d+)?-? ?(\D*\d?)")
_PACK = re.compile(r"\d ?-?([a-z]+3?)\b")
_PERIODS = {"day", "week", "daily", "weekly", "tag", "woche", "taeglich", "woechentlich"}
_NOTHING = re.compile(r"[-\u2013\u2014_ ]+|00\.00\.0000|00/00/0000|0000-00-00.*|0{8}|1900-01-01.*")
YES = {"yes", "y", "x", "true", "1", "ja", "j", "wahr"}
NO = {"no", "n", "false", "0", "nein", "falsch", ""}


def is_blank(value: object) -> bool:
    """Whether it is what exports write for no date."""
    if isinstance(value, date):
        return value.year <= 1900
    return isinstance(value, str) and _NOTHING.fullmatch(value) is not None


def unit_of(value: object) -> str | None:
    """Of a number; empty if it has none. None for anything else."""
    if isinstance(value, Measured):
        return unit_in(value.unit)
    if isinstance(value, str):
        if value.isdecimal():
            return ""
        parts = _NUMBER.fullmatch(plain(value)) if len(value) < 100 else None
        return parts and unit_in(parts[1] or parts[2])
    return "" if type(value) in (int, float, Fraction) else None


def is_bare(cell: object) -> bool:
    """Whether it is a number of which nothing says the unit."""
    return isinstance(cell, Cell) and not cell.unit and unit_of(cell.value) == ""


def rough_moment(value: object) -> Moment | None:
    """Whichever way round the day and the month are."""
    try:
        return moment_in(value, Habit[DateOrder]("day first"))
    except BadValueError:
        return None


def _is_day(value: object) -> bool:
    moment = rough_moment(value)
    return moment is not None and (moment.day is not None or moment.weekday is not None)


def _is_hour(value: object) -> bool:
    return isinstance(value, timedelta) or (rough_moment(value) is not None and not _is_day(value))


def _may_be_hour(value: object) -> bool:
    """1430 and 14.30 are one where a header says so; 14 may still be a number of days."""
    return (
        _is_hour(value)
        or re.fullmatch(r"\d{3,4}|\d{6}|\d\d?\.\d\d?|0\.\d+", str(value)) is not None
    )


def _is_counted(unit: str | None) -> bool:
    return is_measure(unit) or unit in PIECES


def _is_length(value: object) -> bool:
    if unit_of(value) in ("", *TIMES) or isinstance(value, time | timedelta):
        return True
    return re.fullmatch(r"\d+(:\d\d){1,2} ?\w*|\d+ ?h ?\d+ ?\w*", plain(str(value))) is not None


def _is_pack(value: object) -> bool:
    return any(map(is_measure, _PACK.findall(plain(str(value)[:200]))))


_TESTS: dict[Holds, Callable[[object], bool]] = {
    "text": lambda value: not isinstance(value, date | time | timedelta | bool | Measured),
    "number": lambda value: unit_of(value) == "",
    "amount": lambda value: unit_of(value) in ("", "%") or _is_counted(unit_of(value)),
    "length": _is_length,
    "part": lambda value: _is_length(value) or keyword(str(value)) in WHOLE,
    "period": lambda value: keyword(str(value)) in _PERIODS,
    "rate": lambda value: unit_of(value) == "" or "/" in (unit_of(value) or ""),
    "time": lambda value: _is_day(value) or _is_hour(value),
    "day": _is_day,
    "hour": _is_hour,
    "unit": lambda value: isinstance(value, str) and _is_counted(unit_in(value[:50])),
    "pack": _is_pack,
    "flag": lambda value: keyword(str(value)) in YES | NO,
    "effect": lambda value: keyword(str(value)) in EFFECTS,
}


class Column:
    def __init__(
        self, position: int, title: object, header: Header, rows: list[list[object]]
    ) -> None:
        self.position, self.header, self.unit = position, header, header.unit
        self.text = "" if title is None else " ".join(str(title).split())
        self.label = shown(self.text) if self.text else column_letters(position)
        self._rows = rows
        self._held: dict[Holds, bool] = {}

    def __getitem__(self, row: list[object]) -> object:
        return row[self.position] if self.position < len(row) else None

    @cached_property
    def cells(self) -> list[object]:
        at = self.position
        return [row[at] if at < len(row) else None for row in self._rows]

    @cached_property
    def distinct(self) -> list[object]:
        return [value for value in dict.fromkeys(self.cells) if value is not None]

    @cached_property
    def sample(self) -> list[object]:
        spread = self.distinct[:: 1 + len(self.distinct) // _SAMPLE]
        return [value for value in spread if not is_blank(value)]

    def is_headed_as(self, field: str) -> bool:
        return any(match.field == field for match in self.header.matches)

    def holds(self, kind: Holds) -> bool:
        """Whether at least half of its different values are of this kind."""
        if kind not in self._held:
            self._held[kind] = 0 < len(self.sample) <= 2 * sum(map(_TESTS[kind], self.sample))
        return self._held[kind]

    def naming(self, noun: str, knows: Knows) -> int:
        """How many of its cells name such a thing."""
        known = {value for value in self.distinct[:2000] if knows(noun, value)}
        return sum(value in known for value in self.cells) if known else 0

    def names(self, noun: str, knows: Knows) -> bool:
        """Whether at least half of its different values do."""
        return 0 < len(self.sample) <= 2 * sum(bool(knows(noun, value)) for value in self.sample)

    @property
    def is_money(self) -> bool:
        return self.unit in CURRENCIES or any(unit_of(value) in CURRENCIES for value in self.sample)

    @property
    def has_unit(self) -> bool:
        """Whether its header or all its cells say what its numbers are in."""
        return bool(self.unit) or all(map(unit_of, self.sample))

    @property
    def may_hold_hours(self) -> bool:
        return 0 < len(self.sample) <= 2 * sum(map(_may_be_hour, self.sample))

    @property
    def has_windows(self) -> bool:
        moments = filter(None, map(rough_moment, self.sample))
        return any(moment.opens_window for moment in moments)

    @property
    def has_only_days(self) -> bool:
        moments = filter(None, map(rough_moment, self.sample))
        return self.holds("day") and not any(moment.since_midnight for moment in moments)
