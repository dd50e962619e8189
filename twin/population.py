"""Many schedules as two arrays: the form in which oracles take them."""

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.limits import MAX_BATCHES, MAX_DURATION
from twin.scenario import Scenario
from twin.schedule import Batch, Schedule, batch_order

NOT_GIVEN = -1
_LATEST = 2**42  # far past the horizon, and still safe to add to

# Columns of a row. The first three are positions in the scenario's lists, then come the planned
# times, and last the durations that replace the plant's own cleaning and mixing times.
RECIPE, MIXER, TANK, CLEAN_START, START, TRANSFER_START, END, CLEANING_TIME, MIXING_TIME = range(9)
COLUMNS = 9
Rows = NDArray[np.int64]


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
        return Population(np.concatenate([blank_rows(0), *members]), starts)


def blank_rows(count: int) -> Rows:
    return np.full((count, COLUMNS), NOT_GIVEN, dtype=np.int64)


def row_limits(scenario: Scenario) -> NDArray[np.int64]:
    """The least and the greatest value of each column."""
    counts = [len(scenario.recipes), len(scenario.mixers), len(scenario.tanks)]
    most = [count - 1 for count in counts] + [_LATEST] * 4 + [MAX_DURATION] * 2
    return np.array([[0, 0] + [NOT_GIVEN] * (COLUMNS - 2), most], np.int64)


def check_shape(population: Population) -> int:
    """Returns the length of the longest schedule."""
    rows, starts = population
    if rows.dtype != np.int64 or starts.dtype != np.int64 or rows.shape[1:] != (COLUMNS,):
        raise ValueError(f"a population needs 64-bit rows of {COLUMNS} columns")
    edges = [0, *starts.tolist(), len(rows)]
    sizes = list(map(operator.sub, edges[1:], edges))
    longest = max(sizes[1:-1], default=0)
    if min(sizes) < 0 or longest > MAX_BATCHES:
        raise ValueError(f"a population's starts must mark up to {MAX_BATCHES:,} of its rows each")
    return longest


def check_population(scenario: Scenario, population: Population) -> None:
    check_shape(population)
    least, most = row_limits(scenario)
    for row, column in np.argwhere((population.rows < least) | (population.rows > most))[:1]:
        raise ValueError(
            f"row {row}, column {column} of the population: {population.rows[row, column]} "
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
        rows = blank_rows(len(schedule))
        if schedule:
            rows[:, : END + 1] = [self._row(schedule[row]) for row in batch_order(schedule)]
        return rows

    def schedule(self, rows: Rows) -> Schedule:
        scenario = self._scenario
        return tuple(
            Batch(
                scenario.recipes[recipe].name,
                scenario.mixers[mixer].name,
                None,
                priority,
                None if tank == NOT_GIVEN else scenario.tanks[tank].name,
                *(None if time == NOT_GIVEN else time for time in times),
            )
            for priority, (recipe, mixer, tank, *times) in enumerate(rows[:, : END + 1].tolist())
        )

    def _row(self, batch: Batch) -> tuple[int, ...]:
        return (
            self.recipes[batch.recipe],
            self.mixers[batch.mixer],
            NOT_GIVEN if batch.tank is None else self.tanks[batch.tank],
            NOT_GIVEN if batch.clean_start is None else batch.clean_start,
            NOT_GIVEN if batch.start is None else batch.start,
            NOT_GIVEN if batch.transfer_start is None else batch.transfer_start,
            NOT_GIVEN if batch.end is None else batch.end,
        )
