"""Cells into seconds and millionths. This is the one place where input is rounded."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta
from fractions import Fraction
from typing import TypeVar, cast

from scenarios.files.cells.faults import BadValueError, Cell, Faults, FollowsFromFaultError
from scenarios.files.cells.moments import EXCEL_EPOCH, DateOrder, Moment, moment_in
from scenarios.files.cells.numerals import (
    TIMES,
    Habit,
    amount_factor,
    number_and_unit,
    plain,
    size_of,
)
from twin.errors import InputError
from twin.plant.clock import Clock
from twin.plant.limits import HORIZON, MAX_DURATION, MAX_TOTAL_AMOUNT
from twin.plant.scenario import Scenario
from twin.plant.units import DAY, HOUR, MILLIONTHS, MINUTE

Read = TypeVar("Read")

_COLONS = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))? ?(h|std\.?)?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,6}) ?(?:h|std\.?) ?(\d\d?) ?(?:m|min\.?)?")
_PERIODS = {"daily": DAY, "täglich": DAY, "weekly": 7 * DAY, "wöchentlich": 7 * DAY}


class Quantities:
    """Reads the values of one file. `unit` and `clock` are the scenario's."""

    def __init__(
        self, unit: str = "t", clock: Clock | None = None, decimal_mark: str | None = None
    ) -> None:
        self.unit = unit
        self.clock = clock
        self.start_is_bad = False
        self.decimal_mark: Habit[str] = Habit(decimal_mark)
        self.date_order: Habit[DateOrder] = Habit()
        self._amounts: dict[tuple[object, ...], int] = {}  # an export repeats its values

    @staticmethod
    def of(scenario: Scenario) -> "Quantities":
        """For another file of this plant."""
        quantities = Quantities(scenario.unit, Clock.of(scenario))
        quantities.presume(scenario.date_order, scenario.decimal_mark)
        return quantities

    def presume(self, date_order: str | None = None, decimal_mark: str | None = None) -> None:
        """From the scenario's settings. What a file itself shows still wins."""
        if date_order:
            self.date_order.presumed = cast(DateOrder, date_order)
        if decimal_mark:
            self.decimal_mark.presumed = "," if decimal_mark == "comma" else "."

    def read(self, faults: Faults, build: Callable[[], Read]) -> Read:
        """Builds, and once more if a later value may have settled an ambiguous earlier one."""
        known = faults.mark()
        try:
            result = build()
        except InputError:
            if not (self.decimal_mark.asked or self.date_order.asked):
                raise
        if self.decimal_mark.asked or self.date_order.asked:
            faults.back_to(known)
            self._amounts.clear()
            result = build()
        faults.raise_any()
        return result

    def number(self, cell: Cell) -> Fraction:
        number, unit = number_and_unit(cell.value, self.decimal_mark)
        if unit or abs(number) > 10**18:
            raise BadValueError("is not a plain number of up to 18 digits.")
        return number

    def count(self, cell: Cell) -> int:
        number = self.number(cell)
        if number.denominator != 1 or number < 1:
            raise BadValueError("is not a whole number of 1 or more.")
        return int(number)

    def variation(self, cell: Cell) -> float:
        number, unit = self.measure(cell, "")
        share = number / 100 if unit == "%" else number
        if unit not in ("", "%") or not 0 <= share <= 3:
            raise BadValueError("is not a coefficient of variation from 0 to 3, like 0.1 or 10%.")
        return float(share)

    def amount(self, cell: Cell) -> int:
        key = type(cell.value), str(cell.value), cell.unit, self.unit
        if key not in self._amounts:
            number, unit = self.measure(cell, self.unit)
            self._amounts[key] = self.millionths(number * amount_factor(unit, self.unit))
        return self._amounts[key]

    def positive_amount(self, cell: Cell) -> int:
        return _positive(self.amount(cell), f"0.000001 {self.unit}")

    def rate(self, cell: Cell) -> int:
        number, unit = self.measure(cell, f"{self.unit}/h")
        parts = re.fullmatch(r"(\w+) ?(?:/| per | pro ) ?(\w+)", unit)
        if parts is None:
            raise BadValueError(f"is not a rate, such as 30 {self.unit}/h.")
        hourly = number * amount_factor(parts[1], self.unit) * HOUR / size_of(parts[2], TIMES)
        return _positive(self.millionths(hourly), f"0.000001 {self.unit}/h")

    def duration(self, cell: Cell) -> int:
        return self._elapsed(cell, MAX_DURATION)

    def positive_duration(self, cell: Cell) -> int:
        return _positive(self.duration(cell), "a second")

    def long_duration(self, cell: Cell) -> int:
        return _positive(self._elapsed(cell, HORIZON), "a second")

    def period(self, cell: Cell) -> int:
        word = plain(cell.value) if isinstance(cell.value, str) else ""
        return _PERIODS.get(word) or TIMES.get(word) or self.long_duration(cell)

    def start(self, cell: Cell) -> datetime:
        moment = moment_in(cell.value, self.date_order)
        if moment is None or moment.day is None:
            raise BadValueError("is not a date and time, such as 2027-03-01 06:00.")
        return moment.on(moment.day)

    def time_of_day(self, cell: Cell) -> int:
        moment = moment_in(cell.value, self.date_order)
        if moment is not None and (moment.day or moment.weekday is not None or moment.zone):
            raise BadValueError("is more than a time of day. Write it as 16:00.")
        seconds = round(moment.since_midnight.total_seconds()) if moment else self.duration(cell)
        if seconds > DAY or (
            moment is None and re.fullmatch(r"\d\d?([.,]\d+)?|\d{4}", str(cell.value)) and seconds
        ):
            raise BadValueError("is not plainly a time of day. Write it as 16:00.")
        return seconds

    def time(self, cell: Cell, hour: int | None = None, may_be_past: bool = False) -> int:
        """A point in time. `hour` is the seconds into a day that has no time."""
        moment = self.moment(cell)
        if moment is not None and hour is not None and not moment.timed:
            moment = moment._replace(since_midnight=timedelta(seconds=hour))
        if moment is None or self.clock is None:
            return self._bare_time(cell, -HORIZON * may_be_past)
        if moment.weekday is not None:
            raise BadValueError("has a weekday but no date. Add the date.")
        seconds = self.on_clock(moment.on(moment.day or self.clock.moment(0).date()))
        if seconds < 0 and moment.day is None:
            days = "before the start, one on the next day" if may_be_past else "on the next day"
            raise BadValueError(
                f"is ambiguous: it can be a time {days}, or the time since the start. "
                "Add the date, or write it as a length of time, such as '1:30 h'."
            )
        if seconds < 0 and not may_be_past:
            raise BadValueError(f"is before the start, {self.clock.moment(0):%Y-%m-%d %H:%M}.")
        return seconds

    def window_edge(self, cell: Cell, after: int) -> int:
        """An edge of downtime, which may lie before the start.

        A weekday or time of day without a date is its first occurrence later than `after`.
        """
        moment = self.moment(cell)
        if moment is None or self.clock is None:
            return self._bare_time(cell)
        if moment.opens_window:
            raise BadValueError("is two times. Put one under 'from', and one under 'to'.")
        if moment.day is not None:
            return self.on_clock(moment.on(moment.day))
        days = (self.clock.moment(after).date() + timedelta(days=n) for n in range(-1, 9))
        times = (
            self.clock.seconds(moment.on(day))
            for day in days
            if moment.weekday in (None, day.weekday())
        )
        return next(seconds for seconds in times if seconds > after)

    def is_skipped(self, cell: Cell, seconds: int) -> bool:
        """Whether the clock shows another time than the cell, as it has none such on that day."""
        moment = self.moment(cell)
        if moment is None or moment.zone or self.clock is None:
            return False
        return self.clock.moment(seconds).time() != moment.on(EXCEL_EPOCH.date()).time()

    def moment(self, cell: Cell) -> Moment | None:
        moment = moment_in(cell.value, self.date_order)
        if moment is None:
            return None
        if self.start_is_bad:
            raise FollowsFromFaultError
        if self.clock is None and (moment.day or moment.weekday is not None):
            raise BadValueError("is a clock time, but the scenario has no 'start'. Add one.")
        if moment.day is None and (cell.unit in TIMES or moment.since_midnight > timedelta(1)):
            return None
        if moment.opens_window and self.clock:
            moment = _window_or_offset(moment, self.clock)
        return moment._replace(zone=moment.zone or UTC) if cell.unit == "utc" else moment

    def on_clock(self, moment: datetime) -> int:
        assert self.clock is not None
        if moment.tzinfo and not self.clock.zone:
            raise BadValueError("has a UTC offset, but the scenario has no 'timezone'. Add one.")
        check_wall_time(moment, self.clock)
        if abs(seconds := self.clock.seconds(moment)) > HORIZON:
            raise BadValueError(f"is more than {HORIZON // DAY:,} days from the start, the limit.")
        return seconds

    def _bare_time(self, cell: Cell, least: int = 0) -> int:
        seconds = self._elapsed(cell, HORIZON, least)
        if self.clock and cell.unit == "" and re.fullmatch(r"[\d., ]+", str(cell.value)):
            start = self.clock.moment(0).replace(tzinfo=None)
            if -31 < seconds / MINUTE - (start - EXCEL_EPOCH).days < 366:
                day = EXCEL_EPOCH + timedelta(minutes=round(seconds / MINUTE * 1440))
                raise BadValueError(
                    f"is ambiguous: it can be minutes, or Excel's number for {day:%Y-%m-%d}. "
                    "Format it as a date, or add 'min'."
                )
        return seconds

    def _elapsed(self, cell: Cell, most: int, least: int = 0) -> int:
        value = cell.value
        if type(value) is int and not cell.unit and 0 <= value * MINUTE <= most:
            return value * MINUTE  # by far the most usual, and fractions are slow
        text = plain(value) if isinstance(value, str) else ""
        if isinstance(value, time):
            value = datetime.combine(EXCEL_EPOCH, value.replace(tzinfo=None)) - EXCEL_EPOCH
        if isinstance(value, timedelta):
            seconds = Fraction(value.total_seconds())
        elif parts := _COLONS.fullmatch(text):
            if TIMES.get(cell.unit or "") == MINUTE and not parts[3] and not parts[4]:
                raise BadValueError(
                    "is ambiguous in a column of minutes: it can be h:mm or m:ss. "
                    f"Write '{text} h', or the number of minutes."
                )
            seconds = Fraction(int(parts[1]) * HOUR + int(parts[2]) * MINUTE + int(parts[3] or 0))
        elif parts := _HOURS_AND_MINUTES.fullmatch(text):
            seconds = Fraction(int(parts[1]) * HOUR + int(parts[2]) * MINUTE)
        else:
            number, unit = self.measure(cell, "min")
            seconds = number * size_of(unit, TIMES)
        if seconds < 0 and not least:
            raise BadValueError("is negative.")
        if not least <= seconds <= most:
            raise BadValueError(f"is more than the limit of {most // DAY:,} days.")
        return round(seconds)

    def measure(self, cell: Cell, usual: str) -> tuple[Fraction, str]:
        number, unit = number_and_unit(cell.value, self.decimal_mark)
        return number, unit or cell.unit or usual

    def millionths(self, amount: Fraction) -> int:
        if amount < 0:
            raise BadValueError("is negative.")
        if amount * MILLIONTHS > MAX_TOTAL_AMOUNT:
            limit = MAX_TOTAL_AMOUNT // MILLIONTHS
            raise BadValueError(f"is more than the limit of {limit:,} {self.unit}.")
        return round(amount * MILLIONTHS)


def _window_or_offset(moment: Moment, clock: Clock) -> Moment:
    """07:00-08:00 has a UTC offset only where the plant's clock has that one."""
    if moment.zone and clock.zone:
        written = moment.on(moment.day or clock.moment(0).date())
        if written.astimezone(clock.zone).utcoffset() == written.utcoffset():
            return moment._replace(opens_window=False)
    return moment._replace(zone=None)


def check_wall_time(moment: datetime, clock: Clock) -> None:
    if moment.tzinfo or not clock.zone:
        return
    first, second = (moment.replace(tzinfo=clock.zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return
    if first.astimezone(UTC) > second.astimezone(UTC):
        raise BadValueError(f"does not exist in {clock.zone}: the clocks skip that hour.")
    raise BadValueError(
        f"is ambiguous: that hour occurs twice in {clock.zone}. Write "
        f"{first.isoformat(' ', 'minutes')} for the first, or "
        f"{second.isoformat(' ', 'minutes')} for the second."
    )


def _positive(value: int, least: str) -> int:
    if value <= 0:
        raise BadValueError(f"must be more than 0: at least {least}.")
    return value
