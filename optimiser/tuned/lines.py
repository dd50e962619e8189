"""Changing mixers' sequences, with a way back."""

from optimiser import options as option_of
from optimiser.tuned import layout as at
from optimiser.tuned.chance import below
from optimiser.tuned.layout import BASE, COUNT, OPTION, Chain, Plan, Space
from twin.kernel.compiling import inlined
from twin.kernel.rules import cleaning_time, next_clear
from twin.kernel.tables import FIRST_WINDOW, LAST_PRODUCT, STOP_WINDOW, Table, Tables
from twin.population import NOT_GIVEN


@inlined
def copy_batch(source: Plan, row: int, target: Plan, into: int) -> None:
    for column in range(at.ENDS + 1):
        target[into, column] = source[row, column]


@inlined
def product_at(options: Table, genes: Plan, row: int) -> int:
    return int(options[genes[row, OPTION], option_of.PRODUCT])


@inlined
def touch(chain: Chain, mixer: int) -> None:
    line, state = chain.lines[mixer], chain.state[0]
    if not line[at.TOUCHED]:
        line[at.TOUCHED] = 1
        line[at.OLD_COUNT], line[at.OLD_LOAD] = line[COUNT], line[at.LOAD]
        line[at.OLD_CLEANING] = line[at.CLEANING]
        chain.touched[state["touched"]] = mixer
        state["touched"] += 1
        for row in range(line[BASE], line[BASE] + line[COUNT]):
            copy_batch(chain.genes, row, chain.saved, row)


@inlined
def count_amount(options: Table, chain: Chain, option: int, batches: int) -> None:
    product, state = options[option, option_of.PRODUCT], chain.state[0]
    amounts = chain.amounts[product]
    if not amounts[at.CHANGED]:
        amounts[at.CHANGED], amounts[at.OLD_MADE] = 1, amounts[at.MADE]
        chain.changed[state["changed"]] = product
        state["changed"] += 1
    amounts[at.MADE] += batches * options[option, option_of.AMOUNT]


@inlined
def set_batch(genes: Plan, row: int, option: int) -> None:
    genes[row, OPTION], genes[row, at.BIAS] = option, 0
    genes[row, at.TANK] = genes[row, at.PUMP_AFTER] = NOT_GIVEN


@inlined
def apply_edit(tables: Tables, space: Space, chain: Chain, edit: Table) -> bool:
    """False if the line has no room."""
    mixer, genes = edit[at.EDIT_MIXER], chain.genes
    line = chain.lines[mixer]
    touch(chain, mixer)
    taken = edit[at.TAKE_COUNT]
    if taken:
        first = line[BASE] + edit[at.TAKE_AT]
        for row in range(first, first + taken):
            count_amount(space.options, chain, genes[row, OPTION], -1)
        line[COUNT] -= taken
        for row in range(first, line[BASE] + line[COUNT]):
            copy_batch(genes, row + taken, genes, row)
    put = edit[at.PUT_COUNT]
    if put:
        if line[COUNT] + put > line[at.ROOM]:
            return False
        option, place = edit[at.PUT_OPTION], min(edit[at.PUT_AT], line[COUNT])
        if place == at.BEST_PLACE:
            place = _best_place(
                tables, space, chain, mixer, space.options[option, option_of.PRODUCT]
            )
        for row in range(line[BASE] + line[COUNT] - 1, line[BASE] + place - 1, -1):
            copy_batch(genes, row, genes, row + put)
        for row in range(line[BASE] + place, line[BASE] + place + put):
            set_batch(genes, row, option)
        line[COUNT] += put
        count_amount(space.options, chain, option, put)
    return True


