"""What a sheet shows besides its values, and how both make a grid."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from scenarios.files.cells.faults import Unreadable
from scenarios.files.formats.grids import Grid, Measured, Spot

_PARTS = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(general|e[+-]0+|.)', re.IGNORECASE
)
_DIGITS = re.compile(r"general|e[+-]0+|[0#?.,]", re.IGNORECASE)


class NumberFormat(NamedTuple):
    unit: str = ""
    places: int = 0  # that the decimal mark is moved to the right, as 0% does by 2
    shows_time: bool = False

    def measured(self, number: float) -> Measured:
        return Measured(_whole(float(Decimal(repr(number)).scaleb(self.places))), self.unit)


@cache
def number_format(code: str) -> NumberFormat:
    """The unit is whatever letters stand around the digits, however they are quoted."""
    literal = digits = bare = ""
    for quoted, escaped, currency, single in _PARTS.findall(code):
        if single == ";":
            break
        if _DIGITS.fullmatch(single):
            digits += single
        else:
            literal += quoted + escaped + currency + single
            bare += single.lower()
    if not digits.strip(".,") or ":" in bare or "yy" in bare:
        return NumberFormat(shows_time="h" in bare)
    if "%" in literal:
        return NumberFormat("%", places=2 * ("%" in bare))
    unit = literal.strip(" \u00a0()+-/:'")
    return NumberFormat(unit, -3 * (len(digits) - len(digits.rstrip(","))))


def spreadsheet_error(text: str) -> Unreadable:
    return Unreadable(text, "is a spreadsheet error, not a value.")


@dataclass
class Marks:
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[Spot] = field(default_factory=set)
    values: dict[Spot, object] = field(default_factory=dict)  # in place of the stored ones
    midnights: set[Spot] = field(default_factory=set)  # dates that show their time of day
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column, first and last row
    comments: list[str] = field(default_factory=list)
    area: int = 0  # in cells, from A1 to the last row and column with a value


def grid_of(name: str, values: Iterable[list[Any]], marks: Marks) -> Grid:
    """`values` begin at A1, with "" for an empty cell."""
    rows: dict[int, list[object]] = {}
    for number, row in enumerate(values, 1):
        while row and row[-1] == "":
            row.pop()
        cells = [
            value.strip() or None
            if type(value) is str
            else _whole(value)
            if type(value) is float
            else value
            for value in row
        ]
        if cells.count(None) < len(cells):
            rows[number] = cells
    for (number, column), value in marks.values.items():
        _put(rows.setdefault(number, []), column, value)
    for number, column in marks.midnights:
        for day in rows.get(number, [])[column : column + 1]:
            if type(day) is date:
                rows[number][column] = datetime.combine(day, time())
    grid = Grid(
        name, dict(sorted(rows.items())), None, marks.hidden, marks.hidden_rows, marks.struck
    )
    grid.comments = marks.comments
    _fill_merged(grid, marks.merged)
    return grid


def _whole(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _put(row: list[object], column: int, value: object) -> None:
    row += [None] * (column + 1 - len(row))
    row[column] = value


def _fill_merged(grid: Grid, merged: list[tuple[int, int, int]]) -> None:
    """A cell merged over several rows counts for each of them."""
    numbers = list(grid.rows)
    for column, first, last in merged:
        top = grid.rows.get(first, [])
        if column < len(top) and top[column] is not None:
            for number in numbers[bisect_right(numbers, first) : bisect_right(numbers, last)]:
                if (number, column) in grid.merged:
                    break  # only in a damaged file do two overlap
                _put(grid.rows[number], column, top[column])
                grid.merged.add((number, column))
