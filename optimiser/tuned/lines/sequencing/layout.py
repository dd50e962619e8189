"""The arrays of the quick walk. A kind is a product in one batch size, on whichever mixer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.compiling.records import Bits, Int32, Record, Records, SmallTable, Table

IMPOSSIBLE = 2**30  # the length of a kind on a mixer that cannot make it
DRAWS = 1024  # entries in each table that is drawn from


class Slot(Record):
    """A batch in its place. The first four fields move with it, and the others follow."""

    product: Int32
    kind: Int32
    due: int
    price: float  # of each second after that
    cleaning: int  # before it
    end: int
    late_price: float  # of the late ones up to here
    late_cost: float


class Sequence(Record):
    """One mixer's slots, between one for its last product and one for no product."""

    first: int
    stop: int
    limit: int  # of `stop`
    matrix: int  # where its cleaning times begin
    load: int
    cleaning: int
    price: float  # of its time, beside the other mixers'
    load_cost: float


class Change(Record):
    """A stretch of slots leaves a mixer, and the stretch of the change before comes in."""

    mixer: int
    first: int
    stop: int
    put_at: int  # the slot that it comes before
    load: int
    cleaning: int  # added
    cost: float  # added, as far as it is known


class Progress(Record):
    random: Bits
    steps: int
    dated: int  # 1 if any batch has a price
    within: int  # of DRAWS moves, those that stay on one mixer
    trades: int  # of DRAWS of those, the ones that exchange two stretches
    onward: int  # of DRAWS others, the ones that may go on to a third mixer
    climbs: int  # moves that were taken though they cost more than the temperature
    climbing: float  # the share of all moves that should be such
    temperature: float
    hottest: float
    level: float  # the mean load, by price
    stiffness: float  # at 1, a load's cost is a term of the 12-norm
    time_price: float
    excess_price: float
    cleaning_price: float
    time_step: int
    # The best plan is chosen by prices of its own, as those above also serve to guide the walk.
    makespan_worth: float
    cleaning_worth: float
    makespan: int
    late_cost: float
    least: float


class Menu(NamedTuple):
    """What all quick walks share."""

    cleaning: SmallTable  # flat: class, by previous product, by next; the last product is none
    width: int  # of those matrices
    lengths: SmallTable  # kind by mixer
    mixers: NDArray[np.int16]  # kind by draw: the quicker a mixer, the more often
    stretches: Table  # lengths to draw from
    reaches: Table  # the same, where the best length up to that is then looked for
    margins: NDArray[np.float64]  # exponentially distributed


class Draft(NamedTuple):
    progress: Records[Progress]  # just one
    sequences: Records[Sequence]
    slots: Records[Slot]
    spare: Records[Slot]  # candidates, each in its sequence's own rows
    changes: Records[Change]
    best: Records[Slot]
    best_stops: Table
