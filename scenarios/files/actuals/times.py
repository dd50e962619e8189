"""The times of one row. A time of day is given the day on which it makes sense."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta

from scenarios.files.actuals.sheet import Sheet
from scenarios.files.cells.faults import BadValueError, Cell, Record, shown
from scenarios.files.cells.moments import EXCEL_EPOCH, DayAndTime, Moment
from twin.plant.actuals import MOMENTS
from twin.plant.clock import occurs_twice
from twin.plant.limits import HORIZON
from twin.plant.units import DAY, HOUR, MINUTE

_FAR = 8 * HOUR  # from the plan; beyond that, the next day is nearly as likely
_JUST = 3 * HOUR  # a time that has just passed may be meant, rather than tomorrow's
_HALF = DAY // 2


class RowTimes:
    def __init__(self, sheet: Sheet, record: Record) -> None:
        self._sheet, self._record = sheet, record
        self._read, self._now = sheet.setting.context.quantities, sheet.setting.now

    def of_step(self, planned: Mapping[str, int]) -> dict[str, int]:
        """Those that are given and can be read, in the order in which they happen."""
        given = {name: self._parsed(name) for name in MOMENTS if name in self._record}
        times = {name: value for name, value in given.items() if isinstance(value, int)}
        hours = {name: value for name, value in given.items() if isinstance(value, Moment)}
        self._review_nights(times, planned)
        if not hours:
            return times
        # From the first that is settled, forwards and then backwards.
        first = MOMENTS.index(next(iter(times or hours)))
        for name in (n for n in (*MOMENTS[first:], *MOMENTS[:first][::-1]) if n in hours):
            if (time := self._beside(name, hours[name], times, planned)) is not None:
                times[name] = time
        return {name: times[name] for name in MOMENTS if name in times}

    def past(self, field: str, near: int | None = None) -> int | None:
        value = self._parsed(field)
        return self._alone(field, value, near) if isinstance(value, Moment) else value

    def ahead(self, field: str, after: int | None = None, near: int | None = None) -> int | None:
        """A time of day is its next occurrence."""
        value, after = self._parsed(field), self._now if after is None else after
        if not isinstance(value, Moment):
            return value
        if near is not None and (after is None or near > after + _HALF):
            return self._near(field, value, near, bounded=False)
        if after is None:
            return self._on_first_day(field, value)
        time = self._around(field, value, after + _HALF)
        if time is not None and time - after > DAY - _JUST:
            self._doubt_day(field, time)
        return time

    def _parsed(self, field: str) -> int | Moment | None:
        """A Moment is a time of day that still needs its day."""
        cell = self._record.get(field)
        return None if cell is None else self._sheet.faults.parse(cell, "", self._value)

    def _value(self, cell: Cell) -> int | Moment | None:
        read = self._read
        moment = read.moment(cell)
        if moment is None or read.clock is None or moment.weekday is not None:
            seconds = read.time(cell, may_be_past=True)
            self._review_serial(cell, seconds)
            return seconds
        if moment.opens_window:
            raise BadValueError("is two times. Put each in its own column.")
        if moment.day is None:
            return moment
        if not moment.timed:
            said = f"{shown(cell)} has no time of day, and is read as 00:00"
            self._sheet.doubt("date alone", self._record, said, "Add the time.")
        written = moment.on(moment.day)
        repeated = not written.tzinfo and occurs_twice(written.replace(tzinfo=read.clock.zone))
        if repeated and self._sheet.setting.log:  # a year's log has one such night
            said = f"{shown(cell)} is in an hour in which the clocks change, and is not used"
            self._sheet.doubt("clocks change", self._record, said, "Add its UTC offset.")
            return None
        return read.on_clock(written)

    def _review_serial(self, cell: Cell, seconds: int) -> None:
        """A log's dates lie further back than those that are refused as ambiguous."""
        if self._read.clock and not cell.unit and str(cell.value)[-1].isdigit():
            today = (self._read.clock.moment(0).replace(tzinfo=None) - EXCEL_EPOCH).days
            if today - HORIZON // DAY < seconds / MINUTE < today:
                said = f"{shown(cell)} is read as minutes, but may be Excel's number for a date"
                settle = "Format it as a date, or put '(min)' in the header."
                self._sheet.doubt("serial", self._record, said, settle)

    def _beside(
        self, name: str, hour: Moment, times: Mapping[str, int], planned: Mapping[str, int]
    ) -> int | None:
        at = MOMENTS.index(name)
        other = next((n for n in (*MOMENTS[:at][::-1], *MOMENTS[at:]) if n in times), None)
        if other is None:
            # Where it has no planned time itself, the one next to it will do.
            nearest = min(planned, key=lambda n: abs(MOMENTS.index(n) - at), default="")
            return self._alone(name, hour, planned.get(nearest, self._planned_in_row()))
        way = 1 if MOMENTS.index(other) < at else -1
        usual = abs(planned[name] - planned[other]) if {name, other} <= planned.keys() else None
        if usual is not None and usual > _HALF - HOUR:  # a long rest, or a night in between
            return self._near(name, hour, times[other] + way * usual)
        time = self._around(name, hour, times[other] + way * (_HALF - 1))
        if time is not None and abs(time - times[other]) > _HALF:
            if usual is not None:  # it is rather a slip, which is reported as out of order
                return self._around(name, hour, times[other])
            self._doubt_gap(name, other)
        return time

    def _alone(self, field: str, hour: Moment, near: int | None) -> int | None:
        if near is not None:
            return self._near(field, hour, near)
        if self._now is None:
            return self._on_first_day(field, hour)
        time = self._around(field, hour, self._now - _HALF + 1)
        # A level or an outage is news, but a batch may be from any day since the start.
        if time is not None and (self._now - time > _HALF or (field in MOMENTS and time >= DAY)):
            self._doubt_day(field, time)
        return time

    def _near(self, field: str, hour: Moment, near: int, bounded: bool = True) -> int | None:
        time = self._around(field, hour, near)
        if time is None:
            return None
        now, far = self._now if bounded else None, abs(time - near) > _FAR
        if now is not None and time - now > (0 if far else _HALF):  # it was done ahead of the plan
            time, far = self._around(field, hour, now - _HALF + 1), True
        if time is not None and far:
            self._doubt_day(field, time)
        return time

    def _on_first_day(self, field: str, hour: Moment) -> int | None:
        time = self._around(field, hour, _HALF - 1)
        if time is not None:
            self._doubt_day(field, time)
        return time

    def _around(self, field: str, hour: Moment, near: int) -> int | None:
        clock = self._read.clock
        assert clock is not None
        today = clock.moment(near).date()
        moments = (hour.on(today + timedelta(days)) for days in (-1, 0, 1))
        best = min(moments, key=lambda moment: abs(clock.seconds(moment) - near))
        return self._sheet.faults.parse(
            self._record[field], "", lambda _: self._read.on_clock(best)
        )

    def _planned_in_row(self) -> int | None:
        """For a batch that the schedule does not know, the file's own plan tells the day."""
        for _, value in self._sheet.planned_values(self._record):
            with suppress(BadValueError):  # it is not read otherwise, so it need not be sound
                if (moment := self._read.moment(Cell(value, ""))) and moment.day:
                    return self._read.on_clock(moment.on(moment.day)) + _HALF * (not moment.timed)
        return None

    def _review_nights(self, times: Mapping[str, int], planned: Mapping[str, int]) -> None:
        """With a column of dates, a time that is earlier than the one before is on the next day."""
        before = None
        for name, time in times.items():
            value = self._record.value(name)
            if before and isinstance(value, DayAndTime) and value.next_day:
                if time - times[before] > _HALF:
                    self._doubt_gap(name, before)
                elif (before, name) == ("clean_start", "start"):
                    self._doubt_day(name, time)  # the date may be that of either
            elif "date" in self._record and abs(planned.get(name, time) - DAY - time) < _FAR:
                self._doubt_day(name, time)  # it slipped past midnight, and the date is the plan's
            before = name

    def _doubt_gap(self, name: str, other: str) -> None:
        said = (
            f"the {name} {shown(self._record[name])} is read as over 12 hours from the {other} "
            f"{shown(self._record[other])}, but one of them may be mistyped"
        )
        self._sheet.doubt("gap", self._record, said, "Correct it, or give both their dates.")

    def _doubt_day(self, field: str, time: int) -> None:
        assert self._read.clock is not None
        said = (
            f"{shown(self._record[field])} is read as "
            f"{self._read.clock.moment(time):%Y-%m-%d %H:%M}, but may be on another day"
        )
        self._sheet.doubt("day", self._record, said, "Add the date.")