@inlined
def _best_place(tables: Tables, space: Space, chain: Chain, mixer: int, product: int) -> int:
    """Where the product adds least cleaning; among equals, the first from a random place on."""
    base, count = chain.lines[mixer, BASE], chain.lines[mixer, COUNT]
    preferred = below(chain.state[0], count + 1)
    previous = tables.mixers[mixer, LAST_PRODUCT]
    best, least = 0, 2**62
    for place in range(count + 1):
        added = cleaning_time(tables, mixer, previous, product)
        if place < count:
            following = product_at(space.options, chain.genes, base + place)
            added += cleaning_time(tables, mixer, product, following)
            added -= cleaning_time(tables, mixer, previous, following)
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
    options, genes, base = space.options, chain.genes, chain.lines[mixer, BASE]
    before = tables.mixers[mixer, LAST_PRODUCT]
    if first:
        before = product_at(options, genes, base + first - 1)
    after = product_at(options, genes, base + stop) if stop < chain.lines[mixer, COUNT] else -1
    best, least = otherwise, 2**62
    for cut in range(first + 1, stop):
        left, right = (
            product_at(options, genes, base + cut - 1),
            product_at(options, genes, base + cut),
        )
        added = cleaning_time(tables, mixer, before, right) - cleaning_time(
            tables, mixer, left, right
        )
        if after >= 0:
            added += cleaning_time(tables, mixer, left, after)
        if added < least:
            best, least = cut, added
    return best


@inlined
def measure(tables: Tables, space: Space, chain: Chain, mixer: int) -> None:
    """Times a line as if it had the plant to itself."""
    line, genes = chain.lines[mixer], chain.genes
    stops = tables.mixers[mixer, FIRST_WINDOW] < tables.mixers[mixer, STOP_WINDOW]
    previous = tables.mixers[mixer, LAST_PRODUCT]
    time = cleaning = 0
    for row in range(line[BASE], line[BASE] + line[COUNT]):
        option = space.options[genes[row, OPTION]]
        clean = cleaning_time(tables, mixer, previous, option[option_of.PRODUCT])
        if stops:
            for step in range(0 if clean else 1, 3):
                length = option[option_of.MIXING + step - 1] if step else clean
                time = next_clear(tables, mixer, time, length) + length
        else:
            time += clean + option[option_of.MIXING] + option[option_of.PUMPING]
        genes[row, at.ENDS] = time
        cleaning += clean
        previous = option[option_of.PRODUCT]
    line[at.LOAD], line[at.CLEANING] = time, cleaning


@inlined
def differs(chain: Chain) -> bool:
    for index in range(chain.state[0]["touched"]):
        line = chain.lines[chain.touched[index]]
        if line[COUNT] != line[at.OLD_COUNT]:
            return True
        for row in range(line[BASE], line[BASE] + line[COUNT]):
            for column in range(at.ENDS):
                if chain.genes[row, column] != chain.saved[row, column]:
                    return True
    return False


@inlined
def settle(space: Space, chain: Chain, accept: bool) -> None:
    """Makes the step's changes final, or takes them back."""
    state = chain.state[0]
    for index in range(state["touched"]):
        mixer = chain.touched[index]
        line = chain.lines[mixer]
        line[at.TOUCHED] = 0
        if accept:
            for row in range(line[BASE], line[BASE] + line[at.OLD_COUNT]):
                chain.running[mixer, product_at(space.options, chain.saved, row)] -= 1
            for row in range(line[BASE], line[BASE] + line[COUNT]):
                chain.running[mixer, product_at(space.options, chain.genes, row)] += 1
        else:
            line[COUNT], line[at.LOAD] = line[at.OLD_COUNT], line[at.OLD_LOAD]
            line[at.CLEANING] = line[at.OLD_CLEANING]
            for row in range(line[BASE], line[BASE] + line[COUNT]):
                copy_batch(chain.saved, row, chain.genes, row)
    for index in range(state["changed"]):
        amounts = chain.amounts[chain.changed[index]]
        amounts[at.CHANGED] = 0
        if not accept:
            amounts[at.MADE] = amounts[at.OLD_MADE]
    state["touched"] = state["changed"] = 0
