"""One random change to the batches from a given place on."""

from optimiser.tuned.chance import below, uniform
from optimiser.tuned.layout import Space, State
from optimiser.tuned.sketch.layout import PIN_BITS, PINNED_STEPS, Item, Sketch
from twin.compiling.decorators import called, inlined
from twin.compiling.records import Records
from twin.kernel.tables import Tables

(
    PUT_OFF,  # the batch at the place, perhaps with the next ones of its product
    BRING_FORWARD,  # a later one, likewise
    TRADE,  # both
    SWAP,
    PIN,  # a step to a mixer, or not any longer
    REPLACE,  # another recipe
) = range(6)
SHARES = {PUT_OFF: 20, BRING_FORWARD: 20, TRADE: 15, SWAP: 15, PIN: 15, REPLACE: 20}

_MOST_FREED = 20  # batches behind a move that choose their mixers anew


@inlined
def propose(tables: Tables, space: Space, sketch: Sketch) -> tuple[int, int]:
    """Into `trial`. Returns its length, and the first place from which it is as it was."""
    state, course = sketch.state[0], sketch.course[0]
    count, stop = _change(tables, space, sketch)
    if uniform(state) < 0.5:
        stop = min(count, stop + int(_MOST_FREED ** uniform(state)))
        for index in range(course.place + 1, stop):
            sketch.trial[index].pins = 0
    return count, stop


@inlined
def _change(tables: Tables, space: Space, sketch: Sketch) -> tuple[int, int]:
    state, course, trial = sketch.state[0], sketch.course[0], sketch.trial
    place, count = course.place, course.count
    for index in range(place, count):
        trial[index] = sketch.items[index]
    kind = sketch.moves[below(state, len(sketch.moves))]
    other = min(place + int((count - place) ** uniform(state) ** 0.7), count - 1)
    if kind == PIN:
        _pin(tables, space, sketch, place)
        return count, place + 1
    if kind == REPLACE:
        return _replace(tables, space, sketch)
    if kind == SWAP:
        trial[place].step, trial[other].step = sketch.items[other].step, sketch.items[place].step
        trial[place].pins = trial[other].pins = 0
        return count, other + 1
    stop, brought = other + 1, 0
    if kind != PUT_OFF:
        product, index = _product(tables, sketch, other), other
        for _ in range(_group_size(sketch)):
            while index < count and _product(tables, sketch, index) != product:
                index += 1
            if index < count:
                _shift(state, trial, index, place + brought)
                brought, index = brought + 1, index + 1
                stop = index
    if kind != BRING_FORWARD and place + brought < stop:
        product, index = _product(tables, sketch, place + brought), place + brought
        for _ in range(_group_size(sketch)):
            while index < stop and _product(tables, sketch, index) != product:
                index += 1
            if index < stop:
                _shift(state, trial, index, stop - 1)
    return count, stop


@inlined
def _product(tables: Tables, sketch: Sketch, index: int) -> int:
    return tables.steps[sketch.trial[index].step].product


@inlined
def _group_size(sketch: Sketch) -> int:
    return 1 + int(3 * uniform(sketch.state[0]) ** 2)


@called
def _shift(state: State, trial: Records[Item], origin: int, goal: int) -> None:
    way = 1 if goal > origin else -1
    step, pins = trial[origin].step, trial[origin].pins * (uniform(state) < 0.2)
    for index in range(origin, goal, way):
        trial[index] = trial[index + way]
    trial[goal].step, trial[goal].pins = step, pins


@inlined
def _pin(tables: Tables, space: Space, sketch: Sketch, place: int) -> None:
    state, item, steps = sketch.state[0], sketch.trial[place], 1
    if uniform(state) < 0.2:
        item.pins = 0
        return
    while steps < PINNED_STEPS and not tables.steps[item.step + steps - 1].last:
        steps += 1
    number = below(state, steps)
    span, shift = space.spans[0, item.step + number], PIN_BITS * number
    pin = 1 + below(state, min(span.stop - span.first, 2**PIN_BITS - 1))
    item.pins += (pin - (item.pins >> shift) % 2**PIN_BITS) << shift


@inlined
def _replace(tables: Tables, space: Space, sketch: Sketch) -> tuple[int, int]:
    """Then it adds or drops batches of the product, until its need is just met."""
    state, course, trial = sketch.state[0], sketch.course[0], sketch.trial
    place, count, product = course.place, course.count, _product(tables, sketch, course.place)
    target, made = space.targets[product], sketch.base.made[product]
    for index in range(place + 1, count):
        step = tables.steps[trial[index].step]
        made += step.amount * (step.product == product)
    first, choices = target.first_choice, target.stop_choice - target.first_choice
    trial[place].step, trial[place].pins = space.choices[first + below(state, choices)], 0
    made += tables.steps[trial[place].step].amount
    while made < target.need and count < len(trial):
        trial[count].step, trial[count].pins = space.choices[first + below(state, choices)], 0
        made += tables.steps[trial[count].step].amount
        _shift(state, trial, count, place + 1 + below(state, count - place) * below(state, 2))
        count += 1
    while True:
        spare, seen = 0, 0
        for index in range(place + 1, count):
            step = tables.steps[trial[index].step]
            if step.product == product and made - step.amount >= target.need:
                seen += 1
                spare = index if below(state, seen) == 0 else spare
        if not seen:
            return count, count
        made -= tables.steps[trial[spare].step].amount
        count -= 1
        _shift(state, trial, spare, count)
