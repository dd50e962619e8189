"""What was read from each file, in words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scenarios.files.tables.rows import rows_text
from scenarios.reports.tables import Table
from twin.plant.notation import counted
from twin.plant.reading import Reading, TableReading


class Account(NamedTuple):
    title: str
    columns: Table
    remarks: list[str]


def accounts(readings: Iterable[Reading]) -> Iterator[Account]:
    for reading in readings:
        for table in reading.tables:
            rows = [[*pair] for pair in table.columns] + [[own, "ignored"] for own in table.ignored]
            yield Account(
                _title(reading, table), Table(["column", "read as"], rows), _remarks(table)
            )
        if reading.notes:
            yield Account(f"{reading.source}:", Table([], []), list(reading.notes))


def in_brief(readings: Iterable[Reading]) -> list[str]:
    """Of each table in which not every row was simply taken as it stands."""
    return [
        " ".join([_title(reading, table), *_remarks(table)])
        for reading in readings
        for table in reading.tables
        if table.skipped or (table.notes and table.columns)
    ]


def _title(reading: Reading, table: TableReading) -> str:
    sheet = f", sheet '{table.sheet}'" * bool(table.sheet)
    skipped = sum(len(rows) for _, rows in table.skipped)
    counts = f"{counted(table.rows, 'row')} read" + f", {skipped:,} skipped" * bool(skipped)
    return f"{reading.source}{sheet} ({table.table}): {counts}."


def _remarks(table: TableReading) -> list[str]:
    skipped = [f"{len(rows):,} skipped: {why} ({rows_text(rows)})." for why, rows in table.skipped]
    return [*skipped, *table.notes]
