"""CSV files and workbooks as grids of raw values."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from scenarios.files.cells.faults import Unreadable
from twin.errors import InputError

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 6_000_000

_DELIMITERS = ",;\t|"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_NOT_CALCULATED = (
    "is a formula with no stored value. Open the workbook in Excel or LibreOffice and save it."
)


class Measured(NamedTuple):
    """A number whose format shows a unit, as in 0 "kg"."""

    number: object
    unit: str


class Grid(NamedTuple):
    name: str  # of the sheet; empty for a CSV
    rows: dict[int, list[object]]  # by row number; empty rows are left out, empty cells are None
    delimiter: str | None = None

    def place(self, row: int, column: int | None = None) -> str:
        place = f"sheet '{self.name}', row {row}" if self.name else f"row {row}"
        return place if column is None else f"{place}, column {column_letters(column)}"


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def csv_grid(text: str, source: str, header_score: Callable[[list[object]], int]) -> Grid:
    """The delimiter is that of a `sep=` line, or the one that gives the best header."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=\n|$)', text, re.IGNORECASE)

    def best_header(delimiter: str) -> int:
        lines = text[:200_000].split("\n")[:60]
        try:
            rows = (next(csv.reader([line], delimiter=delimiter), []) for line in lines)
            return max(header_score(list(row)) for row in rows)
        except csv.Error:
            return 0

    if declared and declared[1] != '"':
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=best_header)
    rows: dict[int, list[object]] = {}
    number = cells = 0
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, row in enumerate(reader, 1):
            cells += len(row) + 1
            if cells > MAX_CELLS:
                raise _too_many_cells(source)
            if any(values := [value.strip() or None for value in row]):
                rows[number] = list(values)
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: is not valid CSV: {error}.") from None
    # The reader lets an open quote swallow every row after it.
    last = rows.get(number, [None])[-1]
    if isinstance(last, str) and "\n" in last and not text.rstrip().endswith('"'):
        raise InputError(f"{source}, row {number}: a quotation mark is never closed.")
    return Grid("", rows, delimiter)


def workbook_grids(content: bytes, source: str) -> list[Grid]:
    if not content.startswith(b"PK"):
        raise InputError(f"{source}: is an old or password-protected workbook. Save it as .xlsx.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not read
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // 10**6
                raise InputError(f"{source}: unpacks to more than the limit of {limit} MB.")
            if "content.xml" in archive.namelist():
                raise InputError(f"{source}: is an OpenDocument file. Save it as .xlsx.")
            return list(_WorkbookReader(content, archive, source).grids())
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers meet
        raise InputError(f"{source}: is not a readable .xlsx workbook ({error}).") from None


class _WorkbookReader:
    def __init__(self, content: bytes, archive: zipfile.ZipFile, source: str) -> None:
        self._content = content
        self._archive = archive
        self._source = source
        self._cells = 0
        # Programs that cannot calculate store 0 for every formula, and ask for a recalculation.
        settings = next((n for n in archive.namelist() if n.endswith("workbook.xml")), "")
        self._zeros_are_stand_ins = b'fullCalcOnLoad="1"' in archive.read(settings)

    def grids(self) -> Iterator[Grid]:
        formulas = None
        for sheet in self._open(values=True).worksheets:
            xml = self._archive.read(sheet._worksheet_path)
            if xml.count(b"<c ") + xml.count(b"<c>") > MAX_CELLS:
                raise _too_many_cells(self._source)
            written = {}
            if re.search(rb"<(\w+:)?f[ >/]", xml):
                formulas = formulas or self._open(values=False)
                written = {
                    (number, column): getattr(cell.value, "text", cell.value)
                    for number, row in self._rows(formulas[sheet.title])
                    for column, cell in enumerate(row)
                    if cell.data_type == "f"
                }
            rows = {}
            for number, row in self._rows(sheet):
                values = [self._value(c, written.get((number, i))) for i, c in enumerate(row)]
                if any(value is not None for value in values):
                    rows[number] = values
            self._fill_merged(rows, xml)
            yield Grid(sheet.title, rows)

    def _open(self, values: bool) -> Any:
        import openpyxl  # slow to import

        return openpyxl.load_workbook(
            io.BytesIO(self._content), read_only=True, data_only=values, keep_links=False
        )

    def _rows(self, sheet: Any) -> Iterator[tuple[int, Any]]:
        sheet.reset_dimensions()  # the stated size is often wrong
        for number, row in enumerate(sheet.iter_rows(), 1):
            self._count(len(row) or 1)
            yield number, row

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise _too_many_cells(self._source)

    def _value(self, cell: Any, formula: str | None) -> object:
        value = cell.value
        unset = value is None or (value == 0 and self._zeros_are_stand_ins)
        if formula is not None and cell.data_type == "n" and unset:
            return Unreadable(formula, _NOT_CALCULATED)
        if value is None:
            return None
        if cell.data_type == "e":
            return Unreadable(value, "is a spreadsheet error, not a value.")
        if isinstance(value, str):
            return value.strip() or None
        if cell.data_type == "n" and (unit := re.search(r'[0#]\\? ?"([^"]+)"', cell.number_format)):
            return Measured(value, unit[1]) if unit[1].strip() else value
        return value

    def _fill_merged(self, rows: dict[int, list[object]], xml: bytes) -> None:
        """A cell merged over several rows counts for each of them."""
        from openpyxl.utils import column_index_from_string

        for letters, first, last in _MERGED.findall(xml):
            column = column_index_from_string(letters.decode()) - 1
            top = rows.get(int(first), [])
            below = range(int(first) + 1, int(last) + 1)
            self._count(len(below) * (column + 1))
            for row in (rows[number] for number in below if number in rows and column < len(top)):
                row += [None] * (column + 1 - len(row))
                row[column] = top[column]


def _too_many_cells(source: str) -> InputError:
    return InputError(f"{source}: has more than the limit of {MAX_CELLS:,} cells.")
