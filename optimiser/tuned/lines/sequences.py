"""Changing mixers' sequences, and timing them."""

from optimiser.options import BARRED
from optimiser.tuned.chance import below
from optimiser.tuned.changes import count_amount, product_at, set_batch, touch
from optimiser.tuned.layout import BEST_PLACE, Chain, Edit, Space
from twin.compiling.decorators import inlined
from twin.kernel.rules import cleaning_entry, cleaning_time, next_slot
from twin.kernel.tables import Tables


@inlined
def _change(tables: Tables, mixer: int, previous: int, product: int) -> int:
    """The cleaning time, for comparing places."""
    entry = cleaning_entry(tables, mixer, previous, product)
    return BARRED if entry < 0 else entry


@inlined
def apply_edit(tables: Tables, space: Space, chain: Chain, edit: Edit) -> bool:
    """False if the line has no room."""
    mixer, batches, taken, put = edit.mixer, chain.batches, edit.take_count, edit.put_count
    line = chain.lines[mixer]
    touch(chain, mixer)
    if taken:
        first = line.first + edit.take_at
        for row in range(first, first + taken):
            count_amount(space, chain, batches[row].option, -1)
        line.count -= taken
        for row in range(first, line.first + line.count):
            batches[row] = batches[row + taken]
    if put:
        if line.count + put > line.room:
            return False
        option, place = edit.put_option, min(edit.put_at, line.count)
        if place == BEST_PLACE:
            place = _best_place(tables, space, chain, mixer, space.options[option].product)
        for row in range(line.first + line.count - 1, line.first + place - 1, -1):
            batches[row + put] = batches[row]
        for row in range(line.first + place, line.first + place + put):
            set_batch(batches[row], option)
        line.count += put
        count_amount(space, chain, option, put)
    return True


@inlined
def _best_place(tables: Tables, space: Space, chain: Chain, mixer: int, product: int) -> int:
    """Where the product adds least cleaning; among equals, the first from a random place on."""
    first, count = chain.lines[mixer].first, chain.lines[mixer].count
    preferred = below(chain.state[0], count + 1)
    previous = tables.mixers[mixer].last_product
    best, least = 0, 2**62
    for place in range(count + 1):
        added = _change(tables, mixer, previous, product)
        if place < count:
            following = product_at(space, chain.batches, first + place)
            added += _change(tables, mixer, product, following)
            added -= _change(tables, mixer, previous, following)
            previous = following
        added = 2 * added + (place < preferred)
        if added < least:
            best, least = place, added
    return best


@inlined
def best_cut(
    tables: Tables, space: Space, chain: Chain, mixer: int, first: int, stop: int, otherwise: int
) -> int:
    """Where to cut a stretch so that its two parts, changing places, need least cleaning."""
    batches, line = chain.batches, chain.lines[mixer]
    before = tables.mixers[mixer].last_product
    if first:
        before = product_at(space, batches, line.first + first - 1)
    after = product_at(space, batches, line.first + stop) if stop < line.count else -1
    best, least = otherwise, 2**62
    for cut in range(first + 1, stop):
        left = product_at(space, batches, line.first + cut - 1)
        right = product_at(space, batches, line.first + cut)
        added = _change(tables, mixer, before, right)
        added -= _change(tables, mixer, left, right)
        if after >= 0:
            added += _change(tables, mixer, left, after)
        if added < least:
            best, least = cut, added
    return best


@inlined
def measure(tables: Tables, space: Space, chain: Chain, mixer: int) -> None:
    """Times a line as if it had the plant to itself."""
    line, own = chain.lines[mixer], tables.mixers[mixer]
    stops, previous = own.first_window < own.stop_window, own.last_product
    time = total_cleaning = forbidden = 0
    for row in range(line.first, line.first + line.count):
        batch = chain.batches[row]
        option = space.options[batch.option]
        entry = cleaning_entry(tables, mixer, previous, option.product)
        cleaning, release = cleaning_time(entry), tables.products[option.product].release
        rest = 0 if tables.works is None else tables.steps[option.step].rest
        if stops:
            if cleaning:
                time = next_slot(tables, mixer, time, cleaning)[1]
            time = next_slot(tables, mixer, max(time, release), option.mixing)[1]
            time = next_slot(tables, mixer, time + rest, option.pumping)[1]
        else:
            time = max(time + cleaning, release) + option.mixing + rest + option.pumping
        forbidden += entry < 0
        batch.end = time
        total_cleaning += cleaning
        previous = option.product
    line.load, line.cleaning, line.forbidden = time, total_cleaning, forbidden
