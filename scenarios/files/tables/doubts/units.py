"""Numbers that were read in the usual unit, though something speaks of another."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from scenarios.files.cells.faults import BadValueError, Cell, Record, shown
from scenarios.files.cells.numerals import TIMES, same_unit, unit_in
from scenarios.files.formats.grids import filled
from scenarios.files.tables.contents import is_bare
from scenarios.files.tables.doubts.wording import either_way
from scenarios.files.tables.labels import AMOUNT_UNITS, units_named
from scenarios.files.tables.rows import Table, text_of

_IMPLAUSIBLE_BATCH = 500  # t or m3
_IMPLAUSIBLE_MINUTES = 8


def review_units(table: Table, records: list[Record], kind: str, usual: str) -> None:
    """Of numbers that were taken in the usual unit, because nothing that was read gave another."""
    units = AMOUNT_UNITS if kind == "amount" else TIMES
    for field, column in table.holding(kind).items():
        cells = [cell for record in records if isinstance(cell := record.get(field), Cell)]
        bare = next((cell for cell in cells if is_bare(cell)), None)
        if bare is None and column not in table.from_title:
            continue
        used = usual if bare else column.unit

        def others(words: Iterable[str], used: str = used) -> list[str]:
            return [
                w for w in words if not same_unit(w, used) and TIMES.get(w, 0) != TIMES.get(used)
            ]

        settle = f"Put the unit in the header, as in '{column.text} ({used})'."
        texts = [*table.titles, *table.grid.comments, *_notes_in(table)]
        declared, mentioned = units_named(texts, units)
        if bare and (mixed := others({cell.unit for cell in cells if cell.unit})):
            table.faults.doubt(
                bare.place,
                f"{shown(bare)} has no unit and is read in {used}, though other rows are in "
                f"{min(mixed)}. Give it its unit.",
            )
        elif named := others(declared + mentioned):
            table.doubt(
                column, f"is read in {used}, but a title or note speaks of {named[0]}. {settle}"
            )
        elif bare and (odd := _oddity(table, field, cells, used)):
            table.doubt(column, f"is read in {used}, which makes {odd} batches. {settle}")
        elif kind == "amount" and "unit" not in table.columns.given:
            _review_unit_columns(table, used, others)
            return


def _oddity(table: Table, field: str, cells: list[Cell], unit: str) -> str | None:
    """Of recipes whose kg or hours may have been taken for tonnes or minutes."""
    with suppress(BadValueError):  # it is reported when the cell is read
        if table.layout.title == "Recipes":
            most = max(table.background.quantities.number(c) for c in cells if is_bare(c))
            if field == "amount" and unit in ("t", "m3") and most >= _IMPLAUSIBLE_BATCH:
                return "very large"
            # Under the field's own name, minutes are what the manual says.
            own_name = table.columns.given[field].header.word == field
            if field == "duration" and not own_name and most <= _IMPLAUSIBLE_MINUTES:
                return "very short"
    return None


def _notes_in(table: Table) -> list[str]:
    """Lines with a cell or two and no number, and headers with nothing below them."""
    lines = (row for row in table.body.values() if len(filled(row)) == 1)
    loose = [column.text for column in table.columns.free if not column.distinct]
    remarks = [
        str(v)
        for c in table.columns.free
        if len(c.distinct) <= 3
        for v in c.distinct
        if " in " in f" {v}"
    ]
    return [*map(text_of, lines), *loose, *remarks]


def _review_unit_columns(
    table: Table, used: str, others: Callable[[Iterable[str]], list[str]]
) -> None:
    for column in table.columns.free:
        if column.holds("unit") and (
            named := others(unit_in(str(value)) for value in column.sample)
        ):
            table.doubt(
                column,
                f"is ignored, but holds units, such as {named[0]}; amounts are read in {used}. "
                f"{either_way(table, 'unit', column)}",
            )
