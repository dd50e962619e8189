"""Writing workbook sheets that are ready to read and to print."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from twin.errors import InputError

_MOST_CHARACTERS = 32_767
_WIDEST = 70
_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="1F3A52")
_WRAPPED = Alignment(wrap_text=True, vertical="top")


class Header(list[object]):
    """A row of column titles."""


class Title(list[object]):
    """A row that heads a section. Each but a sheet's first begins a printed page."""


class Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._book.properties.creator = "batchtwin"

    def add(self, name: str, rows: Iterable[Sequence[object]]) -> None:
        rows = list(rows)
        sheet: Any = self._book.create_sheet(name)
        self._lay_out(sheet, rows)
        for number, row in enumerate(rows):
            if isinstance(row, Title) and number:
                sheet.row_breaks.append(Break(id=number))
            sheet.append([self._cell(sheet, value, row) for value in row])

    def content(self) -> bytes:
        buffer = io.BytesIO()
        self._book.save(buffer)
        return buffer.getvalue()

    @staticmethod
    def _lay_out(sheet: Any, rows: list[Sequence[object]]) -> None:
        widths: dict[int, int] = {}
        for row in rows[:2000]:
            for column, value in enumerate(() if isinstance(row, Title) else row, 1):
                width = 8 if isinstance(value, float) else len(str(value))
                whole_minute = isinstance(value, datetime) and not value.second
                widths[column] = max(widths.get(column, 5), width - 3 * whole_minute)
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = min(width + 2, _WIDEST)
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
    def _cell(sheet: Any, value: object, row: Sequence[object]) -> object:
        if not isinstance(value, str | datetime):
            return value
        if isinstance(value, datetime) and value.tzinfo:
            value = value.isoformat(" ")  # a spreadsheet's dates have no offset
        cell: Any = WriteOnlyCell(sheet, value)
        if isinstance(value, datetime):
            cell.number_format = "yyyy-mm-dd hh:mm:ss" if value.second else "yyyy-mm-dd hh:mm"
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
