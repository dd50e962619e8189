"""Which mixers can take a step, and with which recipe."""

from functools import lru_cache

from twin.plant.plant import Plant
from twin.plant.scenario import Recipe
from twin.records.timeline import BatchRun, Timeline

Takers = dict[str, tuple[Recipe, int]]  # by mixer: the recipe, and the number of its step


def able_mixers(plant: Plant, recipe: Recipe, number: int) -> list[str]:
    """Those that can run the step, and from which the batch can then reach storage."""
    mixers = plant.mixing_times[recipe.name][number]
    if number < len(recipe.steps) - 1 or recipe.product in plant.packed:
        return list(mixers)
    return [mixer for mixer in mixers if plant.usable_routes(mixer, recipe.product)]


def takers(plant: Plant, timeline: Timeline, run: BatchRun) -> Takers:
    """A batch that has begun keeps its recipe, and a step that has begun its mixer."""
    begun = timeline.steps_of(run)[0].under_way is not None
    return {} if run.under_way else _takers(plant, run.recipe, run.number, begun)


@lru_cache(4096)
def _takers(plant: Plant, name: str, number: int, begun: bool) -> Takers:
    own = plant.recipes[name]
    found: Takers = {}
    others = [r for r in plant.scenario.recipes if r.product == own.product and not begun]
    others.sort(key=lambda r: (abs(r.amount - own.amount), -r.amount))
    for recipe in (own, *others):
        mixers = [able_mixers(plant, recipe, n) for n in range(len(recipe.steps))]
        for like in _like_steps(own, number, recipe) if all(mixers) or recipe is own else ():
            for mixer in mixers[like]:
                found.setdefault(mixer, (recipe, like))
    return found


def _like_steps(own: Recipe, number: int, other: Recipe) -> list[int]:
    """By name. A recipe of one step has no name for it, and stands for any."""
    name = own.steps[number].name
    return [n for n, step in enumerate(other.steps) if step.name == name or "" in (step.name, name)]
