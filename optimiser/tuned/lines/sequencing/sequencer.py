"""Drives a quick walk from Python. What it ends on is a seed for a walk that knows all rules."""

from collections.abc import Callable

import numpy as np

from optimiser.bounds.simple import time_step
from optimiser.options import Options
from optimiser.tuned.forms import plan_from
from optimiser.tuned.layout import Plan
from optimiser.tuned.lines.sequencing.annealing import anneal_draft
from optimiser.tuned.lines.sequencing.layout import DRAWS, Change, Draft, Progress, Sequence, Slot
from optimiser.tuned.lines.sequencing.menu import Kinds
from optimiser.tuned.lines.sequencing.pegging import Pegging
from optimiser.tuned.parameters import Tuning
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Weights
from twin.compiling.records import Table, apart

_MOVES_TO_A_STEP = 16  # which then takes about as long as a step of the other walks
_MOST_MIXERS_IN_A_MOVE = 3
_WITHIN, _WITHIN_IF_DATED, _TRADES, _ONWARD = 0.15, 0.5, 0.25, 0.25
_HEATS_IN_A_WAVE, _FEWEST_FOR_A_WAVE = 12, 20
_TIE = 1e-3


class Sequencer:
    def __init__(
        self, options: Options, kinds: Kinds, terms: Terms, rooms: Table, tuning: Tuning
    ) -> None:
        self._options, self._kinds, self._terms, self._tuning = options, kinds, terms, tuning
        self._step, size = time_step(options), int(rooms.sum()) + 2 * len(rooms)
        self._draft = Draft(
            progress=apart(Progress, 1),
            sequences=apart(Sequence, len(rooms)),
            slots=apart(Slot, size),
            spare=apart(Slot, size),
            changes=apart(Change, _MOST_MIXERS_IN_A_MOVE),
            best=apart(Slot, size),
            best_stops=apart(int, len(rooms)),
        )
        sequences = self._draft.sequences
        sequences["limit"] = np.cumsum(rooms + 2) - 1
        sequences["first"] = sequences["limit"] - rooms - 1
        sequences["matrix"] = options.tables.mixers["cleaning_class"] * kinds.menu.width**2
        self._progress = self._draft.progress[0]

    def place(self, plan: Plan, weights: Weights, seed: int) -> None:
        terms = self._terms.of(weights.lateness, weights.overdue, weights.deadlines)
        self._weights, self._rng = weights, np.random.default_rng(seed)
        self._pegging = Pegging(self._options, terms)
        self._wave = self._tuning.wave_moves * max(len(plan), _FEWEST_FOR_A_WAVE) ** 2
        self._best, self._least = plan, self._begin(plan)

    def press(self, share: float) -> None:
        """The less, the more freely work passes through one mixer on its way to another."""
        self._progress.stiffness = share * self._tuning.sequencing_stiffness
        self._progress.excess_price = share * self._tuning.sequencing_excess_price

    def burst(self, steps: int, heat: float, stop: Callable[[], bool] = bool) -> None:
        """`heat` is the share of the moves that should climb."""
        progress, moves = self._progress, steps * _MOVES_TO_A_STEP
        if not self._weights.hastening:
            progress.climbing = heat
            anneal_draft(self._kinds.menu, self._draft, moves)
            return
        # Which batches are late is settled early in a cooling, so many short ones do better.
        cold = self._tuning.late_sequencing_heat[1]
        while moves:
            if progress.steps >= self._wave:
                self.best()
            progress.climbing = heat * (cold / heat) ** (progress.steps / self._wave)
            part = min(moves, self._wave // _HEATS_IN_A_WAVE)
            anneal_draft(self._kinds.menu, self._draft, part)
            moves -= part

    def best(self) -> Plan:
        """Ends the cooling, and begins the next from the plan that this returns."""
        draft = self._draft
        counts = draft.best_stops - draft.sequences["first"] - 1
        mixers = np.repeat(np.arange(len(counts)), counts)
        plan = plan_from(self._kinds.options[draft.best["kind"][self._rows(mixers)], mixers])
        if (cost := self._begin(plan)) <= self._least:
            self._best, self._least = plan, cost
        else:
            self._begin(self._best)
        return self._best

    def _begin(self, plan: Plan) -> float:
        """Returns the plan's cost, with each order as late as its last batch."""
        progress, slots, sequences = self._progress, self._draft.slots, self._draft.sequences
        numbers, rows = self._lay_out(plan)
        self._draft.progress[:] = 0
        progress.level, progress.least = 1.0, np.inf
        self.press(1.0)
        anneal_draft(self._kinds.menu, self._draft, 0)  # times it
        in_time = np.argsort(slots["end"][rows], kind="stable")
        numbers, rows = numbers[in_time], rows[in_time]
        pegs = self._pegging.pegs(numbers, slots["end"][rows], self._rng.random())
        slots["due"][rows], slots["price"][rows] = pegs.dues, pegs.prices
        progress.random, progress.least = self._rng.integers(2**63, dtype=np.uint64), np.inf
        progress.dated, progress.time_step = bool(pegs.prices.any()), self._step
        within = 1.0 if len(sequences) == 1 else _WITHIN_IF_DATED if progress.dated else _WITHIN
        progress.within, progress.trades = int(within * DRAWS), int(_TRADES * DRAWS)
        progress.onward = int(_ONWARD * DRAWS)
        batch_time = sequences["load"].sum() / max(1, len(rows))
        progress.temperature, progress.hottest = 0.1 * batch_time, 100 * batch_time
        self._set_prices()
        rest = progress.cleaning_worth * sequences["cleaning"].sum()
        return float(pegs.cost + progress.makespan_worth * progress.makespan + rest)

    def _set_prices(self) -> None:
        progress, weights = self._progress, self._weights
        progress.time_price, progress.cleaning_price = weights.time, weights.cleaning
        worth = _TIE if weights.hastening else 1.0
        progress.makespan_worth = worth * len(self._draft.sequences) * weights.time
        progress.cleaning_worth = worth * weights.cleaning
        if weights.hastening:
            # Batches that are on time feel no other pull, yet their cleaning makes others late.
            least, most = self._tuning.guiding_price
            progress.cleaning_price = least * (most / least) ** self._rng.random()

    def _rows(self, mixers: Table) -> Table:
        places = np.arange(len(mixers)) - np.searchsorted(mixers, mixers)
        rows: Table = self._draft.sequences["first"][mixers] + 1 + places
        return rows

    def _lay_out(self, plan: Plan) -> tuple[Table, Table]:
        """Returns the options that found room, and their slots."""
        options, slots, sequences = self._options, self._draft.slots, self._draft.sequences
        mixers, nothing = options.table["mixer"][plan["option"]], len(options.need)
        rows = self._rows(mixers)
        fits = rows < sequences["limit"][mixers]
        numbers, mixers, rows = plan["option"][fits], mixers[fits], rows[fits]
        sequences["stop"] = sequences["first"] + 1 + np.bincount(mixers, minlength=len(sequences))
        sequences["cleaning"], sequences["price"] = 0, 1.0
        slots[:] = 0
        slots["product"] = nothing
        slots["product"][sequences["first"]] = options.tables.mixers["last_product"] % (nothing + 1)
        slots["product"][rows] = options.table["product"][numbers]
        slots["kind"][rows] = self._kinds.of_option[numbers]
        return numbers, rows
