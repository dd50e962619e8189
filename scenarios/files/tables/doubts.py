"""What may be wrong with the way that any table was read."""

from collections.abc import Callable, Iterable, Sequence

from scenarios.files.cells.faults import Cell, Record, shown
from scenarios.files.cells.numerals import TIMES, same_unit, unit_in
from scenarios.files.tables.contents import Column, is_bare
from scenarios.files.tables.labels import AMOUNT_UNITS, units_named
from scenarios.files.tables.rows import Table, text_of
from scenarios.files.tables.vocabulary import SELECTOR, Heading
from twin.plant.notation import counted, listed


def flag(table: Table, field: str, column: Column) -> str:
    prefix = "" if table.layout.title in ("Orders", "Plan") else f"{table.layout.sheet_names[0]}."
    return f'--column {prefix}{field}="{column.text}"'


def either_way(table: Table, field: str, column: Column) -> str:
    if not column.text:
        return f"Give it the header '{field}', or another one and --column ignore=HEADER."
    return f"Settle it with {flag(table, field, column)} or {flag(table, 'ignore', column)}."


def rows_text(numbers: Iterable[int], most: int | None = 8) -> str:
    ordered = sorted(numbers)
    return f"row{'s' * (len(ordered) > 1)} {listed(list(map(str, ordered)), most)}"


def doubt_rival(table: Table, field: str, other: Column, more: str = "") -> None:
    own = table.columns.given[field]
    if own.text == other.text:
        table.faults.add(table.place, f"two columns are headed {own.label}. Rename one of them.")
    else:
        table.doubt(
            own,
            f"is read as the {field}, but {other.label} could be it too{more}. "
            f"Settle it with {flag(table, field, own)} or {flag(table, field, other)}.",
        )


def review(
    table: Table, records: list[Record], but: Sequence[str] = (), lenient: bool = False
) -> None:
    """`but` are fields whose rivals the caller weighs. `lenient` only doubts a misspelling."""
    columns = table.columns
    misspelt = dict(columns.misspelt())
    for column, field in misspelt.items():
        message = f"unknown column {column.label}. Did you mean '{field}'? "
        message += either_way(table, field, column)
        (table.faults.doubt if lenient else table.faults.add)(table.place, message)
    for field, heading in table.layout.headings.items():
        if field not in but and (heading.holds != "text" or heading.names):
            for other in columns.rivals_of(field)[:1]:
                if columns.fits(other, heading, exact=True):
                    doubt_rival(table, field, other)
    for column in columns.free if records else ():
        if (
            column.sample
            and column not in misspelt
            and column.header.word not in table.layout.unread
        ):
            _review_ignored(table, column)
    if records:
        _review_units(table, records, "amount", table.background.quantities.unit)
        _review_units(table, records, "length", "min")


def marked_rows(table: Table, records: list[Record]) -> dict[str, set[int]]:
    """The rows that are hidden, and those that are struck out in a column that is read."""
    grid, numbers = table.grid, {record.number for record in records}
    positions = {column.position for column in table.columns.given.values()}
    struck = {row for row, column in grid.struck if column in positions}
    found = {"hidden": numbers & grid.hidden_rows, "struck out": numbers & struck}
    return {how: rows for how, rows in found.items() if rows}


def review_marks(table: Table, records: list[Record], can_skip: bool = False) -> None:
    for how, rows in marked_rows(table, records).items():
        subject = counted(len(rows), "row") + (" is" if len(rows) == 1 else " are")
        said = f"{subject} {how}, and read all the same ({rows_text(rows)})."
        if table.background.choices.hidden_rows == "read":
            table.notes.append(said)
        else:
            other = "--hidden-rows skip" if can_skip else "delete them"
            table.faults.doubt(
                f"sheet '{table.grid.name}'", f"{said} Give --hidden-rows read, or {other}."
            )


def _review_ignored(table: Table, column: Column) -> None:
    columns, example = table.columns, shown(column.sample[0])
    lacking = [h for h in table.layout.headings.values() if h.field not in columns.given]
    if column.holds("time") and any(h.holds == "time" for h in table.layout.headings.values()):
        if field := _time_wanted(table, column):
            start = (
                ""
                if table.background.quantities.clock
                else " The scenario needs a 'start' for that."
            )
            what = "dates" if column.holds("day") else "times"
            table.doubt(
                column,
                f"is ignored, but holds {what}, such as {example}. "
                f"{either_way(table, field, column)}{start}",
            )
        return
    for heading in lacking:
        if _could_be(table, column, heading):
            table.doubt(
                column,
                f"is ignored, but with values such as {example} it could be the {heading.field}. "
                f"{either_way(table, heading.field, column)}",
            )
            return
    has_mixers = any(h.names in ("mixer", SELECTOR) for h in table.layout.headings.values())
    if (
        not has_mixers
        and not column.holds("number")
        and column.names("mixer", table.background.knows)
    ):
        table.doubt(
            column,
            f"is ignored, but names mixers, such as {example}. Only recipes and pipes tie a "
            "product to mixers. "
            f"If that is as it should be, give {flag(table, 'ignore', column)}.",
        )


