"""A grid as a table: its header, its columns, its rows as records, and an account of them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, partial
from itertools import compress

from scenarios.files.cells.faults import Cell, Record, shown
from scenarios.files.cells.names import unguarded
from scenarios.files.cells.numerals import PIECES, TIMES, is_measure, same_unit, unit_in
from scenarios.files.formats.grids import Grid, Measured, filled
from scenarios.files.tables.background import Background
from scenarios.files.tables.columns import Columns
from scenarios.files.tables.contents import Column, rough_moment
from scenarios.files.tables.habits import learn_habits
from scenarios.files.tables.headers import (
    MOST_COLUMNS,
    choices_for,
    fields_in,
    header_in,
    header_row,
)
from scenarios.files.tables.labels import AMOUNT_UNITS, units_named, units_row
from scenarios.files.tables.times import join_days, plain_times
from scenarios.files.tables.vocabulary import Layout
from twin.errors import InputError
from twin.plant.limits import MAX_ENTRIES
from twin.plant.notation import listed
from twin.plant.reading import TableReading

_RULE = re.compile(r"[-=_*+| ]{3,}")


def cell_of(value: object, place: str, unit: str = "") -> Cell:
    if isinstance(value, Measured):
        return Cell(value.number, place, unit_in(value.unit))
    return Cell(value, place, unit)


class Table:
    """Make it, adjust its `columns`, take its `records`, `skip` some, and give its `account`."""

    def __init__(
        self, grid: Grid, layout: Layout, background: Background, most: int = MAX_ENTRIES
    ) -> None:
        self.grid, self.layout, self.background = grid, layout, background
        self.faults = background.faults
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self.notes: list[str] = []
        self.from_title: set[Column] = set()  # whose unit is the title's
        self.header_row = header_row(grid, layout, choices_for(layout, background.choices.columns))
        self.place = grid.place(self.header_row)
        header = grid.rows[self.header_row]
        self.body = {n: row for n, row in grid.rows.items() if n > self.header_row}
        if len(self.body) > most:
            where = (
                f"{self.faults.source}, sheet '{grid.name}'" if grid.name else self.faults.source
            )
            raise InputError(
                f"{where}: {len(self.body):,} rows are more than the limit of {most:,}."
            )
        self.titles = [
            grid.name,
            *(text_of(row) for n, row in grid.rows.items() if n < self.header_row),
        ]
        self._drop_furniture(header)
        units = self._units_row()
        rows = list(self.body.values())
        width = min(MOST_COLUMNS, max(map(len, [header, *rows])))
        titles = [*header, *[None] * width][:width]
        columns = [
            Column(at, title, header_in(title, layout), rows) for at, title in enumerate(titles)
        ]
        for column in columns:
            column.unit = column.unit or units.get(column.position, "")
        self.columns = Columns([c for c in columns if c.text or c.distinct], layout, background)
        if grid.delimiter == "," and not background.quantities.decimal_mark.presumed:
            background.quantities.decimal_mark.presumed = "."
        learn_habits(self.columns.all, background.quantities)

    def doubt(self, column: Column, message: str) -> None:
        sheet = f"sheet '{self.grid.name}', " * bool(self.grid.name)
        self.faults.doubt(f"{sheet}column {column.label}", message)

    def skip(self, record: Record, reason: str) -> None:
        self.skipped[reason].append(record.number)

    def holding(self, *kinds: str) -> dict[str, Column]:
        """The columns that give a field of one of these kinds, in the fields' order."""
        given = self.columns.given
        return {
            f: given[f] for f, h in self.layout.headings.items() if f in given and h.holds in kinds
        }

    @property
    def is_whole(self) -> bool:
        return self.columns.given.keys() >= set(self.layout.required)

    def lacks(self, fields: Iterable[str]) -> bool:
        """That is a fault."""
        if missing := [field for field in fields if field not in self.columns.given]:
            found = listed([column.label for column in self.columns.all if column.text], 20)
            self.faults.add(
                self.place,
                f"no column {listed([repr(field) for field in missing])}. The row has {found}. "
                f'Name the right one with --column {missing[0]}="HEADER".',
            )
        return bool(missing)

    def records(self, guarded: str = "") -> list[Record]:
        """`guarded` is the field in which a CSV may have an apostrophe before a name."""
        given = self.columns.given
        if self.lacks(self.layout.required):
            return []
        self._take_units_from_titles()
        times, days = self.holding("time"), self._days
        plain = {} if days else self._plain_times(times)
        units = given["unit"].cells if "unit" in given else None
        cells = [self._cells(f, c, plain.get(f), units) for f, c in given.items() if f != "unit"]
        fields = [field for field in given if field != "unit"]
        records, width = [], len(self.grid.rows[self.header_row])
        for (number, row), own in zip(self.body.items(), zip(*cells, strict=True), strict=True):
            record = Record(compress(zip(fields, own, strict=True), own))
            record.place, record.number = self._places[number], number
            if (
                self.grid.delimiter
                and guarded in record
                and "'" in (name := str(record.value(guarded)))
            ):
                record[guarded] = Cell(unguarded(name), record.place)
            if self.grid.delimiter and any(row[width:]):
                self._refuse_extra_cells(record, row)
            elif record:
                records.append(record)
            else:
                self.skip(record, "nothing in the columns that are read")
        if days:
            self._join_days(records, list(times))
        for column in (c for c in self.holding("time", "hour").values() if c.has_windows):
            self.notes.append(f"Of a window of time in {column.label}, the beginning is read.")
        return records

    def account(self, read: int) -> None:
        columns = self.columns
        fields = columns.shared | {c: f"date of {f}" for f, c in columns.days.items()}
        fields |= {column: field for field, column in columns.given.items()}
        names = {column: column.text or f"column {column.label}" for column in columns.all}
        self.faults.tables.append(
            TableReading(
                self.layout.title.lower(),
                self.grid.name,
                tuple((name, fields[column]) for column, name in names.items() if column in fields),
                tuple(name for column, name in names.items() if column not in fields),
                read,
                tuple((reason, tuple(sorted(rows))) for reason, rows in self.skipped.items()),
                tuple(self.notes),
            )
        )

    @property
    def _days(self) -> dict[str, Column]:
        """The columns of dates: by the field whose date they are, or by "" for the whole row."""
        day = next(iter(self.holding("day").values()), None)
        return self.columns.days | ({"": day} if day else {})

    def _join_days(self, records: list[Record], times: list[str]) -> None:
        """A date that is written once holds for the rows below, unless they repeat."""
        days, clock = self._days, self.background.quantities.clock
        above: dict[str, object] = {}
        carried, untimed = [], []
        for record in records:
            row = self.body[record.number]
            dated: dict[str, object] = {
                field: Cell(column[row], f"{record.place}, column {column.label}")
                for field, column in days.items()
                if column[row]
            }
            moments = [rough_moment(record.value(field)) for field in times if field in record]
            undated = not any(moment and moment.day for moment in moments)
            if above and not dated and undated and moments and "every" not in record:
                dated = above
                carried.append(record.number)
            above = dated or above
            day = rough_moment(days[""][row]) if "" in days and not moments else None
            if day and clock and day.day != clock.moment(0).date():
                untimed.append(record.number)
            join_days(record, times, dated)
        column = next(iter(days.values()))
        said = f"empty in {rows_text(carried)}, where the date above is read."
        if carried and column is self.columns.all[0]:
            self.notes.append(f"{column.label} is {said}")
        elif carried:
            self.doubt(column, f"is {said} Give each row its date.")
        if untimed:
            self.doubt(
                days[""],
                f"has a date but no time of day in {rows_text(untimed)}, so that date is not kept. "
                f"Add the times under 'start', or give --column ignore=\"{days[''].text}\".",
            )

    def _drop_furniture(self, header: list[object]) -> None:
        """Printed lists repeat their header, and draw lines."""
        titles = {title for title in header if header_in(title, self.layout).matches}
        for number, row in list(self.body.items()):
            first = row[0] or (row[1] if len(row) > 1 else None)
            if row == header:
                self.skipped["the header again"].append(number)
            elif not titles.isdisjoint(row) and self._is_another_header(row, header):
                self.faults.add(
                    self.grid.place(number),
                    f"{shown(text_of(row))} is a second header, and differs from the first. "
                    "Put all rows under one, or the tables in files of their own.",
                )
            elif isinstance(first, str) and first[0] in "-=_+" and _RULE.fullmatch(text_of(row)):
                self.skipped["a ruled line"].append(number)
            else:
                continue
            del self.body[number]

    def _is_another_header(self, row: list[object], header: list[object]) -> bool:
        own, first = ([header_in(v, self.layout)[:2] for v in r] for r in (row, header))
        fields = fields_in(row, self.layout, {}, exact=True)
        return own != first and len(fields) > 1 and fields >= set(self.layout.required)

    def _units_row(self) -> dict[int, str]:
        """Units under the header, unless they stand where only a name could."""
        number, header = next(iter(self.body), 0), self.grid.rows[self.header_row]
        units = units_row(self.body[number]) if number else None
        for position in units or ():
            matches = header_in(
                header[position] if position < len(header) else None, self.layout
            ).matches
            if matches and all(
                self.layout.headings[m.field].holds in ("text", "unit") for m in matches
            ):
                return {}
        if units:
            self.skipped["the columns' units"].append(number)
            del self.body[number]
        return units or {}

    def _take_units_from_titles(self) -> None:
        for kinds, units in ((["amount"], AMOUNT_UNITS), (["length", "part"], TIMES)):
            declared, _ = units_named(self.titles, units)
            lacking = [column for column in self.holding(*kinds).values() if not column.has_unit]
            if len(declared) == 1 and lacking:
                for column in lacking:
                    column.unit = declared[0]
                labels = listed([column.label for column in lacking])
                self.notes.append(
                    f"The title or the sheet's name gives the unit of {labels}: {declared[0]}."
                )
                self.from_title.update(lacking)

    def _plain_times(self, times: dict[str, Column]) -> dict[str, dict[object, object]]:
        clock = self.background.quantities.clock
        return {
            f: plain_times(c, clock, f == "due", partial(self.doubt, c)) for f, c in times.items()
        }

    def _refuse_extra_cells(self, record: Record, row: list[object]) -> None:
        delimiter = self.grid.delimiter or ""
        self.faults.add(
            record.place,
            f"{shown(delimiter.join(str(value or '') for value in row))} has more cells "
            f"than the header. Put a value that contains {delimiter!r} in quotes.",
        )

    @cached_property
    def _places(self) -> dict[int, str]:
        return {number: self.grid.place(number) for number in self.body}

    def _cells(
        self,
        field: str,
        column: Column,
        instead: dict[object, object] | None,
        units: list[object] | None,
    ) -> list[Cell | None]:
        values = [instead.get(v, v) for v in column.cells] if instead else column.cells
        label, unit = f", column {column.label}", column.unit
        cells = [
            None if value is None else cell_of(value, place + label, unit)
            for value, place in zip(values, self._places.values(), strict=True)
        ]
        if units and self.layout.headings[field].holds == "amount":
            self._apply_unit_column(column, cells, units)
        return cells

    def _apply_unit_column(
        self, column: Column, cells: list[Cell | None], units: list[object]
    ) -> None:
        """It beats a header's unit, unless it counts pieces whose weight the column gives."""
        clash = None
        for index, (cell, named) in enumerate(zip(cells, units, strict=True)):
            if cell is None or named is None:
                continue
            unit = unit_in(str(named))
            if cell.unit and is_measure(cell.unit) and column not in self.from_title:
                if unit in PIECES:
                    continue
                if not same_unit(unit, cell.unit):
                    clash = clash or (cell.place, cell.unit, unit)
            cells[index] = Cell(cell.value, cell.place, unit)
        if clash:
            self.faults.doubt(
                clash[0],
                f"is in {clash[1]}, but the unit column says {clash[2]}, and that is used. "
                f'Correct one, or give --column ignore="{self.columns.given["unit"].text}".',
            )


def text_of(row: list[object]) -> str:
    return " ".join(str(row[index]) for index in filled(row))


def rows_text(numbers: Iterable[int], most: int | None = 8) -> str:
    ordered = sorted(numbers)
    return f"row{'s' * (len(ordered) > 1)} {listed(list(map(str, ordered)), most)}"
