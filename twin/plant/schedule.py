"""A schedule: which batches run where, in what order, and not before when."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple, cast

from twin.plant.plant import Plant
from twin.plant.reading import Reading
from twin.plant.scenario import Scenario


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
    pinned: bool = False  # whether a search must keep its recipe, mixer and planned start


Schedule = tuple[Batch, ...]


class ReadSchedule(Schedule):
    """A schedule that knows how its file was read."""

    readings: tuple[Reading, ...] = ()


def readings_of(*schedules: Schedule) -> tuple[Reading, ...]:
    return tuple(r for own in schedules if isinstance(own, ReadSchedule) for r in own.readings)


def names_of(plant: Plant, schedule: Schedule) -> list[str]:
    """Once a plant has been running, a row's number may be another batch's name."""
    scenario = plant.scenario
    if not (scenario.under_way or scenario.last_batch_number):
        return [row_name(batch.name, row) for row, batch in enumerate(schedule)]
    unused = unused_names(scenario, (batch.name for batch in schedule))
    return [batch.name or next(unused) for batch in schedule]


def with_under_way(plant: Plant, schedule: Schedule) -> Schedule:
    """And after its rows, one for each entry."""
    return (
        *schedule,
        *(
            Batch(e.recipe, e.mixer or "", e.batch, None, e.tank, None, None, e.transfer_start)
            for e in plant.scenario.under_way
        ),
    )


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


def without_contradictions(schedule: Schedule) -> Schedule:
    """No row is planned to start before the one ahead of it on its mixer."""
    rows, latest = list(schedule), dict[str, int]()
    for row in batch_order(schedule):
        if (start := rows[row].start) is not None:
            start = latest[rows[row].mixer] = max(start, latest.get(rows[row].mixer, start))
            rows[row] = replace(rows[row], start=start)
    return tuple(rows)


class Link(NamedTuple):
    """A row's place in its batch."""

    step: int = 0  # in the recipe, from 0
    before: int | None = None  # the rows of the step before, and of the next
    after: int | None = None


def links_of(plant: Plant, schedule: Schedule) -> list[Link]:
    """For a schedule without faults. After its rows come the entries under way."""
    return linked(plant, *([getattr(b, f) for b in schedule] for f in ("recipe", "name", "step")))


def linked(
    plant: Plant, recipes: Sequence[str], names: Sequence[str | None], steps: Sequence[str | None]
) -> list[Link]:
    links = [Link()] * (len(recipes) + len(plant.begun))
    batches: dict[str | None, list[tuple[int, int]]] = defaultdict(list)
    for row, recipe in enumerate(recipes):
        if recipe in plant.step_numbers:
            batches[names[row]].append((plant.step_numbers[recipe][steps[row] or ""], row))
    for row, begun in enumerate(plant.begun, len(recipes)):
        if begun.entry.step:
            batches[begun.entry.batch].append((begun.number, row))
    for own in batches.values():
        own.sort()
        rows = [None, *(row for _, row in own), None]
        for place, (step, row) in enumerate(own):
            links[row] = Link(step, rows[place], rows[place + 2])
    return links


def rows_of_batch(links: Sequence[Link], row: int) -> list[int]:
    """Step by step."""
    while (before := links[row].before) is not None:
        row = before
    rows = [row]
    while (after := links[rows[-1]].after) is not None:
        rows.append(after)
    return rows


def unused_names(scenario: Scenario, taken: Iterable[str | None]) -> Iterator[str]:
    known = {name.upper() for name in (*taken, *(e.batch for e in scenario.under_way)) if name}
    numbers = count(scenario.last_batch_number)
    return (name for number in numbers if (name := row_name(None, number)) not in known)


def last_number(scenario: Scenario, names: Iterable[str | None]) -> int:
    """The highest that the scenario, or one of these names, has used after a B."""
    given = (*names, *(entry.batch for entry in scenario.under_way))
    found = (re.fullmatch("[Bb]([0-9]{1,9})", name or "") for name in given)
    return max([scenario.last_batch_number, *(int(match[1]) for match in found if match)])
