"""A bound on the makespan from what each mixer could make in that time, by column generation.

For a trial time, a column is one mixer's run of campaigns with its cleaning. HiGHS finds how much
of the orders a blend of the columns covers, and its dual prices ask `best_runs` for better ones.
The proof does not rest on the solver: for any prices, if all mixers together cannot earn what the
orders are worth, the time is too short.
"""

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from optimiser.bounds.campaigns import Covering, Kind, kinds_of
from optimiser.bounds.effort import Effort, TooLargeError
from optimiser.bounds.headers import FIRST_PLACE, MOST_PLACES, TEAM_ROWS, teams_of
from optimiser.bounds.pricing import best_runs
from optimiser.bounds.simple import running_time
from optimiser.bounds.solver import INFINITY, Model, Values
from optimiser.options import Options
from twin.compiling.records import Table
from twin.plant.units import ceil_div

_MOST_TICKS = 3_000
_MOST_WORK = 3e8  # steps of the dynamic programmes in one round
_MARGIN = 1e-7
_SMOOTHING = 0.6


class _Run(NamedTuple):
    mixer: int
    place: int  # among its team's last transfers, from the end
    seconds: int  # at work
    entries: dict[int, float]
    batches: list[int]  # options


class _Group(NamedTuple):
    """The mixers of one kind in one team."""

    kind: Kind
    team: int | None
    members: list[int]  # places in the kind
    ways: Values  # what a campaign takes of the team's rows, in each way that it can run


class _Ending(NamedTuple):
    """How a mixer's time is best used, and what that earns."""

    earned: float
    place: int
    flushes: int
    ticks: int  # for its campaigns


