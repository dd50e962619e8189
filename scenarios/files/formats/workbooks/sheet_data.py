"""A sheet's cells as XML. openpyxl takes ten times as long, as it makes objects of each."""

import io
import math
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from html import escape
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

_OPENING, _CLOSING = b"<sheetData", b"</sheetData>"


def text_xml(text: str, style: int = 0) -> str:
    """What follows a cell's reference, as in the next three."""
    if not text:
        return f' s="{style}"/>'
    space = ' xml:space="preserve"' * (text != text.strip())
    return f' s="{style}" t="inlineStr"><is><t{space}>{escape(text, False)}</t></is></c>'


def number_xml(number: float, style: int = 0) -> str:
    return f' s="{style}"><v>{number:.16g}</v></c>' if math.isfinite(number) else "/>"


def time_xml(value: object, style: int) -> str:
    return number_xml(to_excel(value), style)  # type: ignore[no-untyped-call]


def cell_xml(cell: Any) -> str:
    """Of a cell of openpyxl's, whose style the workbook then knows."""
    if cell.data_type == "s":
        return text_xml(cell.value, cell.style_id)
    if cell.data_type == "b":
        return f' t="b"><v>{cell.value:d}</v></c>'
    return (time_xml if cell.data_type == "d" else number_xml)(cell.value, cell.style_id)


def row_xml(number: int, row: Sequence[object], xml_of: Callable[[Any], str], hidden: bool) -> str:
    cells = [
        f'<c r="{letter}{number}"{xml_of(value)}'
        for letter, value in zip(_letters(len(row)), row, strict=True)
        if value is not None
    ]
    shown = ' hidden="1"' * hidden
    return f'<row r="{number}"{shown}>{"".join(cells)}</row>'


@cache
def _letters(count: int) -> list[str]:
    return [get_column_letter(column + 1) for column in range(count)]


def with_rows(workbook: io.BytesIO, rows: Mapping[str, Iterable[str]]) -> bytes:
    """These rows take the place of those that the sheets have. Sheets go by their path."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(workbook) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            if name in rows:
                head, _, rest = content.partition(_OPENING)
                tail = rest.partition(_CLOSING if _CLOSING in rest else b">")[2]
                content = b"".join(
                    [head, _OPENING, b">", "".join(rows[name]).encode(), _CLOSING, tail]
                )
            target.writestr(name, content)
    return result.getvalue()
