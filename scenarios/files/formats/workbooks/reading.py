"""A workbook of any kind as grids. calamine reads the values of the zipped kinds."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from scenarios.files.formats.grids import MAX_CELLS, Grid, too_many_cells
from scenarios.files.formats.workbooks.marks import Marks, grid_of
from twin.errors import InputError

MAX_UNPACKED_BYTES = 200_000_000
_LARGEST_AREA = 4 * MAX_CELLS  # calamine keeps the empty cells in between, too
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def workbook_grids(content: bytes, source: str) -> list[Grid]:
    if not content.startswith(b"PK") and _ENCRYPTED in content:
        raise InputError(f"{source}: is protected by a password. Save it without one.")
    grids, cells = [], 0
    try:
        for name, values, marks in _sheets(content, source):
            grids.append(grid_of(name, values, marks))
            cells += sum(map(len, grids[-1].rows.values()))
            if cells > MAX_CELLS:
                raise too_many_cells(source)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # parsers raise whatever they meet, and Rust's may panic
        message = f"{source}: is not a readable .xlsx, .xls or .ods workbook ({error})."
        raise InputError(message) from None
    return grids


def _sheets(content: bytes, source: str) -> Iterator[tuple[str, Iterable[list[Any]], Marks]]:
    # The libraries are imported here, as most runs need none of them.
    if not content.startswith(b"PK"):
        from scenarios.files.formats.workbooks.xls import xls_sheets

        yield from xls_sheets(content)
        return
    from python_calamine import CalamineWorkbook

    from scenarios.files.formats.workbooks.ods import ods_marks
    from scenarios.files.formats.workbooks.xlsx import xlsx_marks

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 10**6
            raise InputError(f"{source}: unpacks to more than the limit of {limit} MB.")
        is_ods = "content.xml" in archive.namelist()
        marks = ods_marks(archive) if is_ods else xlsx_marks(archive, source)
    if sum(own.area for own in marks.values()) > _LARGEST_AREA:
        raise too_many_cells(source)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name, own in marks.items():
        yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False), own
