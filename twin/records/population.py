"""Many schedules as two arrays: the form in which oracles take them."""

import operator
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.compiling.records import Record, Records, as_matrix, dtype_of, fields_of, filled, joined
from twin.plant.limits import MAX_BATCHES, MAX_DURATION
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Batch, Link, Schedule, batch_order, links_of, unused_names

NOT_GIVEN = -1
_LATEST = 2**42  # far past the horizon, and still safe to add to


class Row(Record):
    """One row of a schedule. All but the first two may be NOT_GIVEN."""

    step: int  # among the steps of all recipes
    mixer: int  # positions in the scenario's lists
    before: int  # the place in this schedule of the batch's step before; see `begun_place`
    tank: int
    clean_start: int  # planned times
    start: int
    transfer_start: int
    end: int
    cleaning: int  # durations that replace the plant's own
    mixing: int


Rows = Records[Row]
PLANNED_TIMES = ("clean_start", "start", "transfer_start", "end")


class Population(NamedTuple):
    """Schedule `i` is `rows[starts[i]:starts[i + 1]]`, in row order."""

    rows: Rows
    starts: NDArray[np.int64]

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def member(self, index: int) -> Rows:
        return self.rows[self.starts[index] : self.starts[index + 1]]

    @staticmethod
    def of(members: Sequence[Rows]) -> "Population":
        starts = np.cumsum([0, *map(len, members)], dtype=np.int64)
        return Population(joined(Row, members), starts)


def begun_place(entry: int) -> int:
    """What `before` has for the entry under way of this number; and the other way round."""
    return -2 - entry


def blank_rows(count: int) -> Rows:
    return filled(Row, count, NOT_GIVEN)


def row_limits(scenario: Scenario) -> Rows:
    """A row of the least values, and one of the greatest."""
    limits = blank_rows(2)
    limits["step"] = 0, sum(len(recipe.steps) for recipe in scenario.recipes) - 1
    stepped = begun_place(len(scenario.under_way) - 1), MAX_BATCHES - 1
    limits["before"] = stepped if scenario.stepped else NOT_GIVEN
    limits["mixer"] = 0, len(scenario.mixers) - 1
    limits["tank"] = NOT_GIVEN, len(scenario.tanks) - 1
    limits["cleaning"] = limits["mixing"] = NOT_GIVEN, MAX_DURATION
    for time in PLANNED_TIMES:
        limits[time] = NOT_GIVEN, _LATEST
    return limits


def check_shape(population: Population) -> int:
    """Returns the length of the longest schedule."""
    rows, starts = population
    if rows.dtype != dtype_of(Row) or starts.dtype != np.int64 or rows.ndim != 1:
        raise ValueError("a population needs a list of Row records, and 64-bit starts")
    edges = [0, *starts.tolist(), len(rows)]
    sizes = list(map(operator.sub, edges[1:], edges))
    longest = max(sizes[1:-1], default=0)
    if min(sizes) < 0 or longest > MAX_BATCHES:
        raise ValueError(f"a population's starts must mark up to {MAX_BATCHES:,} of its rows each")
    return longest


def check_population(scenario: Scenario, population: Population) -> None:
    check_shape(population)
    values, (least, most) = as_matrix(population.rows), as_matrix(row_limits(scenario))
    for row, column in np.argwhere((values < least) | (values > most))[:1]:
        raise ValueError(
            f"row {row} of the population, {fields_of(Row)[column]}: {values[row, column]} "
            f"is outside {least[column]} to {most[column]}"
        )
    if scenario.stepped:
        _check_links(scenario, population)


