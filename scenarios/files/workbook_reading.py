"""From a scenario workbook to a document in the schema, whose values know their cells."""

import difflib
import re
from collections.abc import Iterator
from typing import Any, cast

from scenarios.files.cells.faults import Cell, Faults, Record, shown
from scenarios.files.cells.names import folded
from scenarios.files.cells.numerals import TIMES, plain
from scenarios.files.schema.fields import Table
from scenarios.files.schema.plant import MATRIX, RECIPE, RULE
from scenarios.files.schema.scenario import SCENARIO
from scenarios.files.schema.settings import FORMAT
from scenarios.files.schema.sheets import SETTINGS, SETTINGS_LAYOUT, SHEETS
from scenarios.files.tables.grids import Grid, workbook_grids
from scenarios.files.tables.rows import cell_of, header_score, heading, records
from scenarios.files.tables.sources import log
from scenarios.files.tables.vocabulary import keyword
from twin.errors import nearest_hint

_TABLE_OF = {name: t for t in (*SHEETS.values(), SCENARIO) for name in t.layout.sheet_names}
MATRIX_SHEETS = MATRIX.layout.sheet_names
_NO_ENTRY = (None, "-", "\u2013", "\u2014")


def workbook_document(content: bytes, faults: Faults) -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT, "cleaning": {"matrices": []}, "variability": {}}
    paths = {table: path for path, table in SHEETS.items()}
    sheet_of: dict[Table, str] = {}
    for grid in workbook_grids(content, faults.source):
        table = _table_of(grid, faults)
        if table is MATRIX:
            document["cleaning"]["matrices"] += _matrices(grid, faults)
        elif table in sheet_of:
            faults.add(f"sheet '{grid.name}'", f"holds the same as '{sheet_of[table]}'.")
        elif table is SCENARIO:
            sheet_of[table] = grid.name
            _read_settings(grid, document, faults)
        elif table is not None:
            sheet_of[table] = grid.name
            rows, path = records(grid, table.layout, faults), paths[table]
            home = document[path[0]] if len(path) > 1 else document
            home[path[-1]] = _recipes(rows) if table is RECIPE else rows
    return document


def _table_of(grid: Grid, faults: Faults) -> Table | None:
    name = keyword(grid.name)
    if name in _TABLE_OF and name not in MATRIX_SHEETS:
        return _TABLE_OF[name]
    if name.startswith(MATRIX_SHEETS):
        headers = list(grid.rows.values())[:10]
        as_rules = any(header_score(row, RULE.layout) > 30 for row in headers)
        return RULE if as_rules else MATRIX
    for near in difflib.get_close_matches(name, [*_TABLE_OF, *MATRIX_SHEETS], n=1, cutoff=0.85):
        faults.add(f"sheet '{grid.name}'", f"unknown sheet. Did you mean '{near.title()}'?")
    if grid.rows:
        log.warning(f"{faults.source}: the sheet '{grid.name}' is not part of a scenario; ignored.")
    return None


def _filled(row: list[object]) -> list[int]:
    return [index for index, value in enumerate(row) if value is not None]


def _read_settings(grid: Grid, document: dict[str, Any], faults: Faults) -> None:
    """A setting has its value beside it, unless a header says which columns they are in."""
    seen = set()
    columns: list[int] = []
    for number, row in grid.rows.items():
        words = {keyword(str(value)): index for index, value in enumerate(row)}
        if not columns and (values := [words[word] for word in ("value", "wert") if word in words]):
            keys = [words[word] for word in ("setting", "einstellung") if word in words]
            columns = [keys[0] if keys else max(0, values[0] - 1), values[0]]
            continue
        first, beside = columns or (_filled(row)[0], _filled(row)[0] + 1)
        row = row + [None] * max(first, beside)
        (word, unit), value = heading(row[first], SETTINGS_LAYOUT), row[beside]
        if value is None:
            continue
        if word not in SETTINGS_LAYOUT.columns:
            hint = nearest_hint(str(row[first]), SETTINGS)
            faults.add(grid.place(number), f"unknown setting {shown(row[first])}. {hint}")
            continue
        field = SETTINGS_LAYOUT.columns[word][0]
        if field in seen:
            faults.add(grid.place(number), f"{shown(row[first])} is set twice.")
        seen.add(field)
        path, own = SETTINGS[field]
        (document[path[0]] if path else document)[own.name] = cell_of(
            value, f"{grid.place(number)} ({field})", unit
        )


