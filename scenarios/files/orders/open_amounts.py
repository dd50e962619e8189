"""How much of an order is still open."""

from fractions import Fraction
from typing import cast

from scenarios.files.cells.faults import Cell, Record
from scenarios.files.cells.numerals import amount_factor, is_measure
from scenarios.files.tables.contents import is_blank, unit_of
from scenarios.files.tables.doubts.wording import flag
from scenarios.files.tables.rows import Table, rows_text


def take_open_amounts(table: Table, records: list[Record]) -> list[Record]:
    """Leaves out the lines of which nothing is open."""
    given = table.columns.given
    if "open" in given:
        table.notes.append(
            f"The open amount in {given['open'].label} is read, not the ordered one."
        )
    elif "delivered" in given:
        table.notes.append(
            f"The open amount is read: the ordered one less {given['delivered'].label}."
        )
    else:
        return records
    kept, unknown = [], []
    for record in records:
        if "open" in given and "open" not in record:
            unknown.append(record.number)
        elif (rest := _still_open(table, record)) is not None:
            if cast(Fraction, rest.value) <= 0:
                table.skip(record, "nothing is open")
                continue
            record["amount"] = rest
        kept.append(record)
    if unknown:
        table.doubt(
            given["open"],
            f"is empty in {rows_text(unknown)}, so the ordered amount is read there. "
            f"Write 0 where nothing is open, or give {flag(table, 'ignore', given['open'])}.",
        )
    return kept


def _still_open(table: Table, record: Record) -> Cell | None:
    """None leaves the line as it is. The other columns are in the amount's unit unless they say."""
    read, parse = table.background.quantities, table.faults.parse
    ordered, other = record.get("amount"), record.get("open") or record.get("delivered")
    if not isinstance(other, Cell) or is_blank(other.value):
        return None
    unit = (unit_of(ordered.value) or ordered.unit or "") if isinstance(ordered, Cell) else ""
    if "open" in record:
        rest = parse(other, "", lambda cell: read.measure(cell, unit))
        return rest and Cell(rest[0], other.place, rest[1])

    def in_that_unit(cell: Cell) -> Fraction:
        number, own = read.measure(cell, unit)
        return (
            number
            if own == unit
            else number * amount_factor(own, unit if is_measure(unit) else read.unit)
        )

    if not isinstance(ordered, Cell):
        return None
    whole = parse(ordered, "", in_that_unit)
    if "%" in (other.unit, unit_of(other.value)):
        done = parse(other, "", lambda cell: read.measure(cell, "")[0] / 100 * (whole or 0))
    else:
        done = parse(other, "", in_that_unit)
    return Cell(whole - done, ordered.place, unit) if whole and done and whole > 0 else None
