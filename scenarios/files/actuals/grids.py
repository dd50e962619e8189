"""The grids that hold reports: a CSV, some of a workbook's sheets, or JSON rows."""

import math
from collections.abc import Hashable, Mapping
from datetime import date, datetime, time
from itertools import islice
from pathlib import Path

from scenarios.files.actuals.marks import is_floor_sheet, join_two_headers, mark_of
from scenarios.files.actuals.sheet import Setting
from scenarios.files.actuals.states import is_news
from scenarios.files.cells.faults import Faults, Unreadable, shown
from scenarios.files.formats.grids import Grid
from scenarios.files.formats.sources import (
    is_json,
    read_bytes,
    read_document,
)
from scenarios.files.schema.actuals import REPORT
from scenarios.files.schema.schedule import BATCH
from scenarios.files.tables.contents import is_blank
from scenarios.files.tables.finding import grids_in
from scenarios.files.tables.headers import MOST_COLUMNS, choices_for, fields_in, header_row
from scenarios.files.tables.rows import text_of
from scenarios.files.tables.vocabulary import keyword
from twin.errors import InputError
from twin.plant.actuals import MOMENTS

_TELLING = {*MOMENTS, "scrapped", "event", "level", "collected", "down_until"}
# Of a schedule's workbook: they show what was planned.
_WRITTEN = (
    "Summary",
    "Work lists",
    "Changes",
    "Plan against actual",
    "Route cards",
    "Orders",
    "Tank levels",
    "Findings",
)


def grids_of(path: Path, setting: Setting) -> list[Grid]:
    content, context = read_bytes(path), setting.context
    if is_json(path, content):
        return grid_of_rows(read_document(path, content), setting.faults)
    names = [name for noun in ("recipe", "mixer", "tank") for name in context.names(noun).exact]
    grids = grids_in(content, REPORT.layout, setting.background, names, ["batch"], "mixer")
    chosen = choices_for(REPORT.layout, setting.background.choices.columns)
    grids = _without_written(grids, setting.faults)
    headers = []
    for grid in grids:
        number = header_row(grid, REPORT.layout, chosen)
        join_two_headers(grid, number)
        _clear_blanks(grid, number)
        headers.append(grid.rows[number])
    if len(grids) == 1 and not grids[0].name:
        return grids
    return _with_reports(list(zip(grids, headers, strict=True)), chosen, setting.faults)


def _without_written(grids: list[Grid], faults: Faults) -> list[Grid]:
    names = {grid.name for grid in grids}
    if "Plan" not in names or len(names.intersection(_WRITTEN)) < 2:
        return grids
    for grid in (grid for grid in grids if grid.name in ("Work lists", "Route cards")):
        at = next((row.index("done") for row in grid.rows.values() if "done" in row), None)
        for number, row in grid.rows.items() if at is not None else ():
            if mark := [value for value in row[at:] if value not in (None, "done")]:
                faults.doubt(
                    grid.place(number),
                    f"{shown(mark[0])} under 'done' is not read. Put the actual times on the "
                    "sheet 'Plan', and clear that column.",
                )
                break
    return [grid for grid in grids if grid.name not in _WRITTEN]


def _with_reports(
    sheets: list[tuple[Grid, list[object]]], chosen: dict[str, str], faults: Faults
) -> list[Grid]:
    """Every sheet of reports is read, as a planner may keep each kind on one of its own."""
    fitting, plans, rest = [], [], []
    for grid, header in sheets:
        fields = fields_in(header, REPORT.layout, chosen)
        marked = any(mark_of(title).kind == "actual" for title in header)
        if not (fields & _TELLING or fields >= {"batch", "status"}) or grid.hidden:
            rest.append((grid, len(fields)))
        elif keyword(grid.name) in BATCH.layout.sheet_names and not marked:
            plans.append(grid)
        else:
            fitting.append(grid)
    for grid in plans:
        faults.doubt(
            f"sheet '{grid.name}'",
            f"is {'not read' if fitting else 'read as what happened'}, and has the name of a plan "
            "and no column such as 'actual start'. Rename it if its times are actual ones; else "
            "add such columns.",
        )
    # With none that fits, the likeliest is read, so that its fault says what it lacks.
    read = fitting or plans or [max(rest, key=lambda own: (not own[0].hidden, own[1]))[0]]
    for grid, count in rest:
        if any(grid is own for own in read) or len(grid.rows) < 2:
            continue
        place = f"{'hidden ' * grid.hidden}sheet '{grid.name}'"
        if count or any(is_news(text_of(row)) for row in islice(grid.rows.values(), 1000)):
            settle = "Unhide it" if grid.hidden else "Head its columns as the manual does"
            faults.doubt(place, f"is not read, but may hold reports. {settle}, or delete it.")
        else:
            faults.note(place, "holds no reports, and is ignored.")
    return read


def _clear_blanks(grid: Grid, header: int) -> None:
    """Exports write a dash or a zero date for what has not happened."""
    typed = is_floor_sheet(grid.rows[header])
    for number, row in grid.rows.items():
        for at, value in enumerate(row if number > header else ()):
            if value is not None and is_blank(value):
                row[at] = _early_date(value, typed) if isinstance(value, date) else None


def _early_date(value: date, typed: bool) -> object:
    """A small number in a cell that is formatted as a date shows as a day in 1900."""
    hour = value.time() if isinstance(value, datetime) else time()
    if (value.year, value.month) == (1899, 12):
        return hour if hour != time() or typed else None
    if not typed and hour == time() and (value.year < 1900 or (value.month, value.day) == (1, 1)):
        return None
    return Unreadable(str(value), "is a number in a cell for dates. Write it as 14:30.")


def grid_of_rows(rows: object, faults: Faults) -> list[Grid]:
    """Keys are headers, so that JSON is read with the same care as a table."""
    if not isinstance(rows, list):
        raise InputError(f"{faults.source}: {shown(rows)} is not a list of rows.")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            faults.add(f"row {number}", f"{shown(row)} is not a table of keys and values.")
    faults.raise_any()
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if len(keys) > MOST_COLUMNS:
        raise InputError(f"{faults.source}: has more than the limit of {MOST_COLUMNS} keys.")
    cells = {n: [_plain(row.get(key)) for key in keys] for n, row in enumerate(rows, 1)}
    filled = {n: row for n, row in cells.items() if row.count(None) < len(row)}
    if not filled:
        return []
    grid = Grid("", {0: [str(key).strip() or None for key in keys], **filled})
    _clear_blanks(grid, 0)
    return [grid]


def _plain(value: object) -> object:
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, float) and math.isnan(value):  # how data frames spell an empty cell
        return None
    if isinstance(value, tuple) or not isinstance(value, Hashable):
        return Unreadable(shown(value), "is not a single value.")
    return value
