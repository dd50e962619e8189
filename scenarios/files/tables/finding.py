"""The one table that a CSV or a workbook is read for."""

from collections.abc import Container, Iterable, Sequence

from scenarios.files.cells.faults import Faults
from scenarios.files.cells.names import folded
from scenarios.files.formats.delimited import csv_grid
from scenarios.files.formats.grids import Grid
from scenarios.files.formats.sources import decode, is_workbook
from scenarios.files.formats.workbooks.reading import workbook_grids
from scenarios.files.tables.background import Background
from scenarios.files.tables.headers import choices_for, header_row, header_score, is_table_of
from scenarios.files.tables.vocabulary import Layout, keyword
from twin.errors import InputError, nearest_hint
from twin.plant.notation import listed


def table_in(
    content: bytes,
    layout: Layout,
    background: Background,
    names: Iterable[str],
    other_sheets: Container[str],
    sheet: str | None = None,
) -> Grid:
    """`names` tell a text's code page, and `other_sheets` are known to hold something else."""
    source, chosen = background.faults.source, choices_for(layout, background.choices.columns)
    noun = layout.headings[layout.required[0]].names or ""
    grids = grids_in(content, layout, background, names, layout.required, noun)
    if sheet is not None:
        return named_sheet(grids, sheet, source)
    if len(grids) == 1:
        return grids[0]
    fitting = [g for g in grids if is_table_of(g, layout, chosen)]
    fitting = [grid for grid in fitting if keyword(grid.name) not in other_sheets] or fitting
    best = [grid for grid in fitting if not grid.hidden] or fitting
    best = [grid for grid in best if keyword(grid.name) in layout.sheet_names] or best
    best = [grid for grid in best if is_table_of(grid, layout, chosen, sure=True)] or best
    settle = (
        "Give --sheet NAME" if layout.title == "Orders" else f"Name the right one '{layout.title}'"
    )
    if len(best) > 1:
        raise InputError(
            f"{source}: the sheets {listed([repr(g.name) for g in best])} could each be meant. "
            f"{settle}, or put all rows on one sheet."
        )
    if not best:
        return max(
            grids,
            key=lambda g: (
                not g.hidden,
                header_score(g.rows[header_row(g, layout, chosen)], layout, chosen),
            ),
        )
    for other in (grid for grid in fitting if grid is not best[0]):
        doubt_other_sheet(other, best[0], layout, background.faults)
    return best[0]


def grids_in(
    content: bytes,
    layout: Layout,
    background: Background,
    names: Iterable[str],
    needed: Sequence[str],
    noun: str,
) -> list[Grid]:
    """Those with anything on them. A true row names a `noun`, which tells it from a note."""
    source, chosen = background.faults.source, choices_for(layout, background.choices.columns)
    if is_workbook(content):
        grids = workbook_grids(content, source)
    else:
        text = decode(content, source, names)
        if (
            text.lstrip()[:100]
            .lower()
            .startswith(("<!doctype", "<html", "<?xml", "<table", "mime-version"))
        ):
            raise InputError(
                f"{source}: is a web page or XML. Open it in Excel, and save it as .xlsx."
            )
        grids = [
            csv_grid(
                text,
                source,
                lambda row: header_score(row, layout, chosen),
                lambda cell: bool(background.knows(noun, cell)),
            )
        ]
    if not (grids := [grid for grid in grids if grid.rows]):
        raise InputError(f"{source}: is empty. It needs the columns {listed(needed)}.")
    return grids


def named_sheet(grids: list[Grid], name: str, source: str) -> Grid:
    for grid in grids:
        if grid.name and folded(grid.name) == folded(name):
            return grid
    hint = nearest_hint(name, [grid.name for grid in grids if grid.name])
    raise InputError(f"{source}: has no sheet '{name}' with anything on it. {hint}")


def doubt_other_sheet(other: Grid, read: Grid | None, layout: Layout, faults: Faults) -> None:
    if len(other.rows) < 2:
        return
    settle = (
        "Delete it, or move its rows there" if read else f"Name it '{layout.title}', or delete it"
    )
    if read and layout.title == "Orders":
        settle = (
            f'Give --sheet "{read.name}" or --sheet "{other.name}", or put all orders on one sheet'
        )
    faults.doubt(
        f"{'hidden ' * other.hidden}sheet '{other.name}'",
        f"is not read, but looks like the {layout.title.lower()}"
        + (f", as '{read.name}' does" if read else "")
        + f". {settle}.",
    )
