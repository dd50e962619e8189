"""Which rows are to blame in each of many runs."""

import numpy as np
from numpy.typing import NDArray

from twin.compiling.records import Table, fields_of
from twin.kernel.tables import UNLIMITED
from twin.plant.plant import Plant
from twin.plant.scenario import ALL
from twin.records.population import NOT_GIVEN, Rows
from twin.records.scores import MAKESPAN, Times, Traces
from twin.records.timeline import BatchRun

# The last is the beginning of mixing: a feed or a need of fixed length, whatever the rest takes.
_CLEANING, _MIXING, _TRANSFER, _OPENING = range(4)


def blamed(
    plant: Plant,
    layout: list[BatchRun],
    rows: Rows,
    traces: Traces,
    overruns: Table,
    durations: Table,
    makespan: int,
    dues: list[int],
) -> NDArray[np.bool_]:
    """Run by row. One that is misplaced, or held for good or too long, is to blame for that itself.

    For a late order or a late finish, it is the row that overran most on the chain of activities
    that leads up to it. An order that is late as planned has that time among `dues`.

    `layout` has the entries under way after the rows. Their times do not vary, so they get no
    blame: if one stands too long, that falls on the row of its next step.
    """
    scenario, runs = plant.scenario, len(traces.scores)
    times = {time: traces.times[time].reshape(runs, len(rows)) for time in fields_of(Times)}
    if not len(rows):
        return np.zeros((runs, 0), bool)
    chains = _Chains(plant, layout, rows, times, overruns, durations)
    entries, layout = layout[len(rows) :], layout[: len(rows)]
    limits = np.array([UNLIMITED if r.max_hold is None else r.max_hold for r in layout], np.int64)
    last = np.array([run.after is None for run in layout])
    moved = np.where(
        last, times["transfer_start"], times["start"][:, [r.after or 0 for r in layout]]
    )
    stuck = (times["mix_end"] != NOT_GIVEN) & (times["end"] == NOT_GIVEN)
    too_long = moved - chains.ready[:, : len(rows)] > limits
    blame = stuck | too_long | np.array([run.misplaced for run in layout])
    for entry, begun in zip(entries, plant.begun, strict=True):
        if begun.goes_on and entry.after is not None and entry.max_hold is not None:
            start = times["start"][:, entry.after]
            blame[:, entry.after] |= (start != NOT_GIVEN) & (start - begun.ready > entry.max_hold)

    products = np.array([run.product for run in layout], object)
    ends = [(traces.scores[:, MAKESPAN], makespan + scenario.tolerance, last)]
    for completed, order, due in zip(traces.completed.T, scenario.orders, dues, strict=True):
        if order.due is not None:
            ends.append((completed, max(due, 0), last & (products == order.product)))
    for actual, limit, candidates in ends:
        late = np.flatnonzero(actual > limit)
        finals = (times["end"][late] == actual[late, None]) & candidates
        by_row = finals.any(axis=1)  # else it was an entry under way that came last
        late, final = late[by_row], finals[by_row].argmax(axis=1)
        blame[late, chains.worst_before(late, final)] = True
    return np.asarray(blame)


