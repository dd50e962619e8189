"""A schedule: which batches run where, in what order, and not before when."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from twin.errors import nearest_hint
from twin.limits import MAX_BATCHES
from twin.notation import Notation
from twin.plant import Plant


@dataclass(frozen=True, slots=True)
class Batch:
    """One row of a schedule. Planned times are seconds."""

    recipe: str
    mixer: str
    name: str | None = None
    priority: float | None = None
    tank: str | None = None
    clean_start: int | None = None
    start: int | None = None
    transfer_start: int | None = None
    end: int | None = None


Schedule = tuple[Batch, ...]


class ScheduleFault(NamedTuple):
    rows: tuple[int, ...]  # from 0; the reader knows what they are called in the file
    column: str
    message: str


def batch_name(schedule: Schedule, row: int) -> str:
    return schedule[row].name or f"B{row + 1}"


def batch_order(schedule: Schedule) -> list[int]:
    """The rows by priority, else by planned start, else as they stand. Ties go by row."""
    for keys in ([batch.priority for batch in schedule], [batch.start for batch in schedule]):
        given = [key for key in keys if key is not None]
        if len(given) == len(schedule):
            return sorted(range(len(schedule)), key=given.__getitem__)
    return list(range(len(schedule)))


def schedule_faults(plant: Plant, schedule: Schedule) -> Iterator[ScheduleFault]:
    """What makes a schedule bad input for this plant, as opposed to one that will not run."""
    if len(schedule) > MAX_BATCHES:
        message = f"{len(schedule):,} batches are more than the limit of {MAX_BATCHES:,}."
        yield ScheduleFault((MAX_BATCHES,), "batch", message)
        return
    for row, batch in enumerate(schedule):
        yield from _name_faults(plant, row, batch)
    without = [row for row, batch in enumerate(schedule) if batch.priority is None]
    if 0 < len(without) < len(schedule):
        message = "no priority, though other rows have one. Give one on every row or on none."
        yield ScheduleFault((without[0],), "priority", message)
    else:
        yield from _contradictions(plant, schedule)


def _name_faults(plant: Plant, row: int, batch: Batch) -> Iterator[ScheduleFault]:
    for column, name, known in (
        ("recipe", batch.recipe, plant.recipes),
        ("mixer", batch.mixer, plant.mixers),
        ("tank", batch.tank, plant.tanks),
    ):
        if name is not None and name not in known:
            message = f"unknown {column} '{name}'. {nearest_hint(name, known)}"
            yield ScheduleFault((row,), column, message)
    if batch.tank in plant.tanks and batch.recipe in plant.recipes:
        holds, makes = plant.tanks[batch.tank].product, plant.recipes[batch.recipe].product
        if holds != makes:
            message = f"tank '{batch.tank}' holds {holds}, but '{batch.recipe}' makes {makes}."
            yield ScheduleFault((row,), "tank", message)


def _contradictions(plant: Plant, schedule: Schedule) -> Iterator[ScheduleFault]:
    before: dict[str, tuple[int, int]] = {}
    for row in batch_order(schedule):
        batch = schedule[row]
        if batch.start is None:
            continue
        earlier_row, earlier_start = before.get(batch.mixer, (row, batch.start))
        if earlier_start > batch.start:
            say = Notation(plant.scenario)
            first, second = batch_name(schedule, earlier_row), batch_name(schedule, row)
            message = (
                f"{first} comes before {second} on {batch.mixer}, but is planned to start later "
                f"({say.time(earlier_start)} against {say.time(batch.start)}). "
                "Change the priorities or the order of the rows, or clear the planned times."
            )
            yield ScheduleFault((earlier_row, row), "start", message)
        before[batch.mixer] = (row, batch.start)