def _recipes(rows: list[Record]) -> list[Record]:
    """A recipe goes on in the next row, under the same name, with other mixers and their time."""

    def text(row: Record, field: str) -> str | None:
        return folded(str(cell.value)) if isinstance(cell := row.get(field), Cell) else None

    recipes: list[Record] = []
    listed: set[str | None] = set()
    for row in rows:
        first = recipes[-1] if recipes else row
        same = all(text(row, f) in (None, text(first, f)) for f in ("name", "product", "amount"))
        timed = "duration" in row and ("duration" in first or "durations" in first)
        new_mixers = "mixers" in row and not {None, text(row, "mixers")} & listed
        if row is not first and same and timed and new_mixers:
            if "durations" not in first:
                first["durations"] = {first.pop("mixers"): first.pop("duration")}
            cast(dict[object, object], first["durations"])[row["mixers"]] = row["duration"]
        else:
            recipes.append(row)
            listed = set()
        listed.add(text(row, "mixers"))
    return recipes


def _matrices(grid: Grid, faults: Faults) -> Iterator[Record]:
    """Each is an optional line of mixers, a row of next products, and a row for each previous."""
    numbers = list(grid.rows)
    mixers = None
    while numbers:
        number = numbers.pop(0)
        row, filled = grid.rows[number], _filled(grid.rows[number])
        if RULE.layout.columns.get(keyword(str(row[filled[0]])), ("",))[0] == "mixers":
            beside = [cell_of(row[index], grid.place(number, index)) for index in filled[1:]]
            mixers = beside[0] if len(beside) == 1 else beside or None
            continue
        heads = {folded(str(row[index])): index for index in filled}
        body: dict[str, int] = {}
        side = _filled(grid.rows[numbers[0]])[0] if numbers else 0
        while numbers and side < len(grid.rows[numbers[0]]):
            label = folded(str(grid.rows[numbers[0]][side]))
            if heads.get(label, -1) <= side or label in body:
                break
            body[label] = numbers.pop(0)
        if body or len(filled) > 1:  # else it is a title
            matrix = _matrix(grid, number, side if body else filled[0], body, faults)
            if matrix is not None:
                matrix["mixers"] = mixers
                yield matrix
            mixers = None


def _matrix(
    grid: Grid, number: int, side: int, body: dict[str, int], faults: Faults
) -> Record | None:
    header = grid.rows[number]
    columns = [index for index in _filled(header) if index > side]
    if missing := [header[i] for i in columns if folded(str(header[i])) not in body]:
        faults.add(
            grid.place(number),
            f"no row for {shown(missing[0])} follows. A cleaning matrix has the same products "
            "along its top (next) and down its side (previous).",
        )
        return None
    notes = [
        header[side],
        *(
            row[_filled(row)[0]]
            for n, row in grid.rows.items()
            if n < number and len(_filled(row)) == 1
        ),
    ]
    units = (re.findall(r"[(\[](?:in )?(\w+)\.?[)\]]", plain(str(note))) for note in notes)
    unit = next((unit for found in units for unit in found if unit in TIMES), "")
    durations = []
    for below in (body[folded(str(header[index]))] for index in columns):
        row = grid.rows[below] + [None] * len(header)
        durations.append(
            [
                None if row[i] in _NO_ENTRY else cell_of(row[i], grid.place(below, i), unit)
                for i in columns
            ]
        )
    if not any(any(row) for row in durations):
        return None  # the template's empty form
    matrix = Record(durations=durations)
    matrix["products"] = [cell_of(header[index], grid.place(number, index)) for index in columns]
    matrix.place = grid.place(number)
    return matrix
