"""Times, amounts and lists as a planner reads them."""

from collections.abc import Sequence

from twin.plant.clock import Clock, occurs_twice
from twin.plant.scenario import Scenario
from twin.plant.units import DAY, MILLIONTHS, to_lateness, to_minutes

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")  # %a would follow the locale
_WEEK = 6 * DAY  # short of one, so that no weekday occurs twice


class Notation:
    def __init__(self, scenario: Scenario, horizon: int = _WEEK) -> None:
        """If all that is spoken of lies within days, up to `horizon`, a weekday is date enough."""
        self._dated = horizon >= _WEEK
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
        date = f" {moment:%Y-%m-%d}" if self._dated or not 0 <= seconds < _WEEK else ""
        text = f"{_WEEKDAYS[moment.weekday()]}{date} {moment:%H:%M}"
        if moment.second:
            text += f":{moment:%S}"
        return f"{text} {moment.tzname()}" if occurs_twice(moment) else text

    def bare_time(self, seconds: int) -> str:
        """For a table or an axis that names the unit itself."""
        return self.time(seconds).removesuffix(" min")

    @staticmethod
    def duration(seconds: int) -> str:
        return f"{_trimmed(f'{to_minutes(seconds):.2f}')} min"

    @staticmethod
    def lateness(weighted_seconds: int) -> str:
        return _trimmed(f"{to_lateness(weighted_seconds):.2f}")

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


def counted(count: int, noun: str) -> str:
    """'1 batch', '2,000 batches'."""
    ending = "" if count == 1 else "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{ending}"


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _trimmed(decimal: str) -> str:
    return decimal.rstrip("0").rstrip(".")
