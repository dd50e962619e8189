"""Points in time as cells of a table: on the clock if the scenario has one, else in minutes."""

from collections.abc import Iterable
from datetime import datetime

from scenarios.files.cells.writing import minutes, wall_time
from twin.plant.clock import Clock
from twin.replays import Replay


class TimeCells:
    def __init__(self, replay: Replay) -> None:
        self._clock = Clock.of(replay.scenario)
        self.unit = "" if self._clock else " (min)"
        self._known: dict[int | None, datetime | float | None] = {None: None}

    def __call__(self, seconds: int | None) -> datetime | float | None:
        if seconds is not None and seconds not in self._known:
            clock = self._clock
            cell = wall_time(clock, seconds) if clock else round(minutes(seconds), 4)
            self._known[seconds] = cell
        return self._known[seconds]

    def cells(self, times: Iterable[int | str | None]) -> list[object]:
        """A word in place of a time stays as it is."""
        return [time if isinstance(time, str) else self(time) for time in times]
