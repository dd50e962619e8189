"""A plant and its orders, as frozen data.

Times are seconds, amounts are millionths of `unit`, and rates are millionths an hour. A `mixers`
field names mixers or groups, and None means all of them.
"""

import dataclasses
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from twin.plant.reading import Reading, doubts_of
from twin.plant.units import MINUTE

Objective = Literal["makespan", "surplus", "surplus_per_product", "cleaning"]
MixerNames = tuple[str, ...] | None


@dataclass(frozen=True)
class Product:
    name: str
    max_hold: int | None = None


@dataclass(frozen=True)
class Mixer:
    name: str
    group: str | None = None
    last_product: str | None = None


@dataclass(frozen=True)
class Recipe:
    name: str
    product: str
    amount: int
    durations: tuple[tuple[str, int], ...]  # mixer or group, and time; later entries win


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


@dataclass(frozen=True)
class Downtime:
    """A window in which mixers stand. With `every`, it repeats while it begins before `until`."""

    start: int
    end: int
    mixers: MixerNames = None
    every: int | None = None
    until: int | None = None


@dataclass(frozen=True)
class Pipe:
    name: str
    source: str
    target: str
    rate: int | None = None
    flush: int = 0


@dataclass(frozen=True)
class Tank:
    name: str
    product: str
    capacity: int
    stock: int = 0


@dataclass(frozen=True)
class Order:
    name: str
    product: str
    amount: int
    due: int | None = None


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
    variability: Variability = Variability()
    objectives: tuple[Objective, ...] = ("makespan", "surplus")
    name: str = ""
    unit: str = "t"
    tolerance: int = MINUTE
    start: datetime | None = None  # wall time in `timezone`, or a time with its own offset
    timezone: str | None = None
    # These say how order lists are read. Nothing in the twin depends on them.
    due_time: int | None = None  # seconds after midnight
    date_order: str | None = None
    decimal_mark: str | None = None
    codes: tuple[Code, ...] = ()
    columns: tuple[ColumnChoice, ...] = ()
    open_statuses: tuple[str, ...] = ()
    closed_statuses: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = dataclasses.field(default=(), compare=False, repr=False)

    @property
    def doubts(self) -> tuple[str, ...]:
        return doubts_of(self.readings)
