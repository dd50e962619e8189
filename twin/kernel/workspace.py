"""The memory of one replay. Each thread has its own, and uses it again and again."""

import math
from typing import NamedTuple

import numpy as np

from twin.kernel.tables import Table, Tables

# A job is a batch with everything looked up. The kernel fills in the columns from CLEANED on.
(
    PRODUCT,
    AMOUNT,
    CLEAN_FOR,
    MIX_FOR,
    PRIORITY,
    OWN_TANK,
    CLEAN_AFTER,
    MIX_AFTER,
    PUMP_AFTER,
    SOURCE,  # the caller's own reference
    CLEANED,
    MIXED,
    PUMPED,
    STORED,
) = range(14)
JOB_COLUMNS = 14

# A mixer runs the jobs from FIRST_JOB to STOP_JOB. It stops at CURRENT if that is held for good.
FIRST_JOB, STOP_JOB, CURRENT, PHASE, FINISH, WATCHING, INTO_TANK = range(7)
BUSY_UNTIL, BUSY_IN_STEP, CARRIED = range(3)
FILL, LEVEL = range(2)  # the fill is the level and the reserved room together
NEXT_ORDER, STILL_WANTED, MAY_DRAW, WATCHERS = range(4)

# An event is one integer: its time, then the job's priority. Priority 0 is the end of a transfer.
PRIORITY_BITS = 18
LAST_PRIORITY = 2**PRIORITY_BITS - 1
NEVER = 2**63 - 1


class Workspace(NamedTuple):
    jobs: Table
    mixers: Table
    pipes: Table
    tanks: Table
    products: Table
    stations: Table  # when each is free
    completed: Table  # for each row of the tables' orders
    events: Table  # a tournament tree over each mixer's next event
    deferred: Table  # mixer and event, for the next pass through this instant
    drawing: Table  # products whose orders may draw now


def new_workspace(tables: Tables, jobs: int) -> Workspace:
    mixers, products = len(tables.mixers), len(tables.products)
    shapes = (
        (jobs, JOB_COLUMNS),
        (mixers, 7),
        (tables.pipes, 3),
        (len(tables.tanks), 2),
        (products, 4),
        (tables.stations,),
        (len(tables.orders),),
        (2 << max(0, mixers - 1).bit_length(),),
        (mixers, 2),
        (products,),
    )
    return Workspace(*(apart(*shape) for shape in shapes))


def apart(*shape: int) -> Table:
    """Zeros with a margin, so that two threads never write to one cache line."""
    size = math.prod(shape)
    return np.zeros(size + 32, np.int64)[16 : 16 + size].reshape(shape)
