"""The arrays of a network. It knows sequences, cleaning, releases, feeds, rests and holds.

It leaves out crews, stations, pipes, tanks and downtime, so its times are never too late.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.options import Option
from optimiser.tuned.layout import State
from twin.compiling.records import Int32, Record, Records, Table
from twin.kernel.tables import Span

Index = Annotated[int, np.uint32]  # numba tests a signed index for being negative
Indices = NDArray[np.uint32]

# Each mixer's sequence runs from its node 2 * mixer to the one after that. The rows follow.
SOURCE, SINK = 0, 1
FAR = 2**58


class Node(Record):
    """One step of a batch. All times are counted from the start of a step's mixing."""

    head: int  # its earliest start
    tail: int  # the longest way from there to the end
    wait: int  # after `before`
    lag: int  # after `gate`
    onward: int  # until the batch is ready for `after`, or is in storage
    stay: int  # after `freer`, until the mixer is empty
    before: Index  # in its batch, or SOURCE
    after: Index  # or SINK
    previous: Index  # on its mixer
    next: Index
    freer: Index  # itself, or `after` if the batch blocks the mixer
    gate: Index  # the freer of `previous`
    place: Int32  # in the order; -1 at the ends of a sequence
    option: Int32
    mixer: Int32
    product: Int32
    lot: Int32  # the node of its batch's first step
    step: Int32
    mixing: int
    hold: int


class Spot(Record):
    """Where a node is, was, or is to go."""

    node: int
    option: int
    next: int
    head: int


class Level(Record):
    """One step of a batch whose places are being tried."""

    node: int
    option: int
    previous: int  # the next to try, or -1
    next: int
    gate_place: int
    next_place: int
    ready: int
    start: int
    opens: int  # when `next` could then begin
    through: int  # the longest way through this step and those before
    least_rest: int  # from its start until the batch is done


class Course(Record):
    """A walk's single values."""

    count: int  # of the nodes in the order
    makespan: int  # -1 until the nodes are linked
    least: int  # the makespan of `best`
    idle: int  # steps since then
    cost: float  # of the best move so far in this step
    ties: int


class Network(NamedTuple):
    state: Records[State]  # the chain's
    course: Records[Course]  # just one
    options: Records[Option]
    spans: Records[Span]  # in `options`, by step
    nodes: Records[Node]
    order: Indices  # each node comes after its `before` and its `gate`
    saved: Indices
    pending: Indices
    cursors: Indices  # a node of each mixer
    best: Records[Spot]  # in order
    chosen: Records[Spot]  # the move to make
    taken: Records[Spot]  # the way back
    levels: Records[Level]
    tabu: Table  # by a hash: the step until which something may not be undone
    distances: Table  # by place in the order: the longest way to a node from each before it
    first_row: int
    cleans: bool
    blocks: bool
    holds: bool  # only where the order runs batch by batch
