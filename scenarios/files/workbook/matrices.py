"""Cleaning matrices on a sheet, with the mixers, unit and direction that their labels give."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, cast

from scenarios.files.cells.faults import Cell, Faults, Record, shown
from scenarios.files.cells.names import Names, folded
from scenarios.files.cells.numerals import TIMES
from scenarios.files.formats.grids import Grid, filled
from scenarios.files.schema.fields import Context
from scenarios.files.schema.plant import RULE
from scenarios.files.tables.background import Background
from scenarios.files.tables.headers import header_in
from scenarios.files.tables.labels import units_named
from scenarios.files.tables.rows import cell_of, rows_text, text_of
from scenarios.files.tables.vocabulary import SELECTOR
from twin.plant.notation import listed
from twin.plant.reading import TableReading

_NO_ENTRY = (None, "-", "\u2013", "\u2014")
_NEXT = r"(?:to|next|following|nach|folge\w*)"
_PREVIOUS = r"(?:from|previous|last|von|vor\w*)"
_ROWS_ARE_NEXT = re.compile(
    rf"^\W*{_NEXT}\b[\w ↓]*[\\/|]\W*{_PREVIOUS}\b|\b{_NEXT} ?↓|↓ ?{_NEXT}\b"
    rf"|\b(?:rows?|zeilen?)\W+(?:are |is |the |sind )*{_NEXT}\b"
)
_AXIS = re.compile(rf"(?:(?P<next>{_NEXT})|{_PREVIOUS})(?: produ[ck]te?s?| batch)?:?(?: \(\w+\))?")
_FILLER = re.compile(
    r"cleaning|reinigung\w*|changeovers?|times?|zeiten|matrix|for|für|on|auf|in|and|und|the|only|"
    r"mixers?|mischer|groups?|gruppe|from|to|von|nach|previous|next|products?|produkte?"
)
_ALL = re.compile(r"\b(all|alle) (mixers|mischer|products|produkte)\b")
_NAME_THEM = "Put a line above it with 'mixers:', and their names in the next cell."


class _Block(NamedTuple):
    header: int
    side: int  # the column of the products' names
    body: dict[str, int]  # each product's row
    titles: list[str]  # the lines since the matrix before, the nearest first
    mixers: object


def has_matrix(grid: Grid) -> bool:
    return any(len(block.body) > 1 for block in islice(_blocks(grid), 5))


def matrices_in(grids: list[Grid], background: Background, context: Context) -> list[Record]:
    matrices: list[Record] = []
    for grid in grids:
        earlier: list[str] = []
        for block in _blocks(grid):
            if (matrix := _matrix(grid, block, earlier, background, context)) is not None:
                _review_cover(matrix, matrices, background.faults)
                matrices.append(matrix)
            earlier = block.titles + earlier
    return matrices


def _blocks(grid: Grid) -> Iterator[_Block]:
    """Each is titles, a line of mixers, a row of next products, and a row for each previous."""
    numbers = deque(grid.rows)
    titles: list[str] = []
    mixers: object = None
    while numbers:
        number = numbers.popleft()
        row, used = grid.rows[number], filled(grid.rows[number])
        heads = {folded(str(row[index])): index for index in used}
        body: dict[str, int] = {}
        side = filled(grid.rows[numbers[0]])[0] if numbers else 0
        if any(
            m.field == "mixers" and m.sure for m in header_in(row[used[0]], RULE.layout).matches
        ):
            beside = [cell_of(row[index], grid.place(number, index)) for index in used[1:]]
            mixers = beside[0] if len(beside) == 1 else beside or None
            continue
        while numbers and side < len(grid.rows[numbers[0]]):
            label = folded(str(grid.rows[numbers[0]][side]))
            if heads.get(label, -1) <= side or label in body:
                break
            body[label] = numbers.popleft()
        if body or len(used) > 1:
            yield _Block(number, side if body else used[0], body, titles[::-1], mixers)
            titles, mixers = [], None
        else:
            titles.append(text_of(row))


def _matrix(
    grid: Grid, block: _Block, earlier: list[str], background: Background, context: Context
) -> Record | None:
    faults, header, place = background.faults, grid.rows[block.header], grid.place(block.header)
    columns = [index for index in filled(header) if index > block.side]
    if missing := [header[i] for i in columns if folded(str(header[i])) not in block.body]:
        faults.add(
            place,
            f"no row for {shown(missing[0])} follows. A cleaning matrix has the same products "
            "along its top (next) and down its side (previous).",
        )
        return None
    own_labels = [str(header[block.side] or ""), *block.titles]
    labels = [*own_labels, *earlier, grid.name]
    unit = next((found[0] for label in labels if (found := units_named([label], TIMES)[0])), "")
    rows = [block.body[folded(str(header[index]))] for index in columns]
    durations = [
        [_entry(grid, row, column, unit, diagonal=column == own) for column in columns]
        for row, own in zip(rows, columns, strict=True)
    ]
    if not any(any(row) for row in durations):
        return None  # the template's empty form
    if turned := _is_turned(labels, place, faults):
        durations = [list(column) for column in zip(*durations, strict=True)]
    mixers = block.mixers or _mixers_named(
        [*own_labels, grid.name], place, faults, context.names(SELECTOR)
    )
    matrix = Record(durations=durations, mixers=mixers)
    matrix["products"] = [cell_of(header[i], grid.place(block.header, i)) for i in columns]
    matrix.place = place
    _review_notes(grid, rows, [] if unit else labels, place, background)
    side, top = ("next", "previous") if turned else ("previous", "next")
    how = (
        f"The {side} products are down the side, and the {top} along the top. "
        f"Times are in {unit or 'min'}, for {_named(mixers) or 'all mixers'}."
    )
    faults.tables.append(TableReading("cleaning matrix", grid.name, (), (), len(rows), (), (how,)))
    return matrix


def _is_turned(labels: list[str], place: str, faults: Faults) -> bool:
    """Whether the next products are down the side. The corner's label comes first."""
    if any(_ROWS_ARE_NEXT.search(folded(label)) for label in labels):
        return True
    corner, above = (_AXIS.fullmatch(folded(label)) for label in labels[:2])
    side_is_next, top_is_previous = (
        bool(corner and corner["next"]),
        bool(above and not above["next"]),
    )
    if side_is_next != top_is_previous:
        faults.doubt(
            place,
            "the previous products are taken to be down the side, but "
            f"{shown(labels[top_is_previous])} "
            "may say otherwise. Write 'from \\ to' or 'to \\ from' in the corner, and nothing "
            "above it.",
        )
    return side_is_next and top_is_previous


