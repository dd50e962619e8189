"""The flat records that a replay leaves. Times are seconds and amounts are millionths.

Records point at a step of a batch by its row in the schedule,
which is its position in `Timeline.runs`. After the rows come the entries under way.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from twin.plant.limits import MAX_LATE, MAX_LATENESS
from twin.plant.scenario import UnderWay
from twin.plant.units import THOUSANDTHS

Phase = Literal["cleaning", "mixing", "transfer"]
BEGINNINGS: dict[Phase, str] = {
    "cleaning": "clean_start",
    "mixing": "start",
    "transfer": "transfer_start",
}
Leaving = Literal["transfer", "set_aside", "stay", "feed"]
Cause = Literal[
    "planned",
    "release",
    "downtime",
    "station",
    "crew",
    "pipe",
    "tank",
    "no_route",
    "batch",  # the mixer is ready, and its batch is still at an earlier step
    "next",  # the batch is ready, and blocks its mixer until its next step begins
    # These two only explain. They overlap other waits, and are not in a timeline.
    "mixer",  # the batch is ready, and the mixer of its next step is not
    "rest",
]


@dataclass(slots=True)
class BatchRun:
    """What became of one row. What did not happen is None."""

    row: int
    name: str
    recipe: str
    product: str
    amount: int
    mixer: str  # empty for a batch that was set aside before time 0
    rank: int  # place in the row order
    misplaced: bool  # whether its step cannot run on the mixer
    runnable: bool = True  # False if any step of its batch is misplaced
    max_hold: int | None = None
    under_way: UnderWay | None = None  # what it did before time 0 is then taken to begin at 0
    step: str | None = None  # its name, if the recipe has several
    number: int = 0  # of the step in the recipe
    before: int | None = None  # the rows of its batch's step before, and of the next
    after: int | None = None
    leaves: Leaving = "transfer"
    previous: int | None = None  # the row before it on its mixer
    entered: int | None = None  # when the mixer became its own
    forbidden: bool = False  # whether it must not follow what the mixer made last
    cleaning: int = 0  # its length, without pauses
    clean_start: int | None = None
    clean_end: int | None = None
    station: str | None = None
    start: int | None = None
    turn: int = 0  # how many rows began mixing before it
    mix_end: int | None = None
    ready: int | None = None  # after its rest
    transfer_start: int | None = None
    flush: int = 0  # the first part of the transfer
    end: int | None = None
    tank: str | None = None
    pipes: tuple[str, ...] = ()

    @property
    def times(self) -> tuple[int | None, ...]:
        """As they are reported, in the order of `Times`. What began before time 0 has none."""
        return (
            self.clean_start if self.cleaning else None,
            None if self.under_way else self.start,
            self.mix_end,
            None if self.gone_on else self.transfer_start,
            self.end,
        )

    @property
    def gone_on(self) -> bool:
        """Whether its batch's next step, or its transfer, began before time 0."""
        return self.under_way is not None and self.under_way.end is not None

    @property
    def held_for_good(self) -> bool:
        """Whether it waits for its transfer."""
        return self.after is None and self.mix_end is not None and self.end is None

    @property
    def delivered(self) -> bool:
        return self.after is None and self.end is not None

    @property
    def label(self) -> str:
        return self.name if self.step is None else f"{self.name} ({self.step})"


class Activity(NamedTuple):
    phase: Phase
    batch: int
    mixer: str
    start: int
    end: int
    equipment: tuple[str, ...]  # the cleaning's station, or the transfer's pipes


class Wait(NamedTuple):
    """A stretch in which a batch could not begin `phase`, for one reason."""

    phase: Phase
    batch: int
    start: int
    end: int | None  # None: for good
    cause: Cause
    equipment: str | None  # the station, crew, pipe, tank or other mixer; its own, for downtime
    holder: int | None  # the batch that held it, or the last one into the tank


class Booking(NamedTuple):
    """Some of a crew at work."""

    crew: str
    number: int
    start: int
    end: int
    batch: int | None  # None for a cleaning from before time 0 that no row makes use of
    phase: Phase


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
    bookings: list[Booking] = field(default_factory=list)

    def steps_of(self, run: BatchRun) -> list[BatchRun]:
        """All rows of its batch."""
        while run.before is not None:
            run = self.runs[run.before]
        steps = [run]
        while run.after is not None:
            steps.append(run := self.runs[run.after])
        return steps

    def moved_on(self, run: BatchRun) -> int | None:
        """When the batch's next step, or its transfer, began."""
        return run.transfer_start if run.after is None else self.runs[run.after].start

    def stood(self, run: BatchRun) -> int:
        """From being ready after this step until it moved on; 0 if it never did, or had."""
        moved = self.moved_on(run)
        return 0 if moved is None or run.gone_on else moved - (run.ready or 0)

    def overstood(self, run: BatchRun) -> int:
        """By how much that was longer than it may stand."""
        return 0 if run.max_hold is None else max(0, self.stood(run) - run.max_hold)

    @cached_property
    def batches(self) -> int:
        return sum(run.after is None for run in self.runs)

    @cached_property
    def stored(self) -> list[BatchRun]:
        """The rows of the batches that reached storage."""
        return [step for run in self.runs if run.delivered for step in self.steps_of(run)]

    @cached_property
    def makespan(self) -> int:
        return max((run.end or 0 for run in self.runs if run.after is None), default=0)

    @cached_property
    def last_end(self) -> int:
        """Of any activity."""
        return max((activity.end for activity in self.activities), default=0)

    @cached_property
    def activities(self) -> list[Activity]:
        activities = []
        for run in self.runs:
            phases: tuple[tuple[Phase, int | None, int | None, tuple[str, ...]], ...] = (
                ("cleaning", run.clean_start, run.clean_end, (run.station,) if run.station else ()),
                ("mixing", run.start, run.mix_end, ()),
                ("transfer", run.transfer_start, run.end, run.pipes),
            )
            activities += [
                Activity(phase, run.row, run.mixer, max(start, 0), max(end, 0), equipment)
                for phase, start, end, equipment in phases
                if start is not None and end is not None and run.mixer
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
        """How long the batches that reached storage stood, from when they had their first mixer."""
        return sum(
            self.stood(run)
            + sum(
                (wait.end or 0) - wait.start
                for wait in self.waits_by_batch[run.row]
                if run.before is None and wait.phase != "transfer"
            )
            for run in self.stored
        )
