"""Drives one chain from Python: sets it on a plan, cools it, and collects what it found."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser import options as option_of
from optimiser.bounds.simple import time_step
from optimiser.options import Options
from optimiser.tuned import layout as at
from optimiser.tuned.annealing import anneal
from optimiser.tuned.layout import Chain, Plan, Space
from optimiser.tuned.parameters import Tuning
from optimiser.tuned.plans import plan_from, rows_of
from twin.kernel import workspace as job_of
from twin.kernel.tables import NEED, ORDER_POSITION, Table
from twin.kernel.workspace import LAST_PRIORITY, apart, new_workspace
from twin.oracle import MIXED_FROM, PUMPED_FROM, STORED_AT, Oracle
from twin.population import Population
from twin.verdict import CLEANING, FIRST_SURPLUS, MAKESPAN, WAITING, Scores

_KEPT = 24
_KEPT_ROWS = 2_000_000


class Weights(NamedTuple):
    """One subproblem. A typical batch of surplus costs `surplus` times a typical batch's time."""

    time: float
    cleaning: float
    surplus: NDArray[np.float64]  # for each product


class Found(NamedTuple):
    plan: Plan
    score: Scores  # as the walk saw it; WAITING leaves downtime out


class Walker:
    def __init__(
        self, options: Options, space: Space, rooms: Table, tuning: Tuning, twin: Oracle | None
    ) -> None:
        """Replays go to `twin` if there is one, else to the kernel."""
        self._options, self._space, self._tuning, self._twin = options, space, tuning, twin
        mixers, products, slots = len(rooms), len(options.need), int(rooms.sum()) + 1
        kept = max(3, min(_KEPT, _KEPT_ROWS // slots))
        self._step = time_step(options)
        self._work = new_workspace(options.tables, slots)
        self._chain = Chain(
            state=np.zeros(3, at.STATE)[1:2],
            genes=apart(slots, at.PLAN_COLUMNS),
            saved=apart(slots, at.PLAN_COLUMNS),
            lines=apart(mixers, at.LINE_COLUMNS),
            touched=apart(mixers),
            amounts=apart(products, 3),
            changed=apart(products),
            running=np.zeros((mixers, products), np.int32),
            on_time=apart(len(options.tables.orders)),
            prices=np.zeros((products, 2)),
            edits=apart(3, 6),
            kept=apart(kept + 1, at.KEPT_POINT + 3 + products * int(space.objectives[3])),
            plans=apart(kept + 1, slots, at.PLAN_COLUMNS),
        )
        self._chain.lines[:, at.ROOM] = rooms
        self._chain.lines[:, at.BASE] = np.cumsum(rooms) - rooms
        self._state = self._chain.state[0]

    @property
    def evaluations(self) -> int:
        return int(self._state["evaluations"])

    @property
    def slow(self) -> bool:
        return self._twin is not None and bool(self._state["replaying"])

    def longest_load(self) -> int:
        return int(self._chain.lines[:, at.LOAD].max())

    @property
    def overheads(self) -> Table:
        """What a batch of each mixer lost to the others, in the plan that the walk ended on."""
        return self._chain.lines[:, at.OVERHEAD].copy()

    def place(
        self, plan: Plan, weights: Weights, replaying: bool, seed: int, overheads: Table | int = 0
    ) -> None:
        chain, state, space = self._chain, self._state, self._space
        self._lay_out(plan)
        chain.lines[:, at.OVERHEAD] = overheads
        evaluations = self.evaluations
        chain.state[:] = 0
        state["evaluations"], state["random"] = evaluations, seed
        made, need, most = chain.amounts[:, at.MADE], self._options.need, self._options.most
        state["wrong"] = ((made < need) | (made > most)).sum()
        state["focus"], state["fresh"], state["closest"] = -1, 1, np.inf
        state["period"] = max(200, len(need))
        state["scale"] = state["reference"] = state["quantum"] = 1
        self.burst(1)  # measures the lines
        batches = max(1, chain.lines[:, at.COUNT].sum())
        chosen = space.options[plan[:, at.OPTION]]
        busy = chosen[:, option_of.MIXING : option_of.PUMPING + 1].sum()
        scale = state["scale"] = max(1.0, (busy + chain.lines[:, at.CLEANING].sum()) / batches)
        state["quantum"] = 1 + 2 * chain.lines[:, at.LOAD].max() // LAST_PRIORITY
        state["replaying"], state["kept"], state["closest"] = replaying, 0, np.inf
        state["target"] = 2**62
        state["time_price"], state["cleaning_price"] = weights.time, weights.cleaning
        tuning = self._tuning
        state["excess_price"] = (
            tuning.replay_excess_price if replaying else tuning.load_excess_price
        )
        state["slack"] = tuning.slack * scale
        state["late_price"], state["ambition"] = 3.0, max(self._step, tuning.ambition * scale)
        state["tolerated"] = min(0.25, 0.7 / max(1, space.products[:, at.FLEXIBLE].sum()))
        self._surplus_prices = weights.surplus * scale / space.products[:, at.TYPICAL]
        self.press(1.0)
        chain.prices[:, at.MISS_PRICE] = scale * (2 + 2 * weights.surplus)

    def press(self, share: float) -> None:
        """Charges this share of the price of surplus. In full from the start, it freezes a walk."""
        self._chain.prices[:, at.SURPLUS_PRICE] = share * self._surplus_prices

    def cost(self, score: Scores) -> float:
        """Of a found plan, by this walk's weights; a longer makespan takes every mixer's time."""
        state, mixers = self._state, len(self._chain.lines)
        time = state["time_price"] * mixers * score[MAKESPAN]
        surplus = self._surplus_prices @ score[FIRST_SURPLUS:]
        return float(time + state["cleaning_price"] * score[CLEANING] + surplus)

    def burst(self, steps: int, heat: float = 0.0, stop: Callable[[], bool] = bool) -> None:
        """`stop` is asked between the twin's replays, which are slow."""
        state, lines = self._state, self._chain.lines
        ends = lines[:, at.LOAD] + lines[:, at.COUNT] * lines[:, at.OVERHEAD]
        state["reference"] = max(state["scale"], ends.max())
        state["temperature"] = heat * state["scale"]
        state["stop_at"] = state["steps"] + steps
        arrays = self._options.tables, self._space, self._chain, self._work
        while anneal(*arrays, self._twin is None):
            self._replay_in_twin()
            if stop():
                state["stop_at"] = 0

    def harvest(self) -> list[Found]:
        """The valid plans that were kept since the last call."""
        kept, found = self._chain.kept[: self._state["kept"]], []
        for slot in np.flatnonzero((kept[:, at.KEPT_NEW] == 1) & (kept[:, at.KEPT_SIZE] >= 0)):
            plan = self._chain.plans[slot, : kept[slot, at.KEPT_SIZE]].copy()
            score = np.zeros(FIRST_SURPLUS + len(self._options.need), np.int64)
            known = [at.KEPT_MAKESPAN, at.KEPT_CLEANING, at.KEPT_WAITING]
            score[[MAKESPAN, CLEANING, WAITING]] = kept[slot, known]
            score[FIRST_SURPLUS:] = self._made(plan) - self._options.tables.products[:, NEED]
            found.append(Found(plan, score))
        kept[:, at.KEPT_NEW] = 0
        return found

    def closest(self) -> tuple[float, Plan]:
        """From a walk that met no valid plan: how invalid the nearest is, and that plan."""
        return self._state["closest"], self._chain.plans[-1, : self._state["closest_size"]].copy()

    def _made(self, plan: Plan) -> Table:
        chosen = self._space.options[plan[:, at.OPTION]]
        made = np.zeros(len(self._options.need), np.int64)
        np.add.at(made, chosen[:, option_of.PRODUCT], chosen[:, option_of.AMOUNT])
        return made

    def _lay_out(self, plan: Plan) -> None:
        chain, lines = self._chain, self._chain.lines
        mixers = self._space.options[plan[:, at.OPTION], option_of.MIXER]
        places = np.arange(len(plan)) - np.searchsorted(mixers, mixers)
        fits = places < lines[mixers, at.ROOM]
        plan, mixers, places = plan[fits], mixers[fits], places[fits]
        chain.genes[lines[mixers, at.BASE] + places] = plan
        lines[:, at.COUNT] = np.bincount(mixers, minlength=len(lines))
        lines[:, at.STALE] = 1
        chain.amounts[:, at.MADE] = self._made(plan)
        chain.running[:] = 0
        np.add.at(
            chain.running, (mixers, self._space.options[plan[:, at.OPTION], option_of.PRODUCT]), 1
        )

    def _replay_in_twin(self) -> None:
        """Does the kernel's part: fills in the times of the workspace's jobs."""
        assert self._twin is not None
        work, lines = self._work, self._chain.lines
        counts = lines[:, at.COUNT]
        owners = np.repeat(np.arange(len(lines)), counts)
        slots = lines[owners, at.BASE] + np.arange(len(owners)) - np.searchsorted(owners, owners)
        plan = plan_from(work.jobs[slots, job_of.SOURCE])
        given = [job_of.OWN_TANK, job_of.PUMP_AFTER, job_of.PRIORITY, job_of.MIX_AFTER]
        plan[:, [at.TANK, at.PUMP_AFTER, at.PRIORITY, at.START]] = work.jobs[slots][:, given]
        traces = self._twin.trace(Population.of([rows_of(self._options, plan)]))
        order = np.argsort(plan[:, at.PRIORITY], kind="stable")
        times = traces.times[:, [MIXED_FROM, PUMPED_FROM, STORED_AT]]
        work.jobs[slots[order], job_of.MIXED :] = times
        ends = work.jobs[slots, job_of.STORED]
        done = np.bincount(owners[ends >= 0], minlength=len(lines))
        work.mixers[:, job_of.CURRENT] = lines[:, at.BASE] + done
        work.mixers[:, job_of.FINISH] = 0
        np.maximum.at(work.mixers[:, job_of.FINISH], owners, ends)
        work.completed[:] = traces.completed[0, self._options.tables.orders[:, ORDER_POSITION]]
