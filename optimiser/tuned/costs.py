"""What a chain minimises: a weighted sum of the objectives, with a price on each broken rule."""

from typing import Any

from optimiser import options as option_of
from optimiser.tuned import layout as at
from optimiser.tuned.layout import BASE, COUNT, Chain, Plan, Space
from twin.kernel.compiling import inlined
from twin.kernel.tables import FIRST_ORDER, ORDER_DUE, ORDER_PRODUCT, STOP_ORDER, Tables

_ADAPTATION = 0.05


@inlined
def finish_cost(state: Any, finish: int) -> float:
    """A term of the 12-norm of the finishing times, and the excess over the time to beat.

    The makespan alone is a plateau: it is blind to every mixer but the last.
    """
    cube = (finish / state["reference"]) ** 3
    smooth = state["reference"] / 12 * (cube * cube) ** 2
    return float(
        state["time_price"] * (smooth + state["excess_price"] * max(0, finish - state["target"]))
    )


@inlined
def miss(space: Space, product: int, made: int) -> int:
    """By how much the amount is too little for the orders, or too much for the tanks."""
    return int(
        max(0, space.products[product, at.NEED] - made, made - space.products[product, at.MOST])
    )


@inlined
def amount_cost(space: Space, chain: Chain, product: int, made: int) -> float:
    cost = chain.prices[product, at.SURPLUS_PRICE] * max(0, made - space.products[product, at.NEED])
    missed = miss(space, product, made)
    if missed:
        cost += chain.prices[product, at.MISS_PRICE] * (
            missed / space.products[product, at.TYPICAL] + 0.2
        )
    return float(cost)


@inlined
def count_on_time(
    tables: Tables, space: Space, chain: Chain, mixer: int, genes: Plan, count: int, sign: int
) -> float:
    """Adds a line's batches to the orders that they are in time for, or takes them off.

    Returns the change in the number of batches that the orders lack.
    """
    line, change = chain.lines[mixer], 0.0
    for place in range(count):
        option = space.options[genes[line[BASE] + place, at.OPTION]]
        product = tables.products[option[option_of.PRODUCT]]
        ends = genes[line[BASE] + place, at.ENDS] + (place + 1) * line[at.OVERHEAD]
        for order in range(product[STOP_ORDER] - 1, product[FIRST_ORDER] - 1, -1):
            if tables.orders[order, ORDER_DUE] < ends:
                break
            lacked = max(0, space.due_needs[order] - chain.on_time[order])
            chain.on_time[order] += sign * option[option_of.AMOUNT]
            lacks = max(0, space.due_needs[order] - chain.on_time[order])
            change += (lacks - lacked) / space.products[option[option_of.PRODUCT], at.TYPICAL]
    return change


@inlined
def shift_on_time(tables: Tables, space: Space, chain: Chain, sign: int) -> float:
    """Books the step's lines in place of the old ones, or with sign -1 the other way round."""
    change = 0.0
    for index in range(2 * chain.state[0]["touched"]):
        mixer, old = chain.touched[index >> 1], index & 1
        genes = chain.saved if old else chain.genes
        count = chain.lines[mixer, at.OLD_COUNT if old else COUNT]
        change += count_on_time(tables, space, chain, mixer, genes, count, -sign if old else sign)
    return change


@inlined
def adapt_prices(tables: Tables, space: Space, chain: Chain) -> None:
    """A rule gets dearer while it is broken and cheaper while it is kept.

    So the walk stays near the edge of what is valid, where the best plans are, and can cross it.
    """
    state = chain.state[0]
    scale = state["scale"]
    for product in range(len(space.products)):
        broken = miss(space, product, chain.amounts[product, at.MADE]) > 0
        price = chain.prices[product, at.MISS_PRICE] * (
            1 + _ADAPTATION * (broken - state["tolerated"])
        )
        chain.prices[product, at.MISS_PRICE] = min(max(price, 0.1 * scale), 1e6 * scale)
    if not state["replaying"]:
        state["lateness"], state["focus"] = 0.0, -1
        for order in range(len(tables.orders)):
            if chain.on_time[order] < space.due_needs[order]:
                state["lateness"], state["focus"] = scale, tables.orders[order, ORDER_PRODUCT]
    price = state["late_price"] * (1 + _ADAPTATION * ((state["lateness"] > 0) - 0.2))
    state["late_price"] = min(max(price, 0.3), 1e5)
