"""A schedule: which batches run where, in what order, and not before when."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, cast

from twin.errors import nearest_hint
from twin.plant.limits import MAX_BATCHES
from twin.plant.notation import Notation
from twin.plant.plant import Plant
from twin.plant.reading import Reading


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


class ReadSchedule(Schedule):
    """A schedule that knows how its file was read."""

    readings: tuple[Reading, ...] = ()


def readings_of(*schedules: Schedule) -> tuple[Reading, ...]:
    return tuple(r for own in schedules if isinstance(own, ReadSchedule) for r in own.readings)


class ScheduleFault(NamedTuple):
    rows: tuple[int, ...]  # from 0; the reader knows what they are called in the file
    column: str
    message: str


def batch_name(schedule: Schedule, row: int) -> str:
    return _name(schedule[row].name, row)


def _name(given: str | None, row: int) -> str:
    return given or f"B{row + 1}"


def batch_order(schedule: Schedule) -> list[int]:
    return row_order([batch.priority for batch in schedule], [batch.start for batch in schedule])


def row_order(priorities: Sequence[float | None], starts: Sequence[int | None]) -> list[int]:
    """The rows by priority, else by planned start, else as they stand. Ties go by row."""
    for keys in (priorities, starts):
        if None not in keys:
            return sorted(range(len(keys)), key=cast(Sequence[float], keys).__getitem__)
    return list(range(len(starts)))


class Columns(NamedTuple):
    """What the checks need of a schedule. A reader that is in a hurry makes no batches."""

    recipes: Sequence[str]
    mixers: Sequence[str]
    names: Sequence[str | None]
    priorities: Sequence[float | None]
    tanks: Sequence[str | None]
    starts: Sequence[int | None]


def schedule_faults(plant: Plant, schedule: Schedule) -> Iterator[ScheduleFault]:
    """What makes a schedule bad input for this plant, as opposed to one that will not run."""
    fields = ("recipe", "mixer", "name", "priority", "tank", "start")
    return column_faults(plant, Columns._make([getattr(b, f) for b in schedule] for f in fields))


def column_faults(plant: Plant, columns: Columns) -> Iterator[ScheduleFault]:
    count = len(columns.recipes)
    if count > MAX_BATCHES:
        message = f"{count:,} batches are more than the limit of {MAX_BATCHES:,}."
        yield ScheduleFault((MAX_BATCHES,), "batch", message)
        return
    yield from sorted(
        chain(_unknown_names(plant, columns), _wrong_tanks(plant, columns)),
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
            holds, makes = plant.tanks[tank].product, plant.recipes[recipe].product
            if holds != makes:
                message = f"tank '{tank}' holds {holds}, but '{recipe}' makes {makes}."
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
            first, second = (_name(columns.names[own], own) for own in (earlier_row, row))
            message = (
                f"{first} comes before {second} on {mixer}, but is planned to start later "
                f"({say.time(earlier_start)} against {say.time(start)}). "
                "Change the priorities or the order of the rows, or clear the planned times."
            )
            yield ScheduleFault((earlier_row, row), "start", message)
        before[mixer] = (row, start)
