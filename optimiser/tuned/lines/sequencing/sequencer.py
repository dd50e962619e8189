"""Drives a quick walk from Python."""

import numpy as np

from optimiser.bounds.simple import time_step
from optimiser.options import Options
from optimiser.tuned.forms import plan_from
from optimiser.tuned.layout import Plan
from optimiser.tuned.lines.sequencing.annealing import anneal_draft
from optimiser.tuned.lines.sequencing.layout import (
    DRAWS,
    IMPOSSIBLE,
    Change,
    Draft,
    Menu,
    Progress,
    Sequence,
    Slot,
)
from optimiser.tuned.lines.sequencing.pegging import pegged
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Weights
from twin.compiling.records import Table, apart

P = dict(chain=3, power=3.0, stretch=0.35, within=0.25, onward=0.4, excess=1.5, ambition=0.0)


class Kinds:
    """A plant's options, by what they make."""

    def __init__(self, options: Options) -> None:
        table, tables = options.table, options.tables
        made = np.stack([table["product"], table["amount"]], axis=1)
        self.of_option: Table = np.unique(made, axis=0, return_inverse=True)[1].ravel()
        lengths = options.lengths + tables.steps["rest"][table["step"]]
        shape = self.of_option.max() + 1, len(tables.mixers)
        self.options = np.full(shape, -1)  # kind by mixer: the quickest
        slowest_first = np.argsort(-lengths, kind="stable")
        self.options[self.of_option[slowest_first], table["mixer"][slowest_first]] = slowest_first
        times = np.where(self.options < 0, IMPOSSIBLE, lengths[self.options].clip(0, IMPOSSIBLE - 1))
        evenly = (np.arange(DRAWS) + 0.5) / DRAWS
        self.menu = Menu(
            _cleaning(options),
            len(tables.products) + 1,
            times.astype(np.int32),
            _mixers_to_draw(times),
            1 + (np.log(evenly) / np.log(P["stretch"])).astype(np.int64),
            -np.log(evenly),
        )


def _cleaning(options: Options):
    _, examples = np.unique(options.tables.mixers["cleaning_class"], return_index=True)
    matrices = [np.pad(options.cleaning_matrix(mixer), ((0, 0), (0, 1))) for mixer in examples]
    return np.minimum(matrices, 2**24).astype(np.int32).ravel()


def _mixers_to_draw(times: Table):
    ranked = np.argsort(times, axis=1, kind="stable")
    able = (times < IMPOSSIBLE).sum(axis=1)
    ranks = able[:, None] * ((np.arange(128) + 0.5) / 128) ** P["power"]
    return np.take_along_axis(ranked, ranks.astype(np.int64), axis=1).astype(np.int16)


class Sequencer:
    def __init__(self, options: Options, kinds: Kinds, terms: Terms, rooms: Table) -> None:
        self._options, self._kinds, self._terms = options, kinds, terms
        self._step, size = time_step(options), int(rooms.sum()) + 2 * len(rooms)
        self._draft = Draft(
            progress=apart(Progress, 1),
            sequences=apart(Sequence, len(rooms)),
            slots=apart(Slot, size),
            spare=apart(Slot, size),
            changes=apart(Change, P["chain"]),
            best=apart(Slot, size),
            best_stops=apart(int, len(rooms)),
        )
        sequences = self._draft.sequences
        sequences["limit"] = np.cumsum(rooms + 2) - 1
        sequences["first"] = sequences["limit"] - rooms - 1
        sequences["matrix"] = options.tables.mixers["cleaning_class"] * kinds.menu.width**2
        self._progress = self._draft.progress[0]

    def place(self, plan: Plan, weights: Weights, seed: int, overheads: Table | int = 0) -> None:
        options, progress, slots = self._options, self._progress, self._draft.slots
        sequences, nothing = self._draft.sequences, len(options.need)
        mixers = options.table["mixer"][plan["option"]]
        rows = sequences["first"][mixers] + 1 + np.arange(len(plan)) - np.searchsorted(mixers, mixers)
        fits = rows < sequences["limit"][mixers]
        numbers, mixers, rows = plan["option"][fits], mixers[fits], rows[fits]
        sequences["stop"] = sequences["first"] + 1 + np.bincount(mixers, minlength=len(sequences))
        sequences["cleaning"], sequences["overhead"] = 0, overheads
        slots[:] = 0
        slots["product"] = nothing
        slots["product"][sequences["first"]] = options.tables.mixers["last_product"] % (nothing + 1)
        slots["product"][rows] = options.table["product"][numbers]
        slots["kind"][rows] = self._kinds.of_option[numbers]
        self._draft.progress[:] = 0
        progress.random, progress.reference, progress.least = np.uint64(seed), 1.0, np.inf
        anneal_draft(self._kinds.menu, self._draft, 0)  # times it
        in_time = np.argsort(slots["end"][rows], kind="stable")
        terms = self._terms.of(weights.lateness, weights.overdue, weights.deadlines)
        dues, prices = pegged(options, terms, numbers[in_time])
        slots["due"][rows[in_time]], slots["price"][rows[in_time]] = dues, prices
        progress.dated, progress.least = prices.any(), np.inf
        progress.time_price, progress.cleaning_price = weights.time, weights.cleaning
        progress.excess_price = P["excess"]
        self._batches = len(numbers)
        self._scale = float(self._kinds.menu.lengths.min(axis=1)[slots["kind"][rows]].mean())
        progress.ambition = max(self._step, int(P["ambition"] * self._scale))
        progress.within = DRAWS if len(sequences) == 1 else int(P["within"] * DRAWS)
        progress.onward = int(P["onward"] * DRAWS)

    def burst(self, steps: int, heat: float) -> None:
        progress = self._progress
        progress.reference = max(1, self._draft.sequences["load"].max())
        progress.temperature = heat
        anneal_draft(self._kinds.menu, self._draft, steps)

    def best(self) -> Plan:
        draft = self._draft
        counts = draft.best_stops - draft.sequences["first"] - 1
        mixers = np.repeat(np.arange(len(counts)), counts)
        places = np.arange(len(mixers)) - np.searchsorted(mixers, mixers)
        kinds = draft.best["kind"][draft.sequences["first"][mixers] + 1 + places]
        return plan_from(self._kinds.options[kinds, mixers])
