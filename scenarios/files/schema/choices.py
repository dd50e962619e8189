"""The columns that a planner has settled, in a scenario or on the command line."""

from collections.abc import Iterable

from scenarios.files.cells.faults import BadValueError, Cell, Entry, Faults
from scenarios.files.cells.names import name_in
from scenarios.files.cells.quantities import Quantities
from scenarios.files.schema import kinds, plant
from scenarios.files.schema.actuals import REPORT
from scenarios.files.schema.fields import Context, Field, Kind, Scope, Table, read_list
from scenarios.files.schema.orders import CODE, ORDER
from scenarios.files.schema.recipes import RECIPE
from scenarios.files.schema.schedule import BATCH
from scenarios.files.tables.headers import IGNORE
from scenarios.files.tables.vocabulary import keyword
from twin.errors import nearest_hint
from twin.plant.scenario import ColumnChoice

_OF_THE_PLANT = [table for table in vars(plant).values() if isinstance(table, Table)]
_TABLES = [ORDER, BATCH, CODE, RECIPE, REPORT, *_OF_THE_PLANT]
LAYOUTS = {name: t.layout for t in _TABLES if t.sheets for name in t.layout.sheet_names}


def _table(_: Scope, cell: Cell) -> str:
    name = name_in(cell)
    if keyword(name) not in LAYOUTS:
        raise BadValueError(f"is an unknown table. {nearest_hint(name, LAYOUTS)}")
    return name


def _field(scope: Scope, cell: Cell) -> str:
    layouts = [LAYOUTS[keyword(scope["table"])]] if scope["table"] else LAYOUTS.values()
    fields = {keyword(field): field for own in layouts for field in (*own.headings, IGNORE)}
    name = name_in(cell)
    if keyword(name) not in fields:
        if keyword(scope["header"] or "") in fields:
            raise BadValueError("is an unknown field. The field and the header seem to be swapped.")
        raise BadValueError(f"is an unknown field. {nearest_hint(name, fields.values())}")
    return fields[keyword(name)]


COLUMN = Table(
    "column",
    ColumnChoice,
    (
        Field(
            "header",
            kinds.TEXT,
            "A column's header, as your files have it.",
            "column spalte ueberschrift",
        ),
        Field(
            "field",
            Kind("field", _field),
            "The field that it gives, such as due. Or: ignore.",
            "feld",
        ),
        Field(
            "table",
            Kind("table", _table),
            "Such as orders, schedule or recipes. Empty: any.",
            "tabelle sheet blatt",
        ),
    ),
    sheets="Columns, spalten",
)


def column_choices(given: Iterable[tuple[str, str]], source: str) -> tuple[ColumnChoice, ...]:
    """From pairs of 'field' or 'table.field', and a header."""
    faults, entries = Faults(source), []
    for key, header in given:
        table, _, field = str(key).rpartition(".")
        values = {"header": header, "field": field, "table": table}
        entries.append(Entry(faults, values, f"{key}={header}", None))
    choices = read_list(COLUMN, entries, Context(Quantities()))
    faults.raise_any()
    return choices
