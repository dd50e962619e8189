"""Columns of points in time: what bare numbers in them mean, and dates in a column of their own."""

import re
from collections.abc import Callable
from datetime import time, timedelta

from scenarios.files.cells.faults import Cell, Record, Unreadable, shown
from scenarios.files.cells.moments import EXCEL_EPOCH, DayAndTime
from scenarios.files.cells.numerals import TIMES
from scenarios.files.tables.contents import Column, is_blank, rough_moment, unit_of
from twin.plant.clock import Clock

_HOUR = re.compile(r"[1-9]|1\d|2[0-4]")
_HHMM = re.compile(r"([01]?\d|2[0-4])([0-5]\d)")
_DOTTED = re.compile(r"([0-2]?\d|3[01])\.([0-5]\d)\.?")
_LOOSE_HOUR = re.compile(r"([01]?\d|2[0-4])(?:[.,h]?([0-5]\d))?|([01]\d|2[0-4])([0-5]\d)([0-5]\d)")
_AMBIGUOUS = (
    "is ambiguous: it can be a day and month, a time of day, or minutes. "
    "Write it as 2027-03-15, as 15:03, or with 'min'."
)
_OF_THE_CALENDAR = ("week", "woche", "day", "tag", "hour", "stunde")
_SETTLE = "Write it as 2027-03-01 14:30, or add '(min)' or '(h)' to the header."


def plain_times(
    column: Column, clock: Clock | None, is_due: bool, doubt: Callable[[str], None]
) -> dict[object, object]:
    """What to read in place of some of the column's values. None is an empty cell."""
    found: dict[object, object] = {value: None for value in column.distinct if is_blank(value)}
    if column.unit in _OF_THE_CALENDAR and (
        numbers := [v for v in column.sample if unit_of(v) == ""]
    ):
        doubt(
            f"{shown(numbers[0])} is read as a length of time from the start, but may be the "
            f"number of the {column.unit}. Write dates, or put '(weeks)', '(days)' or '(h)' in the "
            "header."
        )
    if column.unit in TIMES:
        return found
    bare = [
        v for v in column.distinct if v not in found and unit_of(v) == "" and not rough_moment(v)
    ]
    texts = list(map(str, bare))
    padded = any(re.match(r"0\d", text) for text in texts)
    if clock is None:
        if padded:
            doubt(
                f"{shown(bare[0])} is read as minutes, as the scenario has no 'start'. Add one, or "
                "put '(min)' in the header."
            )
        return found
    start = clock.moment(0).replace(tzinfo=None)
    if elapsed := [value for value in column.distinct if isinstance(value, timedelta)]:
        found |= _elapsed(elapsed, start - start.replace(hour=0, minute=0, second=0), doubt)
    serials = [
        v
        for v in bare
        if re.fullmatch(r"\d{5}(\.\d+)?", str(v))
        and -31 < float(str(v)) - (start - EXCEL_EPOCH).days < 366
    ]
    if serials and re.search("dat(e|um)", column.header.word):
        moments = {v: EXCEL_EPOCH + timedelta(minutes=round(float(str(v)) * 1440)) for v in serials}
        return found | {v: m if m.time() != time() else m.date() for v, m in moments.items()}
    hours = {value: hour for value in bare if (hour := _HHMM.fullmatch(str(value)))}
    dotted = [value for value in bare if _DOTTED.fullmatch(str(value))]
    if padded and len(hours) == len(bare):
        found |= {value: f"{hour[1]}:{hour[2]}" for value, hour in hours.items()}
    elif padded or (is_due and dotted):
        unclear = dotted + [value for value in hours if str(value)[0] == "0"]
        found |= {value: Unreadable(str(value), _AMBIGUOUS) for value in unclear}
    elif bare and _may_be_clock_times(column, bare):
        doubt(
            f"{shown(bare[0])} is read as minutes from the start, but may be a time of day. "
            f"{_SETTLE}"
        )
    return found


def _may_be_clock_times(column: Column, bare: list[object]) -> bool:
    """Under the field's own name, minutes are what the manual says, and take more to be doubted."""
    own_name = any(match.rank == 0 for match in column.header.matches)
    if not own_name and column.is_headed_as("due"):
        return True
    texts = [f"{v}0" if type(v) is float and v == round(v, 1) else str(v) for v in bare]
    if not all(_HOUR.fullmatch(t) or _HHMM.fullmatch(t) or _is_dotted(t) for t in texts):
        return False
    telling = any(len(text) == 4 or _is_dotted(text) for text in texts)
    return telling or not own_name or all(map(_HOUR.fullmatch, texts))


def _is_dotted(text: str) -> bool:
    return bool(_DOTTED.fullmatch(text.replace(",", ".")))


def _elapsed(
    values: list[timedelta], start: timedelta, doubt: Callable[[str], None]
) -> dict[object, object]:
    """A cell in the format [h]:mm shows 14:00 for two in the afternoon, and for fourteen hours."""
    on_the_clock = all(start <= value < timedelta(1) for value in values)
    if start:
        way = "a time of day" if on_the_clock else "the time since the start"
        hours, minutes = divmod(round(values[0].total_seconds() / 60), 60)
        doubt(
            f"{hours}:{minutes:02} has the format of elapsed time, and is read as {way}. {_SETTLE}"
        )
    return {value: (EXCEL_EPOCH + value).time() for value in values if on_the_clock}


def plain_hour(value: object) -> object:
    """Where only a time of day can be meant, 1430, 14.30 and 143000 are one."""
    if isinstance(value, float) and 0 <= value < 1:
        value = timedelta(minutes=round(value * 1440))
    if isinstance(value, timedelta) and timedelta() <= value <= timedelta(1):
        return f"{int(value.total_seconds()) // 3600}:{value.seconds // 60 % 60:02}"
    text = f"{value:.2f}" if isinstance(value, float) else str(value)
    if parts := _LOOSE_HOUR.fullmatch(text):
        return f"{parts[1]}:{parts[2] or '00'}" if parts[1] else ":".join(parts.groups()[2:])
    return value


def join_days(record: Record, fields: list[str], days: dict[str, object]) -> None:
    """A time of day takes its own date, or else that of the one before, or the day after that."""
    day, before = None, timedelta()
    for field in fields:
        cell = record.get(field)
        if not isinstance(cell, Cell):
            if isinstance(days.get(field), Cell):
                record[field] = days[field]
            continue
        own = days.get(field) or (days.get("") if day is None else None)
        if isinstance(own, Cell):
            day, before = own.value, timedelta()
        value = plain_hour(cell.value)
        hour = rough_moment(value)
        if day is None or hour is None or hour.day or hour.weekday is not None:
            continue
        overnight = hour.since_midnight < before
        record[field] = cell._replace(value=DayAndTime(day, value, overnight), unit="")
        before = max(before, hour.since_midnight + timedelta(overnight))
