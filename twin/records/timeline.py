"""The flat records that a replay leaves. Times are seconds and amounts are millionths.

Records point at a batch by its row in the schedule, which is its position in `Timeline.runs`.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from twin.plant.limits import MAX_LATE, MAX_LATENESS
from twin.plant.units import THOUSANDTHS

Step = Literal["cleaning", "mixing", "transfer"]
Cause = Literal["planned", "release", "downtime", "station", "pipe", "tank", "no_route"]


@dataclass(slots=True)
class BatchRun:
    """What became of one batch. A step that did not happen is None."""

    row: int
    name: str
    recipe: str
    product: str
    amount: int
    mixer: str
    rank: int  # place in the batch order
    runnable: bool  # False if the recipe cannot run on the mixer
    previous: int | None = None  # the batch before it on its mixer
    entered: int | None = None  # when the mixer became its own
    forbidden: bool = False  # whether it must not follow what the mixer made last
    cleaning: int = 0  # its length, without pauses
    clean_start: int | None = None
    clean_end: int | None = None
    station: str | None = None
    start: int | None = None
    mix_end: int | None = None
    transfer_start: int | None = None
    flush: int = 0  # the first part of the transfer
    end: int | None = None
    tank: str | None = None
    pipes: tuple[str, ...] = ()

    @property
    def held_for_good(self) -> bool:
        return self.mix_end is not None and self.end is None


class Activity(NamedTuple):
    step: Step
    batch: int
    mixer: str
    start: int
    end: int
    equipment: tuple[str, ...]  # the cleaning's station, or the transfer's pipes


class Wait(NamedTuple):
    """A stretch in which a batch could not begin `step`, for one reason."""

    step: Step
    batch: int
    start: int
    end: int | None  # None: for good
    cause: Cause
    equipment: str | None  # the station, pipe or tank; the mixer, for downtime
    holder: int | None  # the batch that held it, or the last one into the tank


class LevelChange(NamedTuple):
    """Stock after a delivery or a draw. Each tank's first record is its opening stock."""

    time: int
    product: str
    tank: str | None  # None for a packed product
    level: int
    change: int
    batch: int | None = None
    order: int | None = None  # position in the scenario's orders


@dataclass(slots=True)
class Pickup:
    """What became of one order with a due time."""

    order: int  # position in the scenario's orders
    due: int
    weight: int | None
    drawn: int = 0
    drawn_by_due: int = 0
    completed: int | None = None
    last_batch: int | None = None  # the latest delivery before it was complete

    @property
    def late(self) -> bool:
        return self.completed is None or self.completed > self.due

    @property
    def delay(self) -> int:
        """The seconds from its due time until it was complete; 0 if it never was."""
        return 0 if self.completed is None else self.completed - self.due


@dataclass
class Timeline:
    runs: list[BatchRun]
    waits: list[Wait] = field(default_factory=list)
    levels: list[LevelChange] = field(default_factory=list)
    pickups: list[Pickup] = field(default_factory=list)
    surplus: dict[str, int] = field(default_factory=dict)

    @cached_property
    def makespan(self) -> int:
        return max((run.end for run in self.runs if run.end is not None), default=0)

    @cached_property
    def last_end(self) -> int:
        """Of any activity."""
        return max((activity.end for activity in self.activities), default=0)

    @cached_property
    def activities(self) -> list[Activity]:
        activities = []
        for run in self.runs:
            steps: tuple[tuple[Step, int | None, int | None, tuple[str, ...]], ...] = (
                ("cleaning", run.clean_start, run.clean_end, (run.station,) if run.station else ()),
                ("mixing", run.start, run.mix_end, ()),
                ("transfer", run.transfer_start, run.end, run.pipes),
            )
            activities += [
                Activity(step, run.row, run.mixer, start, end, equipment)
                for step, start, end, equipment in steps
                if start is not None and end is not None
            ]
        return activities

    @cached_property
    def waits_by_batch(self) -> list[list[Wait]]:
        by_batch: list[list[Wait]] = [[] for _ in self.runs]
        for wait in self.waits:
            by_batch[wait.batch].append(wait)
        return by_batch

    @cached_property
    def cleaning(self) -> int:
        return sum(run.cleaning for run in self.runs)

    @cached_property
    def lateness(self) -> int:
        """Of the flexible orders: thousandths of weight times seconds."""
        return min(
            sum((p.weight or 0) * min(p.delay, MAX_LATE) for p in self.pickups), MAX_LATENESS
        )

    @cached_property
    def overdue(self) -> int:
        """The seconds by which the firm orders are late."""
        return sum(pickup.delay for pickup in self.pickups if pickup.weight is None)

    @property
    def all_lateness(self) -> int:
        """With the firm orders too, at the weight 1."""
        return self.lateness + self.overdue * THOUSANDTHS

    @cached_property
    def waiting(self) -> int:
        """How long the batches that reached storage stood in a mixer with nothing going on."""
        return sum(
            wait.end - wait.start
            for wait in self.waits
            if wait.end is not None and self.runs[wait.batch].end is not None
        )
