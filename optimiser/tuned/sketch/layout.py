"""The arrays of a sketch. It leaves out pipes, and books crews by slots of time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.tuned.layout import Output, Plan, State, Term
from twin.compiling.records import Record, Records, Table
from twin.kernel.tables import Need, Span
from twin.kernel.workspace import Queue

PIN_BITS, PINNED_STEPS = 8, 7


class Item(Record):
    """A batch."""

    step: int  # the first of its recipe
    pins: int  # for each step, which of its mixers, from 1; 0 takes the best and pins that
    so_far: float  # the cost up to and with it


class Draw(Record):
    """An order with a due time."""

    need: int  # what must be made for it and those before
    room: int  # what can be made until it draws


class Stay(Record):
    """A batch in a mixer. Each mixer's list begins with an empty stay, at the mixer's index."""

    start: int
    end: int
    product: int
    next: int


class Probe(Record):
    """A step for which a gap is being sought."""

    option: int
    behind: int  # the stay before the gap
    start: int
    end: int
    ready: int
    leaves: int
    stood: int  # before its transfer
    forbidden: int


class Sheet(NamedTuple):
    """The plant after some batches. The other fields are views of `whole`."""

    whole: Table
    free: Table  # by mixer
    last: Table
    made_before: Table  # of its last product; this tells that product's batches apart
    made: Table  # by product
    delivered: Table
    next_order: Table
    laid: Table  # just one: how many stays there are
    stays: Records[Stay]  # none unless batches are fitted into gaps
    spare: NDArray[np.int8]  # by crew, with the stations last, and by slot


class Course(Record):
    """A walk's single values."""

    count: int  # of the current items
    place: int  # how many of them `base` has
    cost: float
    best_count: int
    least: float  # the cost of `best`
    rows: int  # in `plan`


class Sketch(NamedTuple):
    state: Records[State]  # the chain's
    terms: Records[Term]
    outputs: Records[Output]
    course: Records[Course]  # just one
    items: Records[Item]
    trial: Records[Item]
    best: Records[Item]
    plan: Plan  # of the items that were last drawn from the start
    empty: Table  # what a sheet begins with
    base: Sheet
    sheet: Sheet
    draws: Records[Draw]  # for each of the tables' orders
    needs: Records[Need]
    cleaning_needs: Records[Span]  # just one
    queues: Records[Queue]  # for their memory of downtime
    probes: Records[Probe] | None  # for one batch, if batches are fitted into gaps
    moves: Table
    slot: int  # seconds
