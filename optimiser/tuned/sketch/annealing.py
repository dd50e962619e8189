"""Simulated annealing on a sketch. It sweeps down the list, and draws only what follows a move."""

from optimiser.tuned.costs import amount_cost, miss
from optimiser.tuned.deciding import draw_threshold
from optimiser.tuned.layout import Space
from optimiser.tuned.sketch.drawing import draw_batch
from optimiser.tuned.sketch.layout import Sheet, Sketch
from optimiser.tuned.sketch.moves import propose
from twin.compiling.decorators import compiled, inlined
from twin.compiling.records import Table
from twin.kernel.tables import Tables

_TRIES = 4  # at each place
_NEVER = 1e300


@compiled
def anneal_sketch(tables: Tables, space: Space, sketch: Sketch) -> None:
    """Until `stop_at`. Then `plan` has the rows of the best order that it met since the call."""
    state, course = sketch.state[0], sketch.course[0]
    course.rows = len(sketch.plan)
    _keep(sketch)
    while state.steps < state.stop_at:
        if course.place == course.count:
            course.place = 0
            _copy(sketch.empty, sketch.base.whole)
        for _ in range(_TRIES):
            state.steps += 1
            draw_threshold(state)
            _try(tables, space, sketch)
        draw_batch(tables, space, sketch, sketch.base, sketch.items[course.place])
        course.place += 1
    course.rows = 0
    _copy(sketch.empty, sketch.sheet.whole)
    for index in range(course.best_count):
        draw_batch(tables, space, sketch, sketch.sheet, sketch.best[index])


@inlined
def _try(tables: Tables, space: Space, sketch: Sketch) -> None:
    state, course, items, trial = sketch.state[0], sketch.course[0], sketch.items, sketch.trial
    count, same_from = propose(tables, space, sketch)
    differs = count != course.count
    for index in range(course.place, same_from):
        differs |= trial[index].step != items[index].step or trial[index].pins != items[index].pins
    if not differs and course.cost < _NEVER:
        return
    _copy(sketch.base.whole, sketch.sheet.whole)
    cost, limit = (
        items[course.place - 1].so_far if course.place else 0.0,
        course.cost + state.threshold,
    )
    hopeless = state.threshold + course.c * state.scale
    for index in range(course.place, count):
        cost += draw_batch(tables, space, sketch, sketch.sheet, trial[index])
        if cost > limit or (index >= same_from and cost > items[index].so_far + hopeless):
            return
        trial[index].so_far = cost
    cost += _closing_cost(space, sketch, sketch.sheet)
    if cost <= limit:
        course.cost, course.count = cost, count
        for index in range(course.place, count):
            items[index] = trial[index]
        if cost < course.least:
            _keep(sketch)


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
