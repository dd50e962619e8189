"""The marks of an .xlsx workbook, strict or not: what calamine's values leave out.

Few cells have any, so the sheets are searched for them, which is ten times as fast as parsing.
"""

import html
import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from scenarios.files.cells.faults import Unreadable
from scenarios.files.formats.grids import Spot, check_length
from scenarios.files.formats.workbooks.marks import (
    Marks,
    NumberFormat,
    number_format,
    spreadsheet_error,
)

_NOT_CALCULATED = (
    "is a formula with no stored value. Open the workbook in Excel or LibreOffice and save it."
)
_BUILT_IN = {
    "9": "0%",
    "10": "0.00%",
    "22": "m/d/yy h:mm",
    **dict.fromkeys(("5", "6", "7", "8", "42", "44"), '"$"0'),
}
_ROW = re.compile(r"<(?:\w+:)?row\b([^<>]*)>")
_CELL = re.compile(r"<(?:\w+:)?c\b([^<>]*)>")
_FILLED_COLUMN = re.compile(r""" r=["']([A-Za-z]+)\d[^<>]*[^/<>]><(?!/)""")
_ATTRIBUTE = re.compile(r"""(\w+)=["']([^"']*)""")
_NUMBER = re.compile(r"""\sr=["'](\d+)""")
_VALUE = re.compile(r"<(?:\w+:)?v\b[^<>]*>([^<]*)")
_FORMULA = re.compile(r"<(?:\w+:)?f\b[^<>]*>([^<]*)")
_MERGED = re.compile(r"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")


class _Style(NamedTuple):
    format: NumberFormat = NumberFormat()
    struck: bool = False


def xlsx_marks(archive: ZipFile, source: str) -> dict[str, Marks]:
    """By the sheet's name."""
    book_path = next(path for _, kind, path in _links(archive, "") if kind == "officeDocument")
    book, links = fromstring(archive.read(book_path)), list(_links(archive, book_path))
    styles = next(
        (_styles(fromstring(archive.read(p))) for _, kind, p in links if kind == "styles"), {}
    )
    # Programs that cannot calculate store 0 for every formula, and ask for a recalculation.
    stand_ins = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    paths = {link: path for link, kind, path in links if kind == "worksheet"}
    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        if link in paths:
            xml = archive.read(paths[link]).decode("utf-8", "replace")
            if len(paths) == 1:
                check_length(min(xml.count("</row>"), xml.count("</c>")), source)
            marks = _sheet(xml, styles, stand_ins)
            marks.hidden = sheet.get("state", "visible") != "visible"
            marks.comments = [
                "".join(comment.itertext())
                for _, kind, path in _links(archive, paths[link])
                if kind == "comments"
                for comment in fromstring(archive.read(path)).iterfind(".//{*}comment")
            ]
            found[sheet.attrib["name"]] = marks
    return found


def _links(archive: ZipFile, part: str) -> Iterator[tuple[str, str, str]]:
    """The id, kind and path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    names = {own.lower().replace("\\", "/"): own for own in archive.namelist()}
    if listing := names.get(posixpath.join(folder, "_rels", f"{name}.rels").lower()):
        for link in fromstring(archive.read(listing)):
            target = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))
            if path := names.get(target.lstrip("/").lower()):
                yield link.attrib["Id"], link.attrib["Type"].rpartition("/")[2], path


def _styles(root: Element) -> dict[str, _Style]:
    """Those that matter, by their number."""
    codes = _BUILT_IN | {
        e.get("numFmtId", ""): e.get("formatCode", "") for e in root.iterfind("{*}numFmts/*")
    }
    struck = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/*"))
        if any(e.get("val") not in ("0", "false") for e in font.iterfind("{*}strike"))
    }
    styles = (
        _Style(number_format(codes.get(e.get("numFmtId", ""), "")), e.get("fontId") in struck)
        for e in root.iterfind("{*}cellXfs/*")
    )
    return {str(number): style for number, style in enumerate(styles) if style != _Style()}


def _sheet(xml: str, styles: dict[str, _Style], stand_ins: bool) -> Marks:
    marks = Marks(
        merged=[(_column(c), int(top), int(last)) for c, top, last in _MERGED.findall(xml)]
    )
    signs = [sign for sign in _signs(styles) if sign.search(xml)]
    parts, number, last = _ROW.split(xml), 0, 0
    for tag, cells in zip(parts[1::2], parts[2::2], strict=True):
        number = int(given[1]) if (given := _NUMBER.search(tag)) else number + 1
        if "hidden" in tag and dict(_ATTRIBUTE.findall(tag)).get("hidden") in ("1", "true"):
            marks.hidden_rows.add(number)
        if "v>" in cells or "is>" in cells:
            last = max(last, number)
        if signs and any(sign.search(cells) for sign in signs):
            _row(cells, number, styles, stand_ins, marks)
    marks.area = last * (1 + max(map(_column, set(_FILLED_COLUMN.findall(xml))), default=0))
    return marks


def _signs(styles: dict[str, _Style]) -> list[re.Pattern[str]]:
    """Of a row that needs a closer look: an error, a formula, a marked style, or a midnight."""
    marked = "|".join(number for number, s in styles.items() if s.struck or s.format.unit)
    timed = "|".join(number for number, s in styles.items() if s.format.shows_time)
    signs = [r"""t=["']e["']""", r"<f\b", r":f[ >/]"]
    signs += [rf"""s=["'](?:{marked})["']"""] * bool(marked)
    signs += [
        rf"""s=["'](?:{timed})["'][^<]*<[^<>]*>(?:\d+(?:\.0*)?<|[\d-]+(?:T00:00|<))"""
    ] * bool(timed)
    return [re.compile(sign) for sign in signs]


def _row(xml: str, number: int, styles: dict[str, _Style], stand_ins: bool, marks: Marks) -> None:
    parts, column = _CELL.split(xml), -1
    for tag, content in zip(parts[1::2], parts[2::2], strict=True):
        attributes = dict(_ATTRIBUTE.findall(tag))
        column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else column + 1
        if tag.endswith("/"):
            continue
        spot: Spot = number, column
        style, kind = styles.get(attributes.get("s", "0"), _Style()), attributes.get("t", "n")
        value = stored[1].strip() if (stored := _VALUE.search(content)) else ""
        formula = _FORMULA.search(content)
        if style.struck:
            marks.struck.add(spot)
        if kind == "e":
            marks.values[spot] = spreadsheet_error(value)
        elif kind == "n" and formula and (not value or (stand_ins and not float(value))):
            marks.values[spot] = Unreadable(f"={html.unescape(formula[1])}", _NOT_CALCULATED)
        elif kind == "n" and value and style.format.unit:
            marks.values[spot] = style.format.measured(float(value))
        elif style.format.shows_time:
            marks.midnights.add(spot)


def _column(letters: str) -> int:
    if not 1 <= len(letters) <= 3:
        raise ValueError(f"there is no column {letters[:9]}")
    return (
        sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
        - 1
    )
