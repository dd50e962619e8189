"""What every search algorithm is given, and what it gives back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from twin.oracle import OracleName
from twin.population import Rows
from twin.schedule import Schedule
from twin.verdict import Scores

Algorithm = Literal["tuned", "moead-rs", "moead", "nsga2"]


class Progress(NamedTuple):
    """Where a search stands, in minutes and the scenario's unit; None until a schedule is valid."""

    fraction: float
    evaluations: int
    makespan: float | None
    surplus: float | None


@dataclass
class Budget:
    """When to stop: at whichever limit comes first, or on Ctrl-C. At least one limit is set."""

    generations: int | None
    seconds: float | None
    started: float = field(default_factory=time.monotonic)
    interrupted: bool = False

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def out_of_time(self) -> bool:
        return self.interrupted or (self.seconds is not None and self.elapsed() >= self.seconds)

    def spent(self, generation: int) -> bool:
        """Whether to stop once this many generations are done."""
        done = self.generations is not None and generation >= self.generations
        return done or self.out_of_time()

    def fraction(self, generation: int) -> float:
        if self.generations is not None:
            return min(1.0, generation / max(1, self.generations))
        return min(1.0, self.elapsed() / self.seconds) if self.seconds else 1.0


@dataclass(frozen=True)
class Job:
    """One run of a search."""

    budget: Budget
    seed: int = 1
    oracle: OracleName = "kernel"
    workers: int = 1
    starts: tuple[Schedule, ...] = ()  # schedules to begin from
    report: Callable[[Progress], None] = lambda _: None


class Proposal(NamedTuple):
    """Schedules for the twin to replay: the front, or the nearest miss if none is valid."""

    members: list[Rows]
    scores: list[Scores]  # what the search's oracle gave them
    evaluations: int
