"""The arrays that the compiled local search works on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.kernel.tables import SmallTable, Table

# A plan has a row for each batch, mixer by mixer in running order. The first four are its genes:
# the option, a shift of its priority, its own tank and a time before which it is not pumped.
# ENDS is when it would end on a mixer that never waits for another.
OPTION, BIAS, TANK, PUMP_AFTER, ENDS, PRIORITY, START = range(7)
PLAN_COLUMNS = 7
Plan = Table

# A line is one mixer's sequence: COUNT of the ROOM rows from BASE on. LOAD is its last ENDS.
# OVERHEAD is what each of its batches is thought to lose to other mixers.
BASE, ROOM, COUNT, LOAD, CLEANING, OVERHEAD, STALE = range(7)
TOUCHED, OLD_COUNT, OLD_LOAD, OLD_CLEANING = range(7, 11)
LINE_COLUMNS = 11

FIRST_CHOICE, STOP_CHOICE, NEED, MOST, TYPICAL, FLEXIBLE = range(6)
MADE, OLD_MADE, CHANGED = range(3)
SURPLUS_PRICE, MISS_PRICE = range(2)

# An edit takes batches out of a line at one place, and puts equal ones in at another.
EDIT_MIXER, TAKE_AT, TAKE_COUNT, PUT_OPTION, PUT_COUNT, PUT_AT = range(6)
BEST_PLACE = -1

# What is known of a kept plan. From KEPT_POINT on come its objectives.
KEPT_SIZE, KEPT_NEW, KEPT_MAKESPAN, KEPT_SURPLUS, KEPT_CLEANING, KEPT_WAITING, KEPT_POINT = range(7)

# The chain's single values. Costs are in seconds on the mixer that finishes last.
STATE = np.dtype(
    [("random", np.uint64)]
    + [
        (name, np.int64)
        for name in (
            "replaying",  # 1 if candidates go through an oracle, 0 if loads are enough
            "steps",
            "stop_at",
            "evaluations",
            "pending",  # replays of the current candidate so far
            "touched",
            "changed",
            "edits",
            "wrong",  # products with too little or too much
            "wrong_after",
            "fresh",  # 1 if the next step is to take the plan as it stands
            "overrun",
            "focus",  # a product behind a broken rule, or -1
            "kept",
            "closest_size",
            "quantum",  # seconds to a step of priority
            "target",
            "period",
        )
    ]
    + [
        (name, np.float64)
        for name in (
            "temperature",
            "threshold",
            "scale",  # a typical batch's time
            "reference",  # a typical makespan
            "time_price",
            "excess_price",
            "cleaning_price",
            "late_price",
            "slack",
            "ambition",  # how far below the best makespan the target is
            "tolerated",  # the share of the time in which one product may be wrong
            "delta",  # of the candidate, as far as it is known
            "timing_cost",
            "lateness",
            "closest",
        )
    ]
)


class Space(NamedTuple):
    """What all chains share."""

    options: Table
    spans: SmallTable  # mixer by product: first and stop in `options`
    choices: Table  # options by product, the quickest for its amount first
    products: Table
    due_needs: Table  # for each of the tables' orders: what must be made for it and those before
    moves: Table  # the kinds of move to draw from: a row without replays, and a row with
    objectives: Table  # 0 or 1 for makespan, cleaning, total surplus and surplus by product
    holds: bool  # whether any product has a max_hold


class Chain(NamedTuple):
    """One annealing walk. A step changes it in place, and is undone if it is not accepted."""

    state: Any  # one record of STATE
    genes: Plan
    saved: Plan  # touched lines as they were
    lines: Table
    touched: Table
    amounts: Table
    changed: Table
    running: SmallTable  # mixer by product: batches
    on_time: Table  # for each of the tables' orders: the amount that ends early enough
    prices: NDArray[np.float64]
    edits: Table
    kept: Table  # the chain's own front; the last row is the candidate
    plans: NDArray[np.int64]  # their plans; the last is the least invalid one
