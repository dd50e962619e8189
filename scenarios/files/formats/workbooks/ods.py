"""The marks of an OpenDocument spreadsheet: what calamine's values leave out."""

import math
import re
from datetime import timedelta
from itertools import product
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from scenarios.files.formats.grids import MAX_CELLS
from scenarios.files.formats.workbooks.marks import Marks, NumberFormat, spreadsheet_error

_AROUND_DIGITS = re.compile(r"([^\d]*?)[\s(+-]*\d[\d.,'\s]*(?:E[+-]\d+)?(.*)")
_HOURS = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_MOST_COLUMNS = 16_384


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    """By the sheet's name."""
    parts = [
        archive.read(name) for name in ("content.xml", "styles.xml") if name in archive.namelist()
    ]
    roots = [fromstring(part) for part in parts]
    styles = [style for root in roots for style in root.iterfind(".//{*}style")]
    struck = {
        _attributes(style).get("name", "")
        for style in styles
        if any(_attributes(e).get("text-line-through-style", "none") != "none" for e in style)
    }
    factors = {
        _attributes(style).get("name"): round(math.log(float(factor), 1000))
        for root in roots
        for style in root.iterfind(".//{*}number-style")
        for factor in filter(None, (_attributes(e).get("display-factor") for e in style))
    }
    thousands = {
        own.get("name", ""): factors.get(own.get("data-style-name"), 0)
        for own in map(_attributes, styles)
    }
    hidden = {
        _attributes(style).get("name")
        for style in styles
        if any(_attributes(e).get("display") == "false" for e in style)
    }
    found = {}
    for table in roots[0].iterfind(".//{*}spreadsheet/{*}table"):
        marks = found[_attributes(table)["name"]] = _sheet(table, struck, thousands)
        marks.hidden = _attributes(table).get("style-name", "") in hidden
    return found


def _attributes(element: Element) -> dict[str, str]:
    """Without their namespaces. Of two with one name, LibreOffice's own comes last."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _sheet(table: Element, struck: set[str], thousands: dict[str, int]) -> Marks:
    marks, number, width, height = Marks(), 1, 0, 0
    marks.comments = [
        " ".join("".join(line.itertext()) for line in note.iterfind("{*}p"))
        for note in table.iterfind(".//{*}annotation")
    ]
    column_styles: list[str] = []
    for own in map(_attributes, table.iterfind(".//{*}table-column")):
        repeats = min(
            int(own.get("number-columns-repeated", 1)), _MOST_COLUMNS - len(column_styles)
        )
        column_styles += [own.get("default-cell-style-name", "")] * repeats
    for row in table.iterfind(".//{*}table-row"):
        rows, column = (
            range(number, number + int(_attributes(row).get("number-rows-repeated", 1))),
            0,
        )
        for cell in row:
            own = _attributes(cell)
            columns = range(column, column + int(own.get("number-columns-repeated", 1)))
            column = columns.stop
            if "value-type" not in own:
                continue
            width, height = max(width, column), rows.stop - 1
            marks.area = width * height
            if len(rows) * len(columns) > MAX_CELLS or width > _MOST_COLUMNS:
                raise ValueError("it repeats a cell too often")
            if _attributes(row).get("visibility", "visible") != "visible":
                marks.hidden_rows.update(rows)
            style = own.get("style-name", "".join(column_styles[columns.start : columns.start + 1]))
            if style in struck:
                marks.struck.update(product(rows, columns))
            if (spanned := int(own.get("number-rows-spanned", 1))) > 1:
                marks.merged.append((columns.start, number, number + spanned - 1))
            text = "".join(part for line in cell.iterfind("{*}p") for part in line.itertext())
            if own["value-type"] == "date" and ":" in text:
                marks.midnights.update(product(rows, columns))
            elif (value := _as_shown(own, text, thousands.get(style, 0))) is not None:
                marks.values.update(dict.fromkeys(product(rows, columns), value))
        number = rows.stop
    return marks


def _as_shown(cell: dict[str, str], text: str, thousands: int) -> object:
    """An error, a day or more, or a number with the unit that its cell shows."""
    if cell["value-type"] == "error":
        return spreadsheet_error(text)
    if (long := _HOURS.fullmatch(cell.get("time-value", ""))) and int(long[1]) >= 24:
        return timedelta(hours=int(long[1]), minutes=int(long[2]), seconds=float(long[3]))
    if cell["value-type"] == "percentage":
        return NumberFormat("%", 2).measured(float(cell["value"]))
    parts = _AROUND_DIGITS.fullmatch(text) if cell["value-type"] in ("float", "currency") else None
    if parts is None or not (unit := (parts[1] + parts[2]).strip(" \u00a0()+-")) or unit[0] in ":/":
        return None
    return NumberFormat(unit, -3 * thousands).measured(float(cell["value"]))
