"""A bound on the makespan from what each mixer could make in that time, by column generation.

For a trial time, a column is one mixer's run of campaigns with its cleaning. HiGHS finds how much
of the orders a blend of the columns covers, and its dual prices ask `best_runs` for better ones.
The proof does not rest on the solver: for any prices, if all mixers together cannot earn what the
orders are worth, the time is too short.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from optimiser.bounds.campaigns import Covering, Kind, kinds_of, teams_of
from optimiser.bounds.effort import Effort, TooLargeError
from optimiser.bounds.pricing import best_runs
from optimiser.bounds.simple import running_time
from optimiser.bounds.solver import INFINITY, Model, Values
from optimiser.options import Options
from twin.compiling.records import Table
from twin.plant.units import ceil_div

_MOST_TICKS = 3_000
_MOST_WORK = 3e8  # steps of the dynamic programmes in one round
_MOST_PLACES = 6  # in the queue of last transfers
_MARGIN = 1e-7
_SMOOTHING = 0.6


class _Run(NamedTuple):
    mixer: int
    place: int  # among its team's last transfers, from the end
    ticks: int
    entries: dict[int, float]
    batches: list[int]  # options


class LoadBound:
    """`bound` holds at any moment, and `improve` raises it towards `horizon`."""

    def __init__(self, options: Options, step: int, bound: int, horizon: int) -> None:
        self.bound = ceil_div(bound, step) * step
        self.seed: list[int] = []  # options, from the heaviest run of each mixer in a full cover
        self._options, self._step, self._horizon = options, step, horizon
        self._tick = step * ceil_div(horizon // step + 1, _MOST_TICKS)
        self._covering = Covering(options)
        self._runs: list[_Run] = []

    def improve(self, effort: Effort) -> None:
        try:
            self._prepare()
        except TooLargeError:
            return
        enough = self._horizon // self._step * self._step
        while self.bound < enough and not effort.spent:
            # Nearer the low end, since only a time that is too short raises the bound.
            trial = self.bound + (enough - self.bound) // self._step // 3 * self._step
            model, runs = self._master(trial)
            centre, best = None, np.inf
            while self.bound <= trial and effort.take_round():
                model.solve(effort.seconds, simplex_strategy=4)
                if not model.optimal:
                    return
                solution = model.highs.getSolution()
                if solution.col_value[0] >= 1 - 1e-5:
                    enough = trial
                    self._note_seed(runs, solution.col_value[1:])
                    break
                duals = np.abs(solution.row_dual)
                blend = duals if centre is None else _SMOOTHING * centre + (1 - _SMOOTHING) * duals
                for prices in (blend, duals):
                    share, found = self._price(prices, trial)
                    if share < best:
                        centre, best = prices, share
                    found = [run for run in found if self._gain(run, duals) > 1e-7]
                    if found:
                        break
                if not found and self.bound <= trial:
                    enough = trial
                    break
                self._runs += found
                runs += found
                if found:
                    model.add_columns([(0.0, run.entries) for run in found])

    def _prepare(self) -> None:
        options = self._options
        if len(options.need) ** 2 * (self._horizon // self._tick) > _MOST_WORK:
            raise TooLargeError
        kinds = kinds_of(options, self._covering, self._tick, self._horizon)
        self._teams = teams_of(options)
        self._team_of = {m: index for index, team in enumerate(self._teams) for m in team.mixers}
        self._groups: list[tuple[Kind, int | None, list[int]]] = []
        for kind in kinds:
            members = defaultdict(list)
            for index, mixer in enumerate(kind.mixers):
                members[self._team_of.get(mixer)].append(index)
            self._groups += [(kind, team, indices) for team, indices in members.items()]
        work = sum(kind.cleanings.size + len(kind.lengths) for kind, _, _ in self._groups)
        if work * (self._horizon // self._tick) > _MOST_WORK:
            raise TooLargeError
        # After the covering rows: each mixer, the stations, and each team's pipe and places.
        self._first_mixer = self._covering.count
        self._stations = self._first_mixer + len(options.of_mixer)
        self._rows = self._stations + 1 + len(self._teams) * (1 + _MOST_PLACES)

    def _pipe_row(self, team: int) -> int:
        return self._stations + 1 + team * (1 + _MOST_PLACES)

    def _limits(self, trial: int) -> Values:
        """The right-hand sides. Times are in horizons."""
        limits = np.ones(self._rows)
        limits[: self._first_mixer] = 0
        stations = self._options.tables.stations or len(self._options.of_mixer)
        limits[self._stations] = stations * trial / self._horizon
        for index, team in enumerate(self._teams):
            limits[self._pipe_row(index)] = max(0, trial - team.quickest_mixing) / self._horizon
            limits[self._pipe_row(index) + _MOST_PLACES] = max(
                1, len(team.mixers) - _MOST_PLACES + 1
            )
        return limits

    def _ticks(self, mixer: int, place: int, trial: int) -> int:
        """A team's last transfers follow one another, so all but one of its mixers end early."""
        lost = place and place * self._teams[self._team_of[mixer]].quickest_pumping
        return max(0, running_time(self._options, mixer, trial - lost)) // self._tick

    def _places(self, team: int | None) -> range:
        return range(1 if team is None else min(len(self._teams[team].mixers), _MOST_PLACES))

    def _master(self, trial: int) -> tuple[Model, list[_Run]]:
        covering = self._first_mixer
        upper = [INFINITY] * covering + self._limits(trial)[covering:].tolist()
        model = Model([0.0] * covering + [-INFINITY] * (self._rows - covering), upper)
        recent = self._runs[-8 * self._rows :]
        runs = [run for run in recent if run.ticks <= self._ticks(run.mixer, run.place, trial)]
        share = (-1.0, dict.fromkeys(range(covering), -1.0))
        model.add_columns([share, *((0.0, run.entries) for run in runs)])
        return model, runs

    def _gain(self, run: _Run, prices: Values) -> float:
        return float(
            sum(
                prices[row] * (v if row < self._first_mixer else -v)
                for row, v in run.entries.items()
            )
        )

    def _price(self, prices: Values, trial: int) -> tuple[float, list[_Run]]:
        """The most that can be covered by these prices' reckoning, and each mixer's best run."""
        reach = min(self._horizon, trial + trial // 16)  # the same prices may rule out later times
        found, tables = [], []
        for kind, team, indices in self._groups:
            gains = (kind.cover * prices[kind.rows]).sum(axis=1)
            if team is not None:
                gains -= prices[self._pipe_row(team)] * kind.pumping / self._horizon
            shape = (reach // self._tick + 1, sum(kind.cleanings.shape))
            values, choices = np.empty(shape), np.empty(shape, np.int64)
            cleaning_price = prices[self._stations] * self._tick / self._horizon
            best_runs(
                kind.cleanings, kind.firsts, kind.lengths, gains, cleaning_price, values, choices
            )
            for index in indices:
                earnings = values[:, kind.start_rows[index]]
                tables.append((kind.mixers[index], team, earnings))
                _, place = self._best_place(prices, *tables[-1], trial)
                found.append(self._trace(kind, index, team, place, trial, choices))

        def share(time: int) -> float:
            earned = sum(max(0.0, self._best_place(prices, *table, time)[0]) for table in tables)
            earned += float(prices[self._stations :] @ self._limits(time)[self._stations :])
            return float(earned / max(prices[: self._first_mixer].sum(), 1e-12))

        at_trial = share(trial)
        if at_trial < 1 - _MARGIN:
            short, open_ = trial // self._step, reach // self._step + 1
            while open_ - short > 1:
                middle = (short + open_) // 2
                short, open_ = (
                    (middle, open_) if share(middle * self._step) < 1 - _MARGIN else (short, middle)
                )
            self.bound = (short + 1) * self._step
        return at_trial, found

    def _best_place(
        self, prices: Values, mixer: int, team: int | None, earnings: Values, trial: int
    ) -> tuple[float, int]:
        def net(place: int) -> float:
            fee = 0.0 if team is None else prices[self._pipe_row(team) + 1 + place]
            return float(earnings[self._ticks(mixer, place, trial)] - fee)

        return max((net(place), place) for place in self._places(team))

    def _trace(
        self, kind: Kind, index: int, team: int | None, place: int, trial: int, choices: Table
    ) -> _Run:
        mixer, row = kind.mixers[index], kind.start_rows[index]
        left = ticks = self._ticks(mixer, place, trial)
        entries: dict[int, float] = defaultdict(float, {self._first_mixer + mixer: 1.0})
        batches = []
        while (product := int(choices[left, row])) >= 0:
            entries[self._stations] += kind.cleanings[row, product] * self._tick / self._horizon
            left -= kind.cleanings[row, product]
            campaign = choices[left, len(kind.cleanings) + product]
            for covered, share in zip(
                kind.rows[campaign].tolist(), kind.cover[campaign], strict=True
            ):
                entries[covered] += share
            if team is not None:
                entries[self._pipe_row(team)] += kind.pumping[campaign] / self._horizon
            batches += self._options.of_mixer[mixer][list(kind.batches[campaign])].tolist()
            left, row = left - kind.lengths[campaign], product
        if team is not None:
            entries[self._pipe_row(team) + 1 + place] = 1.0
        return _Run(
            mixer, place, int(ticks - left), {r: v for r, v in entries.items() if v}, batches
        )

    def _note_seed(self, runs: list[_Run], weights: list[float]) -> None:
        lightest_first = np.argsort(weights, kind="stable")
        heaviest = {
            runs[index].mixer: runs[index] for index in lightest_first if weights[index] > 0
        }
        self.seed = [option for mixer in sorted(heaviest) for option in heaviest[mixer].batches]
