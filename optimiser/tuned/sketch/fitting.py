"""One more batch on a sheet where paths cross: into the first gaps that its holds allow.

A step that would stand too long, or block its mixer past the gap's end, is tried again later.
Starts only ever rise, so no gap is looked at twice.
"""

from optimiser.options import BARRED
from optimiser.tuned.layout import Space
from optimiser.tuned.sketch.drawing import add_row, book, deliver, room_from
from optimiser.tuned.sketch.layout import PIN_BITS, Item, Probe, Sheet, Sketch
from twin.compiling.decorators import called, inlined
from twin.compiling.records import Records
from twin.kernel.rules import cleaning_entry, cleaning_time, end_of_part, next_slot
from twin.kernel.tables import Tables
from twin.records.population import NOT_GIVEN

_PATIENCE = 40  # tries behind all other batches; downtime may leave a hold no chance at all


@inlined
def fit_batch(
    tables: Tables, space: Space, sketch: Sketch, sheet: Sheet, item: Item, probes: Records[Probe]
) -> float:
    """Returns what its cleaning and the orders that it completes cost."""
    product, latest = tables.steps[item.step].product, 0
    for mixer in range(len(sheet.free)):
        latest = max(latest, sheet.free[mixer])
    number = chosen = tries = 0
    while True:
        step, probe = tables.steps[item.step + number], probes[number]
        ready = probes[number - 1].ready if number else max(0, tables.products[product].release)
        if number == chosen:
            _choose(tables, space, sketch, sheet, item, number, probe, ready)
            chosen += 1
        _find_gap(tables, space, sketch, sheet, probe, ready)
        if number and _put_off(tables, space, sheet, probes[number - 1], probe, tries < _PATIENCE):
            number -= 1
        elif not step.last:
            number += 1
            continue
        elif probe.stood > step.max_hold and tries < _PATIENCE:
            probe.start += probe.stood - step.max_hold
        else:
            break
        tries += probes[number].start > latest
    cost, lot, own = 0.0, sketch.course[0].rows, sheet.laid[0]
    for index in range(number + 1):
        cost += _enter(tables, space, sketch, sheet, probes[index], own)
        add_row(space, sketch, item, index, probes[index].option, lot, probes[index].start)
    return cost + deliver(tables, sketch, sheet, product, step.amount, probe.leaves)


@inlined
def _choose(
    tables: Tables,
    space: Space,
    sketch: Sketch,
    sheet: Sheet,
    item: Item,
    number: int,
    probe: Probe,
    ready: int,
) -> None:
    """The pinned option, or the one that ends soonest and takes the least time."""
    span, pins = space.spans[0, item.step + number], item.pins
    for _ in range(number):
        pins >>= PIN_BITS
    pin = pins % 2**PIN_BITS
    best, least = span.first + max(0, pin - 1), 2**62
    if not pin and span.stop - span.first > 1:
        for option in range(span.first, span.stop):
            probe.option, probe.behind, probe.start = option, space.options[option].mixer, 0
            _find_gap(tables, space, sketch, sheet, probe, ready)
            cost = probe.end + space.options[option].mixing // 2 + BARRED * probe.forbidden
            if cost < least:
                best, least = option, cost
    probe.option, probe.behind, probe.start = best, space.options[best].mixer, 0


@called
def _find_gap(
    tables: Tables, space: Space, sketch: Sketch, sheet: Sheet, probe: Probe, ready: int
) -> None:
    """The first from the probe's own on, in which the step fits if nothing blocks it."""
    option, earliest = space.options[probe.option], max(ready, probe.start)
    step, mixer = tables.steps[option.step], option.mixer
    while True:
        stay = sheet.stays[probe.behind]
        time = max(earliest, stay.end)
        if stay.next == NOT_GIVEN or time + option.mixing <= sheet.stays[stay.next].start:
            entry = cleaning_entry(tables, mixer, stay.product, step.product)
            time = max(time, _cleaned(tables, mixer, stay.end, entry))
            first, stop = step.first_need, step.stop_need
            start, end = book(tables, sketch, sheet, mixer, time, option.mixing, first, stop, False)
            probe.start, probe.end, probe.ready = start, end, end + step.rest
            probe.leaves, probe.forbidden = end if step.set_aside else probe.ready, entry < 0
            if step.last:
                time = max(probe.ready, room_from(tables, sketch, sheet, step.product, step.amount))
                time, probe.leaves = next_slot(tables, mixer, time, option.pumping)
                probe.stood = time - probe.ready
            if stay.next == NOT_GIVEN or (entry >= 0 and _clears(tables, space, sheet, probe, 0)):
                return
        probe.behind = stay.next


@inlined
def _put_off(
    tables: Tables, space: Space, sheet: Sheet, source: Probe, probe: Probe, holds: bool
) -> bool:
    """Moves the step before on if its batch cannot wait there for this one."""
    option = space.options[probe.option]
    step, before = tables.steps[option.step], tables.steps[option.step - 1]
    excess = probe.start - source.ready - before.max_hold
    if holds and excess > 0:
        source.start += excess
        return True
    if before.set_aside:
        return False
    start, mixing = probe.start, option.mixing
    source.leaves = end_of_part(tables, option.mixer, start, probe.end, mixing, step.feed)
    if _clears(tables, space, sheet, source, start):
        return False
    source.behind = sheet.stays[source.behind].next
    return True


@inlined
def _clears(tables: Tables, space: Space, sheet: Sheet, probe: Probe, moves_on: int) -> bool:
    """Whether the mixer is ready for its next stay. To move on in that instant may be a swap."""
    following, option = sheet.stays[probe.behind].next, space.options[probe.option]
    if following == NOT_GIVEN:
        return True
    stay = sheet.stays[following]
    entry = cleaning_entry(tables, option.mixer, option.product, stay.product)
    clean = _cleaned(tables, option.mixer, probe.leaves, entry)
    return entry >= 0 and clean <= stay.start and moves_on < stay.start


@called
def _cleaned(tables: Tables, mixer: int, time: int, entry: int) -> int:
    length = cleaning_time(entry)
    return next_slot(tables, mixer, time, length)[1] if length else time


@inlined
def _enter(
    tables: Tables, space: Space, sketch: Sketch, sheet: Sheet, probe: Probe, own: int
) -> float:
    """Returns the cost of the cleaning that it adds. The batch's stays begin at `own`."""
    option, stays, behind = space.options[probe.option], sheet.stays, probe.behind
    step, mixer, state = tables.steps[option.step], option.mixer, sketch.state[0]
    while stays[behind].next >= own:
        behind = stays[behind].next
    before, stay = stays[behind], stays[sheet.laid[0]]
    stay.start, stay.end = probe.start, probe.leaves
    stay.product, stay.next = option.product, before.next
    before.next, sheet.laid[0] = sheet.laid[0], sheet.laid[0] + 1
    sheet.free[mixer] = max(sheet.free[mixer], stay.end)
    first, stop = step.first_need, step.stop_need
    book(tables, sketch, sheet, mixer, stay.start, option.mixing, first, stop, True)
    if behind >= own:
        return 0.0
    added = cleaning_time(cleaning_entry(tables, mixer, before.product, stay.product))
    if stay.next != NOT_GIVEN:
        following = stays[stay.next].product
        added += cleaning_time(cleaning_entry(tables, mixer, stay.product, following))
        added -= cleaning_time(cleaning_entry(tables, mixer, before.product, following))
    return state.cleaning_price * max(0, added) + 10 * state.scale * probe.forbidden
