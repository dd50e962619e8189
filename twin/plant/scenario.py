"""A plant and its orders, as frozen data.

Times are seconds, amounts are millionths of `unit`, and rates are millionths an hour. A `mixers`
field names mixers or groups, and None means all of them.
"""

import dataclasses
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

from twin.plant.reading import Reading, doubts_of
from twin.plant.units import MINUTE, THOUSANDTHS

Objective = Literal["makespan", "surplus", "surplus_per_product", "cleaning", "lateness"]
Effect = Literal["stop", "pause", "no_start"]
MixerNames = tuple[str, ...] | None

FORBIDDEN = -1  # in place of a cleaning time
ALL = 2**40  # in place of a part of a step's time, which is never longer than the step


class UsualObjectives(tuple[Objective, ...]):
    """Those of a scenario that names none. They follow its orders."""


_WHEN_FIRM = UsualObjectives(("makespan", "surplus"))
_WHEN_FLEXIBLE = UsualObjectives(("lateness", *_WHEN_FIRM))


@dataclass(frozen=True)
class Product:
    name: str
    max_hold: int | None = None
    release: int = 0
    packed: bool = False
    stock: int = 0  # if it is packed


@dataclass(frozen=True)
class Mixer:
    name: str
    group: str | None = None
    last_product: str | None = None
    cleaned_for: str | None = None  # a first row of this product needs no more cleaning
    clean_until: int = 0  # the end of a cleaning that is going on at time 0


@dataclass(frozen=True)
class Crew:
    name: str
    size: int


@dataclass(frozen=True)
class Need:
    crew: str
    count: int = 1
    length: int = ALL


@dataclass(frozen=True)
class Step:
    name: str  # empty if it is its recipe's only one
    durations: tuple[tuple[str, int], ...]  # mixer or group, and time; later entries win
    feed: int = 0
    rest: int = 0
    set_aside: bool = False
    max_hold: int | None = None
    needs: tuple[Need, ...] = ()

    @cached_property
    def crew_counts(self) -> dict[str, int]:
        """How many of each crew it takes at once."""
        counts = dict.fromkeys((need.crew for need in self.needs), 0)
        for need in self.needs:
            counts[need.crew] += need.count
        return counts


@dataclass(frozen=True)
class Recipe:
    name: str
    product: str
    amount: int
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class CleaningRule:
    previous: str
    following: str
    duration: int
    mixers: MixerNames = None


@dataclass(frozen=True)
class CleaningMatrix:
    products: tuple[str, ...]
    durations: tuple[tuple[int, ...], ...]  # a row for each previous product
    mixers: MixerNames = None


@dataclass(frozen=True)
class Cleaning:
    default: int = 0
    stations: int | None = None
    rules: tuple[CleaningRule, ...] = ()
    matrices: tuple[CleaningMatrix, ...] = ()
    crew: str | None = None


@dataclass(frozen=True)
class Downtime:
    """A window of downtime. With `every`, it repeats while it begins before `until`."""

    start: int
    end: int
    mixers: MixerNames = None
    every: int | None = None
    until: int | None = None
    effect: Effect = "stop"
    crew: str | None = None  # with one, it stops no mixer
    count: int | None = None  # of the crew; None is all of it


@dataclass(frozen=True)
class Pipe:
    name: str
    source: str
    target: str
    rate: int | None = None
    flush: int = 0
    last_product: str | None = None


@dataclass(frozen=True)
class Tank:
    name: str
    product: str
    capacity: int
    stock: int = 0
    also: tuple[str, ...] = ()
    flush: int = 0

    @property
    def may_hold(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.product, *self.also)))


@dataclass(frozen=True)
class Order:
    name: str
    product: str
    amount: int
    due: int | None = None
    weight: int | None = None  # in thousandths; with one it is flexible, and else firm
    priority: float = 0


