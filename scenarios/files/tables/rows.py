"""Finding the header in a grid, and reading the rows below it as records."""

import difflib
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from scenarios.files.cells.faults import BadValueError, Cell, Faults, Record, shown
from scenarios.files.cells.moments import moment_in
from scenarios.files.cells.names import Names
from scenarios.files.cells.numerals import MASSES, TIMES, VOLUMES, plain
from scenarios.files.cells.quantities import Quantities
from scenarios.files.tables.grids import Grid, Measured, csv_grid, workbook_grids
from scenarios.files.tables.sources import decode, is_workbook, log
from scenarios.files.tables.vocabulary import TOTALS, Layout, keyword
from twin.errors import InputError
from twin.plant.clock import Clock
from twin.plant.notation import listed
from twin.plant.scenario import Scenario

_HEADER_WITHIN = 50  # rows that are not empty
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\.?\s*[)\]]\W*")
_UNIT_LAST = re.compile(r"(.*?)(?: in |[ _/,]+)((\w+?)(?:/\w+)?)\.?")


class Column(NamedTuple):
    position: int
    header: str
    unit: str


def heading(header: object, layout: Layout) -> tuple[str, str]:
    """A header's keyword and unit."""
    text = plain(header[:200]) if isinstance(header, str) else ""
    if parts := _BRACKETED.fullmatch(text):
        return keyword(parts[1]), parts[2]
    parts = None if keyword(text) in layout.columns else _UNIT_LAST.fullmatch(text)
    if parts and any(parts[3] in units for units in (MASSES, VOLUMES, TIMES)):
        return keyword(parts[1]), parts[2]
    return keyword(text), ""


def header_score(row: list[object], layout: Layout) -> int:
    words = (heading(header, layout)[0] for header in row[:300])
    fields = {layout.columns[word][0] for word in words if word in layout.columns}
    return len(fields) + 10 * len(fields.intersection(layout.required))


def cell_of(value: object, place: str, unit: str = "") -> Cell:
    if isinstance(value, Measured):
        return Cell(value.number, place, plain(value.unit).rstrip("."))
    return Cell(value, place, unit)


def records(grid: Grid, layout: Layout, faults: Faults, strict: bool = True) -> list[Record]:
    """Unless `strict`, a header that looks misspelt is only warned of."""
    if not grid.rows:
        return []
    header_row = _header_row(grid, layout)
    header = grid.rows[header_row]
    columns = _columns(grid, header_row, layout, faults, strict)
    if missing := [field for field in layout.required if field not in columns]:
        found = listed([shown(value) for value in header if value is not None])
        message = f"no column {listed([repr(field) for field in missing])}. The row has {found}."
        faults.add(grid.place(header_row), message)
        return []
    found_records = []
    for number, row in grid.rows.items():
        if number <= header_row or row == header:  # printouts repeat the header
            continue
        record = Record()
        record.place = grid.place(number)
        for field, (index, title, unit) in columns.items():
            if index < len(row) and row[index] is not None:
                record[field] = cell_of(row[index], f"{record.place}, column {title}", unit)
        if grid.delimiter and any(row[len(header) :]):
            faults.add(
                record.place,
                f"{shown(grid.delimiter.join(str(value or '') for value in row))} has more cells "
                f"than the header. Put a value that contains {grid.delimiter!r} in quotes.",
            )
        elif record:
            found_records.append(_with_unit_column(record))
    return found_records


def _header_row(grid: Grid, layout: Layout) -> int:
    numbers = list(grid.rows)[:_HEADER_WITHIN]
    return max(numbers, key=lambda number: header_score(grid.rows[number], layout))


def _columns(
    grid: Grid, number: int, layout: Layout, faults: Faults, strict: bool
) -> dict[str, Column]:
    candidates: dict[str, list[tuple[int, Column]]] = {}
    unknown = {}
    for index, header in enumerate(grid.rows[number][:300]):
        word, unit = heading(header, layout)
        if word in layout.columns:
            field, rank = layout.columns[word]
            candidates.setdefault(field, []).append((rank, Column(index, shown(header), unit)))
        elif word:
            unknown[word] = header
    columns = {}
    for field, ranked in candidates.items():
        (rank, columns[field]), *others = sorted(ranked)
        for other_rank, other in others[:1]:
            both = f"{columns[field].header} and {other.header} can both be the {field}"
            if other_rank == rank:
                faults.add(grid.place(number), f"{both}. Rename one of them.")
            else:
                log.warning(f"{faults.source}, {grid.place(number)}: {both}; the first is read.")
    lacking = [word for word, (field, _) in layout.columns.items() if field not in columns]
    for word, header in unknown.items():
        for near in difflib.get_close_matches(word, lacking, n=1, cutoff=0.85):
            message = f"unknown column {shown(header)}. Did you mean '{layout.columns[near][0]}'?"
            if strict:
                faults.add(grid.place(number), f"{message} If not, give it a more distinct name.")
            else:
                log.warning(f"{faults.source}, {grid.place(number)}: {message} It is ignored.")
    return columns


def _with_unit_column(record: Record) -> Record:
    if isinstance(unit := record.pop("unit", None), Cell):
        for field in ("amount", "capacity", "stock"):
            if isinstance(cell := record.get(field), Cell):
                record[field] = cell._replace(unit=plain(str(unit.value)).rstrip("."))
    return record


def is_total(label: object, names: Names) -> bool:
    """Whether the cell, where one of these names belongs, marks a sheet's closing sum."""
    if not isinstance(label, Cell) or not isinstance(label.value, str):
        return False
    return keyword(label.value) in TOTALS and names.find(label.value) is None


def table_in(path: Path, content: bytes, layout: Layout, names: Iterable[str]) -> Grid:
    """A CSV, or the sheet of a workbook that has the table's name, or else its columns."""
    if not is_workbook(content):
        text = decode(content, str(path), names)
        grids = [csv_grid(text, str(path), lambda row: header_score(row, layout))]
    else:
        grids = workbook_grids(content, str(path))
    if not (grids := [grid for grid in grids if grid.rows]):
        raise InputError(f"{path}: is empty. It needs the columns {listed(layout.required)}.")
    scores = [header_score(grid.rows[_header_row(grid, layout)], layout) for grid in grids]
    fitting = [
        g for g, score in zip(grids, scores, strict=True) if score > 10 * len(layout.required)
    ]
    fitting = [grid for grid in fitting if keyword(grid.name) in layout.sheet_names] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{path}: the sheets {listed([repr(grid.name) for grid in fitting])} could each be "
            f"meant. Name the right one '{layout.title}'."
        )
    return fitting[0] if fitting else grids[scores.index(max(scores))]


def quantities_for(scenario: Scenario, grid: Grid | None = None) -> Quantities:
    """Commas between cells imply a decimal point, and a date in any column shows their order."""
    with_point = grid is not None and grid.delimiter == ","
    quantities = Quantities(scenario.unit, Clock.of(scenario), "." if with_point else None)
    for row in grid.rows.values() if grid and scenario.start else ():
        for value in row:
            if isinstance(value, str) and "/" in value:
                with suppress(BadValueError):
                    moment_in(value, quantities.date_order)
    return quantities
