"""What follows from the entries of work under way."""

from collections.abc import Mapping
from typing import NamedTuple

from twin.plant.downtime import Calendar
from twin.plant.scenario import Recipe, Scenario, Step, UnderWay


class Begun(NamedTuple):
    """An entry with its names looked up."""

    entry: UnderWay
    recipe: Recipe
    number: int  # of its step
    latest: int  # the entry of its batch's latest step
    max_hold: int | None
    crews: tuple[tuple[str, int, int], ...]  # which, how many, and until when

    @property
    def step(self) -> Step:
        return self.recipe.steps[self.number]

    @property
    def last(self) -> bool:
        return self.number == len(self.recipe.steps) - 1

    @property
    def ready(self) -> int:
        return self.entry.until + self.step.rest

    @property
    def goes_on(self) -> bool:
        """Whether a schedule must have its batch's next step."""
        return not self.last and self.entry.end is None


def begun_steps(scenario: Scenario, calendars: Mapping[str, Calendar]) -> list[Begun]:
    recipes = {recipe.name: recipe for recipe in scenario.recipes}
    holds = {product.name: product.max_hold for product in scenario.products}
    begun, latest = [], dict[str, tuple[int, int]]()
    for index, entry in enumerate(scenario.under_way):
        recipe = recipes[entry.recipe]
        number = [step.name for step in recipe.steps].index(entry.step or "")
        step = recipe.steps[number]
        limits = entry.max_hold, step.max_hold, holds[recipe.product]
        hold = next((limit for limit in limits if limit is not None), None)
        crews = _crews_at_work(entry, step, calendars)
        begun.append(Begun(entry, recipe, number, index, hold, crews))
        if entry.step:
            latest[entry.batch] = max(latest.get(entry.batch, (0, 0)), (number, index))
    return [b._replace(latest=latest[b.entry.batch][1]) if b.entry.step else b for b in begun]


def _crews_at_work(
    entry: UnderWay, step: Step, calendars: Mapping[str, Calendar]
) -> tuple[tuple[str, int, int], ...]:
    if entry.worked is None or entry.mixer is None or entry.until <= 0:
        return ()
    calendar = calendars[entry.mixer]
    resumed = calendar.resumed(0)
    return tuple(
        (need.crew, need.count, min(entry.until, calendar.end_of(resumed, left)))
        for need in step.needs
        if (left := need.length - entry.worked) > 0
    )
