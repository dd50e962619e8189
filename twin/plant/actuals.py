"""What really happened, as the floor or a plant system reports it.

Times are seconds from the scenario's start, and may be negative. A name of the plant's is spelt as
the scenario has it. `place` says where a report stands, such as "actuals.csv, row 4".
"""

from dataclasses import dataclass, field

from twin.plant.reading import Reading, doubts_of

MOMENTS = ("clean_start", "start", "mix_end", "transfer_start", "end")


@dataclass(frozen=True)
class StepReport:
    """Of one step of one batch. What is None is not known."""

    batch: str
    step: str | None = None  # None if the recipe has only one, or for a whole batch's scrapping
    recipe: str | None = None
    mixer: str | None = None
    tank: str | None = None
    clean_start: int | None = None
    start: int | None = None
    mix_end: int | None = None
    transfer_start: int | None = None
    end: int | None = None
    scrapped: bool = False
    place: str = ""
    waiting: bool = False  # whether it is said not to have begun; without a step, the whole batch

    @property
    def times(self) -> dict[str, int]:
        """Those that are known, in the order in which they happen."""
        return {name: time for name in MOMENTS if (time := getattr(self, name)) is not None}


@dataclass(frozen=True)
class LevelReport:
    """A measured tank, or the counted stock of a packed product."""

    amount: int
    tank: str | None = None
    product: str | None = None  # with a tank: what is in it, if that was said
    time: int | None = None  # None is now
    place: str = ""


@dataclass(frozen=True)
class PickupReport:
    order: int  # position in the scenario's orders
    collected: bool
    time: int | None = None  # when it was collected, or else is expected
    amount: int | None = None  # None is all of it
    place: str = ""


@dataclass(frozen=True)
class OutageReport:
    mixer: str
    until: int
    since: int | None = None  # None is now
    place: str = ""


@dataclass(frozen=True)
class Actuals:
    """Reports from the plant. Make one with `load_actuals` or `build_actuals`."""

    steps: tuple[StepReport, ...] = ()
    levels: tuple[LevelReport, ...] = ()
    pickups: tuple[PickupReport, ...] = ()
    outages: tuple[OutageReport, ...] = ()
    readings: tuple[Reading, ...] = field(default=(), compare=False, repr=False)

    @property
    def doubts(self) -> tuple[str, ...]:
        return doubts_of(self.readings)
