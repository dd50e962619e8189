"""Drives the walks on a plan of steps: the one that replays every move, and a quicker one."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from optimiser.tuned.layout import Plan
from optimiser.tuned.steps.annealing import anneal
from optimiser.tuned.steps.layout import Trial, new_trial
from optimiser.tuned.steps.suiting import NewWalk, QuickWalk, paths_cross
from optimiser.tuned.walker import Walker, Weights
from twin.compiling.records import Table, as_matrix
from twin.records.population import Population
from twin.records.scores import FIRST_SURPLUS


class StepWalker(Walker):
    @cached_property
    def _trial(self) -> Trial:
        return new_trial(self._options, len(self._chain.batches), paths_cross(self._options))

    def _lay_out(self, plan: Plan, overheads: Table | int) -> None:
        chain = self._chain
        lots = np.unique(plan["lot"], return_inverse=True)[1]
        fits = ~np.isin(lots, lots[chain.lines[0].room :])
        plan, lots = plan[fits], np.unique(lots[fits], return_inverse=True)[1]
        chain.batches[: len(plan)] = plan
        chain.batches["lot"][: len(plan)], chain.lines["count"] = lots, len(plan)
        chain.outputs["made"] = self._made(plan)

    def _anneal(self) -> bool:
        self._state.replaying = 1
        arrays = self._options.tables, self._space, self._chain, self._trial, self._work
        return anneal(*arrays, self._twin is None)

    def _replay_in_twin(self) -> None:
        assert self._twin is not None
        trial, count = self._trial, self._chain.lines[0].count
        traces = self._twin.trace(Population.of([trial.rows[:count]]))
        trial.times[:count] = traces.times
        as_matrix(trial.figures)[0] = traces.scores[0, :FIRST_SURPLUS]
        positions = self._options.tables.orders["position"]
        self._work.pickups["completed"] = traces.completed[0, positions]

    def branch_off(self, new_walk: NewWalk) -> QuickWalk | None:
        """From the plan that it was placed on."""
        self.burst(1)
        plan = self._chain.batches[: self._chain.lines[0].count]
        return new_walk(self._options, self._space, self._chain, plan) if len(plan) else None

    def follow(self, walk: QuickWalk, steps: int, heat: float) -> None:
        """Replays what the walk finds, so that only true figures are kept."""
        self._state.temperature = heat * self._state.scale
        if (plan := walk.burst(steps, heat)) is not None:
            self._lay_out(plan, 0)
            self.burst(1)

    def best(self) -> Plan:
        self._chain.kept["new"] = 1
        found = self.harvest()
        return min(found, key=lambda f: self.cost(f.score)).plan if found else self.closest()[1]


class Sequencer:
    def __init__(self, walker: StepWalker, new_walk: NewWalk) -> None:
        self._walker, self._new_walk = walker, new_walk

    def place(self, plan: Plan, weights: Weights, seed: int) -> None:
        self._walker.place(plan, weights, True, seed)
        self._walk = self._walker.branch_off(self._new_walk)
        self.burst(1, 0.0)  # compiles

    def press(self, share: float) -> None:
        self._walker.press(share)

    def burst(self, steps: int, heat: float, stop: Callable[[], bool] = bool) -> None:
        if self._walk is not None:
            self._walker.follow(self._walk, steps, heat)

    def best(self) -> Plan:
        return self._walker.best()
