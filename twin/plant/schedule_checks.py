"""What makes a schedule bad input for a plant, as opposed to one that will not run."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from twin.errors import nearest_hint
from twin.plant.limits import MAX_BATCHES
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.plant.schedule import Schedule, row_name, row_order
from twin.plant.under_way import Begun


class ScheduleFault(NamedTuple):
    rows: tuple[int, ...]  # from 0, or none; the reader knows what they are called in the file
    column: str
    message: str


class Columns(NamedTuple):
    """What the checks need of a schedule. A reader that is in a hurry makes no batches."""

    recipes: Sequence[str]
    mixers: Sequence[str]
    names: Sequence[str | None]
    priorities: Sequence[float | None]
    tanks: Sequence[str | None]
    starts: Sequence[int | None]
    steps: Sequence[str | None]
    transfers: Sequence[object]


def schedule_faults(plant: Plant, schedule: Schedule) -> Iterator[ScheduleFault]:
    fields = ("recipe", "mixer", "name", "priority", "tank", "start", "step", "transfer_start")
    return column_faults(plant, Columns._make([getattr(b, f) for b in schedule] for f in fields))


def column_faults(plant: Plant, columns: Columns) -> Iterator[ScheduleFault]:
    count = len(columns.recipes)
    if count > MAX_BATCHES:
        message = f"{count:,} rows are more than the limit of {MAX_BATCHES:,}."
        yield ScheduleFault((MAX_BATCHES,), "batch", message)
        return
    yield from sorted(
        chain(
            _unknown_names(plant, columns),
            _wrong_tanks(plant, columns),
            _broken_batches(plant, columns),
        ),
        key=lambda fault: fault.rows,
    )
    if 0 < columns.priorities.count(None) < count:
        message = "no priority, though other rows have one. Give one on every row or on none."
        yield ScheduleFault((columns.priorities.index(None),), "priority", message)
    elif columns.starts.count(None) < count:
        yield from _contradictions(plant, columns)


def _unknown_names(plant: Plant, columns: Columns) -> Iterator[ScheduleFault]:
    for column, names, known in (
        ("recipe", columns.recipes, plant.recipes),
        ("mixer", columns.mixers, plant.mixers),
        ("tank", columns.tanks, plant.tanks),
    ):
        unknown = set(names).difference(known, [None])
        for row, name in enumerate(names if unknown else ()):
            if name in unknown:
                message = f"unknown {column} '{name}'. {nearest_hint(str(name), known)}"
                yield ScheduleFault((row,), column, message)


def _wrong_tanks(plant: Plant, columns: Columns) -> Iterator[ScheduleFault]:
    if not any(columns.tanks):
        return
    for row, (tank, recipe) in enumerate(zip(columns.tanks, columns.recipes, strict=True)):
        if tank in plant.tanks and recipe in plant.recipes:
            holds, makes = plant.tanks[tank].may_hold, plant.recipes[recipe].product
            if makes not in holds:
                message = (
                    f"tank '{tank}' holds {listed(holds, 4, 'or')}, but '{recipe}' makes {makes}."
                )
                yield ScheduleFault((row,), "tank", message)


def _contradictions(plant: Plant, columns: Columns) -> Iterator[ScheduleFault]:
    before: dict[str, tuple[int, int]] = {}
    mixers, starts = columns.mixers, columns.starts
    for row in row_order(columns.priorities, starts):
        mixer, start = mixers[row], starts[row]
        if start is None:
            continue
        earlier_row, earlier_start = before.get(mixer, (row, start))
        if earlier_start > start:
            say = Notation(plant.scenario)
            first, second = (row_name(columns.names[own], own) for own in (earlier_row, row))
            message = (
                f"{first} comes before {second} on {mixer}, but is planned to start later "
                f"({say.time(earlier_start)} against {say.time(start)}). "
                "Change the priorities or the order of the rows, or clear the planned times."
            )
            yield ScheduleFault((earlier_row, row), "start", message)
        before[mixer] = (row, start)


def _broken_batches(plant: Plant, columns: Columns) -> Iterator[ScheduleFault]:
    """Each batch of a recipe with several steps has each of them once."""
    batches: dict[str, list[int]] = defaultdict(list)
    unclear = set()
    for row, recipe in enumerate(columns.recipes if plant.step_numbers else ()):
        if recipe in plant.step_numbers:
            faults = list(_row_faults(plant, columns, row))
            yield from faults
            batches[columns.names[row] or ""].append(row)
            unclear |= {columns.names[row] or ""} if faults else set()
    begun = {b.entry.batch: plant.begun[b.latest] for b in plant.begun if b.entry.step}
    for name, rows in batches.items():
        if name not in unclear:
            yield from _batch_faults(plant, columns, name, rows, "" not in unclear, begun.get(name))
    for name, own in begun.items():
        if own.goes_on and name not in batches:
            steps = listed([f"'{step.name}'" for step in own.recipe.steps[own.number + 1 :]])
            message = (
                f"batch '{name}' is under way, and has no row for {steps}. Add them, or take "
                "the batch out of the scenario's work under way."
            )
            yield ScheduleFault((), "batch", message)


def _row_faults(plant: Plant, columns: Columns, row: int) -> Iterator[ScheduleFault]:
    recipe, step = columns.recipes[row], columns.steps[row]
    steps = list(plant.step_numbers[recipe])
    for column, value in (("batch", columns.names[row]), ("step", step)):
        if not value:
            message = (
                f"no {column}. '{recipe}' has the steps {listed(steps)}: give each a row, with "
                "the batch's name under 'batch' and its own under 'step'."
            )
            yield ScheduleFault((row,), column, message)
            return
    if step not in steps:
        message = f"'{step}' is no step of '{recipe}'. {nearest_hint(str(step), steps)}"
        yield ScheduleFault((row,), "step", message)
    elif step != steps[-1]:
        for column, values in (("tank", columns.tanks), ("transfer_start", columns.transfers)):
            if values[row] is not None:
                message = (
                    f"'{step}' has a {column}, but only the last step, '{steps[-1]}', goes to "
                    "storage. Clear it."
                )
                yield ScheduleFault((row,), column, message)


def _batch_faults(
    plant: Plant, columns: Columns, name: str, rows: list[int], all_named: bool, begun: Begun | None
) -> Iterator[ScheduleFault]:
    recipe = begun.recipe.name if begun else columns.recipes[rows[0]]
    done = [step.name for step in begun.recipe.steps[: begun.number + 1]] if begun else []
    for row in (row for row in rows if columns.recipes[row] != recipe):
        message = f"batch '{name}' has two recipes, '{recipe}' and '{columns.recipes[row]}'."
        yield ScheduleFault(tuple(sorted({rows[0], row})), "recipe", message)
        return
    first: dict[str | None, int] = {}
    for row in rows:
        if first.setdefault(step := columns.steps[row], row) != row:
            message = f"batch '{name}' has the step '{step}' twice. Each batch needs its own name."
            yield ScheduleFault((first[step], row), "step", message)
        elif step in done:
            message = (
                f"batch '{name}' is under way, and has already begun '{step}'. Take the row out, "
                "or give a new batch its own name."
            )
            yield ScheduleFault((row,), "step", message)
    missing = [f"'{step}'" for step in plant.step_numbers[recipe] if step not in (*first, *done)]
    if missing and all_named:
        message = f"batch '{name}' of '{recipe}' has no row for {listed(missing)}."
        yield ScheduleFault((rows[0],), "batch", message)
