"""Drives one chain from Python: sets it on a plan, cools it, and collects what it found."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from optimiser.archive import Standing
from optimiser.bounds.simple import time_step
from optimiser.options import Options
from optimiser.tuned.layout import (
    Batch,
    Chain,
    Edit,
    Kept,
    Line,
    Mark,
    Output,
    Plan,
    Space,
    State,
    Term,
)
from optimiser.tuned.parameters import Tuning
from optimiser.tuned.terms import Terms
from twin.compiling.records import Table, apart
from twin.kernel.workspace import LAST_RANK, new_workspace
from twin.oracle import Oracle
from twin.records.scores import (
    CHANGES,
    CLEANING,
    FIRST_SURPLUS,
    FORBIDDEN_ROWS,
    LATENESS,
    MAKESPAN,
    OVERDUE,
    OVERRUN,
    WAITING,
    Scores,
)

_KEPT = 24
_SEEN = 16
_KEPT_ROWS = 2_000_000


class Weights(NamedTuple):
    """One subproblem. A typical batch of surplus costs `surplus` times a typical batch's time."""

    time: float
    cleaning: float
    surplus: NDArray[np.float64]  # for each product
    lateness: float = 0.0  # for a second's delay of a flexible order of the usual weight
    overdue: float = 0.0  # and of a firm one, which then has no deadline
    deadlines: Table | None = None  # for each of the tables' orders, in place of the usual ones
    changes: float = 0.0  # of one, in a typical batch's time

    @property
    def hastening(self) -> bool:
        return max(self.lateness, self.overdue) > 0.1 * self.time


class Found(NamedTuple):
    plan: Plan
    score: Scores  # as the walk saw it; WAITING leaves downtime out


class Sequencing(Protocol):
    """A quicker walk, which knows only some of the rules."""

    def place(self, plan: Plan, weights: Weights, seed: int) -> None: ...

    def press(self, share: float) -> None: ...

    def burst(self, steps: int, heat: float, stop: Callable[[], bool]) -> None: ...

    def best(self) -> Plan: ...


