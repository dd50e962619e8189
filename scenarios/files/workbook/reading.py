"""From a scenario workbook to a document in the schema, whose values know their cells."""

import difflib
from collections import defaultdict
from functools import partial
from typing import Any

from scenarios.files.cells.faults import Entry, Faults, Record, shown
from scenarios.files.cells.moments import DayAndTime
from scenarios.files.cells.numerals import TIMES, unit_in
from scenarios.files.cells.quantities import Quantities
from scenarios.files.formats.grids import Grid, filled
from scenarios.files.formats.workbooks.reading import workbook_grids
from scenarios.files.orders.reading import order_records
from scenarios.files.schema import fields
from scenarios.files.schema.choices import COLUMN
from scenarios.files.schema.fields import Context, Later, read_list
from scenarios.files.schema.orders import CODE, ORDER
from scenarios.files.schema.plant import CREW, MATRIX, PRODUCT, RULE, STOP, TANK
from scenarios.files.schema.recipes import RECIPE
from scenarios.files.schema.scenario import SCENARIO
from scenarios.files.schema.settings import FORMAT
from scenarios.files.schema.sheets import SETTINGS, SETTINGS_LAYOUT, SHEETS
from scenarios.files.schema.under_way import UNDER_WAY
from scenarios.files.tables.background import Background, Choices
from scenarios.files.tables.contents import rough_moment
from scenarios.files.tables.doubts.review import review, review_marks
from scenarios.files.tables.finding import doubt_other_sheet, named_sheet
from scenarios.files.tables.headers import choices_for, header_in, is_table_of
from scenarios.files.tables.rows import Table, cell_of
from scenarios.files.tables.vocabulary import Patterns, keyword
from scenarios.files.workbook.matrices import has_matrix, matrices_in
from scenarios.files.workbook.recipe_rows import recipes_in
from twin.errors import nearest_hint
from twin.plant.reading import TableReading
from twin.plant.scenario import ColumnChoice

Sheets = dict[fields.Table | None, list[Grid]]

_TABLE_OF = {name: t for t in (*SHEETS.values(), SCENARIO) for name in t.layout.sheet_names}
_MATRIX_SHEETS = MATRIX.layout.sheet_names  # how their names begin
# A planner's own sheet may have one of these names, so its headers must fit as well.
_COMMON_NAMES = (
    *(n for t in (CODE, COLUMN, CREW, UNDER_WAY) for n in t.layout.sheet_names),
    "changeovers",
)
_WORKING_HOURS = Patterns(
    "shift* schicht* workinghours openinghours arbeitszeit* holidays feiertage"
)
# The settings that came with these sheets.
_AS_NEW_AS = {
    CODE: "duetime",
    COLUMN: "duetime",
    CREW: "cleaningcrew",
    UNDER_WAY: "lastbatchnumber",
}
_CREW_COLUMNS = ("crew", "count", "for")


def workbook_document(
    content: bytes, faults: Faults, choices: Choices, own_orders: bool
) -> dict[str, Any]:
    sheets = _sorted_out(
        workbook_grids(content, faults.source), faults, choices.sheet if own_orders else None
    )
    settled = (*_own_columns(sheets), *_saved_choices(sheets[COLUMN]))
    choices = choices._replace(columns=(*settled, *choices.columns))

    def records(table: fields.Table, context: Context) -> list[Record]:
        background = Background(faults, context.quantities, choices, context.knows)
        grid = sheets[table][0]
        if table is MATRIX:
            return matrices_in(sheets[MATRIX], background, context)
        if table is ORDER and grid.rows:
            return order_records(grid, background, context)
        if table in _AS_NEW_AS and not _has_setting(sheets, _AS_NEW_AS[table]):
            return _if_sound(table, grid, background, context)
        tanked = table is PRODUCT and any(len(own.rows) > 1 for own in sheets[TANK])
        crewed = table not in (RECIPE, STOP) or bool(context.names("crew").exact)
        return _records(table, grid, background, tanked, crewed)

    document: dict[str, Any] = {"format": FORMAT, "cleaning": {}, "variability": {}}
    for grid in sheets[SCENARIO][:1]:
        _read_settings(grid, document, faults)
    for path, table in SHEETS.items():
        if sheets[table]:
            home = document[path[0]] if len(path) > 1 else document
            home[path[-1]] = Later(partial(records, table))
    wanted = [RECIPE, RULE, TANK, STOP, *[ORDER] * (own_orders and choices.sheet is None)]
    for grid in (grid for grid in sheets[None] if grid.rows):
        _pass_over(grid, wanted, sheets, faults, choices)
    return document


