"""A CSV file or a sheet as a grid of raw values."""

from dataclasses import dataclass, field
from typing import NamedTuple

from twin.errors import InputError
from twin.plant.limits import MAX_ENTRIES

MAX_CELLS = 6_000_000
MOST_ROWS = MAX_ENTRIES + 60  # with titles and a header

Spot = tuple[int, int]  # row number from 1, and column from 0


class Measured(NamedTuple):
    """A number whose format shows a unit or a currency, as in 0 "kg"."""

    number: object
    unit: str

    def __str__(self) -> str:
        return f"{self.number} {self.unit}"


@dataclass
class Grid:
    """A `date` is a cell that shows no time of day."""

    name: str  # of the sheet; empty for a CSV
    rows: dict[int, list[object]]  # by row number; empty rows are left out, empty cells are None
    delimiter: str | None = None
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[Spot] = field(default_factory=set)
    merged: set[Spot] = field(default_factory=set)  # cells that repeat the one above
    comments: list[str] = field(default_factory=list)

    def place(self, row: int, column: int | None = None) -> str:
        place = f"sheet '{self.name}', row {row}" if self.name else f"row {row}"
        return place if column is None else f"{place}, column {column_letters(column)}"


def filled(row: list[object]) -> list[int]:
    return [index for index, value in enumerate(row) if value is not None]


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def too_many_cells(source: str) -> InputError:
    return InputError(f"{source}: has more than the limit of {MAX_CELLS:,} cells.")


def check_length(rows: int, source: str) -> None:
    """For a file that is one table. Its exact length is checked once the header is known."""
    if rows > MOST_ROWS:
        raise InputError(f"{source}: has more than the limit of {MAX_ENTRIES:,} rows.")
