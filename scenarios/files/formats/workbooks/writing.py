"""Writing workbook sheets that are ready to read and to print."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import lru_cache, partial
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from scenarios.files.formats.workbooks.sheet_data import (
    cell_xml,
    number_xml,
    row_xml,
    text_xml,
    time_xml,
    with_rows,
)
from twin.errors import InputError

_MOST_CHARACTERS = 32_767
_WIDEST = 70
_MINUTES = "yyyy-mm-dd hh:mm"
_SPARE_ROWS = 2_000  # that get a drop-down list too
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # would be read as a character's code
_PLAIN = re.compile(rf"\w[^\x00-\x1f]{{0,{_WIDEST - 4}}}")  # text that needs no look of its own
_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="1F3A52")
_WRAPPED = Alignment(wrap_text=True, vertical="top")


class Menu(NamedTuple):
    """A column's drop-down list: the cells of another column, from a row on."""

    sheet: str
    column: int  # from 0
    first_row: int = 2
    rows: int = 5_000


class Header(list[object]):
    """A row of column titles. `help` and `menus` go by the column's position.

    `dates` are empty columns into which dates and times will be typed.
    """

    def __init__(
        self,
        titles: Iterable[object],
        help: Mapping[int, str] | None = None,
        menus: Mapping[int, Menu] | None = None,
        dates: Iterable[int] = (),
    ) -> None:
        super().__init__(titles)
        self.help, self.menus, self.dates = help or {}, menus or {}, tuple(dates)


class Title(list[object]):
    """A row that heads a section. Each but a sheet's first begins a printed page."""


class Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._book.properties.creator = "batchtwin"
        self._rows: dict[Any, list[str]] = {}  # by sheet
        self._styles: dict[object, int] = {}

    def add(
        self, name: str, rows: Iterable[Sequence[object]], hidden: Sequence[Sequence[object]] = ()
    ) -> None:
        """`hidden` rows follow the others, for drop-down lists to draw on."""
        rows = list(rows)
        sheet: Any = self._book.create_sheet(name)
        self._lay_out(sheet, rows)
        helped = [number for number, row in enumerate(rows) if isinstance(row, Header) and row.help]
        for row in rows[: max(helped, default=-1) + 1]:  # openpyxl gets only the comments
            sheet.append(_commented(sheet, row) if isinstance(row, Header) else [])
        known = lru_cache(None, typed=True)(partial(self._xml, sheet, ()))

        def plain(value: object) -> str:
            return known(_with_offset_as_text(value))

        written = self._rows[sheet] = []
        for number, row in enumerate([*rows, *hidden], 1):
            if isinstance(row, Title) and number > 1:
                sheet.row_breaks.append(Break(id=number - 1))
            if isinstance(row, Header):
                for column, menu in row.menus.items():
                    sheet.data_validations.append(_drop_down(column, number + 1, len(rows), menu))
            xml_of = partial(self._xml, sheet, row) if isinstance(row, Header | Title) else plain
            written.append(row_xml(number, row, xml_of, hidden=number > len(rows)))

    def content(self) -> bytes:
        buffer = io.BytesIO()
        self._book.save(buffer)
        return with_rows(buffer, {sheet.path[1:]: rows for sheet, rows in self._rows.items()})

    def _xml(self, sheet: Any, row: Sequence[object], value: Any) -> str:
        """Only the first cell of each look goes through openpyxl, which numbers the styles."""
        if type(value) in (int, float):
            return number_xml(value)
        if isinstance(value, datetime) and not value.tzinfo:
            return time_xml(value, self._style(bool(value.second), sheet, value, row))
        if isinstance(value, str) and _PLAIN.fullmatch(value) and "_x" not in value:
            return text_xml(value, self._style(type(row), sheet, value, row))
        return cell_xml(self._cell(sheet, value, row))

    def _style(self, look: object, sheet: Any, value: object, row: Sequence[object]) -> int:
        if look not in self._styles:
            self._styles[look] = self._cell(sheet, value, row).style_id
        return self._styles[look]

    @staticmethod
    def _lay_out(sheet: Any, rows: list[Sequence[object]]) -> None:
        widths: dict[int, int] = {}
        for row in rows[:2000]:
            for column, value in enumerate(() if isinstance(row, Title) else row, 1):
                width = 8 if isinstance(value, float) else len(str(value or ""))
                whole_minute = isinstance(value, datetime) and not value.second
                widths[column] = max(widths.get(column, 5), width - 3 * whole_minute)
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = min(width + 2, _WIDEST)
        for column in rows[0].dates if rows and isinstance(rows[0], Header) else ():
            own = sheet.column_dimensions[get_column_letter(column + 1)]
            own.number_format, own.width = _MINUTES, max(own.width, len(_MINUTES) + 2)
        if sum(isinstance(row, Header) for row in rows) == 1 and isinstance(rows[0], Header):
            sheet.freeze_panes = "A2"
            sheet.print_title_rows = "1:1"
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.paperSize = 9  # A4
        sheet.page_setup.fitToHeight = 0
        sheet.page_margins.left = sheet.page_margins.right = 0.4
        sheet.print_options.gridLines = True
        sheet.oddFooter.center.text = "&A, page &P of &N"

    @staticmethod
    def _cell(sheet: Any, value: Any, row: Sequence[object]) -> Any:
        if not isinstance(value, str | datetime):
            return WriteOnlyCell(sheet, value)
        value = _with_offset_as_text(value)
        if isinstance(value, str) and "_x" in value:
            value = _ESCAPE.sub("_x005F_", value)
        cell: Any = WriteOnlyCell(sheet, value)
        if isinstance(value, datetime):
            cell.number_format = f"{_MINUTES}:ss" if value.second else _MINUTES
            return cell
        if len(value) > _MOST_CHARACTERS:
            raise InputError(f"sheet '{sheet.title}': '{value[:40]}...' is too long for one cell.")
        cell.data_type = "s"  # never a formula or an error value
        if value.startswith(("=", "+", "-", "@", "#")):
            cell.quotePrefix = True  # and stays text when it is edited
        if isinstance(row, Header):
            cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
        elif isinstance(row, Title):
            cell.font = Font(name="Calibri", size=13, bold=True)
        elif len(value) > _WIDEST - 3:
            cell.alignment = _WRAPPED
        return cell


def _with_offset_as_text(value: object) -> object:
    """A spreadsheet's dates have no offset. As text, the two passes of an hour differ too."""
    return value.isoformat(" ") if isinstance(value, datetime) and value.tzinfo else value


def _commented(sheet: Any, header: Header) -> list[object]:
    cells = [WriteOnlyCell(sheet, "-") for _ in header]
    for column, text in header.help.items():
        cells[column].comment = Comment(text, "batchtwin", height=90, width=260)
    return [*cells]


def _drop_down(column: int, first_row: int, rows: int, menu: Menu) -> DataValidation:
    """It only offers: a cell may hold several names, a group or a code."""
    own, source = get_column_letter(column + 1), get_column_letter(menu.column + 1)
    choices = (
        f"'{menu.sheet}'!${source}${menu.first_row}:${source}${menu.first_row + menu.rows - 1}"
    )
    cells = f"{own}{first_row}:{own}{rows + _SPARE_ROWS}"
    return DataValidation("list", choices, allow_blank=True, showErrorMessage=False, sqref=cells)
