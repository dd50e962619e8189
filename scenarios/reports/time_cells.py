"""Points in time as cells of a table: on the clock if the scenario has one, else in minutes."""

from datetime import datetime

from scenarios.files.cells.writing import minutes, wall_time
from twin.plant.clock import Clock
from twin.replays import Replay


class TimeCells:
    def __init__(self, replay: Replay) -> None:
        self._clock = Clock.of(replay.scenario)
        self.unit = "" if self._clock else " (min)"

    def __call__(self, seconds: int | None) -> datetime | float | None:
        if seconds is None:
            return None
        return wall_time(self._clock, seconds) if self._clock else round(minutes(seconds), 4)