def _entry(grid: Grid, row: int, column: int, unit: str, diagonal: bool) -> Cell | None:
    value = grid.rows[row][column] if column < len(grid.rows[row]) else None
    if value in _NO_ENTRY:
        return None
    crossed = diagonal and value in ("x", "X", "\u00d7")
    return cell_of(0 if crossed else value, grid.place(row, column), unit)


def _named(mixers: object) -> str:
    cells = mixers if isinstance(mixers, list) else [mixers]
    return listed([str(cell.value) for cell in cells if isinstance(cell, Cell)], None)


def _mixers_named(labels: list[str], place: str, faults: Faults, known: Names) -> list[Cell] | None:
    """Those of the nearest label that names any, if it says nothing else."""
    for label in labels:
        rest, found = _ALL.sub("", folded(label)).replace("_", " "), []
        for name in sorted(known.exact, key=len, reverse=True):
            word = folded(name).replace("_", " ")
            if word in rest and not _FILLER.fullmatch(word):
                rest, count = re.subn(rf"(?<!\w){re.escape(word)}(?!\w)", "\0", rest)
                found += [name] * bool(count)
        if not found:
            continue
        plain = all(_FILLER.fullmatch(word) or word in TIMES for word in re.findall(r"\w+", rest))
        ranged = re.search(r"\0 ?(?:to|bis|-|\u2013|\.\.+) ?\0", rest)
        numbered = all(name.isdigit() for name in found) and not re.search("mixer|mischer", rest)
        if plain and not ranged and not numbered:
            return [Cell(name, place) for name in known.exact if name in found]
        said = f"the matrix is used for all mixers, but {shown(label)} speaks of {listed(found)}."
        faults.doubt(place, f"{said} {_NAME_THEM}")
        break
    return None


def _review_notes(
    grid: Grid, rows: list[int], unitless: list[str], place: str, background: Background
) -> None:
    """`unitless` are the labels of a matrix that has no unit."""
    notes = [text_of(row) for row in grid.rows.values() if len(filled(row)) <= 2]
    declared, mentioned = units_named(unitless and [*unitless, *notes, *grid.comments], TIMES)
    for other in [word for word in declared + mentioned if TIMES[word] != TIMES["min"]][:1]:
        background.faults.doubt(
            place,
            f"the matrix is read in min, but a note speaks of {other}. "
            "Put the unit in its corner, as in 'from \\ to (min)'.",
        )
    marked = {*(row for row, _ in grid.struck), *grid.hidden_rows}.intersection(rows)
    if marked and background.choices.hidden_rows != "read":
        background.faults.doubt(
            place,
            f"cells are hidden or struck out, and read all the same ({rows_text(marked)}). "
            "Give --hidden-rows read, or clear them.",
        )


def _review_cover(matrix: Record, earlier: list[Record], faults: Faults) -> None:
    """A matrix that leaves nothing of an earlier one was hardly meant so."""

    def products(own: Record) -> set[str]:
        return {folded(str(cell.value)) for cell in cast(list[Cell], own["products"])}

    for other in earlier if matrix["mixers"] is None else ():
        if products(other) <= products(matrix):
            said = f"the matrix is for all mixers, and so replaces all of that in {other.place}."
            faults.doubt(matrix.place, f"{said} {_NAME_THEM}")
            return