class Walker(ABC):
    sequencer: Sequencing | None = None

    def __init__(
        self,
        options: Options,
        space: Space,
        terms: Terms,
        rooms: Table,
        tuning: Tuning,
        twin: Oracle | None,
    ) -> None:
        """Replays go to `twin` if there is one, else to the kernel."""
        self._options, self._space, self._tuning, self._twin = options, space, tuning, twin
        self._terms = terms
        mixers, products, slots = len(rooms), len(options.need), int(rooms.sum()) + 1
        kept = max(3, min(_KEPT, _KEPT_ROWS // slots))
        self._step = time_step(options)
        self._work = new_workspace(options.tables, slots)
        self._chain = Chain(
            state=apart(State, 1),
            batches=apart(Batch, slots),
            saved=apart(Batch, slots),
            lines=apart(Line, mixers),
            touched=apart(int, mixers),
            outputs=apart(Output, products),
            changed=apart(int, products),
            running=np.zeros((mixers, products), np.int32),
            seen=np.full((products, _SEEN), -1, np.int32),
            terms=apart(Term, len(options.tables.orders)),
            marks=apart(Mark, len(options.tables.orders)),
            edits=apart(Edit, 3),
            kept=apart(Kept, kept + 1),
            surpluses=apart(int, kept + 1, products * space.for_each_surplus),
            plans=apart(Batch, kept + 1, slots),
        )
        self._chain.lines["room"] = rooms
        self._chain.lines["first"] = np.cumsum(rooms) - rooms
        self._state = self._chain.state[0]

    @property
    def evaluations(self) -> int:
        return int(self._state.evaluations)

    @property
    def slow(self) -> bool:
        return self._twin is not None and bool(self._state.replaying)

    def longest_load(self) -> int:
        return int(self._chain.lines["load"].max())

    @property
    def overheads(self) -> Table:
        """What a batch of each mixer lost to the others, in the plan that the walk ended on."""
        return np.zeros(len(self._options.of_mixer), np.int64)

    def place(
        self, plan: Plan, weights: Weights, replaying: bool, seed: int, overheads: Table | int = 0
    ) -> None:
        chain, state, space = self._chain, self._state, self._space
        self._lay_out(plan, overheads)
        chain.lines["stale"] = 1
        chain.terms[:] = self._terms.of(weights.lateness, weights.overdue, weights.deadlines)
        chain.marks[:] = self._terms.marks(chain.terms["deadline"])
        evaluations = self.evaluations
        chain.state[:] = 0
        state.evaluations, state.random = evaluations, np.uint64(seed)
        made, need, most = chain.outputs["made"], self._options.need, self._options.most
        state.wrong = ((made < need) | (made > most)).sum()
        state.focus, state.fresh, state.closest = -1, 1, np.inf
        state.period = max(200, len(need))
        state.scale = state.reference = state.quantum = 1
        self.burst(1)  # measures the lines
        batches = max(1, chain.lines["count"].sum())
        busy = sum(space.options[time][plan["option"]].sum() for time in ("mixing", "pumping"))
        scale = state.scale = max(1.0, (busy + chain.lines["cleaning"].sum()) / batches)
        state.quantum = 1 + 2 * chain.lines["load"].max() // LAST_RANK
        state.replaying, state.kept, state.closest = replaying, 0, np.inf
        state.target = state.least_forbidden = state.least_overdue = 2**62
        state.hastening, state.following = weights.hastening, weights.deadlines is not None
        self._lateness_price = weights.lateness / self._terms.usual_weight
        state.time_price, state.cleaning_price = weights.time, weights.cleaning
        state.change_price, tuning = weights.changes * scale, self._tuning
        state.excess_price = tuning.replay_excess_price if replaying else tuning.load_excess_price
        state.slack = tuning.slack * scale
        state.forbidden_price = 3 * scale
        state.breach_price, state.ambition = 3.0, max(self._step, tuning.ambition * scale)
        state.tolerated = min(0.25, 0.7 / max(1, space.targets["flexible"].sum()))
        self._surplus_prices = weights.surplus * scale / space.targets["typical"]
        self.press(1.0)
        chain.outputs["miss_price"] = scale * (2 + 2 * weights.surplus)

    def press(self, share: float) -> None:
        """Charges this share of the price of surplus. In full from the start, it freezes a walk."""
        self._chain.outputs["surplus_price"] = share * self._surplus_prices

    def cost(self, score: Scores) -> tuple[Standing, float]:
        """Of a found plan, by this walk's weights; a longer makespan takes every mixer's time."""
        state, mixers = self._state, len(self._options.of_mixer)
        time = state.time_price * mixers * score[MAKESPAN]
        surplus = self._surplus_prices @ score[FIRST_SURPLUS:]
        rest = state.cleaning_price * score[CLEANING] + self._lateness_price * score[LATENESS]
        return Standing.of(score), float(
            time + surplus + rest + state.change_price * score[CHANGES]
        )

    def burst(self, steps: int, heat: float = 0.0, stop: Callable[[], bool] = bool) -> None:
        """`stop` is asked between the twin's replays, which are slow."""
        state, lines = self._state, self._chain.lines
        ends = lines["load"] + lines["count"] * lines["overhead"]
        state.reference = max(state.scale, ends.max())
        state.temperature = heat * state.scale
        state.stop_at = state.steps + steps
        while self._anneal():
            self._replay_in_twin()
            if stop():
                state.stop_at = 0

    def completions(self, plan: Plan) -> Table:
        """When each of the tables' orders is complete."""
        self.place(plan, Weights(1.0, 0.0, np.zeros(len(self._options.need))), True, 0)
        self.burst(1)
        return self._work.pickups["completed"].copy()

    def harvest(self) -> list[Found]:
        """The plans that were kept since the last call."""
        kept, found = self._chain.kept[: self._state.kept], []
        for slot in np.flatnonzero((kept["new"] == 1) & (kept["batches"] >= 0)):
            known = kept[slot]
            plan = self._chain.plans[slot, : known.batches].copy()
            score = np.zeros(FIRST_SURPLUS + len(self._options.need), np.int64)
            score[[MAKESPAN, CLEANING, WAITING]] = known.makespan, known.cleaning, known.waiting
            score[[LATENESS, FORBIDDEN_ROWS]] = known.lateness, known.forbidden
            score[[OVERDUE, OVERRUN]] = known.overdue
            score[CHANGES] = known.changes
            score[FIRST_SURPLUS:] = self._made(plan) - self._options.lacking
            found.append(Found(plan, score))
        kept["new"] = 0
        return found

    def closest(self) -> tuple[float, Plan]:
        """From a walk that kept no plan: how invalid the nearest is, and that plan."""
        return self._state.closest, self._chain.plans[-1, : self._state.closest_size].copy()

    def _made(self, plan: Plan) -> Table:
        chosen = self._space.options[plan["option"]]
        made = np.zeros(len(self._options.need), np.int64)
        np.add.at(made, chosen["product"], chosen["amount"])
        return made

    @abstractmethod
    def _lay_out(self, plan: Plan, overheads: Table | int) -> None:
        """Into the chain's batches and lines."""

    @abstractmethod
    def _anneal(self) -> bool:
        """Until the burst is over, or else, returning True, until the twin must replay."""

    @abstractmethod
    def _replay_in_twin(self) -> None:
        """Does the kernel's part."""
