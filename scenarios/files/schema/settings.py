"""The single values that say how the rest of a file is read."""

import zoneinfo
from datetime import datetime
from typing import get_args

from scenarios.files.cells.faults import BadValueError, Cell
from scenarios.files.cells.moments import DateOrder
from scenarios.files.cells.names import Names, name_in
from scenarios.files.cells.numerals import MASSES, UNITS, VOLUMES, plain
from scenarios.files.cells.quantities import check_wall_time
from scenarios.files.schema.fields import Kind, Scope, Style
from scenarios.files.schema.kinds import moment_for
from twin.errors import nearest_hint
from twin.plant.clock import Clock
from twin.plant.scenario import Objective, UsualObjectives
from twin.plant.units import HOUR

FORMAT = 1


def _format(scope: Scope, cell: Cell) -> int:
    if scope.read.count(cell) != FORMAT:
        reason = f"is not known to this version of batchtwin, which reads {FORMAT}."
        scope.entry.refuse("format", reason)
        scope.entry.faults.raise_any()
    return FORMAT


def _unit(scope: Scope, cell: Cell) -> str:
    word = plain(str(cell.value))
    for unit in UNITS:
        sizes = MASSES if unit in MASSES else VOLUMES
        if sizes.get(word) == sizes[unit]:
            scope.read.unit = unit
            return unit
    raise BadValueError(f"is not one of the units {', '.join(UNITS)}. {nearest_hint(word, UNITS)}")


def _start(scope: Scope, cell: Cell) -> datetime:
    scope.read.start_is_bad = True
    start = scope.read.start(cell)
    scope.read.clock = Clock(start, scope["timezone"])
    check_wall_time(start, scope.read.clock)
    scope.read.start_is_bad = False
    return start


def _timezone(_: Scope, cell: Cell) -> str:
    try:
        return zoneinfo.ZoneInfo(name_in(cell)).key
    except (KeyError, ValueError, OSError):
        return Names("time zone", sorted(zoneinfo.available_timezones())).one(cell)


def _objectives(_: Scope, cell: Cell) -> tuple[str, ...]:
    return tuple(dict.fromkeys(Names("objective", get_args(Objective)).several(cell)))


def _time_of_day(_: Style, seconds: int) -> str:
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}" + f":{seconds % 60:02}" * bool(
        seconds % 60
    )


def _date_order(scope: Scope, cell: Cell) -> str:
    order = Names("order of dates", get_args(DateOrder)).one(cell)
    scope.read.presume(date_order=order)
    return order


def _decimal_mark(scope: Scope, cell: Cell) -> str:
    mark = {",": "comma", ".": "point"}.get(str(cell.value))
    mark = mark or Names("decimal mark", ("comma", "point")).one(cell)
    scope.read.presume(decimal_mark=mark)
    return mark


DATE_ORDER = Kind("words", _date_order)
DECIMAL_MARK = Kind("word", _decimal_mark)
TIME_OF_DAY = Kind("time of day", lambda scope, cell: scope.read.time_of_day(cell), _time_of_day)
VERSION = Kind("whole number", _format)
UNIT = Kind("unit", _unit)
START = Kind("date and time", _start, moment_for)
ZONE = Kind("time zone", _timezone)
OBJECTIVES = Kind(
    "list",
    _objectives,
    lambda _, names: None if isinstance(names, UsualObjectives) else list(names),
    several=True,
)
