"""Scoring whole populations, with the SimPy model or with the compiled kernel."""

from typing import Literal, Protocol

import numpy as np

from twin.findings.breaches import score
from twin.model.simulation import simulate
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.records.population import NOT_GIVEN, Population, RowCodec, Rows, check_population
from twin.records.scores import FIRST_SURPLUS, Scores, Traces, blank_times
from twin.records.timeline import Timeline

OracleName = Literal["kernel", "twin"]


class Oracle(Protocol):
    """Indices in a population must lie within the scenario's lists; else ValueError."""

    def score(self, population: Population) -> Scores:
        """A row for each schedule, with the columns of `twin.records.scores`."""

    def trace(self, population: Population) -> Traces: ...


def make_oracle(scenario: Scenario, name: OracleName = "kernel", workers: int = 1) -> Oracle:
    """Both oracles can be pickled, and give the same numbers."""
    if name == "twin":
        return TwinOracle(scenario)
    from twin.kernel.oracle import KernelOracle  # loads numba

    return KernelOracle(scenario, workers)


class TwinOracle:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._codec = RowCodec(scenario)

    def score(self, population: Population) -> Scores:
        check_population(self._scenario, population)
        scores = self._blank_scores(population)
        for index in range(population.size):
            scores[index], _ = self._run(population.member(index))
        return scores

    def trace(self, population: Population) -> Traces:
        check_population(self._scenario, population)
        scores = self._blank_scores(population)
        times, completed = blank_times(self._scenario, population)
        for index in range(population.size):
            scores[index], timeline = self._run(population.member(index))
            for row, run in zip(range(*population.starts[index:][:2]), timeline.runs, strict=False):
                times[row] = tuple(NOT_GIVEN if time is None else time for time in run.times)
            for pickup in timeline.pickups:
                if pickup.completed is not None:
                    completed[index, pickup.order] = pickup.completed
        return Traces(scores, times, completed)

    def _blank_scores(self, population: Population) -> Scores:
        return np.zeros((population.size, FIRST_SURPLUS + len(self._scenario.products)), np.int64)

    def _run(self, rows: Rows) -> tuple[Scores, Timeline]:
        plant, schedule = Plant.of(self._scenario), self._codec.schedule(rows)
        timeline = simulate(
            plant,
            schedule,
            list(zip(rows["cleaning"].tolist(), rows["mixing"].tolist(), strict=True)),
        )
        return score(plant, schedule, timeline), timeline
