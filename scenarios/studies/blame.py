"""Which batches are to blame in each of many runs."""

import numpy as np
from numpy.typing import NDArray

from twin.compiling.records import Table, fields_of
from twin.kernel.tables import UNLIMITED
from twin.plant.plant import Plant
from twin.records.population import NOT_GIVEN, Rows
from twin.records.scores import MAKESPAN, Times, Traces

_CLEANING, _MIXING, _TRANSFER = range(3)


def blamed(
    plant: Plant,
    rows: Rows,
    traces: Traces,
    durations: Table,
    nominal: Table,
    makespan: int,
    dues: list[int],
) -> NDArray[np.bool_]:
    """Run by batch. One that is held for good or too long is to blame for that itself.

    For a late order or a late finish, it is the batch that overran most on the chain of steps that
    leads up to it. An order that is late as planned has that time among `dues`.
    """
    scenario, runs = plant.scenario, len(traces.scores)
    times = {time: traces.times[time].reshape(runs, len(rows)) for time in fields_of(Times)}
    products = np.array([scenario.recipes[recipe].product for recipe in rows["recipe"]], object)
    holds = [plant.products[product].max_hold for product in products]
    limits = np.array([UNLIMITED if hold is None else hold for hold in holds], np.int64)
    stuck = (times["mix_end"] != NOT_GIVEN) & (times["end"] == NOT_GIVEN)
    blame = stuck | (times["transfer_start"] - times["mix_end"] > limits) | (nominal[:, 1] == 0)
    if not len(rows):
        return np.asarray(blame)

    chains = _Chains(plant, rows, times, durations, nominal)
    ends = [(traces.scores[:, MAKESPAN], makespan + scenario.tolerance, np.ones(len(rows), bool))]
    for completed, order, due in zip(traces.completed.T, scenario.orders, dues, strict=True):
        if order.due is not None:
            ends.append((completed, max(due, 0), products == order.product))
    for actual, limit, candidates in ends:
        late = np.flatnonzero(actual > limit)
        last = ((times["end"][late] == actual[late, None]) & candidates).argmax(axis=1)
        blame[late, chains.worst_before(late, last)] = True
    return np.asarray(blame)


class _Chains:
    def __init__(
        self, plant: Plant, rows: Rows, times: dict[str, Table], durations: Table, nominal: Table
    ) -> None:
        self._overrun, cleaned = durations - nominal, times["clean_start"]
        clean_end = np.where(cleaned == NOT_GIVEN, NOT_GIVEN, cleaned + durations[..., _CLEANING])
        calendars, scenario = list(plant.calendars.values()), plant.scenario
        for place in np.flatnonzero(nominal[:, _CLEANING]).tolist():
            if (calendar := calendars[rows[place].mixer]).pauses.spans:
                for run in np.flatnonzero(cleaned[:, place] != NOT_GIVEN).tolist():
                    length = int(durations[run, place, _CLEANING])
                    clean_end[run, place] = calendar.end_of(int(cleaned[run, place]), length)
        releases = [plant.products[scenario.recipes[r].product].release for r in rows["recipe"]]
        starts = np.maximum(rows["start"], releases)
        # By step, then run and batch.
        self._began = np.stack([cleaned, times["start"], times["transfer_start"]])
        self._ended = np.stack([clean_end, times["mix_end"], times["end"]])
        self._planned = np.stack([rows["clean_start"], starts, rows["transfer_start"]])
        self._previous = np.full(len(rows), -1)
        latest: dict[int, int] = {}
        for place in np.flatnonzero(nominal[:, 1]).tolist():
            self._previous[place] = latest.get(rows[place].mixer, -1)
            latest[rows[place].mixer] = place

    def worst_before(self, runs: Table, batches: Table) -> Table:
        """Steps back from these batches' transfers, in all the runs at once."""
        worst, most = batches.copy(), np.zeros(len(runs), np.int64)
        open_, at, step = np.arange(len(runs)), batches, np.full(len(runs), _TRANSFER)
        for _ in range(3 * len(self._previous)):
            if not len(open_):
                break
            run = runs[open_]
            overrun = np.where(step == _TRANSFER, 0, self._overrun[run, at, step.clip(max=1)])
            worse = overrun > most[open_]
            worst[open_[worse]], most[open_[worse]] = at[worse], overrun[worse]
            at, step = self._back(run, at, step)
            open_, at, step = open_[at >= 0], at[at >= 0], step[at >= 0]
        return worst

    def _back(self, run: Table, at: Table, step: Table) -> tuple[Table, Table]:
        """The step that ended when this one began; batch -1 if it began at its planned time."""
        began = self._began[step, run, at]
        after_cleaning = (step == _MIXING) & (self._ended[_CLEANING, run, at] != NOT_GIVEN)
        same_batch = (step == _TRANSFER) | after_cleaning
        before = np.where(same_batch, at, self._previous[at])
        its_step = np.where(same_batch, step - 1, _TRANSFER)
        waited = (self._ended[its_step, run, before] != began) | (before < 0)
        for own_step in (_TRANSFER, _CLEANING):
            which = np.flatnonzero(waited & (step == own_step))
            freeing = self._ended[own_step, run[which]] == began[which, None]
            freeing[np.arange(len(which)), at[which]] = False
            found = freeing.any(axis=1)
            before[which[found]], its_step[which[found]] = freeing.argmax(axis=1)[found], own_step
            waited[which[found]] = False
        on_plan = waited & (began == self._planned[step, at])
        return np.where(on_plan, -1, before), its_step
