"""How a file was read. It travels with what was read, so that each verdict can show it."""

from collections.abc import Iterable
from typing import NamedTuple


class TableReading(NamedTuple):
    table: str  # orders, recipes and so on
    sheet: str  # empty for a CSV
    columns: tuple[tuple[str, str], ...]  # header and field
    ignored: tuple[str, ...]
    rows: int  # that were read
    skipped: tuple[tuple[str, tuple[int, ...]], ...]  # reason and row numbers
    notes: tuple[str, ...]


class Reading(NamedTuple):
    source: str
    tables: tuple[TableReading, ...]
    doubts: tuple[str, ...]  # readings that may be wrong, and could change the result
    notes: tuple[str, ...]


def doubts_of(readings: Iterable[Reading]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(doubt for reading in readings for doubt in reading.doubts))
