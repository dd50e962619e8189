"""One table of reports: its columns, its records, and what became of each."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from scenarios.files.actuals.marks import is_floor_sheet, mark_of, sort_columns
from scenarios.files.cells.faults import Entry, Faults, Record
from scenarios.files.cells.names import Names
from scenarios.files.formats.grids import Grid
from scenarios.files.schema.actuals import REPORT
from scenarios.files.schema.fields import Context, Scope
from scenarios.files.tables.background import Background
from scenarios.files.tables.contents import Column, rough_moment
from scenarios.files.tables.doubts.wording import either_way
from scenarios.files.tables.headers import IGNORE, choices_for, header_row
from scenarios.files.tables.rows import Table, cell_of
from scenarios.files.tables.times import plain_hour
from scenarios.files.tables.totals import beside_total
from scenarios.files.tables.vocabulary import keyword
from twin.plant.actuals import MOMENTS
from twin.plant.notation import listed
from twin.plant.plant import Plant
from twin.plant.scenario import ColumnChoice

_LAYOUT = REPORT.layout
_TICKED = ("finished", "ended", "completed", "beendet", "fertig", "started", "gestartet")


@dataclass(frozen=True)
class Setting:
    """What holds for the whole file."""

    plant: Plant
    context: Context
    background: Background
    log: bool
    now: int | None

    @property
    def faults(self) -> Faults:
        return self.background.faults


class Gathered(NamedTuple):
    """A doubt that may hold for many rows, in the words for the first."""

    place: str
    said: str
    settle: str
    rows: list[int]


class Sheet:
    def __init__(self, grid: Grid, setting: Setting) -> None:
        self.setting, self.faults = setting, setting.faults
        self.used: list[Record] = []
        self.gathered: dict[object, Gathered] = {}
        background = setting.background
        choices = background.choices.columns
        header = grid.rows[header_row(grid, _LAYOUT, choices_for(_LAYOUT, choices))]
        self.is_floor, self.sorting = is_floor_sheet(header), sort_columns(header, choices)
        unread = (*self.sorting.planned, *self.sorting.unclear)
        choices += tuple(ColumnChoice(title, IGNORE) for title in unread)
        background = background._replace(choices=background.choices._replace(columns=choices))
        self.table = table = Table(grid, _LAYOUT, background)
        self.planned = [c for c in table.columns.all if c.text in map(_tidy, self.sorting.planned)]
        self.marked = {
            f for f, c in table.columns.given.items() if mark_of(c.text).kind == "actual"
        }
        # Beside planned times, a mixer or tank alone may be planned too.
        self.shows_plan = not self.marked.isdisjoint(MOMENTS) or bool(self.planned)
        self._adjust_columns()
        self.records = self._records() if self._is_readable() else []

    def scope(self, record: Record) -> Scope:
        return Scope(REPORT, Entry(self.faults, record, "", None), self.setting.context)

    def place(self, record: Record) -> str:
        return f"{self.faults.source}, {record.place}"

    def doubt(self, key: object, record: Record, said: str, settle: str) -> None:
        """Rows with the same `key` share one message."""
        self.gathered.setdefault(key, Gathered(record.place, said, settle, []))
        self.gathered[key].rows.append(record.number)

    def settle(self, field: str) -> str:
        column = self.table.columns.given.get(field)
        return f'--column actuals.ignore="{column.text if column else field}"'

    def planned_values(self, record: Record) -> Iterable[tuple[Column, object]]:
        row = self.table.body[record.number]
        return ((column, column[row]) for column in self.planned if column[row] is not None)

    def _adjust_columns(self) -> None:
        table = self.table
        columns, given = table.columns, table.columns.given
        if "step" in given and not columns.is_settled("step"):
            # An export has both operations and phases, and either may be the recipe's steps.
            recipes = self.setting.plant.scenario.recipes
            names = Names("step", {step.name for own in recipes for step in own.steps if step.name})
            able = [given["step"], *columns.rivals_of("step")]
            given["step"] = max(able, key=lambda c: sum(bool(names.holds(v)) for v in c.sample))
        for field in (f for f in MOMENTS if f in given and not columns.is_settled(f)):
            if given[field].header.word in _TICKED and given[field].holds("flag"):
                del given[field]  # its 1 is a yes, not a minute
        others = (*MOMENTS, "event", "level", "collected", "down_until")
        if {"batch", "status", "time"} <= given.keys() and given.keys().isdisjoint(others):
            given["event"] = given.pop("status")  # each row is a change of status
        for field, days in columns.days.items():
            hours = given[field].cells
            for at in (at for at, day in enumerate(days.cells) if day is None):
                hour = rough_moment(plain_hour(hours[at]))
                if hour and not hour.day and hour.since_midnight == timedelta():
                    hours[at] = None  # SAP's time for what has no date yet
        for column in table.holding("time").values() if 0 in table.grid.rows else ():
            if not column.unit and all(type(v) in (int, float) for v in column.distinct):
                column.unit = "min"  # JSON's numbers are no times of day

    def _is_readable(self) -> bool:
        table = self.table
        given = table.columns.given
        titles = [keyword(column.text) for column in table.columns.all]
        for column in table.holding("time").values():
            if titles.count(keyword(column.text)) > 1:
                said = f"two columns are headed {column.label}. Rename one of them."
                self.faults.add(table.place, said)
                return False
        if not given.keys().isdisjoint(("batch", "level", "collected", "down_until")):
            return True
        nameless = self.setting.log and not given.keys().isdisjoint(MOMENTS)
        return nameless or not table.lacks(["batch"])

    def _records(self) -> list[Record]:
        table, records = self.table, []
        for record in table.records("batch"):
            if self._is_total(record):
                table.skip(record, "a total or subtotal")
            else:
                records.append(record)
        if self.setting.log and self.is_floor:
            self._take_planned_mixers(records)
        self._explain_columns()
        return records

    def _is_total(self, record: Record) -> bool:
        """Its label stands in its first cell, whichever column that is."""
        label = next(value for value in self.table.body[record.number] if value is not None)
        if (beside := beside_total(label)) is None or "collected" in record:
            return False
        knows = self.setting.context.knows
        if any(knows(noun, label) for noun in ("recipe", "mixer", "tank", "product")):
            return False
        return not beside or record.keys().isdisjoint((*MOMENTS, "time", "scrapped", "status"))

    def _take_planned_mixers(self, records: list[Record]) -> None:
        """The floor names a mixer only if it was not the planned one, and a log needs it."""
        for record in (r for r in records if not r.keys().isdisjoint(MOMENTS)):
            for column, value in self.planned_values(record):
                if column.text == "mixer":
                    record.setdefault("mixer", cell_of(value, f"{record.place}, column 'mixer'"))

    def _explain_columns(self) -> None:
        table = self.table
        if self.is_floor:
            table.notes.append("Only the columns 'actual ...' and 'scrapped' count.")
        elif self.planned:
            labels = listed([column.label for column in self.planned])
            table.notes.append(f"What was planned is not read: {labels}.")
        for choice in self.sorting.overruled:
            table.notes.append(
                f"'{choice.header}' is taken for a plan. If it is what happened, give "
                f'--column actuals.{choice.field}="{choice.header}".'
            )
        unclear = {_tidy(title): field for title, field in self.sorting.unclear.items()}
        for column in (c for c in table.columns.all if c.text in unclear and c.sample):
            table.doubt(
                column,
                "is ignored: other columns are headed as actual and this one is not, so it may be "
                f"a plan. {either_way(table, unclear[column.text], column)}",
            )


def _tidy(title: str) -> str:
    return " ".join(title.split())
