"""A scenario as arrays. Things are numbered by their position in the scenario's lists.

A pair of fields `first_x` and `stop_x` delimits rows of another table.
"""

from typing import NamedTuple

from twin.compiling.records import Int32, Record, Records, SmallTable, Table

UNLIMITED = 2**62


class Step(Record):
    """Of all recipes, one after another."""

    product: int
    amount: int  # of the batch
    max_hold: int
    number: int  # in its recipe
    last: int
    set_aside: int
    feed: int
    rest: int
    first_need: int
    stop_need: int


class Need(Record):
    crew: int
    number: int
    together: int  # with the step's other needs of this crew
    length: int


class Crew(Record):
    first_shift: int
    first_booking: int  # in the workspace


class Shift(Record):
    until: int
    present: int


class Mixer(Record):
    last_product: int  # NOT_GIVEN if it starts clean
    cleaned_for: int  # a product, or NOT_GIVEN
    cleaning_class: int  # shared by mixers with the same cleaning times
    first_window: int  # its stops; then those in which nothing begins; then its pauses again
    first_closed: int
    first_pause: int
    stop_window: int


class Product(Record):
    need: int  # orders less opening stock
    release: int
    family: int  # the first of the products that share tanks with it, directly or not
    first_tank: int  # in `tanks_by_product`
    stop_tank: int
    first_order: int
    stop_order: int


class CleaningAfter(Record):
    """For one class of mixers and one previous product."""

    row: Int32  # in `cleaning`
    same_product: Int32  # the entry


class Window(Record):
    start: int
    end: int


class Span(Record):
    first: Int32
    stop: Int32


class Route(Record):
    tank: int
    rate: int  # 0 for no limit
    first_pipe: int  # in `route_pipes`
    stop_pipe: int


class RoutePipe(Record):
    pipe: int
    flush: int


class Tank(Record):
    capacity: int
    stock: int
    product: int  # at first
    flush: int


class Order(Record):
    position: int  # in the scenario's orders
    product: int
    amount: int
    due: int
    draws_from: int  # the due time, or 0 if that is past
    weight: int  # NOT_GIVEN if it is firm
    next_priority: int  # the first row that is of a later priority, or of another product


class Begun(Record):
    """An entry under way."""

    step: int
    mixer: int  # NOT_GIVEN if it is set aside
    latest: int  # the entry of its batch's latest step
    goes_on: int  # 1 if a row must follow it
    until: int
    ready: int
    max_hold: int
    behind: int
    turn: int  # among the entries, in the row order
    tank: int
    transfer_start: int  # planned
    end: int  # NOT_GIVEN unless it has moved on
    first_pipe: int  # in `route_pipes`
    stop_pipe: int


class Works(NamedTuple):
    """For a plant with steps, rests, crews, swing tanks or work under way.

    Without these it is None, and the compiler leaves out all that is for them: a branch on it, and
    the body of a function that takes it as an argument and begins by asking for it.
    """

    needs: Records[Need]  # the cleaning's is the last, if it has one
    crews: Records[Crew]
    shifts: Records[Shift]  # less those who are at work from before time 0
    begun: Records[Begun]
    behinds: Table  # theirs, in rising order
    clean_until: Table  # for each mixer
    cleanings: Table  # the same, the latest first
    bookings: int  # the most that there can be at once
    cleaning_needs: int  # 0 or 1


class Tables(NamedTuple):
    steps: Records[Step]
    mixers: Records[Mixer]
    products: Records[Product]
    mixing: SmallTable  # step by mixer; NOT_GIVEN where it cannot run
    cleaning_after: Records[CleaningAfter]  # class by previous product
    cleaning: SmallTable  # row by next product; a forbidden succession has ~time
    windows: Records[Window]
    route_spans: Records[Span]  # mixer by product
    routes: Records[Route]
    route_pipes: Records[RoutePipe]
    tanks: Records[Tank]  # and after them an unlimited one for each packed product
    tanks_by_product: Table
    orders: Records[Order]  # those that draw, by product and then in turn
    orders_by_due: Table
    works: Works | None
    carried: Table  # for each pipe, its last product or NOT_GIVEN
    stations: int  # 0 if nobody can ever wait for one
    tolerance: int
