"""The kinds of value that many fields share."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from scenarios.files.cells.faults import BadValueError, Cell
from scenarios.files.cells.names import name_in, split
from scenarios.files.cells.quantities import Quantities
from scenarios.files.cells.writing import minutes, units, wall_time
from scenarios.files.schema.fields import Kind, Scope, Style
from scenarios.files.tables.contents import NO, YES
from scenarios.files.tables.vocabulary import SELECTOR, Holds, keyword


def moment_for(style: Style, moment: datetime) -> datetime | str:
    return moment if style.native and not moment.tzinfo else moment.isoformat(" ")


def time_for(style: Style, seconds: int) -> object:
    return moment_for(style, wall_time(style.clock, seconds)) if style.clock else minutes(seconds)


def one(noun: str) -> Kind:
    """The name of something that is defined elsewhere."""
    return Kind(noun, lambda scope, cell: scope.context.names(noun).one(cell), names=noun)


def several(noun: str, words: str) -> Kind:
    return Kind(
        words,
        lambda scope, cell: scope.context.names(noun).several(cell),
        lambda _, names: list(names),
        names=noun,
        several=True,
    )


def _new_name(scope: Scope, cell: Cell) -> str:
    return scope.context.names(scope.table.noun).define(cell)


def _words(_: Scope, cell: Cell) -> tuple[str, ...]:
    parts = split(cell.value) if isinstance(cell.value, str) else cell.value
    return tuple(
        name_in(Cell(part, "")) for part in (parts if isinstance(parts, list) else [parts])
    )


def _flag(_: Scope, cell: Cell) -> bool:
    word = keyword(str(cell.value))
    if not word or word not in YES | NO:
        raise BadValueError("is neither true nor false.")
    return word in YES


def _count_from_0(scope: Scope, cell: Cell) -> int:
    number = scope.read.number(cell)
    if number.denominator != 1 or not 0 <= number < 10**9:
        raise BadValueError("is not a whole number from 0 to 999,999,999.")
    return int(number)


def helper(words: str, holds: Holds) -> Kind:
    """Of a column that only helps to read others, and so is never read as a field."""
    return replace(TEXT, words=words, holds=holds)


def _length(read: Callable[[Quantities, Cell], int]) -> Kind:
    return Kind(
        "length of time",
        lambda s, cell: read(s.read, cell),
        lambda _, v: minutes(v),
        holds="length",
    )


def _amount(read: Callable[[Quantities, Cell], int]) -> Kind:
    return Kind("amount", lambda s, cell: read(s.read, cell), lambda _, v: units(v), holds="amount")


NAME = Kind("name", _new_name)
TEXT = Kind("text", lambda _, cell: name_in(cell))
COUNT = Kind("whole number", lambda scope, cell: scope.read.count(cell), holds="number")
COUNT_FROM_0 = replace(COUNT, read=_count_from_0)
SPREAD = Kind("share", lambda scope, cell: scope.read.variation(cell), holds="number")
AMOUNT = _amount(Quantities.amount)
POSITIVE_AMOUNT = _amount(Quantities.positive_amount)
RATE = Kind("rate", lambda scope, cell: scope.read.rate(cell), lambda _, v: units(v), holds="rate")
LENGTH = _length(Quantities.duration)
POSITIVE_LENGTH = _length(Quantities.positive_duration)
LONG_LENGTH = _length(Quantities.long_duration)
TIME = Kind("point in time", lambda scope, cell: scope.read.time(cell), time_for, holds="time")
ANY_TIME = replace(TIME, read=lambda scope, cell: scope.read.time(cell, may_be_past=True))
FROM_NOW = replace(TIME, read=lambda scope, cell: max(0, scope.read.time(cell, may_be_past=True)))
FLAG = Kind("true or false", _flag, holds="flag")
WORDS = Kind("list", _words, lambda _, words: list(words), several=True)
PRODUCT = one("product")
CREW = one("crew")
MIXERS = several(SELECTOR, "mixers or groups")
