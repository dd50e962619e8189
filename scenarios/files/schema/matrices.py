"""The two fields of a cleaning matrix, and one time between two products."""

from collections.abc import Sequence
from functools import partial

from scenarios.files.cells.faults import Cell, shown
from scenarios.files.cells.writing import minutes
from scenarios.files.schema.fields import Kind, Scope
from twin.plant.limits import MAX_DURATION
from twin.plant.notation import counted
from twin.plant.scenario import FORBIDDEN
from twin.plant.units import MINUTE

_FORBIDDING = ("x", "\u00d7", "forbidden", "verboten")


def _time(scope: Scope, cell: Cell) -> int:
    forbidden = isinstance(cell.value, str) and cell.value.strip().casefold() in _FORBIDDING
    return FORBIDDEN if forbidden else scope.read.duration(cell)


def _written(seconds: int) -> float | str:
    return "x" if seconds == FORBIDDEN else minutes(seconds)


def _products(scope: Scope, cell: Cell) -> tuple[str, ...]:
    entry, known = scope.entry, scope.context.names("product")
    names = [entry.faults.parse(name, cell.place, known.one) for name in entry.listed("products")]
    if not names:
        entry.missing("products")
    seen = set()
    for name in filter(None, names):
        if name in seen:
            entry.faults.add(cell.place, f"'{name}' stands twice.")
        seen.add(name)
    return tuple(name or "" for name in names)


def _times(scope: Scope, cell: Cell) -> tuple[tuple[int, ...], ...]:
    faults, rows, count = (
        scope.entry.faults,
        scope.entry.listed("durations"),
        len(scope["products"] or ()),
    )
    if len(rows) != count:
        faults.add(cell.place, f"has {counted(len(rows), 'row')} for {counted(count, 'product')}.")
    times = []
    for number, row in enumerate(rows, 1):
        place = f"{cell.place}, row {number}"
        if isinstance(row, list | tuple) and len(row) == count:
            times.append(_row(scope, row, number, place))
        else:
            faults.add(place, f"{shown(row)} is not {counted(count, 'time')}.")
    return tuple(times)


def _row(scope: Scope, row: Sequence[object], number: int, place: str) -> tuple[int, ...]:
    assert scope.parent is not None
    times = []
    for column, value in enumerate(row, 1):
        if type(value) is int and 0 <= value * MINUTE <= MAX_DURATION:
            times.append(value * MINUTE)  # a large matrix has millions of these
        elif value is None:
            times.append(0 if column == number else scope.parent["default"])
        else:
            parse = scope.entry.faults.parse
            times.append(parse(value, f"{place}, column {column}", partial(_time, scope)) or 0)
    return tuple(times)


TIME = Kind('length of time, or "x"', _time, lambda _, time: _written(time), holds="length")
AXIS = Kind(
    "products",
    _products,
    lambda _, names: list(names),
    holds="table",
    names="product",
    several=True,
)
SQUARE = Kind(
    "rows of lengths",
    _times,
    lambda _, rows: [list(map(_written, row)) for row in rows],
    holds="table",
    several=True,
)
