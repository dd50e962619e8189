"""Dates and times of day in ISO, German, English and Excel forms."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Literal, NamedTuple

from scenarios.files.cells.faults import BadValueError
from scenarios.files.cells.numerals import Habit, plain

DateOrder = Literal["day first", "month first"]

EXCEL_EPOCH = datetime(1899, 12, 30)


def _numbered(words: str, first: int) -> dict[str, int]:
    groups = enumerate(words.split(", "), first)
    return {word: number for number, group in groups for word in group.split()}


_MONTHS = _numbered(
    "jan january januar jän jänner, feb february februar, mar march mär mrz märz, apr april, "
    "may mai, jun june juni, jul july juli, aug august, sep sept september, "
    "oct october okt oktober, nov november, dec december dez dezember",
    1,
)
_WEEKDAYS = _numbered(
    "mo mon monday montag, di tue tuesday dienstag, mi wed wednesday mittwoch, "
    "do thu thursday donnerstag, fr fri friday freitag, sa sat saturday samstag, "
    "so sun sunday sonntag",
    0,
)
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_TIME = re.compile(
    r"(?:^|[ t]|, ?)(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?(?:uhr|[ap]\.?m)))"
    rf" ?(?:uhr|([ap])\.?m\.?)? ?(?:({'|'.join(_ZONES)})|([+-])(\d\d):?(\d\d)?)?$"
)
_WINDOW = re.compile(
    r"((?:.* )?(\d\d?:\d\d))(?: ?uhr)?( ?[-\u2013] ?| to | bis )(\d\d?:\d\d)(?: ?uhr)?"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>(?:19[7-9]|2[01]\d)\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<day>\d\d?)(?:\. ?|[ /-])(?P<month>[a-zä]+)\.?[ /-]{_YEAR}",
        rf"(?P<month>[a-zä]+)\.? (?P<day>\d\d?),? {_YEAR}",
        rf"(?P<day>\d\d?)(?P<either>[/-])(?P<month>\d\d?)[/-]{_YEAR}",
    )
]


class Moment(NamedTuple):
    day: date | None
    weekday: int | None  # set where there is no date
    since_midnight: timedelta
    zone: tzinfo | None
    timed: bool = True  # False for a date or weekday alone
    opens_window: bool = False  # as in 07:00-08:00, where the second time may also be a UTC offset

    def on(self, day: date) -> datetime:
        return datetime.combine(day, time(), self.zone) + self.since_midnight


class DayAndTime(NamedTuple):
    """The values of two cells that make one point in time."""

    day: object
    time: object
    next_day: bool = False

    def __str__(self) -> str:
        return f"'{self.day}' with '{self.time}'"


def moment_in(value: object, order: Habit[DateOrder]) -> Moment | None:
    """None if the value has not the form of a date or a time of day."""
    if type(value) is int and 10**7 < value < 10**8:  # 20270302; as minutes it is past the horizon
        value = str(value)
    if isinstance(value, str):
        return _written(plain(value), order) if len(value) < 100 else None
    if isinstance(value, DayAndTime):
        return _joined(moment_in(value.day, order), moment_in(value.time, order), value.next_day)
    if isinstance(value, datetime | time):
        elapsed = value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
        day = _checked(value.date()) if isinstance(value, datetime) else None
        return Moment(day, None, timedelta(seconds=round(elapsed)), value.tzinfo)
    return (
        Moment(_checked(value), None, timedelta(), None, False) if isinstance(value, date) else None
    )


def _joined(day: Moment | None, hour: Moment | None, next_day: bool) -> Moment:
    if day is None or hour is None or hour.day or (day.day is None and day.weekday is None):
        raise BadValueError("are not a date and a time of day.")
    if day.since_midnight and day.since_midnight != hour.since_midnight:
        raise BadValueError("give two times of day.")
    weekday = None if day.weekday is None else (day.weekday + next_day) % 7
    return Moment(
        day.day and day.day + timedelta(next_day),
        weekday,
        hour.since_midnight,
        hour.zone or day.zone,
        opens_window=hour.opens_window,
    )


def _written(text: str, order: Habit[DateOrder]) -> Moment | None:
    if window := _WINDOW.fullmatch(text):
        opening, closing = window[2].zfill(5), window[4].zfill(5)
        offset = window[3] == "-" and len(window[4]) == 5 and closing <= "12:00"
        if opening < closing or not offset:
            moment = _single(f"{window[1]}-{closing}" if offset else window[1], order)
            return moment and moment._replace(opens_window=True)
    return _single(text, order)


def _single(text: str, order: Habit[DateOrder]) -> Moment | None:
    weekday = None
    if (word := re.match(r"([a-z]+)\.?,? ?", text)) and word[1] in _WEEKDAYS:
        weekday, text = _WEEKDAYS[word[1]], text[word.end() :]
    clock = _TIME.search(text)
    day = None
    if rest := (text[: clock.start()] if clock else text).rstrip(", "):
        if (day := _date(rest, order)) is None:
            return None
        if weekday not in (None, day.weekday()):
            raise BadValueError("has a weekday that is not that of its date.")
    elif clock is None and weekday is None:
        return None
    since_midnight, zone = _time_of_day(clock) if clock else (timedelta(), None)
    return Moment(day, None if day else weekday, since_midnight, zone, clock is not None)


def _time_of_day(clock: re.Match[str]) -> tuple[timedelta, tzinfo | None]:
    hours, minutes, seconds, half, zone_name, sign, zone_hours, zone_minutes = clock.groups()
    hour, minute = int(hours), int(minutes or 0)
    second = float((seconds or "0").replace(",", "."))
    if minute > 59 or second >= 60 or (half and not 1 <= hour <= 12) or int(zone_hours or 0) > 18:
        raise BadValueError("is not a time of day.")
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    zone: tzinfo | None = None
    if zone_name:
        zone = timezone(timedelta(hours=_ZONES[zone_name])) if _ZONES[zone_name] else UTC
    elif sign:
        offset = timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0))
        zone = timezone(-offset if sign == "-" else offset)
    return timedelta(hours=hour, minutes=minute, seconds=round(second)), zone


def _date(text: str, order: Habit[DateOrder]) -> date | None:
    match = next((match for pattern in _DATES if (match := pattern.fullmatch(text))), None)
    if match is None or not (match["month"].isdecimal() or match["month"] in _MONTHS):
        return None
    day, month = int(match["day"]), _MONTHS.get(match["month"]) or int(match["month"])
    year = int(match["year"]) + (2000 if len(match["year"]) == 2 else 0)
    if match.groupdict().get("either") and day != month:
        way: DateOrder | None
        if max(day, month) > 12:
            way = "day first" if day > 12 else "month first"
            order.observe(way)
        elif (way := order.settled()) is None:
            raise BadValueError(
                "is ambiguous: no other date in the file shows whether the day or the month comes "
                f"first. Write {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}, "
                "or set the scenario's date_order."
            )
        if way == "month first":
            day, month = month, day
    try:
        return _checked(date(year, month, day))
    except ValueError:
        raise BadValueError("is not a date in the calendar.") from None


def _checked(day: date) -> date:
    if not 1970 <= day.year <= 2200:
        raise BadValueError("is not a date from 1970 to 2200.")
    return day
