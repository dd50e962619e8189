"""What `optimise` returns."""

from dataclasses import dataclass, field

from optimiser.search import Algorithm
from twin.plant.reading import Reading, doubts_of
from twin.plant.scenario import Scenario
from twin.replays import Replay


@dataclass(frozen=True)
class Bound:
    """Values that no valid schedule can beat, in minutes and the scenario's unit."""

    makespan: float
    surplus: float
    lateness: float = 0.0
    overdue: float = 0.0  # the firm orders' total delay, in any plan with no other fault


@dataclass(frozen=True)
class Result:
    """The best schedules that a search found, and how far from the best possible they can be."""

    scenario: Scenario = field(repr=False)
    front: tuple[Replay, ...]  # all valid; by lateness if that is an objective, then makespan
    bound: Bound
    proven_optimal: bool  # the front is complete and exact
    evaluations: int
    seed: int
    algorithm: Algorithm
    nearest: Replay | None = None  # the best plan there is, if the front is empty
    obstacles: tuple[str, ...] = ()  # why no schedule can exist, where that is known
    interrupted: bool = False
    start_readings: tuple[Reading, ...] = field(default=(), repr=False)  # of what it began from
    notes: tuple[str, ...] = ()  # what the reader should know of this search

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.scenario.readings + self.start_readings

    @property
    def doubts(self) -> tuple[str, ...]:
        return doubts_of(self.readings)

    @property
    def chosen(self) -> Replay:
        """The first of the front, else the nearest plan."""
        return self.nearest or self.front[0]

    @property
    def gap(self) -> float | None:
        """The share of the best makespan that a better schedule could at most save."""
        if not self.front:
            return None
        best = min(point.makespan for point in self.front)
        return (best - self.bound.makespan) / best if best else 0.0
