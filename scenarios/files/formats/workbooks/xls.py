"""Excel 97 to 2003 workbooks, by xlrd: calamine would not show their formats or hidden rows."""

import io
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import xlrd

from scenarios.files.formats.workbooks.marks import Marks, number_format, spreadsheet_error

Sheet = tuple[str, Iterator[list[Any]], Marks]


def xls_sheets(content: bytes) -> Iterator[Sheet]:
    book: Any = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for sheet in book.sheets():
        marks = Marks(hidden=bool(sheet.visibility), area=sheet.nrows * sheet.ncols)
        marks.hidden_rows = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
        marks.merged = [(column, top + 1, stop) for top, stop, column, _ in sheet.merged_cells]
        marks.comments = [note.text for note in sheet.cell_note_map.values()]
        yield sheet.name, _rows(book, sheet, marks), marks


def _rows(book: Any, sheet: Any, marks: Marks) -> Iterator[list[Any]]:
    for index in range(sheet.nrows):
        row = []
        for column, cell in enumerate(sheet.row(index)):
            style = book.xf_list[cell.xf_index]
            if book.font_list[style.font_index].struck_out:
                marks.struck.add((index + 1, column))
            own = book.format_map.get(style.format_key)
            row.append(_value(cell, (own and own.format_str) or "", book.datemode))
        yield row


def _value(cell: Any, code: str, datemode: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return spreadsheet_error(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    shape = number_format(code)
    if shape.unit:
        return shape.measured(cell.value)
    if any(elapsed in code.lower() for elapsed in ("[h", "[m]", "[mm]")):
        return timedelta(days=cell.value)
    if cell.ctype == xlrd.XL_CELL_NUMBER or not 0 <= cell.value < 2_000_000:
        return cell.value
    moment: datetime = xlrd.xldate_as_datetime(cell.value, datemode)
    if cell.value < 1:
        return moment.time()
    return moment if shape.shows_time or cell.value % 1 else moment.date()
