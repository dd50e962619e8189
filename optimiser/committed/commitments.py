"""The old plan as a search sees it. A row's `origin` is its place in that, in row order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from twin.compiling.records import Record, Records, Table, records
from twin.errors import InputError
from twin.plant.clearing import clearing_order
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Batch, Schedule, batch_order, links_of, names_of, rows_of_batch
from twin.records.population import NOT_GIVEN, RowCodec, Rows, begun_place

Able = Callable[[int], Sequence[int]]  # the mixers that a search may give a step


class Given(Record):
    """A row of the old plan."""

    mixer: int
    pile: int  # how many rows are on the mixers before its own
    required: int  # 1 if its batch is under way, or has a pin
    pinned: int
    start: int  # of a pin, or NOT_GIVEN
    before: int  # as a row has it if its step before is under way; else NOT_GIVEN
    ready: int  # from that step
    source: int  # the mixer that the batch blocks until then, or NOT_GIVEN


class Commitments:
    """Without a plan, one is made that finishes the batches under way."""

    def __init__(self, scenario: Scenario, plan: Schedule = (), able: Able | None = None) -> None:
        self.scenario, self._plant, self.codec = scenario, Plant.of(scenario), RowCodec(scenario)
        self._able = able or self._able_by_recipe
        plan = plan or self._finishing()
        names = names_of(self._plant, plan)
        self.schedule = tuple(
            replace(plan[row], name=names[row], priority=place)
            for place, row in enumerate(batch_order(plan))
        )
        self.rows: Rows = self.codec.rows(self.schedule)
        self.batches = batches_in(self._plant, self.schedule)
        self.given: Records[Given] = self._given()
        self.required: Table = np.flatnonzero(self.given["required"])
        self._mend_mixers(self.rows, np.arange(len(self.rows)))

    @cached_property
    def going_on(self) -> list[list[int]]:
        """The batches under way, in an order in which they can be finished one by one."""
        names = [mixer.name for mixer in self.scenario.mixers]
        befores = self.given["before"].tolist()
        own = {begun_place(befores[b[0]]): b for b in self.batches if befores[b[0]] != NOT_GIVEN}
        ways = {n: [[names[m]] for m in self.rows["mixer"][rows]] for n, rows in own.items()}
        return [own[entry] for entry, _ in clearing_order(self._plant, ways)]

    def part(self, origins: Table) -> Rows:
        """These rows, which are whole batches, with no planned times but those of pins."""
        rows, places = self.rows[origins], np.full(len(self.rows), NOT_GIVEN)
        places[origins] = np.arange(len(origins))
        rows["before"] = np.where(
            rows["before"] < 0, rows["before"], places[rows["before"].clip(0)]
        )
        rows["clean_start"] = rows["transfer_start"] = rows["end"] = NOT_GIVEN
        rows["start"] = self.given["start"][origins]
        return rows

    def with_origins(self, schedule: Schedule) -> tuple[Rows, Table]:
        """Of a schedule whose batches have their old names."""
        names, places = names_of(self._plant, schedule), dict[object, list[int]]()
        for origin, old in enumerate(self.schedule):
            places.setdefault((old.name, old.recipe, old.step), []).append(origin)
        keys = ((names[r], schedule[r].recipe, schedule[r].step) for r in batch_order(schedule))
        origins = np.array([(places.get(key) or [NOT_GIVEN]).pop(0) for key in keys], np.int64)
        rows = self.codec.rows(schedule)
        self._mend_mixers(rows, origins)
        return rows, origins

    def _able_by_recipe(self, step: int) -> list[int]:
        return [self.codec.mixers[mixer] for mixer in self._times_by_step[step]]

    @cached_property
    def _times_by_step(self) -> list[dict[str, int]]:
        return [times for steps in self._plant.mixing_times.values() for times in steps]

    def _finishing(self) -> Schedule:
        plant, names, ways = self._plant, list(self._plant.mixers), {}
        for index, begun in enumerate(plant.begun):
            if begun.goes_on:
                first = self.codec.first_steps[begun.recipe.name]
                steps = range(first + begun.number + 1, first + len(begun.recipe.steps))
                ways[index] = [[names[m] for m in self._able(step)] or names[:1] for step in steps]
        return tuple(
            Batch(begun.recipe.name, mixer, begun.entry.batch, step=step.name)
            for index, mixers in clearing_order(plant, ways)
            for begun in [plant.begun[index]]
            for step, mixer in zip(begun.recipe.steps[begun.number + 1 :], mixers, strict=True)
        )

    def _given(self) -> Records[Given]:
        rows, pinned = self.rows, np.array([row.pinned for row in self.schedule], bool)
        counts = np.bincount(rows["mixer"], minlength=len(self.scenario.mixers))
        given = records(
            Given,
            len(rows),
            mixer=rows["mixer"],
            pile=(np.cumsum(counts) - counts)[rows["mixer"]],
            pinned=pinned,
            start=np.where(pinned, rows["start"], NOT_GIVEN),
            before=rows["before"].clip(max=NOT_GIVEN),
            source=NOT_GIVEN,
        )
        for batch in self.batches:
            first = given[batch[0]]
            given["required"][batch] = first.before != NOT_GIVEN or pinned[batch].any()
            if first.before != NOT_GIVEN:
                begun = self._plant.begun[begun_place(first.before)]
                first.ready = max(0, begun.ready)
                if not begun.step.set_aside:
                    first.source = self.codec.mixers[begun.entry.mixer or ""]
        return given

    def _mend_mixers(self, rows: Rows, origins: Table) -> None:
        """A batch that must stay cannot be left out for being on a wrong mixer."""
        for row in np.flatnonzero(np.isin(origins, self.required)).tolist():
            able, old = self._able(rows[row].step), self.schedule[origins[row]]
            if rows[row].mixer in able:
                continue
            label = f"{old.name} ({old.step})" if old.step else old.name
            if old.pinned:
                raise InputError(
                    f"schedule: the pin of {label} cannot hold: {old.mixer} cannot run it, or "
                    "has no way to a tank for it. Move it, or take the pin off."
                )
            if not able:
                raise InputError(f"{label} must be made, but no mixer can finish its recipe.")
            rows[row].mixer = able[0]


def batches_in(plant: Plant, schedule: Schedule) -> list[list[int]]:
    """Each batch's rows, step by step."""
    links, count = links_of(plant, schedule), len(schedule)
    firsts = (r for r in range(count) if (before := links[r].before) is None or before >= count)
    return [[row for row in rows_of_batch(links, first) if row < count] for first in firsts]
