"""A plan as it is written, run many times in the kernel with common random numbers."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from optimiser.safety.sampling import nominal_times, sampled, with_durations
from twin.compiling.records import Table
from twin.kernel.tables import UNLIMITED
from twin.model.rows import new_runs
from twin.oracle import make_oracle
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import batch_order
from twin.records.population import NOT_GIVEN, RowCodec, Rows
from twin.replays import Replay

Chances = NDArray[np.float64]  # for each order with a due time

SEARCH, FRESH = 0, 1  # the two streams of runs
NEVER = UNLIMITED
_BLOCK_ROWS = 60_000


class Runs:
    """Columns are the orders with a due time, in the scenario's order."""

    def __init__(self, scenario: Scenario, seed: int, workers: int) -> None:
        self._plant, self._seed = Plant.of(scenario), seed
        self._codec, self._oracle = RowCodec(scenario), make_oracle(scenario, "kernel", workers)
        self.dated = [n for n, order in enumerate(scenario.orders) if order.due is not None]
        self.orders = [scenario.orders[n] for n in self.dated]
        self.dues: Table = np.array([order.due for order in self.orders], np.int64)
        # Each product's orders in the turn in which they draw.
        self.turns: dict[str, list[int]] = {}
        keys = [(order.priority, order.due) for order in self.orders]
        for column in sorted(range(len(keys)), key=keys.__getitem__):
            self.turns.setdefault(self.orders[column].product, []).append(column)

    def ready(self, plan: Replay, stream: int, count: int) -> Table:
        """For each run, when each order's goods are there, or NEVER."""
        # A schedule file has the replayed times and tanks, so no step can make up time early.
        rows, parts = self._codec.rows(plan.timed_schedule), []
        durations = self.durations(rows, stream, count)
        places = np.argsort(batch_order(plan.timed_schedule))
        planned, size = _ends(plan), max(1, _BLOCK_ROWS // max(1, len(rows)))
        for first in range(0, count, size):
            block = durations[first : first + size]
            traces = self._oracle.trace(with_durations(rows, block))
            ends = np.tile(planned, (len(block), 1))
            ends[:, : len(rows)] = traces.times["end"].reshape(len(block), len(rows))[:, places]
            parts.append(self._ready(plan, ends, traces.completed[:, self.dated]))
        return np.concatenate(parts)

    def chances(self, ready: Table) -> Chances:
        return np.asarray((ready <= self.dues).mean(axis=0))

    def ready_as_planned(self, plan: Replay) -> Table:
        times = {p.order: p.completed for p in plan.timeline.pickups if p.completed is not None}
        completed = np.array([[times.get(order, NOT_GIVEN) for order in self.dated]], np.int64)
        return np.asarray(self._ready(plan, _ends(plan)[None], completed)[0])

    def durations(self, rows: Rows, stream: int, count: int) -> Table:
        """The nth turn of a step on a mixer has the same luck in every plan."""
        runs, _ = new_runs(self._plant, self._codec.schedule(rows))
        nominal, failures = nominal_times(self._plant, runs, len(rows))
        variability, seen = self._plant.scenario.variability, Counter[tuple[int, int]]()
        durations = np.empty((count, len(rows), 2), np.int64)
        for row, like in enumerate(rows[["mixer", "step"]].tolist()):
            seen[like] += 1
            key = np.random.SeedSequence(self._seed, spawn_key=(stream, *like, seen[like]))
            own, rng = slice(row, row + 1), np.random.default_rng(key)
            durations[:, own] = sampled(nominal[own], failures[own], variability, count, rng)
        return durations

    def _ready(self, plan: Replay, ends: Table, completed: Table) -> Table:
        """An order is never complete before it is due, so its slack is read off the deliveries."""
        ready = np.zeros_like(completed)
        last_steps: dict[str, list[int]] = {product: [] for product in self._plant.products}
        for row, run in enumerate(plan.timeline.runs):
            last_steps[run.product] += [row] * (run.after is None)
        for product, columns in self.turns.items():
            rows = last_steps[product]
            times = np.where(ends[:, rows] == NOT_GIVEN, NEVER, ends[:, rows])
            amounts = np.array([plan.timeline.runs[row].amount for row in rows], np.int64)
            made = amounts[times.argsort(axis=1)].cumsum(axis=1)
            times = np.pad(np.sort(times, axis=1), ((0, 0), (0, 1)), constant_values=NEVER)
            need = -self._plant.stock[product]
            for column in columns:
                need += self.orders[column].amount
                if need > 0:
                    ready[:, column] = times[np.arange(len(times)), (made < need).sum(axis=1)]
        completed = np.where(completed == NOT_GIVEN, NEVER, completed)
        return np.where(completed > self.dues, completed, np.minimum(ready, self.dues))


def _ends(plan: Replay) -> Table:
    ends = [NOT_GIVEN if run.end is None else run.end for run in plan.timeline.runs]
    return np.array(ends, np.int64)
