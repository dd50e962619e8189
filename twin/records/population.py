"""Many schedules as two arrays: the form in which oracles take them."""

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.compiling.records import Record, Records, as_matrix, dtype_of, fields_of, filled, joined
from twin.plant.limits import MAX_BATCHES, MAX_DURATION
from twin.plant.scenario import Scenario
from twin.plant.schedule import Batch, Schedule, batch_order

NOT_GIVEN = -1
_LATEST = 2**42  # far past the horizon, and still safe to add to


class Row(Record):
    """One row of a schedule. All but the first two may be NOT_GIVEN."""

    recipe: int  # positions in the scenario's lists
    mixer: int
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
    """Schedule `i` is `rows[starts[i]:starts[i + 1]]`, in batch order."""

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


def blank_rows(count: int) -> Rows:
    return filled(Row, count, NOT_GIVEN)


def row_limits(scenario: Scenario) -> Rows:
    """A row of the least values, and one of the greatest."""
    limits = blank_rows(2)
    limits["recipe"] = 0, len(scenario.recipes) - 1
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


class RowCodec:
    """Between schedules and rows, for one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.recipes = {recipe.name: index for index, recipe in enumerate(scenario.recipes)}
        self.mixers = {mixer.name: index for index, mixer in enumerate(scenario.mixers)}
        self.tanks = {tank.name: index for index, tank in enumerate(scenario.tanks)}

    def rows(self, schedule: Schedule) -> Rows:
        batches = [schedule[row] for row in batch_order(schedule)]
        rows = blank_rows(len(batches))
        rows["recipe"] = [self.recipes[batch.recipe] for batch in batches]
        rows["mixer"] = [self.mixers[batch.mixer] for batch in batches]
        rows["tank"] = [NOT_GIVEN if b.tank is None else self.tanks[b.tank] for b in batches]
        for field in PLANNED_TIMES:
            times = map(operator.attrgetter(field), batches)
            rows[field] = [NOT_GIVEN if time is None else time for time in times]
        return rows

    def schedule(self, rows: Rows) -> Schedule:
        scenario = self._scenario
        columns = (rows[field].tolist() for field in ("recipe", "mixer", "tank", *PLANNED_TIMES))
        return tuple(
            Batch(
                scenario.recipes[recipe].name,
                scenario.mixers[mixer].name,
                None,
                priority,
                None if tank == NOT_GIVEN else scenario.tanks[tank].name,
                *(None if time == NOT_GIVEN else time for time in times),
            )
            for priority, (recipe, mixer, tank, *times) in enumerate(zip(*columns, strict=True))
        )
