"""The batches that are planned or under way, and which of them a name means."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from scenarios.files.cells.faults import BadValueError, Cell
from scenarios.files.cells.names import Names, name_in
from scenarios.files.tables.vocabulary import keyword
from twin.errors import InputError
from twin.plant.actuals import MOMENTS
from twin.plant.plant import Plant
from twin.plant.scenario import UnderWay
from twin.plant.schedule import Schedule, names_of
from twin.replays import planned_timeline


def _planned_times(plant: Plant, schedule: Schedule) -> list[dict[str, int | None]]:
    """A row without a start has the times of its replay."""
    planned = [{moment: getattr(row, moment, None) for moment in MOMENTS} for row in schedule]
    if any(row.start is None for row in schedule):
        with suppress(InputError):  # whatever takes the actuals refuses such a schedule
            for run in planned_timeline(plant.scenario, schedule).runs[: len(schedule)]:
                if schedule[run.row].start is None and run.start is not None:
                    planned[run.row] = dict(zip(MOMENTS, run.times, strict=True))
    return planned


class KnownBatches:
    def __init__(self, plant: Plant, under_way: Iterable[UnderWay], schedule: Schedule) -> None:
        self.recipes: dict[str, str] = {}
        self.planned: dict[tuple[str, str | None], dict[str, int]] = {}
        rows: Counter[tuple[str, str | None]] = Counter()
        for own in under_way:
            times = {"mix_end": own.until, "transfer_start": own.transfer_start, "end": own.end}
            self._add(own.batch, own.recipe, own.step, times)
            rows[own.batch, own.step] += 1
        names, planned = names_of(plant, schedule), _planned_times(plant, schedule)
        for name, batch, times in zip(names, schedule, planned, strict=True):
            self._add(name, batch.recipe, batch.step, times)
            rows[name, batch.step] += 1
        self._twice = {name for (name, _), count in rows.items() if count > 1}
        self._names = Names("batch", self.recipes)
        self._others = Names("batch")
        self._meant: dict[str, str] = {}

    def _add(self, name: str, recipe: str, step: str | None, times: dict[str, int | None]) -> None:
        self.recipes[name] = recipe
        self.planned[name, step] = {m: time for m, time in times.items() if time is not None}

    def name(self, cell: Cell) -> str:
        """As the schedule spells it, or else as the file first did."""
        name = name_in(cell)
        if name not in self._meant:
            self._meant[name] = self._find(name) if self.recipes else self._others.add(name)
        return self._meant[name]

    def _find(self, name: str) -> str:
        found = name if name in self.recipes else self._names.find(name)
        found = found or self._names.find(name.replace(" ", ""))
        if found in self._twice:
            raise BadValueError("is the name of several planned batches. Give each its own.")
        return found or self._others.add(name)

    def resembling(self, name: str) -> str | None:
        """B-01 may be B1, but as well another system's batch."""
        if name in self.recipes or not self.recipes:
            return None
        return self._by_skeleton.get(_skeleton(name))

    @cached_property
    def _by_skeleton(self) -> dict[str, str]:
        return {_skeleton(name): name for name in self.recipes}


def _skeleton(name: str) -> str:
    return keyword(re.sub(r"(?<!\d)0+(?=\d)", "", name))