def _sorted_out(grids: list[Grid], faults: Faults, orders_sheet: str | None) -> Sheets:
    orders = named_sheet(grids, orders_sheet, faults.source) if orders_sheet else None
    sheets: Sheets = defaultdict(list)
    for grid in grids:
        table = ORDER if grid is orders else _table_of(grid, faults)
        sheets[None if orders and table is ORDER and grid is not orders else table].append(grid)
    for table, own in sheets.items():
        if table not in (None, MATRIX) and len(own) > 1:
            faults.add(f"sheet '{own[1].name}'", f"holds the same as '{own[0].name}'.")
    return sheets


def _table_of(grid: Grid, faults: Faults) -> fields.Table | None:
    name = keyword(grid.name)
    if name in _COMMON_NAMES:
        return _TABLE_OF[name] if is_table_of(grid, _TABLE_OF[name].layout, {}) else None
    if name in _TABLE_OF and name not in _MATRIX_SHEETS:
        return _TABLE_OF[name]
    if name.startswith(_MATRIX_SHEETS):
        return RULE if is_table_of(grid, RULE.layout, {}) and not has_matrix(grid) else MATRIX
    for near in difflib.get_close_matches(name, _TABLE_OF.keys() - _COMMON_NAMES, n=1, cutoff=0.85):
        if not name[-1].isdigit():  # 'Orders 2' is a second sheet, not a misspelling
            faults.add(f"sheet '{grid.name}'", f"unknown sheet. Did you mean '{near.title()}'?")
    return None


def _saved_choices(grids: list[Grid]) -> list[ColumnChoice]:
    """They are needed before the other sheets are read. Their faults are reported in their turn."""
    aside = Background(Faults(""), Quantities(), Choices(), lambda *_: None)
    records = [record for grid in grids[:1] for record in _records(COLUMN, grid, aside)]
    entries = [Entry(aside.faults, record, "", None) for record in records]
    return [
        c for c in read_list(COLUMN, entries, Context(aside.quantities)) if c.header and c.field
    ]


def _own_columns(sheets: Sheets) -> list[ColumnChoice]:
    """In a workbook that batchtwin wrote with these columns, a bad cell under one is a fault."""
    header = next((row for grid in sheets[PRODUCT] for row in grid.rows.values()), [])
    if not ("release" in header and "packed" in header):
        return []
    pairs = [(PRODUCT, "release"), (PRODUCT, "packed"), (STOP, "effect")]
    if _has_setting(sheets, _AS_NEW_AS[CREW]):
        pairs += [(RECIPE, field.name) for field in RECIPE.columns if field.by_header]
        pairs += [(TANK, "also"), (TANK, "flush"), (STOP, "crew"), (STOP, "count")]
    lengths = {"feed", "rest", "max_hold", "for", "flush"}
    return [
        ColumnChoice(name + " (min)" * (name in lengths), name, table.layout.sheet_names[0])
        for table, name in pairs
    ]


def _has_setting(sheets: Sheets, word: str) -> bool:
    labels = (row[0] for grid in sheets[SCENARIO] for row in grid.rows.values())
    return any(keyword(str(label)) == word for label in labels)


def _if_sound(
    table: fields.Table, grid: Grid, background: Background, context: Context
) -> list[Record]:
    """In an older workbook a sheet of that name is the planner's own, and must not close it."""
    aside = Faults("")
    records = _records(table, grid, background._replace(faults=aside))
    trial = Context(context.quantities) if table is CREW else context  # a name is defined once
    read_list(table, [Entry(aside, record, "", None) for record in records], trial)
    if not aside.messages:
        return _records(table, grid, background)
    background.faults.doubt(
        f"sheet '{grid.name}'",
        f"is not read, because of{aside.messages[0][1:]} Mend that, or rename the sheet.",
    )
    return []


