"""Makes the kernel's tables from a plant."""

from bisect import bisect_right
from collections import defaultdict
from itertools import chain
from math import inf

import numpy as np

from twin.compiling.records import Records, SmallTable, Table, from_tuples, records
from twin.kernel.tables import (
    UNLIMITED,
    Begun,
    CleaningAfter,
    Crew,
    Mixer,
    Need,
    Order,
    Product,
    Route,
    RoutePipe,
    Shift,
    Span,
    Step,
    Tables,
    Tank,
    Window,
    Works,
)
from twin.kernel.tabulating_begun import begun_table, free_roster
from twin.kernel.workspace import END_OF_TIME
from twin.plant import routes as piping
from twin.plant.limits import MAX_NEEDS
from twin.plant.plant import Plant
from twin.plant.scenario import ALL, FORBIDDEN
from twin.records.population import NOT_GIVEN


def build_tables(plant: Plant, with_works: bool = False) -> Tables:
    """`with_works` spares a second compilation of code that mostly has them."""
    scenario = plant.scenario
    product_of = {name: index for index, name in enumerate(plant.products)}
    mixer_of = {name: index for index, name in enumerate(plant.mixers)}
    steps, needs = _steps(plant, product_of)
    mixing = np.full((len(steps), len(plant.mixers)), NOT_GIVEN, np.int32)
    for row, times in zip(mixing, chain(*plant.mixing_times.values()), strict=True):
        row[[mixer_of[mixer] for mixer in times]] = list(times.values())
    classes, cleaning_after, cleaning = _cleaning(plant, product_of)
    window_edges, windows = _windows(plant)
    route_spans, routes, route_pipes = _routes(plant, product_of, mixer_of)
    begun = begun_table(plant, route_pipes)
    holding, tanks = _tanks(plant, product_of)
    orders = _orders(plant, product_of)
    tank_edges = _edges(holding[:, 0], len(product_of))
    order_edges = _edges(orders["product"], len(product_of))
    stations = scenario.cleaning.stations or 0
    with_works |= scenario.stepped or scenario.running or len(holding) > len(tanks)
    works = _works(plant, needs, begun) if with_works or len(needs) or steps["rest"].any() else None
    carried = [product_of.get(pipe.last_product or "", NOT_GIVEN) for pipe in scenario.pipes]
    return Tables(
        steps=steps,
        mixers=records(
            Mixer,
            len(scenario.mixers),
            last_product=[product_of.get(m.last_product or "", NOT_GIVEN) for m in scenario.mixers],
            cleaned_for=[product_of.get(m.cleaned_for or "", NOT_GIVEN) for m in scenario.mixers],
            cleaning_class=classes,
            first_window=window_edges[:, 0],
            first_closed=window_edges[:, 1],
            first_pause=window_edges[:, 2],
            stop_window=window_edges[:, 3],
        ),
        products=records(
            Product,
            len(scenario.products),
            need=list(plant.need.values()),
            family=_families(holding, len(product_of)),
            release=[product.release for product in scenario.products],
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
        route_pipes=from_tuples(RoutePipe, route_pipes),
        tanks=tanks,
        tanks_by_product=holding[:, 1].copy(),
        orders=orders,
        orders_by_due=_in_order_of(orders["due"]),
        works=works,
        carried=np.array(carried, np.int64),
        stations=stations if stations < len(plant.mixers) else 0,
        tolerance=scenario.tolerance,
    )


def _in_order_of(keys: Table) -> Table:
    return np.argsort(keys, kind="stable").astype(np.int64)


def _edges(sorted_products: Table, count: int) -> Table:
    return np.searchsorted(sorted_products, np.arange(count + 1)).astype(np.int64)


def _steps(plant: Plant, product_of: dict[str, int]) -> tuple[Records[Step], Records[Need]]:
    crew_of = {name: index for index, name in enumerate(plant.rosters)}
    steps, needs = [], list[tuple[int, ...]]()
    for recipe in plant.scenario.recipes:
        for number, step in enumerate(recipe.steps):
            first, hold = len(needs), plant.max_hold(recipe, number)
            needs += [
                (crew_of[n.crew], n.count, step.crew_counts[n.crew], n.length) for n in step.needs
            ]
            made = product_of[recipe.product], recipe.amount, UNLIMITED if hold is None else hold
            place = number, number == len(recipe.steps) - 1
            steps.append((*made, *place, step.set_aside, step.feed, step.rest, first, len(needs)))
    if (crew := plant.scenario.cleaning.crew) is not None:
        needs.append((crew_of[crew], 1, 1, ALL))
    return from_tuples(Step, steps), from_tuples(Need, needs)


def _works(plant: Plant, needs: Records[Need], begun: Records[Begun]) -> Works:
    crews, shifts, bookings = [], list[tuple[int, int]](), 0
    for crew in plant.scenario.crews:
        roster = free_roster(plant, crew.name)
        crews.append((len(shifts), bookings))
        shifts += zip([*roster.changes, END_OF_TIME], roster.present, strict=True)
        bookings += min(crew.size, len(plant.mixers) * MAX_NEEDS)
    cleaned = np.array([mixer.clean_until for mixer in plant.scenario.mixers], np.int64)
    return Works(
        needs,
        from_tuples(Crew, crews),
        from_tuples(Shift, shifts),
        begun,
        np.sort(begun["behind"]),
        cleaned,
        np.sort(cleaned)[::-1].copy(),
        bookings,
        int(bool(plant.scenario.cleaning.crew)),
    )


def _families(holding: Table, count: int) -> Table:
    families, (products, tanks) = np.arange(count), holding.T
    while True:
        of_tank = np.full(len(tanks), count)
        np.minimum.at(of_tank, tanks, families[products])
        if (of_tank[tanks] == families[products]).all():
            return families
        np.minimum.at(families, products, of_tank[tanks])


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
    for entries in (table, by_class["same_product"]):
        entries[entries == FORBIDDEN] = ~cleaning.default
    return classes, by_class, table


def _windows(plant: Plant) -> tuple[Table, Records[Window]]:
    """Each mixer's four edges in the windows, and those."""
    windows: list[tuple[int, int]] = []
    edges_of = {}
    for calendar in plant.calendars.values():
        if calendar not in edges_of:
            edges_of[calendar] = [len(windows)]
            for part in (calendar.stops, calendar.closed, calendar.pauses):
                windows += part.spans
                edges_of[calendar].append(len(windows))
    edges = [edges_of[calendar] for calendar in plant.calendars.values()]
    return np.array(edges, np.int64).reshape(-1, 4), from_tuples(Window, windows)


def _packed(plant: Plant) -> list[str]:
    return [product for product in plant.products if product in plant.packed]


def _tanks(plant: Plant, product_of: dict[str, int]) -> tuple[Table, Records[Tank]]:
    """Each product and tank that may hold it, in rising order; and the tanks."""
    tanks, packed = plant.scenario.tanks, _packed(plant)
    stores = [(t.capacity, t.stock, product_of[t.product], t.flush) for t in tanks]
    stores += [(UNLIMITED, plant.stock[product], product_of[product], 0) for product in packed]
    held = [tank.may_hold for tank in tanks] + [(product,) for product in packed]
    pairs = sorted((product_of[name], tank) for tank, names in enumerate(held) for name in names)
    return np.array(pairs, np.int64).reshape(-1, 2), from_tuples(Tank, stores)


def _orders(plant: Plant, product_of: dict[str, int]) -> Records[Order]:
    """One that wants nothing waits for no other, so it has the first turn."""
    given = plant.scenario.orders
    turns = sorted(
        (product_of[order.product], order.priority if order.amount else -inf, order.due, position)
        for position, order in enumerate(given)
        if order.due is not None
    )
    rows = []
    for product, priority, due, position in turns:
        order, later = given[position], bisect_right(turns, (product, priority, inf, inf))
        weight = NOT_GIVEN if order.weight is None else order.weight
        rows.append((position, product, order.amount, due, max(due, 0), weight, later))
    return from_tuples(Order, rows)


def _routes(
    plant: Plant, product_of: dict[str, int], mixer_of: dict[str, int]
) -> tuple[Records[Span], Records[Route], list[tuple[int, int]]]:
    spans = records(Span, (len(mixer_of), len(product_of)))
    stores = {name: len(plant.tanks) + n for n, name in enumerate(_packed(plant))}

    def ways(mixer: str, product: str) -> tuple[piping.Route, ...]:
        if product in stores:
            return (piping.Route(stores[product], (), None),)
        return plant.usable_routes(mixer, product)

    if plant.scenario.pipes:
        recipes = plant.recipes.values()
        made = ((m, r.product) for r in recipes for m in plant.mixing_times[r.name][-1])
        begun = ((b.entry.mixer or "", b.recipe.product) for b in plant.begun if b.last)
        usable = {(mixer_of[m], product_of[p]): ways(m, p) for m, p in chain(made, begun)}
    else:
        usable = {(0, index): ways("", name) for name, index in product_of.items()}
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
    return spans, from_tuples(Route, routes), pipes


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
    in_use = {name for entry in plant.scenario.under_way for name in entry.pipes}
    for pipe, others in companions.items():
        own = plant.scenario.pipes[pipe]
        if not (own.flush or own.name in in_use) and (pipe not in shared or others & kept):
            kept.remove(pipe)
    return kept