class LoadBound:
    """`bound` holds at any moment, and `improve` raises it towards `horizon`."""

    def __init__(self, options: Options, step: int, bound: int, horizon: int) -> None:
        self.bound = ceil_div(bound, step) * step
        self.seed: list[int] = []  # options, from the heaviest run of each mixer in a full cover
        self._options, self._step, self._horizon = options, step, horizon
        self._tick = step * ceil_div(horizon // step + 1, _MOST_TICKS)
        self._covering = Covering(options)
        self._runs: list[_Run] = []
        self._known_seconds: dict[tuple[int, int], Table] = {}

    def improve(self, effort: Effort) -> None:
        with suppress(TooLargeError):
            self._prepare()
            self._narrow(effort)

    def _narrow(self, effort: Effort) -> None:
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
                    share, found = self._price(prices, trial, effort)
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
        self._groups: list[_Group] = []
        for kind in kinds:
            members = defaultdict(list)
            for index, mixer in enumerate(kind.mixers):
                members[self._team_of.get(mixer)].append(index)
            for team, indices in members.items():
                ways = np.zeros((1, len(kind.lengths), 0))
                if team is not None:
                    ways = self._teams[team].of_campaigns(kind, self._horizon)
                self._groups.append(_Group(kind, team, indices, ways))
        work = sum(kind.cleanings.size + len(kind.lengths) for kind, *_ in self._groups)
        if work * (self._horizon // self._tick) > _MOST_WORK:
            raise TooLargeError
        # After the covering rows: each mixer, the stations, and each team's.
        self._first_mixer = self._covering.count
        self._stations = self._first_mixer + len(options.of_mixer)
        self._rows = self._stations + 1 + len(self._teams) * TEAM_ROWS

    def _team_rows(self, team: int | None) -> range:
        first = self._stations + 1 + (team or 0) * TEAM_ROWS
        return range(first, first + (0 if team is None else TEAM_ROWS))

    def _limits(self, trial: int) -> Values:
        """The right-hand sides. Times are in horizons."""
        mixers = len(self._options.of_mixer)
        stations = (self._options.tables.stations or mixers) * trial / self._horizon
        teams = (team.limits(trial, self._horizon) for team in self._teams)
        return np.concatenate([np.zeros(self._first_mixer), np.ones(mixers), [stations], *teams])

    def _seconds(self, mixer: int, trial: int) -> Table:
        """By place. A team's last transfers follow one another, so all but one mixer end early."""
        if (mixer, trial) not in self._known_seconds:
            ends = [trial]
            if mixer in self._team_of:
                team = self._teams[self._team_of[mixer]]
                places = range(min(len(team.mixers), MOST_PLACES))
                ends = [trial - place * team.quickest_pumping for place in places]
            seconds = [max(0, running_time(self._options, mixer, end)) for end in ends]
            self._known_seconds[mixer, trial] = np.array(seconds)
        return self._known_seconds[mixer, trial]

    def _master(self, trial: int) -> tuple[Model, list[_Run]]:
        covering = self._first_mixer
        upper = [INFINITY] * covering + self._limits(trial)[covering:].tolist()
        model = Model([0.0] * covering + [-INFINITY] * (self._rows - covering), upper)
        recent = self._runs[-8 * self._rows :]
        runs = [run for run in recent if run.seconds <= self._seconds(run.mixer, trial)[run.place]]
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

    def _price(self, prices: Values, trial: int, effort: Effort) -> tuple[float, list[_Run]]:
        """The most that can be covered by these prices' reckoning, and each mixer's best run."""
        reach = min(self._horizon, trial + trial // 16)  # the same prices may rule out later times
        found, tables = [], []
        for group in self._groups:
            effort.check_time()
            kind, fees = group.kind, group.ways @ prices[self._team_rows(group.team)][:FIRST_PLACE]
            gains = (kind.cover * prices[kind.rows]).sum(axis=1) - fees.min(axis=0)
            # A campaign that the orders can do without counts for no row.
            gains, ways = gains.clip(0), np.where(gains < 0, -1, fees.argmin(axis=0))
            shape = (reach // self._tick + 1, sum(kind.cleanings.shape))
            values, choices = np.empty(shape), np.empty(shape, np.int64)
            cleaning_price = prices[self._stations] * self._tick / self._horizon
            best_runs(
                kind.cleanings, kind.firsts, kind.lengths, gains, cleaning_price, values, choices
            )
            for index in group.members:
                tables.append((kind.mixers[index], group.team, values[:, kind.start_rows[index]]))
                ending = self._best_ending(prices, *tables[-1], trial)
                found.append(self._trace(group, index, ending, ways, choices))

        def share(time: int) -> float:
            earned = sum(max(0.0, self._best_ending(prices, *own, time).earned) for own in tables)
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

    def _best_ending(
        self, prices: Values, mixer: int, team: int | None, earnings: Values, trial: int
    ) -> _Ending:
        seconds = self._seconds(mixer, trial)
        if team is None:
            ticks = int(seconds[0]) // self._tick
            return _Ending(float(earnings[ticks]), 0, 0, ticks)
        own, fees = self._teams[team], prices[self._team_rows(team)]
        pay = -fees[:FIRST_PLACE] @ own.of_flush(self._horizon)
        most = seconds[0] // (own.flush + own.quickest_mixing) if pay > 0 and own.flush else 0
        flushes = np.arange(most + 1)
        left = (seconds[:, None] - flushes * own.flush) // self._tick
        net = earnings[left.clip(0)] + pay * flushes - fees[FIRST_PLACE:][: len(seconds), None]
        place, count = divmod(int(np.where(left < 0, -np.inf, net).argmax()), len(flushes))
        return _Ending(float(net[place, count]), place, count, int(left[place, count]))

    def _trace(
        self, group: _Group, index: int, ending: _Ending, ways: Table, choices: Table
    ) -> _Run:
        kind, team_rows = group.kind, self._team_rows(group.team)
        mixer, row, left = kind.mixers[index], kind.start_rows[index], ending.ticks
        entries: dict[int, float] = defaultdict(float, {self._first_mixer + mixer: 1.0})
        batches, taken = [], np.zeros(group.ways.shape[2])
        while (product := int(choices[left, row])) >= 0:
            entries[self._stations] += kind.cleanings[row, product] * self._tick / self._horizon
            left -= kind.cleanings[row, product]
            campaign = choices[left, len(kind.cleanings) + product]
            if ways[campaign] >= 0:
                taken += group.ways[ways[campaign], campaign]
                for covered, share in zip(
                    kind.rows[campaign].tolist(), kind.cover[campaign], strict=True
                ):
                    entries[covered] += share
            batches += self._options.of_mixer[mixer][list(kind.batches[campaign])].tolist()
            left, row = left - kind.lengths[campaign], product
        seconds = int(ending.ticks - left) * self._tick
        if group.team is not None:
            team = self._teams[group.team]
            taken += ending.flushes * team.of_flush(self._horizon)
            entries.update(zip(team_rows, taken, strict=False))
            entries[team_rows[FIRST_PLACE + ending.place]] = 1.0
            seconds += ending.flushes * team.flush
        return _Run(mixer, ending.place, seconds, {r: v for r, v in entries.items() if v}, batches)

    def _note_seed(self, runs: list[_Run], weights: list[float]) -> None:
        lightest_first = np.argsort(weights, kind="stable")
        heaviest = {
            runs[index].mixer: runs[index] for index in lightest_first if weights[index] > 0
        }
        self.seed = [option for mixer in sorted(heaviest) for option in heaviest[mixer].batches]