class _Chains:
    def __init__(
        self,
        plant: Plant,
        layout: list[BatchRun],
        rows: Rows,
        times: dict[str, Table],
        overruns: Table,
        durations: Table,
    ) -> None:
        self._plant, self._layout, self._overruns = plant, layout, overruns
        steps = [plant.recipes[run.recipe].steps[run.number] for run in layout]
        self._count = len(rows)
        entries, layout = layout[len(rows) :], layout[: len(rows)]
        cleaned, started = times["clean_start"], times["start"]
        places = list(range(len(layout)))
        clean_end = self._ends(places, cleaned, durations[..., _CLEANING])
        ready = times["mix_end"] + np.array([steps[row].rest for row in places], np.int64)
        begun = np.array([max(own.ready, 0) for own in plant.begun], np.int64)
        self.ready = np.hstack([ready, np.tile(begun, (len(ready), 1))])
        starts = np.maximum(rows["start"], [plant.products[run.product].release for run in layout])
        # By phase, then run and row.
        self._began = np.stack([cleaned, started, times["transfer_start"], started])
        self._clean_end = clean_end
        left = (self._left(entry, started, durations) for entry in entries)
        self._ended = np.column_stack([times["end"], *left])
        self._free = np.array([plant.mixers[run.mixer].clean_until or NOT_GIVEN for run in layout])
        self._planned = np.stack([rows["clean_start"], starts, rows["transfer_start"], starts])
        self._before, self._previous = (
            np.array([-1 if row is None else row for row in own])
            for own in ([run.before for run in layout], [run.previous for run in layout])
        )
        # What ends each row's stay on its mixer: a row, and a phase of it.
        self._leaving = np.array([(run.row, _MIXING) for run in self._layout])
        for run in self._layout:
            if run.after is None:
                self._leaving[run.row] = run.row, _TRANSFER
            elif run.leaves == "feed":
                whole = steps[run.after].feed == ALL
                self._leaving[run.row] = run.after, _MIXING if whole else _OPENING

        # What mixers hold of the things that they share, and so may wait for.
        crews = {crew: 4 << number for number, crew in enumerate(plant.rosters)}
        cleaners = 1 | crews.get(plant.scenario.cleaning.crew or "", 0)
        needs = [(row, need) for row in places for need in steps[row].needs]
        holders = [row for row, _ in needs]
        lengths = np.minimum(durations[:, holders, _MIXING], [need.length for _, need in needs])
        self._freed = np.hstack(
            [clean_end, times["end"], self._ends(holders, started[:, holders], lengths)]
        )
        self._holders = np.array(places * 2 + holders)
        self._held_in = np.repeat([_CLEANING, _TRANSFER], len(places)).tolist()
        self._held_in += [_MIXING if need.length == ALL else _OPENING for _, need in needs]
        pumps = [2 * (run.after is None) for run in layout]
        held = [cleaners] * len(places) + pumps + [crews[need.crew] for _, need in needs]
        mixing = [sum(crews[crew] for crew in steps[row].crew_counts) for row in places]
        wanted = [[cleaners] * len(places), mixing, pumps, mixing]
        kinds = {mask: number for number, mask in enumerate({m for own in wanted for m in own})}
        self._wants = np.array([[kinds[mask] for mask in own] for own in wanted])
        self._shares = np.array([[bool(mask & own) for own in held] for mask in kinds])

    def worst_before(self, runs: Table, rows: Table) -> Table:
        """Steps back from these rows' transfers, in all the runs at once."""
        worst, most = rows.copy(), np.zeros(len(runs), np.int64)
        open_, at, phase = np.arange(len(runs)), rows, np.full(len(runs), _TRANSFER)
        for _ in range(4 * len(self._previous)):
            if not len(open_):
                break
            run = runs[open_]
            overrun = np.where(phase > _MIXING, 0, self._overruns[run, at, phase.clip(max=1)])
            worse = overrun > most[open_]
            worst[open_[worse]], most[open_[worse]] = at[worse], overrun[worse]
            at, phase = self._back(run, at, phase)
            goes_on = (at >= 0) & (at < self._count)  # nothing lies behind an entry under way
            open_, at, phase = open_[goes_on], at[goes_on], phase[goes_on]
        return worst

    def _back(self, run: Table, at: Table, phase: Table) -> tuple[Table, Table]:
        """What ended when this began; row -1 if it began at its planned time."""
        began, previous = self._began[phase, run, at], self._previous[at]
        before, its_phase = self._leaving[previous].T
        before = np.where(previous < 0, -1, before)
        since = np.where(previous < 0, self._free[at], self._ended[run, previous])
        untraced = (previous >= self._count) & (since == NOT_GIVEN) & (phase != _TRANSFER)
        mixing = (phase == _MIXING) | (phase == _OPENING)
        source = np.where(phase == _TRANSFER, at, np.where(mixing, self._before[at], -1))
        cleaned = np.where(mixing, self._clean_end[run, at], NOT_GIVEN)
        ready = np.where(source < 0, NOT_GIVEN, self.ready[run, source])
        stays = (source == previous) & (source >= 0)
        for row, own_phase, time in ((at, _CLEANING, cleaned), (source, _MIXING, ready)):
            later = (time != NOT_GIVEN) & ((time >= since) | stays)
            before[later], its_phase[later], since[later] = row[later], own_phase, time[later]
        which = np.flatnonzero(since != began)
        freeing = self._freed[run[which]] == began[which, None]
        freeing &= self._shares[self._wants[phase[which], at[which]]]
        freeing &= self._holders != at[which, None]
        found, first = freeing.any(axis=1), freeing.argmax(axis=1)
        before[which[found]] = self._holders[first[found]]
        its_phase[which[found]] = np.take(self._held_in, first[found])
        unexplained = which[~found]
        on_plan = began[unexplained] == self._planned[phase[unexplained], at[unexplained]]
        before[unexplained[on_plan | untraced[unexplained]]] = -1
        return before, its_phase

    def _left(self, entry: BatchRun, started: Table, durations: Table) -> Table:
        """When an entry under way left its mixer, in each run. A transfer's end is not traced."""
        assert entry.under_way is not None
        known = entry.under_way.until if entry.leaves == "set_aside" else entry.under_way.end
        if known is not None or entry.after is None:
            return np.full(len(started), NOT_GIVEN if known is None else max(known, 0))
        step = self._plant.recipes[entry.recipe].steps[entry.number + 1]
        rows, feed = [entry.after], step.feed * (entry.leaves == "feed")
        return self._ends(rows, started[:, rows], durations[:, rows, _MIXING].clip(max=feed))[:, 0]

    def _ends(self, rows: list[int], starts: Table, lengths: Table) -> Table:
        """Run by row, of work that stands still in its mixer's pauses."""
        ends: Table = np.where(starts == NOT_GIVEN, NOT_GIVEN, starts + lengths).astype(np.int64)
        for column, row in enumerate(rows):
            if (calendar := self._plant.calendars[self._layout[row].mixer]).pauses.spans:
                for run in np.flatnonzero(starts[:, column] != NOT_GIVEN).tolist():
                    span = int(starts[run, column]), int(lengths[run, column])
                    ends[run, column] = calendar.end_of(*span)
        return ends
