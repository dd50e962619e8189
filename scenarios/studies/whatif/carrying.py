"""Carrying a schedule over to a changed plant."""

from collections import defaultdict
from dataclasses import replace

from optimiser.committed.commitments import Commitments
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Batch, Schedule, batch_order


def carried(schedule: Schedule, scenario: Scenario) -> Schedule:
    """As much as that has the equipment for. What is under way is finished in any case."""
    plant = Plant.of(scenario)
    kept = [row for row in schedule if row.recipe in plant.recipes and row.mixer in plant.mixers]
    steps = defaultdict(set)
    for row in kept:
        steps[row.name if row.step else None].add(row.step)
    whole = tuple(
        row if fits(plant, row) else _not_for_storage(row)
        for row in kept
        if steps[row.name if row.step else None] == steps_of(plant, row)
    )
    names = {row.name for row in whole if row.step}
    if all(begun.entry.batch in names for begun in plant.begun if begun.goes_on):
        return whole
    going_on = Commitments(scenario).schedule
    begun = {row.name for row in going_on}
    rows = [*going_on, *(whole[row] for row in batch_order(whole) if whole[row].name not in begun)]
    return tuple(
        Batch(row.recipe, row.mixer, row.name, place, row.tank, step=row.step)
        for place, row in enumerate(rows)
    )


def steps_of(plant: Plant, row: Batch) -> set[str | None]:
    """Those for which its batch must have rows."""
    steps = plant.recipes[row.recipe].steps
    done = (own.number + 1 for own in plant.begun if row.step and own.entry.batch == row.name)
    return {step.name or None for step in steps[max(done, default=0) :]}


def fits(plant: Plant, row: Batch) -> bool:
    """Whether what it says of storage can hold."""
    recipe = plant.recipes[row.recipe]
    if (row.step or "") != recipe.steps[-1].name:
        return row.tank is None and row.transfer_start is None
    return row.tank in (None, *(tank.name for tank in plant.tanks_for[recipe.product]))


def _not_for_storage(row: Batch) -> Batch:
    return replace(row, tank=None, transfer_start=None if row.step else row.transfer_start)
