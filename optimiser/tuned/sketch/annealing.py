"""Simulated annealing on a sketch. It sweeps down the list, and draws only what follows a move."""

from math import inf

from optimiser.tuned.costs import amount_cost, miss
from optimiser.tuned.deciding import draw_threshold
from optimiser.tuned.layout import Space
from optimiser.tuned.sketch.drawing import draw_batch
from optimiser.tuned.sketch.fitting import fit_batch
from optimiser.tuned.sketch.layout import Item, Probe, Sheet, Sketch
from optimiser.tuned.sketch.moves import propose
from twin.compiling.decorators import called, compiled, inlined
from twin.compiling.records import Records, Table
from twin.kernel.tables import Tables

_TRIES = 4  # at each place


@compiled
def anneal_sketch(tables: Tables, space: Space, sketch: Sketch) -> None:
    """Until `stop_at`. Then `plan` has the rows of the best order that it met since the call."""
    state, course, items = sketch.state[0], sketch.course[0], sketch.items
    course.cost = _draw_all(tables, space, sketch, items, course.count)  # prices may have changed
    _keep(sketch)
    course.rows, drawn = len(sketch.plan), course.count
    while state.steps < state.stop_at:
        course.place %= course.count
        if drawn > course.place:
            _copy(sketch.empty, sketch.base.whole)
            drawn = 0
        _draw(tables, space, sketch, sketch.base, items, drawn, course.place, course.count, inf)
        for _ in range(_TRIES):
            state.steps += 1
            draw_threshold(state)
            _try(tables, space, sketch)
        drawn, course.place = course.place, course.place + 1
    _draw_all(tables, space, sketch, sketch.best, course.best_count)


@inlined
def _try(tables: Tables, space: Space, sketch: Sketch) -> None:
    course, items, trial = sketch.course[0], sketch.items, sketch.trial
    count, same_from = propose(tables, space, sketch)
    differs = count != course.count
    for index in range(course.place, same_from):
        differs |= trial[index].step != items[index].step or trial[index].pins != items[index].pins
    if not differs:
        return
    _copy(sketch.base.whole, sketch.sheet.whole)
    limit = course.cost + sketch.state[0].threshold
    cost = _draw(tables, space, sketch, sketch.sheet, trial, course.place, count, same_from, limit)
    if cost <= limit and (cost := cost + _closing_cost(space, sketch, sketch.sheet)) <= limit:
        course.cost, course.count = cost, count
        for index in range(course.place, count):
            items[index] = trial[index]
        if cost < course.least:
            _keep(sketch)


@inlined
def _draw_all(
    tables: Tables, space: Space, sketch: Sketch, items: Records[Item], count: int
) -> float:
    sketch.course[0].rows = first = 0 * count  # a literal would have `_draw` compiled twice
    _copy(sketch.empty, sketch.sheet.whole)
    cost = _draw(tables, space, sketch, sketch.sheet, items, first, count, count, inf)
    return cost + _closing_cost(space, sketch, sketch.sheet)


@called
def _draw(
    tables: Tables,
    space: Space,
    sketch: Sketch,
    sheet: Sheet,
    items: Records[Item],
    first: int,
    stop: int,
    same_from: int,
    limit: float,
) -> float:
    """Returns the cost so far. It gives up at the limit, or when far behind the current items."""
    state, cost = sketch.state[0], sketch.items[first - 1].so_far if first else 0.0
    hopeless = state.threshold + state.scale
    for index in range(first, stop):
        cost += _add(tables, space, sketch, sheet, items[index], sketch.probes)
        if cost > limit or (index >= same_from and cost > sketch.items[index].so_far + hopeless):
            return inf
        items[index].so_far = cost
    return cost


@inlined
def _add(
    tables: Tables,
    space: Space,
    sketch: Sketch,
    sheet: Sheet,
    item: Item,
    probes: Records[Probe] | None,
) -> float:
    """numba compiles only the branch that an argument's type allows."""
    if probes is None:
        return draw_batch(tables, space, sketch, sheet, item)
    return fit_batch(tables, space, sketch, sheet, item, probes)


@inlined
def _closing_cost(space: Space, sketch: Sketch, sheet: Sheet) -> float:
    makespan = total = 0
    for mixer in range(len(sheet.free)):
        makespan, total = max(makespan, sheet.free[mixer]), total + sheet.free[mixer]
    cost = sketch.state[0].time_price * (2 * makespan + 2 * total / len(sheet.free))
    for product in range(len(sheet.made)):
        target, made = space.targets[product], sheet.made[product]
        cost += amount_cost(target, sketch.outputs[product], made)
        cost += 1e3 * sketch.state[0].reference * (miss(target, made) > 0)
    return cost


@inlined
def _keep(sketch: Sketch) -> None:
    course = sketch.course[0]
    course.least, course.best_count = course.cost, course.count
    for index in range(course.count):
        sketch.best[index] = sketch.items[index]


@inlined
def _copy(source: Table, goal: Table) -> None:
    for index in range(len(source)):
        goal[index] = source[index]
