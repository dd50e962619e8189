"""Collecting everything that is wrong with a file, each fault with its place and value."""

import logging
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, TypeVar

from twin.errors import InputError, nearest_hint
from twin.plant.reading import Reading, TableReading

MAX_FAULTS = 300

Value = TypeVar("Value")


class BadValueError(Exception):
    """Says what is wrong with a value, in words that follow it: 'is not a number.'"""


class FollowsFromFaultError(Exception):
    """The value cannot be read because of another, which has been reported."""


class Cell(NamedTuple):
    """A value from a table, which knows where it stood."""

    value: object
    place: str
    unit: str | None = None  # from its column's header, a unit column or its number format


class Record(dict[str, object]):
    """A row of a table, by field."""

    place = ""
    number = 0

    def value(self, field: str) -> object:
        return cell.value if isinstance(cell := self.get(field), Cell) else None


class Unreadable(NamedTuple):
    """What a workbook has in place of a value."""

    text: str
    reason: str


class Faults:
    """Also keeps what is only doubtful, and how each table was read."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.messages: list[str] = []
        self.doubts: list[str] = []
        self.notes: list[str] = []
        self.tables: list[TableReading] = []

    def doubt(self, place: str, message: str) -> None:
        """The message ends with the way to settle it."""
        self.doubts.append(f"{self.source}{', ' if place else ''}{place}: {message}")

    def note(self, place: str, message: str) -> None:
        self.notes.append(f"{place}{': ' if place else ''}{message}")

    def mark(self) -> list[int]:
        return [len(own) for own in self._lists()]

    def back_to(self, mark: list[int]) -> None:
        for own, length in zip(self._lists(), mark, strict=True):
            del own[length:]

    def _lists(self) -> list[list[Any]]:
        return [self.messages, self.doubts, self.notes, self.tables]

    def reading(self) -> Reading:
        for note in self.notes:
            logging.getLogger("batchtwin").warning(f"{self.source}, {note}")
        return Reading(self.source, tuple(self.tables), tuple(self.doubts), tuple(self.notes))

    def add(self, place: str, message: str) -> None:
        self.messages.append(f"{self.source}{', ' if place else ''}{place}: {message}")
        if len(self.messages) >= MAX_FAULTS:
            raise InputError(*self.messages, f"{self.source}: stopped after {MAX_FAULTS} faults.")

    def raise_any(self) -> None:
        if self.messages:
            raise InputError(*dict.fromkeys(self.messages))

    def parse(self, value: object, place: str, parser: Callable[[Cell], Value]) -> Value | None:
        cell = value if isinstance(value, Cell) else Cell(value, place)
        try:
            if isinstance(cell.value, Unreadable):
                raise BadValueError(cell.value.reason)
            return parser(cell)
        except BadValueError as error:
            self.add(cell.place, f"{shown(cell.value)} {error}")
            return None
        except FollowsFromFaultError:
            return None


class Entry:
    """One table of a document, or one row of a sheet. A field that is bad reads as None."""

    def __init__(
        self, faults: Faults, table: object, place: str, fields: Collection[str] | None
    ) -> None:
        self.faults = faults
        self.place = table.place if isinstance(table, Record) else place
        self._table: Mapping[Any, object] = table if isinstance(table, dict | Mapping) else {}
        self._broken = self._table is not table
        if self._broken:
            faults.add(place, f"{shown(table)} is not a table of keys and values.")
        if fields is not None and not isinstance(table, Record):  # a sheet's header was checked
            for key in (key for key in self._table if key not in fields):
                faults.add(
                    self.place, f"unknown key {shown(key)}. {nearest_hint(str(key), fields)}"
                )

    def raw(self, field: str) -> object:
        value = self._table.get(field)
        return None if isinstance(value, str) and not value.strip() else value

    def is_cleared(self, field: str) -> bool:
        """Whether it is given, as an empty text."""
        return self.raw(field) is None and self._table.get(field) is not None

    def place_of(self, field: str) -> str:
        value = self._table.get(field)
        if isinstance(value, Cell):
            return value.place
        return f"{self.place}, {field}" if self.place else field

    def optional(self, field: str, parser: Callable[[Cell], Value]) -> Value | None:
        value = self.raw(field)
        return None if value is None else self.faults.parse(value, self.place_of(field), parser)

    def required(self, field: str, parser: Callable[[Cell], Value]) -> Value | None:
        if self.raw(field) is None:
            self.missing(field)
        return self.optional(field, parser)

    def missing(self, field: str) -> None:
        if not self._broken:
            self.faults.add(self.place, f"'{field}' is missing.")

    def refuse(self, field: str, reason: str) -> None:
        self.faults.add(self.place_of(field), f"{shown(self.raw(field))} {reason}")

    def listed(self, field: str, most: int | None = None) -> list[object]:
        value = self.raw(field)
        if value is not None and not isinstance(value, list | tuple):
            self.refuse(field, "is not a list.")
        elif value and most is not None and len(value) > most:
            message = f"{len(value):,} entries are more than the limit of {most:,}."
            self.faults.add(self.place_of(field), message)
            self.faults.raise_any()
        elif value:
            return list(value)
        return []

    def entries(
        self, field: str, fields: Collection[str], most: int | None = None
    ) -> list["Entry"]:
        entries = []
        for number, table in enumerate(self.listed(field, most), 1):
            name = table.get("name") if isinstance(table, Mapping) else None
            label = f" ({shown(name)})" if isinstance(name, str) else ""
            place = f"{self.place_of(field)}, entry {number}{label}"
            entries.append(Entry(self.faults, table, place, fields))
        return entries

    def table(self, field: str, fields: Collection[str]) -> "Entry":
        table = self.raw(field)
        return Entry(self.faults, {} if table is None else table, self.place_of(field), fields)


def shown(value: object) -> str:
    """A value for a message: short, and without characters that a terminal would act on."""
    if isinstance(value, Cell):
        value = value.value
    if isinstance(value, Unreadable):
        value = value.text
    try:
        text = repr(value[:200]) if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):
        return "the value"
    return text if len(text) <= 80 else f"{text[:77]}..."
