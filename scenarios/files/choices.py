"""What a caller settles about the reading of files, and whether that came to anything."""

from collections.abc import Iterable, Mapping, Sequence
from typing import get_args

from scenarios.files.schema.choices import LAYOUTS, column_choices
from scenarios.files.tables.background import Choices, HiddenRows
from scenarios.files.tables.headers import choices_for
from scenarios.files.tables.vocabulary import keyword
from twin.errors import InputError, nearest_hint
from twin.plant.reading import Reading, doubts_of
from twin.plant.scenario import ColumnChoice

Columns = Mapping[str, str | Iterable[str]]  # a field's header; several, for "ignore"


def choices_of(
    columns: Columns | None,
    sheet: str | None = None,
    hidden_rows: HiddenRows | None = None,
    skip_other_goods: bool = False,
) -> Choices:
    if hidden_rows not in (None, *get_args(HiddenRows)):
        raise InputError(f"hidden_rows: {hidden_rows!r} is neither 'read' nor 'skip'.")
    if sheet is not None and not isinstance(sheet, str):
        raise InputError(f"sheet: {sheet!r} is not a sheet's name.")
    pairs = [
        (key, header)
        for key, value in (columns or {}).items()
        for header in ([value] if isinstance(value, str) else value)
    ]
    return Choices(column_choices(pairs, "columns"), sheet, hidden_rows, skip_other_goods)


def refuse_unused(choices: Iterable[ColumnChoice], readings: Sequence[Reading]) -> None:
    """A misspelt header would leave the column unread, just when the planner thinks it is read."""
    faults = []
    for choice in choices:
        tables = [
            (reading.source, table)
            for reading in readings
            for table in reading.tables
            if (layout := LAYOUTS.get(keyword(table.table))) and choices_for(layout, [choice])
        ]
        headers = [
            header for _, table in tables for header in (*dict(table.columns), *table.ignored)
        ]
        if keyword(choice.header) not in map(keyword, headers):
            sources = " or ".join(dict.fromkeys(source for source, _ in tables))
            why = f"{sources} has no such column. {nearest_hint(choice.header, headers)}"
            why = why if tables else "no table that was read has that field."
            faults.append(f'column {choice.field}="{choice.header}": {why}')
    if faults:
        raise InputError(*faults)


def refuse_doubts(readings: Iterable[Reading]) -> None:
    if doubts := doubts_of(readings):
        raise InputError(*doubts)
