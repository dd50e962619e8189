"""The review of a table once it is read: rival columns, misspellings and marked rows."""

from collections.abc import Sequence

from scenarios.files.cells.faults import Record
from scenarios.files.tables.doubts.asides import review_asides
from scenarios.files.tables.doubts.ignored import review_ignored
from scenarios.files.tables.doubts.units import review_units
from scenarios.files.tables.doubts.wording import doubt_rival, either_way
from scenarios.files.tables.rows import Table, rows_text
from twin.plant.notation import counted


def review(
    table: Table, records: list[Record], but: Sequence[str] = (), lenient: bool = False
) -> None:
    """`but` are fields whose rivals the caller weighs. `lenient` only doubts a misspelling."""
    columns = table.columns
    misspelt = dict(columns.misspelt())
    for column, field in misspelt.items():
        message = f"unknown column {column.label}. Did you mean '{field}'? "
        message += either_way(table, field, column)
        gentle = lenient or table.layout.headings[field].by_header
        (table.faults.doubt if gentle else table.faults.add)(table.place, message)
    for field, heading in table.layout.headings.items():
        if field not in but and (heading.holds != "text" or heading.names):
            for other in columns.rivals_of(field)[:1]:
                if columns.fits(other, heading, exact=True):
                    doubt_rival(table, field, other)
    if records:
        review_ignored(table, [c for c in columns.free if c.sample and c not in misspelt])
        review_asides(table, records)
        review_units(table, records, "amount", table.background.quantities.unit)
        review_units(table, records, "length", "min")


def marked_rows(table: Table, records: list[Record]) -> dict[str, set[int]]:
    """The rows that are hidden, and those that are struck out in a column that is read."""
    grid, numbers = table.grid, {record.number for record in records}
    positions = {column.position for column in table.columns.given.values()}
    struck = {row for row, column in grid.struck if column in positions}
    found = {"hidden": numbers & grid.hidden_rows, "struck out": numbers & struck}
    return {how: rows for how, rows in found.items() if rows}


def review_marks(table: Table, records: list[Record], can_skip: bool = False) -> None:
    for how, rows in marked_rows(table, records).items():
        subject = counted(len(rows), "row") + (" is" if len(rows) == 1 else " are")
        said = f"{subject} {how}, and read all the same ({rows_text(rows)})."
        if table.background.choices.hidden_rows == "read":
            table.notes.append(said)
        else:
            other = "--hidden-rows skip" if can_skip else "delete them"
            table.faults.doubt(
                f"sheet '{table.grid.name}'", f"{said} Give --hidden-rows read, or {other}."
            )
