"""A schedule: which batches run where, in what order, and not before when."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, cast

from twin.plant.plant import Plant
from twin.plant.reading import Reading


@dataclass(frozen=True, slots=True)
class Batch:
    """One row of a schedule: a step of a batch. Planned times are seconds."""

    recipe: str
    mixer: str
    name: str | None = None
    priority: float | None = None
    tank: str | None = None
    clean_start: int | None = None
    start: int | None = None
    transfer_start: int | None = None
    end: int | None = None
    step: str | None = None  # if the recipe has several


Schedule = tuple[Batch, ...]


class ReadSchedule(Schedule):
    """A schedule that knows how its file was read."""

    readings: tuple[Reading, ...] = ()


def readings_of(*schedules: Schedule) -> tuple[Reading, ...]:
    return tuple(r for own in schedules if isinstance(own, ReadSchedule) for r in own.readings)


def batch_name(schedule: Schedule, row: int) -> str:
    return row_name(schedule[row].name, row)


def row_name(given: str | None, row: int) -> str:
    return given or f"B{row + 1}"


def batch_order(schedule: Schedule) -> list[int]:
    return row_order([batch.priority for batch in schedule], [batch.start for batch in schedule])


def row_order(priorities: Sequence[float | None], starts: Sequence[int | None]) -> list[int]:
    """The rows by priority, else by planned start, else as they stand. Ties go by row."""
    for keys in (priorities, starts):
        if None not in keys:
            return sorted(range(len(keys)), key=cast(Sequence[float], keys).__getitem__)
    return list(range(len(starts)))


class Link(NamedTuple):
    """A row's place in its batch."""

    step: int = 0  # in the recipe, from 0
    before: int | None = None  # the rows of the step before, and of the next
    after: int | None = None


def links_of(plant: Plant, schedule: Schedule) -> list[Link]:
    """For a schedule without faults."""
    return linked(plant, *([getattr(b, f) for b in schedule] for f in ("recipe", "name", "step")))


def linked(
    plant: Plant, recipes: Sequence[str], names: Sequence[str | None], steps: Sequence[str | None]
) -> list[Link]:
    links = [Link()] * len(recipes)
    rows = {
        (names[row], plant.step_numbers[recipe][steps[row] or ""]): row
        for row, recipe in enumerate(recipes)
        if recipe in plant.step_numbers
    }
    for (name, step), row in rows.items():
        links[row] = Link(step, rows.get((name, step - 1)), rows.get((name, step + 1)))
    return links


def rows_of_batch(links: Sequence[Link], row: int) -> list[int]:
    """Step by step."""
    while (before := links[row].before) is not None:
        row = before
    rows = [row]
    while (after := links[rows[-1]].after) is not None:
        rows.append(after)
    return rows


def unused_names(taken: Iterable[str | None]) -> Iterator[str]:
    known = set(taken)
    return (name for number in count() if (name := row_name(None, number)) not in known)