def _check_links(scenario: Scenario, population: Population) -> None:
    numbers = np.array([n for recipe in scenario.recipes for n in range(len(recipe.steps))] + [0])
    begun, codec = Plant.of(scenario).begun, RowCodec(scenario)
    going_on = [begun_place(number) for number, own in enumerate(begun) if own.goes_on][::-1]
    begun_steps = [codec.first_steps[own.recipe.name] + own.number for own in begun[::-1]]
    for index in range(population.size):
        steps, before = (population.member(index)[field] for field in ("step", "before"))
        later = numbers[steps] > 0
        led_on = [*going_on, *np.flatnonzero(numbers[steps + 1] > 0)]
        by_place = np.array([*steps, *begun_steps, 0])
        if (
            not np.array_equal(np.sort(before[later]), led_on)
            or (by_place[before[later]] != steps[later] - 1).any()
            or (before[~later] != NOT_GIVEN).any()
        ):
            raise ValueError(f"schedule {index} of the population: its steps make no whole batches")


def first_steps(scenario: Scenario) -> list[int]:
    """Each recipe's, among the steps of all; and after them their number."""
    return list(accumulate((len(recipe.steps) for recipe in scenario.recipes), initial=0))


class RowCodec:
    """Between schedules and rows, for one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.first_steps = dict(
            zip((r.name for r in scenario.recipes), first_steps(scenario), strict=False)
        )
        self._steps = [(r.name, step.name or None) for r in scenario.recipes for step in r.steps]
        self.mixers = {mixer.name: index for index, mixer in enumerate(scenario.mixers)}
        self.tanks = {tank.name: index for index, tank in enumerate(scenario.tanks)}

    def rows(self, schedule: Schedule) -> Rows:
        batches = tuple(schedule[row] for row in batch_order(schedule))
        rows = blank_rows(len(batches))
        rows["step"] = [self.first_steps[batch.recipe] for batch in batches]
        rows["mixer"] = [self.mixers[batch.mixer] for batch in batches]
        rows["tank"] = [NOT_GIVEN if b.tank is None else self.tanks[b.tank] for b in batches]
        for field in PLANNED_TIMES:
            times = map(operator.attrgetter(field), batches)
            rows[field] = [NOT_GIVEN if time is None else time for time in times]
        if self._scenario.stepped:
            link_rows(rows, links_of(Plant.of(self._scenario), batches))
        return rows

    def schedule(self, rows: Rows) -> Schedule:
        scenario = self._scenario
        names = (
            _names(scenario, rows["before"].tolist()) if scenario.stepped else [None] * len(rows)
        )
        columns = (rows[field].tolist() for field in ("step", "mixer", "tank", *PLANNED_TIMES))
        return tuple(
            Batch(
                self._steps[step][0],
                scenario.mixers[mixer].name,
                names[priority],
                priority,
                None if tank == NOT_GIVEN else scenario.tanks[tank].name,
                *(_given(clean), _given(start), _given(transfer), _given(end)),
                self._steps[step][1],
            )
            for priority, (step, mixer, tank, clean, start, transfer, end) in enumerate(
                zip(*columns, strict=True)
            )
        )


def _given(time: int) -> int | None:
    return None if time == NOT_GIVEN else time


def link_rows(rows: Rows, links: Sequence[Link]) -> None:
    """For rows that have their recipes' first steps so far."""
    links = links[: len(rows)]
    rows["step"] += np.array([link.step for link in links], np.int64)
    before = np.array([NOT_GIVEN if link.before is None else link.before for link in links])
    rows["before"] = np.where(before < len(rows), before, -2 - (before - len(rows)))


def _names(scenario: Scenario, before: list[int]) -> Sequence[str | None]:
    """A batch's rows share one."""
    after = {earlier: row for row, earlier in enumerate(before)}
    names: list[str | None] = [None] * len(before)
    unused = unused_names(scenario, ())
    for row, earlier in enumerate(before):
        if earlier < 0:
            new = earlier == NOT_GIVEN
            name = next(unused) if new else scenario.under_way[begun_place(earlier)].batch
            while row != NOT_GIVEN:
                names[row], row = name, after.get(row, NOT_GIVEN)
    return names
