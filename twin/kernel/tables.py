"""A scenario as arrays. Things are numbered by their position in the scenario's lists.

A pair of fields `first_x` and `stop_x` delimits rows of another table.
"""

from typing import NamedTuple

from twin.compiling.records import Int32, Record, Records, SmallTable, Table

UNLIMITED = 2**62


class Recipe(Record):
    product: int
    amount: int


class Mixer(Record):
    last_product: int  # NOT_GIVEN if it starts clean
    cleaning_class: int  # shared by mixers with the same cleaning times
    first_window: int
    stop_window: int


class Product(Record):
    need: int  # orders less opening stock
    max_hold: int
    first_tank: int  # in `tanks_by_product`
    stop_tank: int
    first_order: int
    stop_order: int


class CleaningAfter(Record):
    """For one class of mixers and one previous product."""

    row: Int32  # in `cleaning`
    same_product: Int32  # the time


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


class Order(Record):
    position: int  # in the scenario's orders
    product: int
    amount: int
    due: int


class Tables(NamedTuple):
    recipes: Records[Recipe]
    mixers: Records[Mixer]
    products: Records[Product]
    mixing: SmallTable  # recipe by mixer; NOT_GIVEN where it cannot run
    cleaning_after: Records[CleaningAfter]  # class by previous product
    cleaning: SmallTable  # row by next product
    windows: Records[Window]
    route_spans: Records[Span]  # mixer by product
    routes: Records[Route]
    route_pipes: Records[RoutePipe]
    tanks: Records[Tank]  # without tanks, an unlimited one for each product
    tanks_by_product: Table
    orders: Records[Order]  # those that draw, by product and then in turn
    orders_by_due: Table
    pipes: int
    stations: int  # 0 if nobody can ever wait for one
    tolerance: int
