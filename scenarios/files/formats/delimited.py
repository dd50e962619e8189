"""CSV text as a grid."""

import csv
import io
import re
from collections.abc import Callable

from scenarios.files.formats.grids import MAX_CELLS, Grid, check_length, too_many_cells
from twin.errors import InputError

_DELIMITERS = ",;\t|"


def csv_grid(
    text: str,
    source: str,
    header_score: Callable[[list[object]], int],
    is_name: Callable[[str], bool],
) -> Grid:
    """`is_name` knows the products or recipes, of which each true row has one."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=\n|$)', text, re.IGNORECASE)
    if declared and declared[1] != '"':
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _best_delimiter(text[:200_000].split("\n")[:60], header_score)
    if '"' not in text:  # else a line need not be a row
        check_length(len(re.findall(r"\n[^\w\n]*\w", text)) + 1, source)
    rows: dict[int, list[object]] = {}
    number = cells = lines = 0
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    physical: list[str] = []
    try:
        for number, row in enumerate(reader, 1):
            cells += len(row) + 1
            if cells > MAX_CELLS:
                raise too_many_cells(source)
            if reader.line_num > lines + 1:
                physical = physical or text.split("\n")
                spanned = physical[lines : reader.line_num]
                _refuse_lost_rows(row, spanned, delimiter, is_name, f"{source}, row {number}")
            lines = reader.line_num
            if any(values := [value.strip() or None for value in row]):
                rows[number] = values  # type: ignore[assignment]
                check_length(len(rows), source)
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: is not valid CSV: {error}.") from None
    last = rows.get(number, [None])[-1]
    if isinstance(last, str) and "\n" in last and not text.rstrip().endswith('"'):
        raise InputError(f"{source}, row {number}: a quotation mark is never closed.")
    return Grid("", rows, delimiter)


def _best_delimiter(lines: list[str], header_score: Callable[[list[object]], int]) -> str:
    """The one that gives the best header, or else the most cells."""

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            rows = [next(csv.reader([line], delimiter=delimiter), []) for line in lines]
        except csv.Error:
            return 0, 0
        return max(header_score(list(row)) for row in rows), sum(map(len, rows))

    return max(_DELIMITERS, key=merit)


def _refuse_lost_rows(
    row: list[str], lines: list[str], delimiter: str, is_name: Callable[[str], bool], place: str
) -> None:
    """A stray quote, such as a ditto mark, makes one cell of all that is up to the next quote.

    A note may run over several lines too, but then only one of the row's lines holds a name.
    """

    def has_name(cells: list[str]) -> bool:
        return len(cells) > 1 and any(is_name(name) for cell in cells if (name := cell.strip(' "')))

    named = [line for line in lines if has_name(line.split(delimiter))]
    if len(named) > has_name(row):
        raise InputError(
            f"{place}: a quotation mark is never closed in this row, and would swallow the row "
            f"{named[-1][:60]!r}. Take out the ditto marks or stray quotes."
        )
