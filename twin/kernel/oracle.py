"""The compiled kernel as an oracle."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from twin.kernel.scoring import score_members
from twin.kernel.tables import Table, build_tables
from twin.kernel.workspace import Workspace, new_workspace
from twin.oracle import Traces, blank_scores, blank_traces
from twin.plant import Plant
from twin.population import Population, check_population, check_shape, row_limits
from twin.scenario import Scenario
from twin.verdict import Scores

_ROWS_FOR_A_THREAD = 10_000  # fewer are done before a thread has started
_NOTHING = np.zeros((0, 0), np.int64)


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
        scores = blank_scores(self._scenario, population)
        self._fill(population, Traces(scores, _NOTHING, _NOTHING))
        return scores

    def trace(self, population: Population) -> Traces:
        traces = blank_traces(self._scenario, population)
        for position, order in enumerate(self._scenario.orders):
            if order.due is not None and not order.amount:
                traces.completed[:, position] = order.due
        self._fill(population, traces)
        return traces

    def _workspace(self, jobs: int) -> Workspace:
        work: Workspace | None = getattr(self._local, "work", None)
        if work is None or len(work.jobs) < jobs:
            work = self._local.work = new_workspace(self._tables, 2 * jobs)
        return work

    def _fill(self, population: Population, traces: Traces) -> None:
        longest = check_shape(population)
        rows, starts = map(np.ascontiguousarray, population)

        def part(first: int, stop: int) -> None:
            own = starts[first : stop + 1]
            work = self._workspace(longest)
            outputs = traces.scores[first:stop], traces.times, traces.completed[first:stop]
            if not score_members(self._tables, work, self._limits, rows, own, *outputs):
                check_population(self._scenario, population)

        threads = min(self._workers, population.size, len(population.rows) // _ROWS_FOR_A_THREAD)
        if threads < 2:
            part(0, population.size)
            return
        edges: Table = np.linspace(0, population.size, threads + 1).astype(np.int64)
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(part, edges[:-1].tolist(), edges[1:].tolist()))