def _pass_over(
    grid: Grid, wanted: list[fields.Table], sheets: Sheets, faults: Faults, choices: Choices
) -> None:
    if keyword(grid.name) in _WORKING_HOURS:
        faults.doubt(
            f"sheet '{grid.name}'",
            "is not read: mixers run day and night, except in their downtime. Put the hours "
            "without work on the sheet 'Downtime', and delete or rename this one.",
        )
        return
    if keyword(grid.name) in UNDER_WAY.layout.sheet_names and len(grid.rows) > 1:
        faults.doubt(
            f"sheet '{grid.name}'",
            "is not read, so the mixers start empty. For work under way it needs the headers "
            "batch, recipe, mixer and until. If it is something else, rename it.",
        )
        return
    for table in [MATRIX] if has_matrix(grid) else wanted:
        if table is MATRIX or is_table_of(
            grid, table.layout, choices_for(table.layout, choices.columns)
        ):
            read = None if table is MATRIX else next(iter(sheets[table]), None)
            doubt_other_sheet(grid, read, table.layout, faults)
            return
    faults.note(f"sheet '{grid.name}'", "is not part of a scenario, and is ignored.")


def _records(
    kind: fields.Table,
    grid: Grid,
    background: Background,
    tanked: bool = False,
    crewed: bool = True,
) -> list[Record]:
    if not grid.rows:
        return []
    table = Table(grid, kind.layout, background)
    if tanked and "packed" not in table.columns.given and not table.columns.is_settled("stock"):
        table.columns.given.pop("stock", None)  # no product is packed, so it is the planner's note
    for column in table.columns.free if crewed and kind in (RECIPE, STOP) else ():
        if column.header.word == "crew":  # even if its crews are misspelt
            table.columns.given.setdefault("crew", column)
    if not crewed or (kind in (RECIPE, STOP) and "crew" not in table.columns.given):
        for field in (f for f in _CREW_COLUMNS if not table.columns.is_settled(f)):
            table.columns.given.pop(field, None)
    records = table.records()
    if kind is RECIPE and records and table.lacks(["duration"]):
        return []
    review_marks(table, records)
    review(table, records)
    if table.body:
        table.account(len(records))
    return recipes_in(table, records) if kind is RECIPE else records


def _read_settings(grid: Grid, document: dict[str, Any], faults: Faults) -> None:
    """A setting has its value beside it, unless a header says which columns they are in."""
    seen: dict[str, str] = {}
    columns: list[int] = []
    for number, row in grid.rows.items():
        words = {keyword(str(value)): index for index, value in enumerate(row)}
        if not columns and (values := [words[word] for word in ("value", "wert") if word in words]):
            keys = [words[word] for word in ("setting", "einstellung") if word in words]
            columns = [keys[0] if keys else max(0, values[0] - 1), values[0]]
            continue
        first, beside = columns or (filled(row)[0], filled(row)[0] + 1)
        row = row + [None] * (max(first, beside) + 1)
        (word, unit, _), value = header_in(row[first], SETTINGS_LAYOUT), row[beside]
        if value is None:
            continue
        if word not in SETTINGS_LAYOUT.words:
            hint = nearest_hint(str(row[first]), SETTINGS)
            faults.add(grid.place(number), f"unknown setting {shown(row[first])}. {hint}")
            continue
        field = SETTINGS_LAYOUT.words[word][0].field
        if field in seen:
            faults.add(grid.place(number), f"{shown(row[first])} is set twice.")
        seen[field] = str(row[first])
        path, own = SETTINGS[field]
        value, unit = _with_its_neighbour(value, unit, row[beside + 1])
        (document[path[0]] if path else document)[own.name] = cell_of(
            value, f"{grid.place(number)} ({field})", unit
        )
    given = tuple((label, field) for field, label in seen.items())
    faults.tables.append(TableReading("settings", grid.name, given, (), len(given), (), ()))


def _with_its_neighbour(value: object, unit: str, beside: object) -> tuple[object, str]:
    """A unit, or a date's time of day, may stand in the next cell."""
    day, hour = rough_moment(value), rough_moment(beside)
    if day and day.day and not day.since_midnight and hour and not hour.day and hour.timed:
        return DayAndTime(value, beside), unit
    word = unit_in(beside.strip("()[]")) if isinstance(beside, str) else ""
    return value, word if word in TIMES or word == "%" else unit
