"""The fields of downtime, which depend on one another."""

from contextlib import suppress
from math import inf
from typing import get_args

from scenarios.files.cells.faults import BadValueError, Cell, shown
from scenarios.files.cells.moments import moment_in
from scenarios.files.cells.names import Names
from scenarios.files.cells.writing import minutes
from scenarios.files.schema.equipment import crew_size
from scenarios.files.schema.fields import Kind, Scope
from scenarios.files.schema.kinds import time_for
from scenarios.files.tables.vocabulary import EFFECTS, keyword
from twin.plant.scenario import Effect
from twin.plant.units import DAY

_PERIODS = {DAY: "day", 7 * DAY: "week"}


def _beginning(scope: Scope, cell: Cell) -> int:
    # A repeating stop may be under way at the start, so its last beginning before that counts.
    every, read = scope["every"], scope.read
    if read.clock is None:
        return read.time(cell, may_be_past=True)
    start = read.window_edge(cell, -(every if every in _PERIODS else 1))
    if every and every % DAY == 0 and _meets_a_skipped_hour(scope, cell, start):
        # Each repeat copies the first one's clock times, so the first must have the right ones.
        return read.window_edge(cell, start - every - DAY // 2)
    return start


def _meets_a_skipped_hour(scope: Scope, beginning: Cell, start: int) -> bool:
    end = scope.entry.raw("to")
    cell = end if isinstance(end, Cell) else Cell(end, "")
    with suppress(BadValueError):  # it is reported when `to` is read
        return scope.read.is_skipped(beginning, start) or scope.read.is_skipped(
            cell, scope.read.window_edge(cell, start)
        )
    return False


def _end(scope: Scope, cell: Cell) -> int:
    return scope.read.window_edge(cell, scope["from"] or 0)


def _effect(_: Scope, cell: Cell) -> str:
    return EFFECTS.get(keyword(str(cell.value))) or Names("effect", get_args(Effect)).one(cell)


def _is_a_day_alone(scope: Scope, raw: object) -> bool:
    moment = moment_in(raw.value if isinstance(raw, Cell) else raw, scope.read.date_order)
    return moment is not None and not moment.timed


def check_stop(scope: Scope) -> None:
    entry, start, end, every = scope.entry, scope["from"], scope["to"], scope["every"]
    if start is not None and end is not None:
        if end <= start:
            entry.refuse("to", f"is not later than 'from', {shown(entry.raw('from'))}.")
        elif every is not None and end - start >= every:
            entry.refuse("every", "is no longer than the stop, so it would never end.")
        elif _is_a_day_alone(scope, entry.raw("to")):
            entry.faults.doubt(
                entry.place_of("to"),
                f"{shown(entry.raw('to'))} has no time of day, so the stop ends as that day "
                "begins. Add 00:00, or 24:00 if the whole day is lost.",
            )
    if entry.raw("crew") is not None:
        if entry.raw("mixers") is not None:
            entry.refuse("crew", "stands beside 'mixers'. Give each an entry of its own.")
        if scope["effect"] != "stop":
            entry.refuse("effect", "is for mixers. A crew that goes away finishes what it began.")
        if (scope["count"] or 0) > (crew_size(scope, scope["crew"]) or inf):
            entry.faults.doubt(
                entry.place_of("count"),
                f"{scope['count']:,} is more than the size of '{scope['crew']}', so all are away. "
                "Give the number who are away.",
            )
    elif entry.raw("count") is not None:
        entry.refuse("count", "says how many of a crew are away, but there is no 'crew'.")
    if scope["until"] is not None and entry.raw("every") is None:
        entry.refuse("until", "ends a repetition, but there is no 'every'.")


BEGINNING = Kind("point in time", _beginning, time_for, holds="time")
END = Kind("point in time", _end, time_for, holds="time")
EFFECT = Kind("word", _effect, holds="effect")
PERIOD = Kind(
    "length of time",
    lambda scope, cell: scope.read.period(cell),
    lambda _, seconds: _PERIODS.get(seconds, minutes(seconds)),
    holds="period",
)
