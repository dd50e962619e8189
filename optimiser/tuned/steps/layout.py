"""The arrays that a walk on steps has beside its chain."""

from typing import NamedTuple

from optimiser.tuned.layout import Batch, Plan
from twin.compiling.records import Record, Records, Table, apart
from twin.records.population import Row, Rows
from twin.records.scores import Figures, Times

NEW_LOTS = 8  # that one move can make


class Vessel(Record):
    """A mixer, as far down the list as it has been read."""

    holder: int  # the lot that blocks it, or NOT_GIVEN
    free: int
    product: int


class Lot(Record):
    row: int  # its latest
    ready: int
    pulled: int  # the place to which its next step was last brought forward


class Trial(NamedTuple):
    rows: Rows  # the candidate, as an oracle takes it
    times: Records[Times]
    onward: Table  # for each row, when the batch's next step is to begin
    figures: Records[Figures]  # just one
    surplus: Table
    vessels: Records[Vessel]
    lots: Records[Lot]  # a lot is named after the row of its first step, and a new one after none
    lifted: Plan  # rows on their way to another place
    progress: Table  # of delaying for max_hold: the first row at fault, and the rounds since
    critical: Table  # how many rows are on the chain that sets the makespan, and then which
    by_time: bool  # whether the list is kept in order of time


def new_trial(slots: int, mixers: int, products: int, by_time: bool) -> Trial:
    return Trial(
        apart(Row, slots),
        apart(Times, slots),
        apart(int, slots),
        apart(Figures, 1),
        apart(int, products),
        apart(Vessel, mixers),
        apart(Lot, slots + NEW_LOTS),
        apart(Batch, slots),
        apart(int, 2),
        apart(int, slots + 1),
        by_time,
    )
