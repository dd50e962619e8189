"""Times as a planner types them into a form, where a bare number is never meant as minutes."""

import re
from datetime import timedelta

from scenarios.board.work.amendments import Fields, read_entry
from scenarios.files.cells.faults import Faults, shown
from scenarios.files.cells.moments import Moment
from scenarios.files.cells.writing import wall_time
from scenarios.files.given_times import moment_of
from scenarios.files.schema.plant import STOP
from scenarios.files.tables.contents import rough_moment
from twin.errors import InputError
from twin.plant.clock import Clock
from twin.plant.limits import HORIZON
from twin.plant.notation import Notation
from twin.plant.scenario import Scenario
from twin.plant.units import DAY

_TIMES = ("due", "from", "to", "time", "down_until", "start", "mix_end", "end")
_BARE = re.compile(r"[\d\s.,]+")
_HOUR_AND_MINUTE = re.compile(r"(\d\d?)(?:[., ]?([0-5]\d))?")
_DAY = timedelta(days=1)
_A_SHIFT = timedelta(hours=8)


def clock_time(scenario: Scenario, typed: str, place: str) -> str:
    """1430, 14.30 and 14 are times of day, if the plant has a clock."""
    text = typed.strip()
    if scenario.start is None or not _BARE.fullmatch(text) or rough_moment(text):
        return text
    parts = _HOUR_AND_MINUTE.fullmatch(text)
    if parts is None or int(parts[1]) > 24:
        raise InputError(
            f"{place}: {shown(text)} is no time of day. Write it as 14:30, or as '90 min' from now."
        )
    return f"{int(parts[1]):02}:{parts[2] or '00'}"


def coming_time(scenario: Scenario, typed: str, place: str) -> str:
    """For the night shift: a time of day that is a few hours ahead may be after midnight."""
    text, clock = clock_time(scenario, typed, place), Clock.of(scenario)
    hour = _hour_alone(text)
    if clock is None or hour is None or hour.zone:
        return text
    now = clock.moment(0).replace(tzinfo=None)
    tomorrow = hour.on(now.date() + _DAY)
    return tomorrow.isoformat(" ") if tomorrow - now <= _A_SHIFT else text


def _hour_alone(value: object) -> Moment | None:
    """A time of day that has neither a date nor a weekday."""
    moment = rough_moment(value)
    return None if moment is None or moment.day or moment.weekday is not None else moment


def _is_clock_time(text: str) -> bool:
    moment = rough_moment(text)
    return moment is not None and (moment.day is not None or moment.since_midnight <= _DAY)


def with_clock_times(scenario: Scenario, fields: Fields, place: str) -> Fields:
    return fields | {
        name: (coming_time if name == "due" else clock_time)(scenario, value, f"{place}, {name}")
        for name in _TIMES
        if isinstance(value := fields.get(name), str)
    }


def dated_report(scenario: Scenario, fields: Fields, now: int, place: str) -> Fields:
    """A length of time counts from `now`, though a file's would count from the old start."""
    fields, clock = with_clock_times(scenario, fields, place), Clock.of(scenario)
    for name in _TIMES:
        text = str(fields.get(name, ""))
        if clock is None or not text or _is_clock_time(text):
            continue
        if name != "down_until":  # it could be ago, to go, or how long it took
            raise InputError(
                f"{place}, {name}: {shown(text)} is no time of day. Write it as 14:30."
            )
        until = now + moment_of(scenario, text, f"{place}, {name}")
        fields |= {name: wall_time(clock, until).isoformat(" ")}
    return fields


def dated_stop(scenario: Scenario, fields: Fields) -> Fields:
    """A length under `to` is the stop's own."""
    fields, clock = _with_day(scenario, fields), Clock.of(scenario)
    ends = str(fields.get("to", ""))
    if clock is None or not ends or _is_clock_time(ends):
        return fields
    stop = read_entry(STOP, fields | {"to": f"{HORIZON // DAY} days"}, scenario, Faults("The stop"))
    until = stop.start + moment_of(scenario, ends, "The stop, to")
    return fields | {"to": wall_time(clock, until).isoformat(" ")}


def _with_day(scenario: Scenario, fields: Fields) -> Fields:
    """A time of day under `from` is today's, though a file's would be the next one."""
    fields, clock = with_clock_times(scenario, fields, "The stop"), Clock.of(scenario)
    if not str(fields.get("from", "")).strip():
        return fields | {"from": 0}
    begins, ends = (_hour_alone(fields.get(name)) for name in ("from", "to"))
    if clock is None or begins is None:
        return fields
    now = clock.moment(0).replace(tzinfo=None)
    start = begins.on(now.date())
    if ends:
        end = ends.on(now.date())
        end += _DAY * (end <= start)
        if end <= now or (start > now and end - _DAY > now):
            days = "today or tomorrow" if end <= now else "yesterday or today"
            raise InputError(
                f"The stop: it is {Notation(scenario).time(0)}, so {fields['from']} to "
                f"{fields['to']} can begin {days}. Add the date."
            )
    return fields | {"from": start.isoformat(" ")}
