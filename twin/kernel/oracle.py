"""The compiled kernel as an oracle."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from twin.compiling.records import Records, Table, as_matrix, records
from twin.kernel.scoring import score_members
from twin.kernel.tabulating import build_tables
from twin.kernel.workspace import Workspace, new_workspace
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.records.population import Population, check_population, check_shape, row_limits
from twin.records.scores import Figures, Scores, Times, Traces, blank_times

_ROWS_FOR_A_THREAD = 10_000  # fewer are done before a thread has started
_NO_TIMES = records(Times, 0), np.zeros((0, 0), np.int64)


class KernelOracle:
    def __init__(self, scenario: Scenario, workers: int = 1) -> None:
        self._scenario = scenario
        self._workers = workers
        self._tables = build_tables(Plant.of(scenario))
        self._limits = row_limits(scenario)
        self._local = threading.local()

    def __reduce__(self) -> tuple[type["KernelOracle"], tuple[Scenario, int]]:
        return KernelOracle, (self._scenario, self._workers)

    def score(self, population: Population) -> Scores:
        return self._score(population, *_NO_TIMES)

    def trace(self, population: Population) -> Traces:
        times, completed = blank_times(self._scenario, population)
        return Traces(self._score(population, times, completed), times, completed)

    def _workspace(self, jobs: int) -> Workspace:
        work: Workspace | None = getattr(self._local, "work", None)
        if work is None or len(work.jobs) < jobs:
            work = self._local.work = new_workspace(self._tables, 2 * jobs)
        return work

    def _score(self, population: Population, times: Records[Times], completed: Table) -> Scores:
        longest, size = check_shape(population), population.size
        rows: Any = np.ascontiguousarray(population.rows)
        starts = np.ascontiguousarray(population.starts)
        figures = records(Figures, size)
        surpluses = np.empty((size, len(self._scenario.products)), np.int64)

        def part(first: int, stop: int) -> None:
            inputs = self._tables, self._workspace(longest), self._limits, rows
            outputs = figures[first:stop], surpluses[first:stop], times, completed[first:stop]
            if not score_members(*inputs, starts[first : stop + 1], *outputs):
                check_population(self._scenario, population)

        threads = min(self._workers, size, len(rows) // _ROWS_FOR_A_THREAD)
        if threads < 2:
            part(0, size)
        else:
            edges = np.linspace(0, size, threads + 1).astype(np.int64).tolist()
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(part, edges[:-1], edges[1:]))
        return np.concatenate((as_matrix(figures), surpluses), axis=1)
