"""The search's way in to plans of this form."""

from collections.abc import Sequence

import numpy as np

from optimiser.options import Options
from optimiser.tuned.forms import Sizes, aims_of, move_table, targets_of
from optimiser.tuned.layout import Plan, Space, Target
from optimiser.tuned.parameters import Tuning
from optimiser.tuned.steps import moves
from optimiser.tuned.steps.plans import Builder, batch_by_batch, plan_of, rows_of
from optimiser.tuned.steps.suiting import paths_cross, walk_and_tuning
from optimiser.tuned.steps.walkers import Sequencer, StepWalker
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Walker
from twin.compiling.records import Records, Table, records
from twin.kernel.tables import Span
from twin.model.simulation import simulate
from twin.oracle import Oracle
from twin.plant.limits import MAX_BATCHES
from twin.plant.schedule import Schedule, batch_order
from twin.records.population import NOT_GIVEN, RowCodec, Rows


class Steps:
    estimates = False

    def __init__(self, options: Options) -> None:
        self._options, self._space = options, _build_space(options)
        self._quick_walk, self.tuning = walk_and_tuning(options, _has_choice(self._space.targets))

    def of_options(self, numbers: Sequence[int]) -> Plan:
        if self._options.committed:
            old = self._options.commitments
            return plan_of(self._options, old.part(old.required), old.required)
        builder = Builder(self._options, self._space)
        for step, mixer in self._options.table[list(numbers)][["step", "mixer"]].tolist():
            builder.add(builder.way(step - self._options.tables.steps[step].number, mixer)[1])
        return builder.plan()

    def of_schedule(self, schedule: Schedule) -> Plan:
        options = self._options
        if not options.committed:
            return plan_of(options, RowCodec(options.scenario).rows(schedule), None)
        # No move delays a transfer, so the delays that the schedule has on purpose are kept.
        waits = simulate(options.plant, schedule).waits
        delayed = {w.batch for w in waits if (w.phase, w.cause) == ("transfer", "planned")}
        rows, origins = options.commitments.with_origins(schedule)
        rows["transfer_start"][[row not in delayed for row in batch_order(schedule)]] = NOT_GIVEN
        return plan_of(options, rows, origins)

    def rows_of(self, plan: Plan) -> Rows:
        return rows_of(self._options, plan)

    def completed(self, plan: Plan, sizes: Sizes | None = None) -> Plan:
        options, space = self._options, self._space
        whole = Builder(options, space).completed(plan, sizes or {})
        if len(plan) or len(options.tables.orders) or options.holds or not paths_cross(options):
            return whole
        return Builder(options, space).interleaved(whole)

    def recombined(self, first: Plan, second: Plan, from_second: Table) -> Plan:
        products = self._space.options["product"]
        own, other = (from_second[products[plan["option"]]] for plan in (first, second))
        return batch_by_batch([first[~own], second[other]])

    def walkers(
        self, count: int, seeds: list[Plan], terms: Terms, tuning: Tuning, twin: Oracle | None
    ) -> list[Walker]:
        options, longest = self._options, max(map(len, seeds))
        spare = 12 * (1 + options.tables.steps["number"].max(initial=0))
        rooms = np.array([max(longest, min(3 * longest + spare, MAX_BATCHES))])
        walkers = [
            StepWalker(options, self._space, terms, rooms, tuning, twin) for _ in range(count)
        ]
        if twin is None and self._quick_walk is not None:
            for walker in walkers:
                walker.sequencer = Sequencer(walker, self._quick_walk)
        return [*walkers]


def _has_choice(targets: Records[Target]) -> bool:
    return bool((targets["stop_choice"] - targets["first_choice"] > 1).any())


def _build_space(options: Options) -> Space:
    table, steps = options.placements, options.tables.steps
    edges = np.searchsorted(table["step"], np.arange(len(steps) + 1))
    spans = records(Span, (1, len(steps)), first=edges[:-1], stop=edges[1:])
    firsts = np.flatnonzero((steps["number"] == 0) & (np.diff(edges) > 0))
    choices = firsts[np.argsort(steps["product"][firsts], kind="stable")]
    targets = targets_of(options, steps["product"][choices])
    recipes = _has_choice(targets)
    mixers = bool(np.diff(edges).max(initial=0) > 1)
    if paths_cross(options):
        timing = {
            moves.SHIFT_STEP: 50,
            moves.SHIFT_MIXER: 50 * mixers,
            moves.TRADE_MIXERS: 5 * mixers,
        }
        timing[moves.SHIFT_BATCH] = 3 + 50 * (1 - (steps["set_aside"] | steps["last"]).mean())
        timing |= {moves.MOVE_BATCH: 2, moves.SWAP: 2}
    else:
        timing = {
            moves.MOVE_BATCH: 25,
            moves.MOVE_CAMPAIGN: 6,
            moves.MOVE_STEPS: 20 + 60 * steps["set_aside"].mean(),
            moves.SWAP: 15,
            moves.OTHER_MIXER: 10 * mixers,
            moves.TRADE_MIXERS: 10 * mixers,
            moves.DEAL: 4 * mixers,
        }
    amounts = {
        moves.CHOOSE_TANK: 5 * options.several_tanks,
        moves.REPLACE: 10 if recipes else 0.5,
        moves.ADD: 2 if recipes or options.forbids else 0.5,
        moves.REMOVE: 1,
        moves.PUT_BACK: 15 * options.counts_changes,
    }
    kinds = move_table(timing | amounts)
    return Space(table, spans, choices, targets, kinds, kinds, kinds, *aims_of(options))
