"""Scoring whole populations, with the SimPy model or with the compiled kernel."""

from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from twin.model.simulation import simulate
from twin.plant import Plant
from twin.population import (
    CLEANING_TIME,
    MIXING_TIME,
    NOT_GIVEN,
    Population,
    RowCodec,
    Rows,
    check_population,
)
from twin.scenario import Scenario
from twin.timeline import Timeline
from twin.verdict import FIRST_SURPLUS, Scores, score

OracleName = Literal["kernel", "twin"]

# Columns of `Traces.times`.
CLEANED_FROM, MIXED_FROM, MIXED_AT, PUMPED_FROM, STORED_AT = range(5)


class Traces(NamedTuple):
    """Scores, and the times behind them. What did not happen is NOT_GIVEN."""

    scores: Scores
    times: NDArray[np.int64]  # a row for each row of the population
    completed: NDArray[np.int64]  # schedule by order: when an order with a due time was complete


class Oracle(Protocol):
    """Indices in a population must lie within the scenario's lists; else ValueError."""

    def score(self, population: Population) -> Scores:
        """A row for each schedule, with the columns of `twin.verdict`."""

    def trace(self, population: Population) -> Traces: ...


def make_oracle(scenario: Scenario, name: OracleName = "kernel", workers: int = 1) -> Oracle:
    """Both oracles can be pickled, and give the same numbers."""
    if name == "twin":
        return TwinOracle(scenario)
    from twin.kernel.oracle import KernelOracle  # loads numba

    return KernelOracle(scenario, workers)


def blank_scores(scenario: Scenario, population: Population) -> Scores:
    return np.zeros((population.size, FIRST_SURPLUS + len(scenario.products)), np.int64)


def blank_traces(scenario: Scenario, population: Population) -> Traces:
    times = np.full((len(population.rows), STORED_AT + 1), NOT_GIVEN, np.int64)
    completed = np.full((population.size, len(scenario.orders)), NOT_GIVEN, np.int64)
    return Traces(blank_scores(scenario, population), times, completed)


class TwinOracle:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._codec = RowCodec(scenario)

    def score(self, population: Population) -> Scores:
        check_population(self._scenario, population)
        scores = blank_scores(self._scenario, population)
        for index in range(population.size):
            scores[index], _ = self._run(population.member(index))
        return scores

    def trace(self, population: Population) -> Traces:
        check_population(self._scenario, population)
        scores, times, completed = blank_traces(self._scenario, population)
        for index in range(population.size):
            scores[index], timeline = self._run(population.member(index))
            for row, run in enumerate(timeline.runs, int(population.starts[index])):
                steps = (run.clean_start, run.start, run.mix_end, run.transfer_start, run.end)
                times[row] = [NOT_GIVEN if time is None else time for time in steps]
            for pickup in timeline.pickups:
                if pickup.completed is not None:
                    completed[index, pickup.order] = pickup.completed
        return Traces(scores, times, completed)

    def _run(self, rows: Rows) -> tuple[Scores, Timeline]:
        plant, schedule = Plant.of(self._scenario), self._codec.schedule(rows)
        timeline = simulate(plant, schedule, rows[:, CLEANING_TIME : MIXING_TIME + 1].tolist())
        return score(plant, schedule, timeline), timeline
