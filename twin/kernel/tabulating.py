"""Makes the kernel's tables from a plant."""

from collections import defaultdict

import numpy as np

from twin.compiling.records import Records, SmallTable, Table, from_tuples, records
from twin.kernel.tables import (
    UNLIMITED,
    CleaningAfter,
    Mixer,
    Order,
    Product,
    Recipe,
    Route,
    RoutePipe,
    Span,
    Tables,
    Tank,
    Window,
)
from twin.plant import routes as piping
from twin.plant.plant import Plant
from twin.records.population import NOT_GIVEN


def build_tables(plant: Plant) -> Tables:
    scenario = plant.scenario
    product_of = {name: index for index, name in enumerate(plant.products)}
    mixer_of = {name: index for index, name in enumerate(plant.mixers)}
    mixing = np.full((len(plant.recipes), len(plant.mixers)), NOT_GIVEN, np.int32)
    for row, times in zip(mixing, plant.mixing_times.values(), strict=True):
        row[[mixer_of[mixer] for mixer in times]] = list(times.values())
    classes, cleaning_after, cleaning = _cleaning(plant, product_of)
    window_spans, windows = _windows(plant)
    route_spans, routes, route_pipes = _routes(plant, product_of, mixer_of)
    holding, tanks = _tanks(plant, product_of)
    orders = _orders(plant, product_of)
    tank_edges = _edges(np.sort(holding), len(product_of))
    order_edges = _edges(orders["product"], len(product_of))
    stations = scenario.cleaning.stations or 0
    return Tables(
        recipes=records(
            Recipe,
            len(scenario.recipes),
            product=[product_of[recipe.product] for recipe in scenario.recipes],
            amount=[recipe.amount for recipe in scenario.recipes],
        ),
        mixers=records(
            Mixer,
            len(scenario.mixers),
            last_product=[product_of.get(m.last_product or "", NOT_GIVEN) for m in scenario.mixers],
            cleaning_class=classes,
            first_window=[first for first, _ in window_spans],
            stop_window=[stop for _, stop in window_spans],
        ),
        products=records(
            Product,
            len(scenario.products),
            need=list(plant.need.values()),
            max_hold=[UNLIMITED if p.max_hold is None else p.max_hold for p in scenario.products],
            first_tank=tank_edges[:-1],
            stop_tank=tank_edges[1:],
            first_order=order_edges[:-1],
            stop_order=order_edges[1:],
        ),
        mixing=mixing,
        cleaning_after=cleaning_after,
        cleaning=cleaning,
        windows=windows,
        route_spans=route_spans,
        routes=routes,
        route_pipes=route_pipes,
        tanks=tanks,
        tanks_by_product=_in_order_of(holding),
        orders=orders,
        orders_by_due=_in_order_of(orders["due"]),
        pipes=len(scenario.pipes),
        stations=stations if stations < len(plant.mixers) else 0,
        tolerance=scenario.tolerance,
    )


def _in_order_of(keys: Table) -> Table:
    return np.argsort(keys, kind="stable").astype(np.int64)


def _edges(sorted_products: Table, count: int) -> Table:
    return np.searchsorted(sorted_products, np.arange(count + 1)).astype(np.int64)


