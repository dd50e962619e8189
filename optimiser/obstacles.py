"""Why no schedule can meet the orders, where that is plain before any search."""

from collections.abc import Iterator

from optimiser.options import Options
from twin.plant.notation import Notation, listed


def obstacles(options: Options) -> tuple[str, ...]:
    least = options.least_surplus.amounts
    return tuple(
        reason
        for index, product in enumerate(options.plant.products)
        if options.need[index]
        for reason in _of_product(options, index, product, least[index])
    )


def _of_product(options: Options, index: int, product: str, least: int) -> Iterator[str]:
    scenario, say = options.scenario, Notation(options.scenario)
    need, most = int(options.need[index]), int(options.most[index])
    if not len(options.of_product[index]):
        why = _why_no_batch(options, product)
        yield f"{say.amount(need)} of {product} must be made, but {why}."
        return
    made = least + int(options.tables.products["need"][index])
    if made > most:
        tanks = [tank for tank in scenario.tanks if tank.product == product]
        capacity = sum(tank.capacity for tank in tanks)
        whole = (
            f" (whole batches make that {say.amount(capacity + made - most)})"
            if made > need
            else ""
        )
        yield (
            f"{say.amount(capacity + need - most)} of {product} must stay in storage{whole}, but "
            f"{listed([tank.name for tank in tanks])} can hold {say.amount(capacity)}. "
            "It needs more room, a smaller order, or a due time at which the order is drawn."
        )
    quickest = int(options.lengths[options.of_product[index]].min())
    stock = sum(tank.stock for tank in scenario.tanks if tank.product == product)
    dated = [
        (o.due, n, o)
        for n, o in enumerate(scenario.orders)
        if o.product == product and o.due is not None
    ]
    for due, _, order in sorted(dated):
        stock -= order.amount
        if order.amount and stock < 0 and due < quickest:
            yield (
                f"{order.name} is due at {say.time(due)}, but the stock of {product} does not "
                f"cover it, and the quickest batch takes {say.duration(quickest)}."
            )


def _why_no_batch(options: Options, product: str) -> str:
    scenario, plant, say = options.scenario, options.plant, Notation(options.scenario)
    recipes = [r for r in scenario.recipes if r.product == product and plant.mixing_times[r.name]]
    tanks = [tank for tank in scenario.tanks if tank.product == product]
    if not recipes:
        return "no mixer has a recipe for it"
    if scenario.tanks and not tanks:
        return "no tank holds it"
    reached = [
        (recipe, scenario.tanks[route.tank])
        for recipe in recipes
        for mixer in plant.mixing_times[recipe.name]
        for route in plant.usable_routes(mixer, product)
    ]
    if tanks and not reached:
        return (
            f"no pipes lead from its mixers to {listed([tank.name for tank in tanks], last='or')}"
        )
    if reached and all(recipe.amount > tank.capacity for recipe, tank in reached):
        recipe, tank = min(reached, key=lambda pair: pair[0].amount - pair[1].capacity)
        return (
            f"every batch is larger than the tanks it can reach: {recipe.name} makes "
            f"{say.amount(recipe.amount)}, and {tank.name} holds {say.amount(tank.capacity)}"
        )
    return "none of its recipes fits between two stops of the repeating downtime"
