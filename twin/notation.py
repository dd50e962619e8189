"""Times, amounts and lists as a planner reads them."""

from collections.abc import Sequence

from twin.clock import Clock
from twin.scenario import Scenario
from twin.units import DAY, MILLIONTHS, to_minutes

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")  # %a would follow the locale


class Notation:
    def __init__(self, scenario: Scenario) -> None:
        self.unit = scenario.unit
        self.clock = Clock.of(scenario)

    def time(self, seconds: int) -> str:
        """A point in time: on the clock if the scenario has `start`, else in minutes."""
        if self.clock is None:
            return self.duration(seconds)
        try:
            moment = self.clock.moment(seconds)
        except OverflowError:
            return self.duration(seconds)
        text = f"{_WEEKDAYS[moment.weekday()]} {moment:%Y-%m-%d %H:%M}"
        if moment.second:
            text += f":{moment:%S}"
        occurs_twice = moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
        return f"{text} {moment.tzname()}" if occurs_twice else text

    def short_time(self, seconds: int, horizon: int) -> str:
        """For tables and axes: as much of the date as a span up to `horizon` needs."""
        parts = self.time(seconds).split(" ")
        if parts[-1] == "min":
            return parts[0]
        if horizon >= 6 * DAY:
            return " ".join(parts[1:])
        same_day = self.time(0)[:14] == self.time(horizon)[:14]
        return " ".join(parts[2:] if same_day else [parts[0], *parts[2:]])

    @staticmethod
    def duration(seconds: int) -> str:
        return f"{_trimmed(f'{to_minutes(seconds):.2f}')} min"

    @staticmethod
    def number(millionths: int) -> str:
        whole, part = divmod(abs(millionths), MILLIONTHS)
        return ("-" if millionths < 0 else "") + _trimmed(f"{whole}.{part:06d}")

    def amount(self, millionths: int) -> str:
        return f"{self.number(millionths)} {self.unit}"


def listed(names: Sequence[str], most: int | None = 8, last: str = "and") -> str:
    """'A, B and C', cut to `most` names."""
    if most is not None and len(names) > most:
        return f"{', '.join(names[:most])} {last} {len(names) - most} more"
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} {last} {names[-1]}"


def _trimmed(decimal: str) -> str:
    return decimal.rstrip("0").rstrip(".")
