"""Which batches are to blame in each of many runs."""

import numpy as np
from numpy.typing import NDArray

from twin.kernel.tables import UNLIMITED, Table
from twin.oracle import CLEANED_FROM, MIXED_AT, MIXED_FROM, PUMPED_FROM, STORED_AT, Traces
from twin.plant import Plant
from twin.population import CLEAN_START, MIXER, NOT_GIVEN, RECIPE, START, TRANSFER_START, Rows
from twin.verdict import MAKESPAN


def blamed(
    plant: Plant, rows: Rows, traces: Traces, durations: Table, nominal: Table, makespan: int
) -> NDArray[np.bool_]:
    """Run by batch. One that is held for good or too long is to blame for that itself.

    For a late order or a late finish, it is the batch that overran most on the chain of steps that
    leads up to it.
    """
    scenario, runs = plant.scenario, len(traces.scores)
    times = traces.times.reshape(runs, len(rows), STORED_AT + 1)
    products = np.array([scenario.recipes[recipe].product for recipe in rows[:, RECIPE]], object)
    holds = [plant.products[product].max_hold for product in products]
    limits = np.array([UNLIMITED if hold is None else hold for hold in holds], np.int64)
    stuck = (times[..., MIXED_AT] != NOT_GIVEN) & (times[..., STORED_AT] == NOT_GIVEN)
    blame = stuck | (times[..., PUMPED_FROM] - times[..., MIXED_AT] > limits) | (nominal[:, 1] == 0)
    if not len(rows):
        return np.asarray(blame)

    chains = _Chains(rows, times, durations, nominal)
    ends = [(traces.scores[:, MAKESPAN], makespan + scenario.tolerance, np.ones(len(rows), bool))]
    for completed, order in zip(traces.completed.T, scenario.orders, strict=True):
        if order.due is not None:
            ends.append((completed, order.due, products == order.product))
    for actual, limit, candidates in ends:
        late = np.flatnonzero(actual > limit)
        last = ((times[late, :, STORED_AT] == actual[late, None]) & candidates).argmax(axis=1)
        blame[late, chains.worst_before(late, last)] = True
    return np.asarray(blame)


class _Chains:
    def __init__(self, rows: Rows, times: Table, durations: Table, nominal: Table) -> None:
        self._times, self._overrun = times, durations - nominal
        cleaned = times[..., CLEANED_FROM]
        self._clean_end = np.where(cleaned == NOT_GIVEN, NOT_GIVEN, cleaned + durations[..., 0])
        self._planned = rows[
            :, [CLEAN_START, START, START, TRANSFER_START]
        ]  # as the times' columns
        self._previous = np.full(len(rows), -1)
        latest: dict[int, int] = {}
        for place in np.flatnonzero(nominal[:, 1]).tolist():
            self._previous[place] = latest.get(rows[place, MIXER], -1)
            latest[rows[place, MIXER]] = place

    def worst_before(self, runs: Table, batches: Table) -> Table:
        """Steps back from these batches' transfers, in all the runs at once."""
        worst, most = batches.copy(), np.zeros(len(runs), np.int64)
        open_, at, step = np.arange(len(runs)), batches, np.full(len(runs), PUMPED_FROM)
        for _ in range(3 * self._times.shape[1]):
            if not len(open_):
                break
            run = runs[open_]
            overrun = np.where(step == PUMPED_FROM, 0, self._overrun[run, at, step.clip(max=1)])
            worse = overrun > most[open_]
            worst[open_[worse]], most[open_[worse]] = at[worse], overrun[worse]
            at, step = self._back(run, at, step)
            open_, at, step = open_[at >= 0], at[at >= 0], step[at >= 0]
        return worst

    def _back(self, run: Table, at: Table, step: Table) -> tuple[Table, Table]:
        """The step that ended when this one began; batch -1 if it began at its planned time."""
        began = self._times[run, at, step]
        after_cleaning = (step == MIXED_FROM) & (self._clean_end[run, at] != NOT_GIVEN)
        before = np.where((step == PUMPED_FROM) | after_cleaning, at, self._previous[at])
        its_step = np.select(
            [step == PUMPED_FROM, after_cleaning], [MIXED_FROM, CLEANED_FROM], PUMPED_FROM
        )
        ended = np.select(
            [its_step == MIXED_FROM, its_step == CLEANED_FROM],
            [self._times[run, before, MIXED_AT], self._clean_end[run, before]],
            self._times[run, before, STORED_AT],
        )
        waited = (ended != began) | (before < 0)
        for own_step, ends in (
            (PUMPED_FROM, self._times[..., STORED_AT]),
            (CLEANED_FROM, self._clean_end),
        ):
            which = np.flatnonzero(waited & (step == own_step))
            freeing = ends[run[which]] == began[which, None]
            freeing[np.arange(len(which)), at[which]] = False
            found = freeing.any(axis=1)
            before[which[found]], its_step[which[found]] = freeing.argmax(axis=1)[found], own_step
            waited[which[found]] = False
        on_plan = waited & (began == self._planned[at, step])
        return np.where(on_plan, -1, before), its_step
