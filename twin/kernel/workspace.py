"""The memory of one replay. Each thread has its own, and uses it again and again."""

from typing import NamedTuple

from twin.compiling.records import Record, Records, Table, apart
from twin.kernel.tables import Tables

# An event is one integer: its time, then the job's rank. Rank 0 is a job leaving its mixer.
RANK_BITS = 18
LAST_RANK = 2**RANK_BITS - 1
NEVER = 2**63 - 1
END_OF_TIME = NEVER >> RANK_BITS

CLEANING, MIXING, TRANSFER, BATCH = range(4)  # what a mixer waits for
BY_TRANSFER, SET_ASIDE, STAYS, BY_FEED = range(4)  # how a job leaves it


class Job(Record):
    """A row with everything looked up. The kernel fills in the last six fields."""

    product: int
    amount: int
    cleaning: int  # lengths
    mixing: int
    forbidden: int
    rank: int  # place in the row order, from 1
    own_tank: int
    planned_clean_start: int
    planned_start: int
    planned_transfer_start: int
    source: int  # the caller's own reference; ~number for an entry under way
    clean_start: int
    clean_end: int
    start: int
    mix_end: int
    transfer_start: int
    end: int


class Link(Record):
    """What a job has beyond that, in a plant that has `Works`."""

    step: int
    mixer: int
    batch: int
    before: int  # the jobs of its batch's step before and of the next, or NOT_GIVEN
    after: int
    leaves: int
    entered: int  # the kernel fills in these two
    ready: int


class Place(Record):
    """Of a row, while the rows are loaded."""

    job: int
    batch: int


class Queue(Record):
    """One mixer and its jobs. It stops at `current` if that is held for good."""

    first_job: int
    stop_job: int
    current: int
    wants: int
    entered: int  # when the current job got the mixer; at the end, when the last one left
    clean_from: int  # when it could mix, while it waits for its batch
    watching: int  # a family of products, or NOT_GIVEN
    tank: int  # that it is pumping into, or NOT_GIVEN
    deferred: int  # an event for the next pass through this instant, or NEVER
    open_from: int  # a span that is known to have no downtime
    open_until: int
    visit: int  # for the search for circles at the end


class CrewUse(Record):
    shift: int
    taken: int
    stop_booking: int


class Booking(Record):
    until: int
    number: int


class PipeUse(Record):
    busy_until: int
    taken_in_pass: int
    carried: int  # the last product


class Store(Record):
    level: int
    committed: int  # the level and the reserved room together
    product: int


class Demand(Record):
    """One product's due orders."""

    next_order: int  # the first that is not complete
    may_draw: int
    watchers: int  # of the family that is named after it


class Pickup(Record):
    wanted: int  # still
    completed: int


class Workspace(NamedTuple):
    jobs: Records[Job]
    links: Records[Link]
    places: Records[Place]  # and after the rows', those of the entries under way
    begun: Table  # the job of each entry
    queues: Records[Queue]
    crews: Records[CrewUse]
    bookings: Records[Booking]
    pipes: Records[PipeUse]
    stores: Records[Store]
    demands: Records[Demand]
    stations: Table  # when each is free
    pickups: Records[Pickup]  # for each of the tables' orders
    events: Table  # a tournament tree over each mixer's next event
    deferred: Table  # how many mixers have such an event, and then which
    drawing: Table  # products whose orders may draw now


def new_workspace(tables: Tables, jobs: int) -> Workspace:
    mixers, products, works = len(tables.mixers), len(tables.products), tables.works
    begun = len(works.begun) if works else 0
    jobs += begun
    return Workspace(
        begun=apart(int, begun),
        jobs=apart(Job, jobs),
        links=apart(Link, jobs if works else 0),
        places=apart(Place, jobs if works else 0),
        queues=apart(Queue, mixers),
        crews=apart(CrewUse, len(works.crews) if works else 0),
        bookings=apart(Booking, works.bookings if works else 0),
        pipes=apart(PipeUse, len(tables.carried)),
        stores=apart(Store, len(tables.tanks)),
        demands=apart(Demand, products),
        stations=apart(int, tables.stations),
        pickups=apart(Pickup, len(tables.orders)),
        events=apart(int, 2 << max(0, mixers - 1).bit_length()),
        deferred=apart(int, mixers + 1),
        drawing=apart(int, products),
    )
