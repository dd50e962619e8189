"""How much a bound may spend."""

import time
from collections.abc import Callable
from dataclasses import dataclass


class TooLargeError(Exception):
    """The model would take longer than it is worth."""


@dataclass
class Effort:
    """A round is one linear programme. Counting them keeps a run without a clock repeatable."""

    rounds: int
    deadline: float
    stop: Callable[[], bool]

    @property
    def seconds(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def spent(self) -> bool:
        return self.rounds <= 0 or self.seconds <= 0 or self.stop()

    def check_time(self) -> None:
        """For work that is of no use unless it is finished."""
        if self.seconds <= 0 or self.stop():
            raise TooLargeError

    def take_round(self) -> bool:
        """False if there is none left."""
        if self.spent:
            return False
        self.rounds -= 1
        return True

    def part(self, share: float) -> "Effort":
        """That share of the time that is left, with rounds of its own."""
        return Effort(self.rounds, time.monotonic() + share * self.seconds, self.stop)
