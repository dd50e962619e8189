"""The limits that only a whole scenario can pass, and orders too large to be meant."""

from collections import Counter, defaultdict

from scenarios.files.cells.faults import Faults
from twin.errors import InputError
from twin.plant import limits
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.plant.scenario import Order, Scenario
from twin.plant.units import DAY, HOUR, ceil_div

_HUGE = 100  # times what the plant makes in its horizon


def doubt_huge_orders(scenario: Scenario, faults: Faults) -> None:
    """Kilograms read as tonnes are a thousand times too much."""
    members = Counter(name for m in scenario.mixers for name in {m.name, m.group or m.name})
    paces: dict[str, dict[str, float]] = defaultdict(dict)
    for recipe in scenario.recipes:
        for name, time in recipe.steps[-1].durations:
            pace = members[name] * recipe.amount / time
            paces[recipe.product][name] = max(pace, paces[recipe.product].get(name, 0))
    rate = {product: sum(own.values()) for product, own in paces.items()}
    stock = Counter({product.name: product.stock for product in scenario.products})
    for tank in scenario.tanks:
        stock[tank.product] += tank.stock
    last_due = max((order.due or 0 for order in scenario.orders), default=0)

    def horizon(order: Order) -> int:
        return max(last_due, DAY if order.due is None or order.due <= 0 else HOUR)

    def times_too_much(order: Order) -> float:
        return (order.amount - stock[order.product]) / (rate[order.product] * horizon(order))

    huge = [o for o in scenario.orders if o.product in rate and times_too_much(o) >= _HUGE]
    for order in huge[:1]:
        faults.doubt(
            f"order '{order.name}'" + f" and {len(huge) - 1:,} more" * (len(huge) > 1),
            f"{Notation(scenario).amount(order.amount)} of {order.product} are "
            f"{times_too_much(order):,.0f} times what the plant makes of it in "
            f"{horizon(order) / HOUR:.4g} h. Check the unit and the amount's column. "
            "If they are right, give the order a due time that it can meet.",
        )


def check_sizes(scenario: Scenario, source: str, orders_source: str) -> None:
    faults, say = Faults(source), Notation(scenario)
    for key, total in (
        ("orders", sum(order.amount for order in scenario.orders)),
        ("products", sum(product.stock for product in scenario.products)),
        ("tanks", sum(tank.capacity for tank in scenario.tanks)),
    ):
        if total > limits.MAX_TOTAL_AMOUNT:
            limit = say.amount(limits.MAX_TOTAL_AMOUNT)
            faults.add(key, f"together {say.amount(total)} are more than the limit of {limit}.")
    if (steps := sum(len(recipe.steps) for recipe in scenario.recipes)) > limits.MAX_STEPS:
        faults.add("recipes", f"{steps:,} steps are more than the limit of {limits.MAX_STEPS:,}.")
    largest = max((recipe.amount for recipe in scenario.recipes), default=0)
    for pipe in scenario.pipes:
        if pipe.rate and largest * HOUR > pipe.rate * limits.MAX_DURATION:
            faults.add(
                f"pipes, '{pipe.name}', rate",
                f"at {say.amount(pipe.rate)}/h, a batch of {say.amount(largest)} would take more "
                f"than the limit of {limits.MAX_DURATION // DAY} days.",
            )
    windows = sum(
        max(1, ((stop.until or limits.HORIZON) - stop.start) // stop.every) if stop.every else 1
        for stop in scenario.downtime
    )
    if windows > limits.MAX_DOWNTIME_WINDOWS:
        faults.add(
            "downtime",
            f"{windows:,} stops are more than the limit of {limits.MAX_DOWNTIME_WINDOWS:,}. "
            "End the repetition with 'until'.",
        )
    faults.raise_any()
    try:
        plant = Plant.of(scenario)
    except InputError as error:
        raise InputError(*(f"{source}, {fault}" for fault in error.faults)) from None
    _check_batches(plant, orders_source)


def _check_batches(plant: Plant, source: str) -> None:
    fewest: dict[str, tuple[int, int]] = {}  # rows, and the size of their batches
    for recipe in plant.recipes.values():
        rows = ceil_div(max(0, plant.need[recipe.product]), recipe.amount) * len(recipe.steps)
        own = rows, recipe.amount
        fewest[recipe.product] = min(own, fewest.get(recipe.product, own))
    if (total := sum(rows for rows, _ in fewest.values())) > limits.MAX_BATCHES:
        worst, say = max(fewest, key=fewest.__getitem__), Notation(plant.scenario)
        what = "steps of batches" if plant.scenario.stepped else "batches"
        raise InputError(
            f"{source}, orders: they take at least {total:,} {what}, more than the "
            f"limit of {limits.MAX_BATCHES:,}. {worst} alone needs {say.amount(plant.need[worst])} "
            f"in batches of {say.amount(fewest[worst][1])}."
        )