def _time_wanted(table: Table, column: Column) -> str | None:
    """The field that an ignored column of dates or times may be meant for."""
    headings, given, read = table.layout.headings, table.columns.given, table.holding("time")
    main = next((field for field in ("due", "start", "from") if field in headings), None)
    if main not in read or not read[main].sample:
        return main
    dated = table.columns.days or table.holding("day")
    if column.holds("day") and not read[main].holds("day") and not dated:
        return "date" if "date" in headings and read[main].holds("hour") else main
    if column.holds("hour") and read[main].has_only_days and "time" not in given:
        return "time" if "time" in headings else main
    return "end" if "end" in headings and "end" not in read and not column.has_only_days else None


def _could_be(table: Table, column: Column, heading: Heading) -> bool:
    if heading.beside and "open" in table.columns.given:
        return False  # nothing more is needed to tell the amount
    if heading.holds in ("time", "hour", "length", "amount", "rate") or heading.names:
        named = any(match.field == heading.field for match in column.header.matches)
        if named and not any(m.field in table.columns.given for m in column.header.matches):
            return True  # its header says so, though its cells cannot be read
    if heading.beside or (heading.holds == "text" and not heading.names) or heading.holds == "time":
        return False
    if heading.holds == "number":  # an order of rows that is not theirs already
        numbers = [value for value in column.cells if value is not None]
        ranks = [
            int(str(value)) for value in numbers if str(value).isdecimal() and len(str(value)) < 9
        ]
        return len(set(ranks)) == len(numbers) and ranks != sorted(ranks)
    return table.columns.fits(column, heading)


def _review_units(table: Table, records: list[Record], kind: str, usual: str) -> None:
    """Of numbers that were taken in the usual unit, because nothing that was read gave another."""
    units = AMOUNT_UNITS if kind == "amount" else TIMES
    for field, column in table.holding(kind).items():
        cells = [cell for record in records if isinstance(cell := record.get(field), Cell)]
        bare = next((cell for cell in cells if is_bare(cell)), None)
        if bare is None and column not in table.from_title:
            continue
        used = usual if bare else column.unit

        def others(words: Iterable[str], used: str = used) -> list[str]:
            return [
                w for w in words if not same_unit(w, used) and TIMES.get(w, 0) != TIMES.get(used)
            ]

        settle = f"Put the unit in the header, as in '{column.text} ({used})'."
        texts = [*table.titles, *table.grid.comments, *_notes_in(table)]
        declared, mentioned = units_named(texts, units)
        if bare and (mixed := others({cell.unit for cell in cells if cell.unit})):
            table.faults.doubt(
                bare.place,
                f"{shown(bare)} has no unit and is read in {used}, though other rows are in "
                f"{min(mixed)}. Give it its unit.",
            )
        elif named := others(declared + mentioned):
            table.doubt(
                column, f"is read in {used}, but a title or note speaks of {named[0]}. {settle}"
            )
        elif kind == "amount" and "unit" not in table.columns.given:
            _review_unit_columns(table, used, others)
            return


def _notes_in(table: Table) -> list[str]:
    """Lines with a cell or two and no number, and headers with nothing below them."""
    lines = (row for row in table.body.values() if len(row) - row.count(None) == 1)
    loose = [column.text for column in table.columns.free if not column.distinct]
    remarks = [
        str(v)
        for c in table.columns.free
        if len(c.distinct) <= 3
        for v in c.distinct
        if " in " in f" {v}"
    ]
    return [*map(text_of, lines), *loose, *remarks]


def _review_unit_columns(
    table: Table, used: str, others: Callable[[Iterable[str]], list[str]]
) -> None:
    for column in table.columns.free:
        if column.holds("unit") and (
            named := others(unit_in(str(value)) for value in column.sample)
        ):
            table.doubt(
                column,
                f"is ignored, but holds units, such as {named[0]}; amounts are read in {used}. "
                f"{either_way(table, 'unit', column)}",
            )
