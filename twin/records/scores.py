"""The figures and times that both engines must agree on."""

from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from twin.compiling.records import Record, Records, Table, fields_of, filled
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.units import HOUR
from twin.records.population import NOT_GIVEN, Population

Kind = Literal[
    "wrong_mixer",
    "no_route",
    "tank_full",
    "deadlock",
    "shortfall",
    "late_order",
    "late_start",
    "late_end",
    "hold_exceeded",
    "forbidden_sequence",
]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Figures(Record):
    makespan: int
    cleaning: int
    waiting: int
    lateness: int
    overrun: int  # the seconds by which limits were passed
    overdue: int  # the part of that which is firm orders' due times
    missing: int  # all shortfalls together
    changes: int  # from an old plan; the engines know of none, and leave it 0
    wrong_mixer: int  # from here on, a count for each of KINDS
    no_route: int
    tank_full: int
    deadlock: int
    shortfall: int
    late_order: int
    late_start: int
    late_end: int
    hold_exceeded: int
    forbidden_sequence: int


# A score is one row of integers, so that objectives can sum it: the figures, then each surplus.
Scores = NDArray[np.int64]
column_of = fields_of(Figures).index
MAKESPAN, CLEANING, WAITING = column_of("makespan"), column_of("cleaning"), column_of("waiting")
OVERRUN, MISSING = column_of("overrun"), column_of("missing")
LATENESS, OVERDUE = column_of("lateness"), column_of("overdue")
FORBIDDEN_ROWS, CHANGES = column_of("forbidden_sequence"), column_of("changes")
FIRST_KIND, FIRST_SURPLUS = column_of(KINDS[0]), len(fields_of(Figures))
_STUCK = slice(column_of("wrong_mixer"), column_of("deadlock") + 1)


class Times(Record):
    """What became of one row. What did not happen is NOT_GIVEN."""

    clean_start: int
    start: int
    mix_end: int
    transfer_start: int
    end: int


class Traces(NamedTuple):
    """Scores, and the times behind them."""

    scores: Scores
    times: Records[Times]  # for each row of the population
    completed: Table  # schedule by order: when an order with a due time was complete


def blank_times(scenario: Scenario, population: Population) -> tuple[Records[Times], Table]:
    completed = np.full((population.size, len(scenario.orders)), NOT_GIVEN, np.int64)
    return filled(Times, len(population.rows), NOT_GIVEN), completed


def violation(plant: Plant, scores: Scores) -> NDArray[np.float64]:
    """How far each scored schedule is from valid: 0 if it is, and more the more is wrong.

    Batches that never reach storage or are in a forbidden succession, plus the shortfall in
    largest batches, plus hours of overrun.
    """
    batches = faulty_batches(scores)
    return np.asarray(
        batches + scores[..., MISSING] / plant.largest_batch + scores[..., OVERRUN] / HOUR
    )


def faulty_batches(scores: Scores) -> Scores:
    """How many are stuck, or in a forbidden succession."""
    return np.asarray(stuck(scores) + scores[..., FORBIDDEN_ROWS])


def stuck(scores: Scores) -> Scores:
    """How many batches are held for good or on a wrong mixer, and how many deadlocks there are."""
    return np.asarray(scores[..., _STUCK].sum(axis=-1))
