"""What a chain minimises: a weighted sum of the objectives, with a price on each broken rule."""

from optimiser.tuned.layout import Chain, Line, Output, Plan, Space, State, Target
from twin.compiling.decorators import inlined
from twin.kernel.tables import Tables

_ADAPTATION = 0.05


@inlined
def expected_finish(line: Line) -> int:
    return line.load + line.count * line.overhead


@inlined
def finish_cost(state: State, finish: int) -> float:
    """A term of the 12-norm of the finishing times, and the excess over the time to beat.

    The makespan alone is a plateau: it is blind to every mixer but the last.
    """
    cube = (finish / state.reference) ** 3
    smooth = state.reference / 12 * (cube * cube) ** 2
    return state.time_price * (smooth + state.excess_price * max(0, finish - state.target))


@inlined
def miss(target: Target, made: int) -> int:
    """By how much the amount is too little for the orders, or too much for the tanks."""
    return max(0, target.need - made, made - target.most)


@inlined
def amount_cost(target: Target, output: Output, made: int) -> float:
    cost = output.surplus_price * max(0, made - target.need)
    missed = miss(target, made)
    if missed:
        cost += output.miss_price * (missed / target.typical + 0.2)
    return cost


@inlined
def count_on_time(
    tables: Tables, space: Space, chain: Chain, line: Line, batches: Plan, count: int, sign: int
) -> float:
    """Adds a line's batches to the orders that they are in time for, or takes them off.

    Returns the change in the cost of the batches that the orders lack, and that tanks cannot take.
    """
    state, change = chain.state[0], 0.0
    if state.room_price:
        change = state.room_price * _count_stored(tables, space, chain, line, batches, count, sign)
    for place in range(count):
        batch = batches[line.first + place]
        option = space.options[batch.option]
        product = tables.products[option.product]
        end = batch.end + (place + 1) * line.overhead
        for order in range(product.stop_order - 1, product.first_order - 1, -1):
            mark = chain.marks[order]
            if mark.deadline < end:
                break
            lacked = max(0, mark.need - mark.on_time)
            mark.on_time += sign * option.amount
            lacks = max(0, mark.need - mark.on_time)
            change += state.breach_price * (lacks - lacked) / space.targets[option.product].typical
    return change


@inlined
def _count_stored(
    tables: Tables, space: Space, chain: Chain, line: Line, batches: Plan, count: int, sign: int
) -> float:
    """The change in the batches that cannot wait until an order has made room for them."""
    change, last = 0.0, batches[line.first + max(count, 1) - 1]
    spare = max(0.0, chain.state[0].reference - last.end - count * line.overhead)
    for place in range(count - 1):
        batch = batches[line.first + place]
        option = space.options[batch.option]
        product = tables.products[option.product]
        for order in range(product.first_order, product.stop_order):
            if batch.end + (place + 1) * line.overhead + spare < tables.orders[order].due:
                mark = chain.marks[order]
                before = max(0, mark.stored - mark.room)
                mark.stored += sign * option.amount
                excess = max(0, mark.stored - mark.room) - before
                change += excess / space.targets[option.product].typical
    return change


@inlined
def shift_on_time(tables: Tables, space: Space, chain: Chain, sign: int) -> float:
    """Books the step's lines in place of the old ones, or with sign -1 the other way round."""
    change = 0.0
    for index in range(2 * chain.state[0].touched):
        line, old = chain.lines[int(chain.touched[index >> 1])], index & 1
        batches = chain.saved if old else chain.batches
        count = line.old_count if old else line.count
        change += count_on_time(tables, space, chain, line, batches, count, -sign if old else sign)
    return change


@inlined
def adapt_prices(tables: Tables, space: Space, chain: Chain) -> None:
    """A rule gets dearer while it is broken and cheaper while it is kept.

    So the walk stays near the edge of what is valid, where the best plans are, and can cross it.
    """
    state = chain.state[0]
    for product in range(len(space.targets)):
        output = chain.outputs[product]
        broken = miss(space.targets[product], output.made) > 0
        price = output.miss_price * (1 + _ADAPTATION * (broken - state.tolerated))
        output.miss_price = min(max(price, 0.1 * state.scale), 1e6 * state.scale)
    if not state.replaying:
        state.breach, state.focus = 0.0, -1
        for order in range(len(tables.orders)):
            if chain.marks[order].on_time < chain.marks[order].need:
                state.breach, state.focus = state.scale, tables.orders[order].product
    price = state.breach_price * (1 + _ADAPTATION * ((state.breach > 0) - 0.2))
    state.breach_price = min(max(price, 0.3), 1e5)
    price = state.forbidden_price * (1 + _ADAPTATION * ((state.forbidden > 0) - 0.2))
    state.forbidden_price = min(max(price, 0.5 * state.scale), 1e5 * state.scale)
