"""Which column is an order's due date, and its time of day."""

import re
from datetime import date, timedelta
from functools import cache

from scenarios.files.cells.faults import Cell, Record
from scenarios.files.cells.moments import DayAndTime
from scenarios.files.tables.contents import Column, is_blank, rough_moment
from scenarios.files.tables.doubts.wording import doubt_rival, either_way, flag
from scenarios.files.tables.rows import Table, rows_text
from scenarios.files.tables.times import plain_hour
from scenarios.files.tables.vocabulary import Patterns

_MIDNIGHT = re.compile(r"[ T](?:0?0:00:00(?:\.0+)?|12:00:00 AM)$")
_REVISED = Patterns("new* neue* revised* postponed* resched* verschoben*")
_ANY_DATE = ("date", "datum")
_ANY_TIME = ("time", "zeit", "uhrzeit")
_NOT_DUE = Patterns(
    "*order*dat* *dat*order* ordered* *creat* *document* *posting* *pricing* *modif* *updat* "
    "*chang* *start* *actual* *invoic* *auftragsdat* *bestelldat* *belegdat* *erstell* *angelegt* "
    "*buchung* erdat audat"
)


def choose_due(table: Table) -> None:
    columns, clock = table.columns, table.background.quantities.clock
    due, hour = columns.given.get("due"), columns.given.get("time")
    if due and clock and due.header.word in _ANY_DATE and due not in columns.settled:
        days = [moment.day for moment in map(rough_moment, due.sample) if moment and moment.day]
        if days and max(days) < clock.moment(0).date():
            del columns.given["due"]  # all in the past: the day of the order
        elif days and min(days) < clock.moment(0).date():
            said = "is read as the due date, but has days before the start, as order dates do."
            table.doubt(due, f"{said} {either_way(table, 'due', due)}")
    if hour and hour.header.word in _ANY_TIME and hour not in columns.settled:
        before = [column for column in columns.free if column.position == hour.position - 1]
        stamped = any(m and m.since_midnight.seconds % 60 for m in map(rough_moment, hour.sample))
        apart = due is not None and hour.position != due.position + 1
        if (before and before[0].holds("day")) or (stamped and apart):
            columns.settled.add(columns.given.pop("time"))  # it belongs to another date
    if "due" not in columns.given and "time" in columns.given:
        columns.given["due"] = columns.given.pop("time")


def join_times(table: Table, records: list[Record]) -> None:
    """Also takes the order's date for a line that has none of its own, as in ERPNext."""
    columns, hour_in = table.columns, cache(_hour_in)
    due = columns.given.get("due")
    whole = [
        c for c in columns.rivals_of("due") if due and due.header.word == f"{c.header.word}items"
    ]
    for record in records if whole or "time" in columns.given else ():
        day, hour = record.get("due"), record.pop("time", None)
        if day is None and whole and (value := whole[0][table.body[record.number]]):
            day = record["due"] = Cell(value, f"{record.place}, column {whole[0].label}", "")
        if isinstance(hour, Cell) and (value := hour_in(hour.value)) is not None:
            if isinstance(day, Cell):
                record["due"] = day._replace(value=DayAndTime(day.value, value))
            elif (moment := rough_moment(value)) is None or moment.since_midnight:
                record["due"] = hour._replace(value=value)
    columns.shared |= dict.fromkeys(whole[:1], "due, where a line has none")


def drop_midnights(table: Table, records: list[Record], due_time: int | None) -> None:
    """A database gives dates as 00:00:00. Where all of several are so, none means midnight."""
    due = table.columns.given.get("due")
    if due is None or due.unit:
        return
    days = {v: _MIDNIGHT.sub("", str(v)) for v in {r.value("due") for r in records} - {None}}
    if not days or any(day == str(value) for value, day in days.items()):
        return
    if len(days) > 1:
        table.notes.append(f"Every time in {due.label} is 00:00:00, so only the dates are read.")
        for record in records:
            if isinstance(cell := record.get("due"), Cell):
                record["due"] = cell._replace(value=days[cell.value])
    elif due_time and due not in table.columns.settled:
        table.doubt(
            due,
            "is read as midnight, not as the scenario's due_time. Take the 00:00:00 off the date, "
            f"or confirm it with {flag(table, 'due', due)}.",
        )


def _hour_in(value: object) -> object:
    return None if is_blank(value) else plain_hour(value)


def review_due(table: Table, records: list[Record]) -> None:
    columns = table.columns
    due, hour = columns.given.get("due"), columns.given.get("time")
    if due is None or not due.holds("day"):
        return
    dates = [c for c in columns.free if c.holds("day")]
    unsure = hour and hour not in columns.settled and hour.header.word in _ANY_TIME
    if hour and unsure and dates and hour.position != due.position + 1:
        said = f"is read as the time of day of {due.label}, but may belong to another date."
        table.doubt(hour, f"{said} {either_way(table, 'time', hour)}")
    for other in dates if due in columns.settled else ():
        if any(match.field == "due" and match.sure for match in other.header.matches):
            _review_gaps(table, records, other)
    rivals = columns.rivals_of("due")
    for other in () if due in columns.settled else dates:
        if other.header.word in _ANY_DATE or (
            other not in rivals and other.header.word in _NOT_DUE
        ):
            continue
        if rows := _rows_due_earlier(table, records, other):
            doubt_rival(table, "due", other, f", and is the tighter one in {rows_text(rows, 3)}")
            return
        on_a_par = due.header.word in _ANY_DATE or due.text == other.text
        if (on_a_par or other.header.word in _REVISED) and other.cells != due.cells:
            doubt_rival(table, "due", other)
            return


def _review_gaps(table: Table, records: list[Record], other: Column) -> None:
    if rows := [r.number for r in records if "due" not in r and other[table.body[r.number]]]:
        table.doubt(
            other,
            f"is ignored, but has a date for lines that are left without one ({rows_text(rows)}). "
            f"Fill the gaps in {table.columns.given['due'].label}, or give "
            f"{flag(table, 'ignore', other)}.",
        )


def _rows_due_earlier(table: Table, records: list[Record], other: Column) -> list[int]:
    """Where that column would be the tighter promise. A day before the start is no promise."""
    clock = table.background.quantities.clock
    today = clock.moment(0).date() if clock else date.min

    @cache
    def when(value: object) -> tuple[date, timedelta] | None:
        moment = rough_moment(value)
        if moment is None or moment.day is None:
            return None
        return moment.day, moment.since_midnight or timedelta(1)

    rows = []
    for record in records:
        theirs = when(other[table.body[record.number]])
        own = when(record.value("due")) if "due" in record else (date.max, timedelta())
        if theirs and own and today <= theirs[0] and theirs < own:
            rows.append(record.number)
    return rows
