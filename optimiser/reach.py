"""Where the orders cannot all be made: the same plant with orders that can."""

from collections.abc import Mapping
from dataclasses import replace

from optimiser.bounds.supply import Supply
from optimiser.options import Options
from optimiser.surplus import greatest_sum
from twin.plant.scenario import Scenario


def plain_shortfalls(options: Options, supply: Supply) -> dict[str, int]:
    """What no schedule can make of each product, for want of a recipe, tank room or time."""
    shortfalls, plant, options = {}, options.plant, options.relaxed
    for product, name in enumerate(plant.products):
        need = can = int(options.need[product])
        most = max(0, int(options.most[product]) - plant.need[name] + plant.to_begin[name])
        sizes = options.sizes[product]
        if not sizes:
            can = 0
        elif need and need + options.least_surplus.amounts[product] > most:
            can = greatest_sum(most, sizes)
        if can and options.plant.endless and not options.forbids:
            can = min(can, supply.curve(product).most)
        if can < need:
            shortfalls[name] = need - can
    return shortfalls


def less(scenario: Scenario, shortfalls: Mapping[str, int]) -> Scenario:
    """The orders that would draw last give way. One that is cut is never complete, so not late."""
    orders, left = list(scenario.orders), dict(shortfalls)
    turns = [(order.due is None, order.priority, order.due or 0) for order in orders]
    for position in sorted(range(len(orders)), key=turns.__getitem__)[::-1]:
        order = orders[position]
        if cut := min(order.amount, left.get(order.product, 0)):
            left[order.product] -= cut
            orders[position] = replace(order, amount=order.amount - cut, weight=0)
    return replace(scenario, orders=tuple(orders)) if shortfalls else scenario