@dataclass(frozen=True)
class UnderWay:
    """A step that began before time 0."""

    batch: str
    recipe: str
    until: int  # when its mixing ends
    step: str | None = None  # if the recipe has several
    mixer: str | None = None  # None if it is set aside
    worked: int | None = None  # how long it has mixed by time 0; with it, it holds its crews
    max_hold: int | None = None  # in place of the step's
    tank: str | None = None
    transfer_start: int | None = None  # planned
    end: int | None = None  # if its transfer, or the batch's next step, has begun
    pipes: tuple[str, ...] = ()  # of that transfer
    behind: int = 0  # how many of a schedule's rows come before it in the row order


@dataclass(frozen=True)
class Code:
    """Another name under which a product is ordered, and the size of its pieces."""

    product: str
    code: str | None = None  # None is the product's own name
    pack: int | None = None
    per: str | None = None  # the unit that the size is for; None is a piece


@dataclass(frozen=True)
class ColumnChoice:
    """Which field a column gives, as the planner has settled it."""

    header: str
    field: str  # or "ignore"
    table: str | None = None


@dataclass(frozen=True)
class Breakdown:
    mtbf: int  # mean time between failures
    mttr: int  # mean time to repair
    mixers: MixerNames = None


@dataclass(frozen=True)
class Variability:
    mixing: float = 0.0  # coefficients of variation
    cleaning: float = 0.0
    breakdowns: tuple[Breakdown, ...] = ()  # the last entry that names a mixer holds for it


@dataclass(frozen=True)
class Scenario:
    """A checked plant and its orders. Make one with `load_scenario` or `build_scenario`."""

    products: tuple[Product, ...]
    mixers: tuple[Mixer, ...]
    recipes: tuple[Recipe, ...]
    orders: tuple[Order, ...] = ()
    cleaning: Cleaning = Cleaning()
    downtime: tuple[Downtime, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    tanks: tuple[Tank, ...] = ()
    crews: tuple[Crew, ...] = ()
    under_way: tuple[UnderWay, ...] = ()
    variability: Variability = Variability()
    objectives: tuple[Objective, ...] = _WHEN_FIRM
    name: str = ""
    unit: str = "t"
    tolerance: int = MINUTE
    start: datetime | None = None  # wall time in `timezone`, or a time with its own offset
    timezone: str | None = None
    last_batch_number: int = 0  # the names up to B and this number have been given
    # These say how order lists are read. Nothing in the twin depends on them.
    due_time: int | None = None  # seconds after midnight
    date_order: str | None = None
    decimal_mark: str | None = None
    codes: tuple[Code, ...] = ()
    columns: tuple[ColumnChoice, ...] = ()
    open_statuses: tuple[str, ...] = ()
    closed_statuses: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = dataclasses.field(default=(), compare=False, repr=False)
    late_allowed: bool = dataclasses.field(default=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.objectives, UsualObjectives):
            object.__setattr__(self, "objectives", _WHEN_FLEXIBLE if self.flexible else _WHEN_FIRM)

    @property
    def doubts(self) -> tuple[str, ...]:
        return doubts_of(self.readings)

    @cached_property
    def stepped(self) -> bool:
        """Whether any recipe has several steps."""
        return any(len(recipe.steps) > 1 for recipe in self.recipes)

    @cached_property
    def running(self) -> bool:
        """Whether any mixer has begun something before time 0."""
        return bool(self.under_way) or any(m.cleaned_for or m.clean_until for m in self.mixers)

    @cached_property
    def flexible(self) -> bool:
        """Whether any order may be late."""
        return any(order.due is not None and order.weight is not None for order in self.orders)


def allowing_late(scenario: Scenario) -> Scenario:
    """Each firm order with a due time gets the weight 1."""
    orders = tuple(
        dataclasses.replace(order, weight=THOUSANDTHS)
        if order.due is not None and order.weight is None
        else order
        for order in scenario.orders
    )
    # Stored files have these two as a default. Kept, they would let the search ignore due times.
    objectives = _WHEN_FIRM if scenario.objectives == _WHEN_FIRM else scenario.objectives
    return dataclasses.replace(scenario, orders=orders, objectives=objectives, late_allowed=True)
