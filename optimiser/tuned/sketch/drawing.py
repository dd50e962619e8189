"""One more batch on a sheet: behind all others on its mixers, but wherever crews are spare."""

from optimiser.options import BARRED
from optimiser.tuned.layout import Space
from optimiser.tuned.sketch.layout import PIN_BITS, PINNED_STEPS, Item, Sheet, Sketch
from twin.compiling.decorators import inlined
from twin.kernel.rules import cleaning_entry, cleaning_time, end_of_part, slot_on
from twin.kernel.tables import Tables
from twin.records.population import NOT_GIVEN

_BREACH_PRICE = 4.0


@inlined
def draw_batch(tables: Tables, space: Space, sketch: Sketch, sheet: Sheet, item: Item) -> float:
    """Returns what its cleaning and the orders that it completes cost."""
    state, number, pins = sketch.state[0], item.step, item.pins
    product, lot = tables.steps[number].product, sketch.course[0].rows
    ready, cost = max(0, tables.products[product].release), 0.0
    blocked = NOT_GIVEN
    while True:
        step = tables.steps[number]
        chosen = _choose(tables, space, sheet, number, pins % 2**PIN_BITS, ready)
        option = space.options[chosen]
        mixer, time = option.mixer, sheet.free[option.mixer]
        entry = _cleaning(tables, sheet, mixer, product)
        cost += state.cleaning_price * cleaning_time(entry) + 10 * state.scale * (entry < 0)
        start = time
        for mixing in range(entry == 0, 2):
            length, span = cleaning_time(entry), sketch.cleaning_needs[0]
            first, stop = span.first, span.stop
            if mixing:
                length, first, stop = option.mixing, step.first_need, step.stop_need
                time = max(time, ready)
            start, time = book(tables, sketch, sheet, mixer, time, length, first, stop, True)
        if blocked != NOT_GIVEN:
            sheet.free[blocked] = end_of_part(tables, mixer, start, time, option.mixing, step.feed)
        sheet.free[mixer], sheet.last[mixer], ready = time, product, time + step.rest
        sheet.made_before[mixer] = sheet.made[product]
        add_row(space, sketch, item, step.number, chosen, lot, NOT_GIVEN)
        if step.last:
            ready = max(ready, room_from(tables, sketch, sheet, product, step.amount))
            queue = sketch.queues[mixer]
            sheet.free[mixer] = slot_on(tables, queue, mixer, ready, option.pumping)[1]
            return cost + deliver(tables, sketch, sheet, product, step.amount, sheet.free[mixer])
        blocked = NOT_GIVEN if step.set_aside else mixer
        number, pins = number + 1, pins >> PIN_BITS


@inlined
def add_row(
    space: Space, sketch: Sketch, item: Item, number: int, option: int, lot: int, start: int
) -> None:
    """For the item's step of this number, which it pins to the option."""
    course, place = sketch.course[0], option - space.spans[0, item.step + number].first + 1
    if number < PINNED_STEPS and place < 2**PIN_BITS:
        item.pins |= place << PIN_BITS * number
    if course.rows < len(sketch.plan):
        row = sketch.plan[course.rows]
        row.option, row.lot, row.start = option, lot, start
        course.rows += 1


@inlined
def _cleaning(tables: Tables, sheet: Sheet, mixer: int, product: int) -> int:
    if sheet.last[mixer] == product and sheet.made_before[mixer] == sheet.made[product]:
        return 0  # it is the same batch
    return cleaning_entry(tables, mixer, sheet.last[mixer], product)


@inlined
def _choose(tables: Tables, space: Space, sheet: Sheet, step: int, pin: int, ready: int) -> int:
    """The option that ends soonest, crews and downtime aside, and takes the least time."""
    span, product = space.spans[0, step], tables.steps[step].product
    if pin:
        return span.first + pin - 1
    best, least = 0, 2**62
    for number in range(span.first, span.stop):
        option = space.options[number]
        mixer = option.mixer
        entry = _cleaning(tables, sheet, mixer, product)
        cleaning = BARRED if entry < 0 else entry
        cost = max(ready, sheet.free[mixer] + cleaning) + (3 * option.mixing + cleaning) // 2
        if cost < least:
            best, least = number, cost
    return best


@inlined
def book(
    tables: Tables,
    sketch: Sketch,
    sheet: Sheet,
    mixer: int,
    time: int,
    length: int,
    first_need: int,
    stop_need: int,
    take: bool,
) -> tuple[int, int]:
    """The first start at which these needs can be met, and the end."""
    spare, slots, rate = sheet.spare, sheet.spare.shape[1], 1 / sketch.slot
    taking = False
    while True:
        start, end = slot_on(tables, sketch.queues[mixer], mixer, time, length)
        time, first = start, int(start * rate + 0.5)
        for index in range(first_need, stop_need):
            need = sketch.needs[index]
            until = end_of_part(tables, mixer, start, end, length, need.length)
            stop = min(slots, int(until * rate + 0.5))
            if taking:
                for slot in range(first, stop):
                    spare[need.crew, slot] -= need.number
                continue
            while stop > first and spare[need.crew, stop - 1] >= need.together:
                stop -= 1
            if stop > first:
                while stop < slots and spare[need.crew, stop] < need.together:
                    stop += 1
                time = max(time, stop * sketch.slot)
        if taking or first_need == stop_need or (time == start and not take):
            return start, end
        taking = time == start


@inlined
def room_from(tables: Tables, sketch: Sketch, sheet: Sheet, product: int, amount: int) -> int:
    own, time = tables.products[product], 0
    for order in range(own.first_order, own.stop_order):
        if sheet.made[product] + amount <= sketch.draws[order].room:
            break
        time = tables.orders[order].due
    return time


@inlined
def deliver(
    tables: Tables, sketch: Sketch, sheet: Sheet, product: int, amount: int, time: int
) -> float:
    made = sheet.made[product] = sheet.made[product] + amount
    time = sheet.delivered[product] = max(time, sheet.delivered[product])
    order, cost = sheet.next_order[product], 0.0
    while order < tables.products[product].stop_order and sketch.draws[order].need <= made:
        term = sketch.terms[order]
        cost += term.price * max(0, time - term.earliest)
        cost += _BREACH_PRICE * max(0, time - term.deadline)
        order += 1
    sheet.next_order[product] = order
    return cost
