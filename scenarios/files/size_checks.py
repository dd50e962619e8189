"""The limits that only a whole scenario can pass."""

from scenarios.files.cells.faults import Faults
from twin.errors import InputError
from twin.plant import limits
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.units import DAY, HOUR, ceil_div


def check_sizes(scenario: Scenario, source: str, orders_source: str) -> None:
    faults, say = Faults(source), Notation(scenario)
    for key, total in (
        ("orders", sum(order.amount for order in scenario.orders)),
        ("tanks", sum(tank.capacity for tank in scenario.tanks)),
    ):
        if total > limits.MAX_TOTAL_AMOUNT:
            limit = say.amount(limits.MAX_TOTAL_AMOUNT)
            faults.add(key, f"together {say.amount(total)} are more than the limit of {limit}.")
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
    largest: dict[str, int] = {}
    for recipe in plant.recipes.values():
        largest[recipe.product] = max(recipe.amount, largest.get(recipe.product, 0))
    fewest = {p: ceil_div(max(0, plant.need[p]), amount) for p, amount in largest.items()}
    if sum(fewest.values()) > limits.MAX_BATCHES:
        worst, say = max(fewest, key=fewest.__getitem__), Notation(plant.scenario)
        raise InputError(
            f"{source}, orders: they take at least {sum(fewest.values()):,} batches, more than the "
            f"limit of {limits.MAX_BATCHES:,}. {worst} alone needs {say.amount(plant.need[worst])} "
            f"in batches of {say.amount(largest[worst])}."
        )
