"""The arrays that a walk on steps has beside its chain."""

from typing import NamedTuple

import numpy as np

from optimiser.committed.commitments import Given
from optimiser.options import Options
from optimiser.tuned.layout import Batch, Plan
from twin.compiling.records import Record, Records, Table, apart, records
from twin.records.population import NOT_GIVEN, Row, Rows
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
    opening: Records[Vessel]  # each mixer at time 0, roughly
    committed: bool
    given: Records[Given]  # the old plan, if so
    required: int  # how many of its rows must stay
    origins: Table  # of the candidate's rows
    piles: Table  # for counting changes


def new_trial(options: Options, slots: int, by_time: bool) -> Trial:
    mixers = len(options.of_mixer)
    given = options.commitments.given if options.committed else records(Given, 0)
    return Trial(
        apart(Row, slots),
        apart(Times, slots),
        apart(int, slots),
        apart(Figures, 1),
        apart(int, len(options.need)),
        apart(Vessel, mixers),
        apart(Lot, slots + NEW_LOTS),
        apart(Batch, slots),
        apart(int, 2),
        apart(int, slots + 1),
        by_time,
        opening(options),
        options.committed,
        given,
        int(given["required"].sum()),
        apart(int, slots),
        apart(int, len(given) + mixers),
    )


def opening(options: Options) -> Records[Vessel]:
    tables = options.tables
    vessels = records(
        Vessel, len(tables.mixers), holder=NOT_GIVEN, product=tables.mixers["last_product"]
    )
    if tables.works is not None:
        begun = tables.works.begun[tables.works.begun["mixer"] != NOT_GIVEN]
        vessels["free"] = tables.works.clean_until
        vessels["free"][begun["mixer"]] = np.maximum(begun["ready"], begun["end"]).clip(0)
        vessels["product"][begun["mixer"]] = tables.steps["product"][begun["step"]]
    return vessels
