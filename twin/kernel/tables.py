"""A scenario as arrays. Things are numbered by their position in the scenario's lists."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.plant import Plant
from twin.population import NOT_GIVEN
from twin.routes import Route

Table = NDArray[np.int64]
SmallTable = NDArray[np.int32]

UNLIMITED = 2**62

RECIPE_PRODUCT, RECIPE_AMOUNT = range(2)
LAST_PRODUCT, CLEANING_CLASS, FIRST_WINDOW, STOP_WINDOW = range(4)
NEED, MAX_HOLD, FIRST_TANK, STOP_TANK, FIRST_ORDER, STOP_ORDER = range(6)
ROUTE_TANK, ROUTE_RATE, FIRST_PIPE, STOP_PIPE = range(4)
CAPACITY, STOCK, TANK_IN_TURN = range(3)
ORDER_POSITION, ORDER_PRODUCT, ORDER_AMOUNT, ORDER_DUE, ORDER_IN_TURN = range(5)


class Tables(NamedTuple):
    """FIRST and STOP columns delimit rows of another table."""

    recipes: Table
    mixers: Table
    products: Table
    mixing: SmallTable  # recipe by mixer; NOT_GIVEN where it cannot run
    cleaning_rows: SmallTable  # class by previous product: its row, and the time to itself
    cleaning: SmallTable  # row by next product
    windows: Table  # from, to
    route_spans: SmallTable  # mixer by product: first and stop
    routes: Table
    route_pipes: Table  # pipe and its flush
    tanks: Table  # without tanks, an unlimited one for each product; IN_TURN lists them by product
    orders: Table  # those that draw, by product and turn; IN_TURN lists them by due time
    pipes: int
    stations: int  # 0 if nobody can ever wait for one
    tolerance: int


def build_tables(plant: Plant) -> Tables:
    scenario = plant.scenario
    product_of = {name: index for index, name in enumerate(plant.products)}
    mixer_of = {name: index for index, name in enumerate(plant.mixers)}
    mixing = np.full((len(plant.recipes), len(plant.mixers)), NOT_GIVEN, np.int32)
    for row, times in zip(mixing, plant.mixing_times.values(), strict=True):
        row[[mixer_of[mixer] for mixer in times]] = list(times.values())
    classes, cleaning_rows, cleaning = _cleaning(plant, product_of)
    spans, windows = _windows(plant)
    mixers = [
        (product_of.get(mixer.last_product or "", NOT_GIVEN), kind, *span)
        for mixer, kind, span in zip(scenario.mixers, classes, spans, strict=True)
    ]
    tank_spans, tanks = _tanks(plant, product_of)
    order_spans, orders = _orders(plant, product_of)
    products = [
        (plant.need[p.name], UNLIMITED if p.max_hold is None else p.max_hold, *stores, *draws)
        for p, stores, draws in zip(scenario.products, tank_spans, order_spans, strict=True)
    ]
    stations = scenario.cleaning.stations or 0
    return Tables(
        _table([(product_of[r.product], r.amount) for r in scenario.recipes], 2),
        _table(mixers, 4),
        _table(products, 6),
        mixing,
        cleaning_rows,
        cleaning,
        windows,
        *_routes(plant, product_of, mixer_of),
        tanks,
        orders,
        len(scenario.pipes),
        stations if stations < len(plant.mixers) else 0,
        scenario.tolerance,
    )


def _table(rows: object, columns: int) -> Table:
    return np.array(rows, dtype=np.int64).reshape(-1, columns)


def _spans(sorted_products: list[int], count: int) -> list[tuple[int, int]]:
    edges = np.searchsorted(sorted_products, np.arange(count + 1)).tolist()
    return list(pairwise(edges))


def _cleaning(plant: Plant, product_of: dict[str, int]) -> tuple[list[int], SmallTable, SmallTable]:
    """Mixers with the same entries share a class, and equal rows are kept once."""
    cleaning, count = plant.scenario.cleaning, len(product_of)
    selections = list({m.mixers for m in cleaning.matrices} | {r.mixers for r in cleaning.rules})
    usual = np.full(count, cleaning.default, np.int32)
    row_of = {usual.tobytes(): 0}
    class_of: dict[tuple[bool, ...], int] = {}
    classes, cleaning_rows = [], []
    for mixer in plant.mixers:
        key = tuple(plant.named(names, mixer) for names in selections)
        if key not in class_of:
            class_of[key] = len(class_of)
            applies = dict(zip(selections, key, strict=True))
            rows: dict[int, SmallTable] = defaultdict(usual.copy)
            of_class = np.zeros((count, 2), np.int32)
            for matrix in (matrix for matrix in cleaning.matrices if applies[matrix.mixers]):
                listed = np.array([product_of[name] for name in matrix.products], np.intp)
                for place, previous in enumerate(listed.tolist()):
                    rows[previous][listed] = matrix.durations[place]
                    of_class[previous, 1] = matrix.durations[place][place]
            for rule in (rule for rule in cleaning.rules if applies[rule.mixers]):
                previous = product_of[rule.previous]
                rows[previous][product_of[rule.following]] = rule.duration
                if rule.previous == rule.following:
                    of_class[previous, 1] = rule.duration
            for previous, row in rows.items():
                of_class[previous, 0] = row_of.setdefault(row.tobytes(), len(row_of))
            cleaning_rows.append(of_class)
        classes.append(class_of[key])
    table = np.frombuffer(b"".join(row_of), np.int32).reshape(len(row_of), count).copy()
    return classes, np.array(cleaning_rows, np.int32).reshape(len(class_of), count, 2), table


def _windows(plant: Plant) -> tuple[list[tuple[int, int]], Table]:
    windows: list[tuple[int, int]] = []
    span_of = {}
    for calendar in plant.calendars.values():
        if calendar not in span_of:
            span_of[calendar] = (len(windows), len(windows) + len(calendar.windows))
            windows += calendar.windows
    return [span_of[calendar] for calendar in plant.calendars.values()], _table(windows, 2)


def _tanks(plant: Plant, product_of: dict[str, int]) -> tuple[list[tuple[int, int]], Table]:
    stores = [(product_of[t.product], t.capacity, t.stock) for t in plant.scenario.tanks]
    stores = stores or [(product, UNLIMITED, 0) for product in product_of.values()]
    in_turn = sorted(range(len(stores)), key=lambda tank: stores[tank][0])
    rows = [(*store[1:], tank) for store, tank in zip(stores, in_turn, strict=True)]
    return _spans([stores[tank][0] for tank in in_turn], len(product_of)), _table(rows, 3)


def _orders(plant: Plant, product_of: dict[str, int]) -> tuple[list[tuple[int, int]], Table]:
    drawing = sorted(
        (product_of[order.product], order.due, position, order.amount)
        for position, order in enumerate(plant.scenario.orders)
        if order.due is not None and order.amount
    )
    in_turn = sorted(range(len(drawing)), key=lambda order: drawing[order][1])
    rows = [
        (position, product, amount, due, turn)
        for (product, due, position, amount), turn in zip(drawing, in_turn, strict=True)
    ]
    return _spans([order[0] for order in drawing], len(product_of)), _table(rows, 5)


def _routes(
    plant: Plant, product_of: dict[str, int], mixer_of: dict[str, int]
) -> tuple[SmallTable, Table, Table]:
    spans = np.zeros((len(mixer_of), len(product_of), 2), np.int32)
    if plant.scenario.pipes:
        made = ((m, r.product) for r in plant.recipes.values() for m in plant.mixing_times[r.name])
        usable = {(mixer_of[m], product_of[p]): plant.usable_routes(m, p) for m, p in made}
    else:
        usable = {
            (0, index): plant.usable_routes("", name) if plant.tanks else (Route(index, (), None),)
            for name, index in product_of.items()
        }
    kept = _pipes_that_matter(plant, usable)
    routes: list[tuple[int, int, int, int]] = []
    pipes: list[tuple[int, int]] = []
    span_of: dict[tuple[Route, ...], tuple[int, int]] = {}
    for place, options in usable.items():
        key = tuple(Route(r.tank, tuple(p for p in r.pipes if p in kept), r.rate) for r in options)
        if key not in span_of:
            span_of[key] = (len(routes), len(routes) + len(key))
            for route in key:
                first = len(pipes)
                pipes += [(pipe, plant.scenario.pipes[pipe].flush) for pipe in route.pipes]
                routes.append((route.tank, route.rate or 0, first, len(pipes)))
        spans[place] = span_of[key]
    if not plant.scenario.pipes:
        spans[1:] = spans[0]
    return spans, _table(routes, 4), _table(pipes, 2)


def _pipes_that_matter(plant: Plant, usable: dict[tuple[int, int], tuple[Route, ...]]) -> set[int]:
    """A pipe with no flush delays nobody if one mixer has it, or it always goes with another."""
    first_user: dict[int, int] = {}
    shared: set[int] = set()
    companions: dict[int, set[int]] = {}
    for (mixer, _), routes in usable.items():
        for route in routes:
            for pipe in route.pipes:
                if pipe not in companions:
                    first_user[pipe], companions[pipe] = mixer, set(route.pipes) - {pipe}
                elif first_user[pipe] != mixer:
                    shared.add(pipe)
                companions[pipe].intersection_update(route.pipes)
    kept = set(companions)
    for pipe, others in companions.items():
        if not plant.scenario.pipes[pipe].flush and (pipe not in shared or others & kept):
            kept.remove(pipe)
    return kept
