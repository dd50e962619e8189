"""The rows of a log, joined into batches and into each mixer's sequence."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from twin.plant.actuals import StepReport
from twin.plant.plant import Plant
from twin.plant.scenario import Recipe, Step


@dataclass(slots=True, eq=False)
class Record:
    row: StepReport
    times: list[int]  # those that it has, in the order of the columns
    moment: int  # the middle one, which one mistyped time does not move
    mixer: str | None
    recipe: Recipe | None = None
    number: int = 0  # of the step
    sound: bool = True  # if not, it only holds its place in the sequences
    before: "Record | None" = field(default=None, repr=False)  # the batch's step before
    after: "Record | None" = field(default=None, repr=False)
    previous: "Record | None" = field(default=None, repr=False)  # on its mixer

    @property
    def step(self) -> Step:
        assert self.recipe is not None
        return self.recipe.steps[self.number]

    @property
    def product(self) -> str | None:
        return self.recipe.product if self.recipe else None

    @property
    def last(self) -> bool:
        return self.recipe is not None and self.number == len(self.recipe.steps) - 1


def records_of(plant: Plant, rows: Sequence[StepReport]) -> list[Record]:
    """In order of time. Rows without any time are left out."""
    records = []
    for row in rows:
        if times := list(row.times.values()):
            records.append(Record(row, times, sorted(times)[len(times) // 2], row.mixer))
    records.sort(key=lambda record: record.moment)
    named = defaultdict(list)
    for record in records:
        named[record.row.batch].append(record)
    recipes = _Recipes(plant)
    for namesakes in named.values():
        for batch in _batches(plant, namesakes):
            _join(plant, batch, recipes.of(batch))
    return records


def link_mixers(plant: Plant, records: list[Record]) -> None:
    """A row without a mixer breaks the sequence of each that it may have been on."""
    latest: dict[str, Record] = {}
    for record in records:
        if record.mixer is not None:
            record.previous, latest[record.mixer] = latest.get(record.mixer), record
        elif record.recipe is None:
            latest.clear()
        else:
            for mixer in plant.mixing_times[record.recipe.name][record.number]:
                latest.pop(mixer, None)


def _batches(plant: Plant, namesakes: list[Record]) -> Iterator[list[Record]]:
    """A name is used anew when a step comes again, or the recipe changes."""
    steps: dict[str | None, Record] = {}
    recipe = None
    for record in namesakes:
        row = record.row
        other = recipe is not None and row.recipe not in (None, recipe)
        # A step may end before the one that feeds it, but not begin before it.
        numbers = plant.step_numbers.get(row.recipe or recipe or "", {})
        anew = numbers.get(row.step or "") == 0 and any(
            max(own.times) < min(record.times) for own in steps.values()
        )
        if steps and (row.step in steps or row.step is None or other or anew):
            yield list(steps.values())
            steps, recipe = {}, None
        steps[row.step], recipe = record, row.recipe or recipe
    yield list(steps.values())


def _join(plant: Plant, batch: list[Record], recipe: Recipe | None) -> None:
    if recipe is None:
        return
    numbers = plant.step_numbers.get(recipe.name)
    for record in batch:
        number = 0 if numbers is None else numbers.get(record.row.step or "")
        if number is not None:
            record.recipe, record.number = recipe, number
            if record.mixer is None and len(able := plant.mixing_times[recipe.name][number]) == 1:
                (record.mixer,) = able
    known = sorted((record for record in batch if record.recipe), key=lambda own: own.number)
    for first, second in pairwise(known):
        if second.number == first.number + 1:
            first.after, second.before = second, first


class _Recipes:
    """A batch's recipe: the one named, or else the only one that fits its rows."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._fitting: dict[tuple[str | None, ...], frozenset[str]] = {}

    def of(self, batch: list[Record]) -> Recipe | None:
        for record in batch:
            if record.row.recipe is not None:
                return self._plant.recipes.get(record.row.recipe)
        names = frozenset.intersection(*(self._that_fit(record.row) for record in batch))
        return self._plant.recipes[min(names)] if len(names) == 1 else None

    def _that_fit(self, row: StepReport) -> frozenset[str]:
        plant, key = self._plant, (row.step, row.mixer, row.tank)
        if key not in self._fitting:
            tank = plant.tanks.get(row.tank or "")
            self._fitting[key] = frozenset(
                recipe.name
                for recipe in plant.scenario.recipes
                if tank is None or recipe.product in tank.may_hold
                for step, able in zip(recipe.steps, plant.mixing_times[recipe.name], strict=True)
                if step.name == (row.step or "") or not plant.scenario.stepped
                if row.mixer is None or row.mixer in able
            )
        return self._fitting[key]
