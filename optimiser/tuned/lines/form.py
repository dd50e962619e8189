"""The search's way in to plans of this form."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimiser.options import Options
from optimiser.tuned.forms import Sizes, plan_from
from optimiser.tuned.layout import Plan
from optimiser.tuned.lines.annealing import anneal
from optimiser.tuned.lines.plans import completed, plan_of, recombined, rows_of
from optimiser.tuned.lines.prices import wasted_times
from optimiser.tuned.lines.sequencing.menu import Kinds, fits_in_memory
from optimiser.tuned.lines.sequencing.sequencer import Sequencer
from optimiser.tuned.lines.space import build_space, line_rooms
from optimiser.tuned.parameters import FOR_LARGE_PLANTS, FOR_SEQUENCES, Tuning, with_due_times
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Walker, Weights
from twin.compiling.records import Table
from twin.oracle import Oracle
from twin.plant.schedule import Schedule
from twin.records.population import Population, RowCodec, Rows

_MANY_BATCHES = 500
_FEW_CAMPAIGNS = 1.2  # batches to a product
_MANY_PRODUCTS = 120  # the bound by loads then says little in its share of the time


class Lines:
    estimates = True

    def __init__(self, options: Options) -> None:
        self._options, self.tuning = options, _tuning_for(options)
        waste_price = self.tuning.waste_price
        self._penalties = waste_price * wasted_times(options) if waste_price else None

    def of_options(self, numbers: Sequence[int]) -> Plan:
        return plan_from(numbers)

    def of_schedule(self, schedule: Schedule) -> Plan:
        return plan_of(self._options, RowCodec(self._options.scenario).rows(schedule))

    def rows_of(self, plan: Plan) -> Rows:
        return rows_of(self._options, plan)

    def completed(self, plan: Plan, sizes: Sizes | None = None) -> Plan:
        return completed(self._options, plan, self._penalties, sizes)

    def recombined(self, first: Plan, second: Plan, from_second: Table) -> Plan:
        return recombined(self._options, first, second, from_second)

    def walkers(
        self, count: int, seeds: list[Plan], terms: Terms, tuning: Tuning, twin: Oracle | None
    ) -> list[Walker]:
        space, rooms = build_space(self._options), line_rooms(self._options, seeds)
        walkers: list[Walker] = [
            _Walker(self._options, space, terms, rooms, tuning, twin) for _ in range(count)
        ]
        if any(tuning.sequencing_share) and twin is None:
            kinds = Kinds(self._options)
            for walker in walkers:
                walker.sequencer = Sequencer(self._options, kinds, terms, rooms, tuning)
        return walkers


def _tuning_for(options: Options) -> Tuning:
    """Sequencing gets the more time, the more of the plant's rules it knows."""
    tables = options.tables
    shared = tables.stations or len(tables.route_pipes) or tables.works is not None
    usual = FOR_LARGE_PLANTS if options.plant.usual_rows > _MANY_BATCHES else Tuning()
    if shared or not (len(options.table) and fits_in_memory(options)):
        return usual
    dated, needed = len(tables.orders) > 0, options.need > 0
    # Its moves know neither campaigns nor batch sizes.
    single = options.plant.usual_rows <= _FEW_CAMPAIGNS * needed.sum()
    one_size = all(len(own) < 2 for own in options.sizes)
    waits = len(tables.windows) or (tables.products["release"] > 0).any()
    if single and one_size and not (waits or (dated and options.scenario.tanks)):
        weak_bound = needed.sum() > _MANY_PRODUCTS
        return replace(FOR_SEQUENCES, bound_share=0.02) if weak_bound else FOR_SEQUENCES
    return with_due_times(usual) if dated else usual


class _Walker(Walker):
    @property
    def overheads(self) -> Table:
        return self._chain.lines["overhead"].copy()

    def place(
        self, plan: Plan, weights: Weights, replaying: bool, seed: int, overheads: Table | int = 0
    ) -> None:
        super().place(plan, weights, replaying, seed, overheads)
        self._state.room_price = self._tuning.room_price * bool(self._options.scenario.tanks)
        if self._tuning.replayed_rows:
            self._state.replay_share = self._tuning.replayed_rows / max(1, len(plan))

    def _anneal(self) -> bool:
        return anneal(self._options.tables, self._space, self._chain, self._work, not self._twin)

    def _lay_out(self, plan: Plan, overheads: Table | int) -> None:
        chain, lines = self._chain, self._chain.lines
        mixers = self._space.options["mixer"][plan["option"]]
        places = np.arange(len(plan)) - np.searchsorted(mixers, mixers)
        fits = places < lines["room"][mixers]
        plan, mixers, places = plan[fits], mixers[fits], places[fits]
        chain.batches[lines["first"][mixers] + places] = plan
        lines["count"] = np.bincount(mixers, minlength=len(lines))
        lines["overhead"] = overheads
        chain.outputs["made"] = self._made(plan)
        chain.running[:] = 0
        products = self._space.options["product"][plan["option"]]
        np.add.at(chain.running, (mixers, products), 1)
        chain.seen[products, np.arange(len(plan)) % chain.seen.shape[1]] = plan["option"]

    def _replay_in_twin(self) -> None:
        """Fills in the times of the workspace's jobs."""
        assert self._twin is not None
        work, lines = self._work, self._chain.lines
        counts = lines["count"]
        owners = np.repeat(np.arange(len(lines)), counts)
        slots = lines["first"][owners] + np.arange(len(owners)) - np.searchsorted(owners, owners)
        jobs = work.jobs[slots]
        plan = plan_from(jobs["source"])
        plan["tank"], plan["priority"] = jobs["own_tank"], jobs["rank"]
        plan["start"], plan["transfer_start"] = (
            jobs["planned_start"],
            jobs["planned_transfer_start"],
        )
        traces = self._twin.trace(Population.of([rows_of(self._options, plan)]))
        in_batch_order = slots[np.argsort(plan["priority"], kind="stable")]
        for time in ("start", "mix_end", "transfer_start", "end"):
            work.jobs[time][in_batch_order] = traces.times[time]
        ends = work.jobs["end"][slots]
        done = np.bincount(owners[ends >= 0], minlength=len(lines))
        work.queues["current"], work.queues["entered"] = lines["first"] + done, 0
        np.maximum.at(work.queues["entered"], owners, ends)
        work.pickups["completed"] = traces.completed[0, self._options.tables.orders["position"]]
