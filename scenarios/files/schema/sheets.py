"""Where a scenario's fields stand in a workbook."""

from scenarios.files.schema.fields import Field, Kind, ListOf, Table, heading_of
from scenarios.files.schema.scenario import SCENARIO
from scenarios.files.tables.vocabulary import Layout

Path = tuple[str, ...]

_LISTS = {(*path, field.name) for path, field in SCENARIO.walk() if isinstance(field.kind, ListOf)}
_OUTSIDE_LISTS = [
    (path, field) for path, field in SCENARIO.walk() if _LISTS.isdisjoint([path, path[:1]])
]

# Each outermost list is a sheet, and each single value outside them a row of the Settings sheet.
SHEETS: dict[Path, Table] = {
    (*path, field.name): field.kind.table
    for path, field in _OUTSIDE_LISTS
    if isinstance(field.kind, ListOf)
}
SETTINGS: dict[str, tuple[Path, Field]] = {
    field.label or field.name: (path, field)
    for path, field in _OUTSIDE_LISTS
    if isinstance(field.kind, Kind)
}
SETTINGS_LAYOUT = Layout(SCENARIO.sheets.split(", "), (heading_of(f) for _, f in SETTINGS.values()))
