"""The memory of one replay. Each thread has its own, and uses it again and again."""

from typing import NamedTuple

from twin.compiling.records import Record, Records, Table, apart
from twin.kernel.tables import Tables

# An event is one integer: its time, then the job's rank. Rank 0 is the end of a transfer.
RANK_BITS = 18
LAST_RANK = 2**RANK_BITS - 1
NEVER = 2**63 - 1


class Job(Record):
    """A batch with everything looked up. The kernel fills in the last six fields."""

    product: int
    amount: int
    cleaning: int  # lengths
    mixing: int
    forbidden: int
    rank: int  # place in the batch order, from 1
    own_tank: int
    planned_clean_start: int
    planned_start: int
    planned_transfer_start: int
    source: int  # the caller's own reference
    clean_start: int
    clean_end: int
    start: int
    mix_end: int
    transfer_start: int
    end: int


class Queue(Record):
    """One mixer and its jobs. It stops at `current` if that is held for good."""

    first_job: int
    stop_job: int
    current: int
    wants: int  # the step that its next event is for
    entered: int  # when the current job got the mixer; at the end, when the last one left
    watching: int  # a product, or NOT_GIVEN
    tank: int  # that it is pumping into


class PipeUse(Record):
    busy_until: int
    taken_in_pass: int
    carried: int  # the last product


class Store(Record):
    level: int
    committed: int  # the level and the reserved room together


class Demand(Record):
    """One product's due orders."""

    next_order: int  # the first that is not complete
    may_draw: int
    watchers: int


class Pickup(Record):
    wanted: int  # still
    completed: int


class Deferred(Record):
    """An event for the next pass through this instant."""

    mixer: int
    event: int


class Workspace(NamedTuple):
    jobs: Records[Job]
    queues: Records[Queue]
    pipes: Records[PipeUse]
    stores: Records[Store]
    demands: Records[Demand]
    stations: Table  # when each is free
    pickups: Records[Pickup]  # for each of the tables' orders
    events: Table  # a tournament tree over each mixer's next event
    deferred: Records[Deferred]
    drawing: Table  # products whose orders may draw now


def new_workspace(tables: Tables, jobs: int) -> Workspace:
    mixers, products = len(tables.mixers), len(tables.products)
    return Workspace(
        jobs=apart(Job, jobs),
        queues=apart(Queue, mixers),
        pipes=apart(PipeUse, tables.pipes),
        stores=apart(Store, len(tables.tanks)),
        demands=apart(Demand, products),
        stations=apart(int, tables.stations),
        pickups=apart(Pickup, len(tables.orders)),
        events=apart(int, 2 << max(0, mixers - 1).bit_length()),
        deferred=apart(Deferred, mixers),
        drawing=apart(int, products),
    )