def _cleaning(
    plant: Plant, product_of: dict[str, int]
) -> tuple[list[int], Records[CleaningAfter], SmallTable]:
    """Mixers with the same entries share a class, and equal rows are kept once."""
    cleaning, count = plant.scenario.cleaning, len(product_of)
    selections = list({m.mixers for m in cleaning.matrices} | {r.mixers for r in cleaning.rules})
    usual = np.full(count, cleaning.default, np.int32)
    row_of = {usual.tobytes(): 0}
    class_of: dict[tuple[bool, ...], int] = {}
    classes, after = [], []
    for mixer in plant.mixers:
        key = tuple(plant.named(names, mixer) for names in selections)
        if key not in class_of:
            class_of[key] = len(class_of)
            applies = dict(zip(selections, key, strict=True))
            rows: dict[int, SmallTable] = defaultdict(usual.copy)
            of_class = records(CleaningAfter, count)
            for matrix in (matrix for matrix in cleaning.matrices if applies[matrix.mixers]):
                listed = np.array([product_of[name] for name in matrix.products], np.intp)
                for place, previous in enumerate(listed.tolist()):
                    rows[previous][listed] = matrix.durations[place]
                    of_class["same_product"][previous] = matrix.durations[place][place]
            for rule in (rule for rule in cleaning.rules if applies[rule.mixers]):
                previous = product_of[rule.previous]
                rows[previous][product_of[rule.following]] = rule.duration
                if rule.previous == rule.following:
                    of_class["same_product"][previous] = rule.duration
            for previous, row in rows.items():
                of_class["row"][previous] = row_of.setdefault(row.tobytes(), len(row_of))
            after.append(of_class)
        classes.append(class_of[key])
    table = np.frombuffer(b"".join(row_of), np.int32).reshape(len(row_of), count).copy()
    by_class = records(CleaningAfter, (len(after), count))
    by_class[:] = after
    return classes, by_class, table


def _windows(plant: Plant) -> tuple[list[tuple[int, int]], Records[Window]]:
    windows: list[tuple[int, int]] = []
    span_of = {}
    for calendar in plant.calendars.values():
        if calendar not in span_of:
            span_of[calendar] = (len(windows), len(windows) + len(calendar.windows))
            windows += calendar.windows
    return [span_of[calendar] for calendar in plant.calendars.values()], from_tuples(
        Window, windows
    )


def _tanks(plant: Plant, product_of: dict[str, int]) -> tuple[Table, Records[Tank]]:
    """The product that each holds, and the tanks."""
    tanks = plant.scenario.tanks
    if not tanks:
        return np.arange(len(product_of)), records(Tank, len(product_of), capacity=UNLIMITED)
    return np.array([product_of[tank.product] for tank in tanks]), records(
        Tank, len(tanks), capacity=[t.capacity for t in tanks], stock=[t.stock for t in tanks]
    )


def _orders(plant: Plant, product_of: dict[str, int]) -> Records[Order]:
    orders = from_tuples(
        Order,
        [
            (position, product_of[order.product], order.amount, order.due)
            for position, order in enumerate(plant.scenario.orders)
            if order.due is not None and order.amount
        ],
    )
    return orders[np.lexsort((orders["due"], orders["product"]))]


def _routes(
    plant: Plant, product_of: dict[str, int], mixer_of: dict[str, int]
) -> tuple[Records[Span], Records[Route], Records[RoutePipe]]:
    spans = records(Span, (len(mixer_of), len(product_of)))
    if plant.scenario.pipes:
        made = ((m, r.product) for r in plant.recipes.values() for m in plant.mixing_times[r.name])
        usable = {(mixer_of[m], product_of[p]): plant.usable_routes(m, p) for m, p in made}
    else:
        usable = {
            (0, index): plant.usable_routes("", name)
            if plant.tanks
            else (piping.Route(index, (), None),)
            for name, index in product_of.items()
        }
    kept = _pipes_that_matter(plant, usable)
    routes: list[tuple[int, int, int, int]] = []
    pipes: list[tuple[int, int]] = []
    span_of: dict[tuple[piping.Route, ...], tuple[int, int]] = {}
    for place, options in usable.items():
        key = tuple(
            piping.Route(r.tank, tuple(p for p in r.pipes if p in kept), r.rate) for r in options
        )
        if key not in span_of:
            span_of[key] = (len(routes), len(routes) + len(key))
            for route in key:
                first = len(pipes)
                pipes += [(pipe, plant.scenario.pipes[pipe].flush) for pipe in route.pipes]
                routes.append((route.tank, route.rate or 0, first, len(pipes)))
        spans[place] = span_of[key]
    if not plant.scenario.pipes:
        spans[1:] = spans[0]
    return spans, from_tuples(Route, routes), from_tuples(RoutePipe, pipes)


def _pipes_that_matter(
    plant: Plant, usable: dict[tuple[int, int], tuple[piping.Route, ...]]
) -> set[int]:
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
