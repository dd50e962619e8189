"""Between seconds from the scenario's start and the time on the plant's clocks."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from twin.plant.scenario import Scenario


class Clock:
    def __init__(self, start: datetime, timezone: str | None = None) -> None:
        self.zone = ZoneInfo(timezone) if timezone else start.tzinfo
        self._origin = self._absolute(start)

    @staticmethod
    def of(scenario: Scenario) -> "Clock | None":
        return None if scenario.start is None else Clock(scenario.start, scenario.timezone)

    def moment(self, seconds: int) -> datetime:
        """What the clock shows; the result has a zone if the plant has one."""
        moment = self._origin + timedelta(seconds=seconds)
        return moment.astimezone(self.zone) if self.zone else moment.replace(tzinfo=None)

    def seconds(self, moment: datetime) -> int:
        """Elapsed time at `moment`, which is the plant's wall time unless it has an offset."""
        return round((self._absolute(moment) - self._origin).total_seconds())

    def _absolute(self, moment: datetime) -> datetime:
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.zone or UTC)
        return moment.astimezone(UTC)


def occurs_twice(moment: datetime) -> bool:
    return moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
