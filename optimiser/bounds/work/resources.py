"""What each task, which is a step on a stage, asks of its mixers and of crews.

Only batches count that the orders cannot do without, so others may come between them.
"""

from collections import Counter, defaultdict
from math import gcd
from typing import NamedTuple

import numpy as np

from optimiser.bounds.campaigns import Covering
from optimiser.bounds.capacity import Capacity
from optimiser.bounds.effort import Effort, TooLargeError
from optimiser.bounds.solver import Values
from optimiser.bounds.work.hours import Overhang, crew_capacity
from optimiser.bounds.work.stages import Stage, Times, Timing, entering, stages_of
from optimiser.options import Options
from twin.compiling.records import Table

_MOST_TASKS = 20_000
_MOST_LEVELS = 40  # of heads, and of tails


class Uses(NamedTuple):
    """Work for one batch, which begins no sooner than its head and is followed by its tail."""

    tasks: Table
    work: Values
    heads: Table
    tails: Table


class Resource:
    """A stage or a crew. All work with a head and a tail of at least some level lies between them.

    `spared` is cleaning that may be needless or come earlier, which has the lowest head.
    """

    def __init__(self, capacity: Capacity, parts: list[Uses], spared: int) -> None:
        self._capacity, self._spared = capacity, spared
        self._uses = Uses._make(map(np.concatenate, zip(*parts, strict=True)))
        self._heads, self._head_levels = _levels(self._uses.heads)
        self._tails, self._tail_levels = _levels(self._uses.tails)

    def work(self, head: int, tail: int) -> tuple[Table, Values]:
        """The tasks that count at these levels, and the work of each."""
        inside = (self._head_levels >= head) & (self._tail_levels >= tail)
        tasks, places = np.unique(self._uses.tasks[inside], return_inverse=True)
        return tasks, np.bincount(places, self._uses.work[inside]).astype(float)

    def room(self, head: Table | int, tail: Table | int, until: Table | int) -> Table:
        available = self._capacity.available
        between = available(until - self._tails[tail]) - available(self._heads[head])
        return np.asarray(between.clip(0) + self._spared * (head == 0))

    def most_overloaded(self, counts: Values, until: int) -> tuple[int, int] | None:
        """The levels at which these numbers of batches fit worst, if they do not fit."""
        loads = np.zeros((len(self._heads), len(self._tails)))
        work = self._uses.work * counts[self._uses.tasks]
        np.add.at(loads, (self._head_levels, self._tail_levels), work)
        loads = loads[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]
        excess = loads - self.room(np.arange(len(loads))[:, None], np.arange(len(loads.T)), until)
        return divmod(int(excess.argmax()), len(self._tails)) if excess.max() > 0.01 else None


def _levels(times: Table) -> tuple[Table, Table]:
    """Some of the times, most of them low; and for each time, the highest that it reaches."""
    levels = np.unique(times)
    if len(levels) > _MOST_LEVELS:
        levels = levels[np.unique(np.geomspace(1, len(levels), _MOST_LEVELS).astype(int)) - 1]
    return levels, np.searchsorted(levels, times, "right") - 1


class _Staffing:
    """Collects what the stages ask of one crew."""

    def __init__(self) -> None:
        self.parts: list[Uses] = []
        self.takers = Counter[Overhang]()
        self.unit = self.spared = 0


class Work:
    """The tasks of all stages, one stage after another. Downtime is known up to `horizon`."""

    def __init__(self, options: Options, horizon: int, effort: Effort) -> None:
        self.options, self.horizon, self.covering = options, max(horizon, 1), Covering(options)
        stages = stages_of(options)
        if not 0 < sum(len(stage.tasks) for stage in stages) <= _MOST_TASKS:
            raise TooLargeError
        self.steps: Table = np.concatenate([stage.tasks["step"] for stage in stages])
        own = options.tables.steps[self.steps]
        # No more batches than this count for a task.
        self.most: Values = np.array(self.covering.spanned)[own["product"]] / own["amount"]
        self.resources: list[Resource] = []
        self._recipes = np.cumsum(options.tables.steps["number"] == 0)
        self._crews: dict[int, _Staffing] = defaultdict(_Staffing)
        timing, first = Timing(options), 0
        for stage in stages:
            effort.check_time()
            self._add_stage(stage, first + np.arange(len(stage.tasks)), timing.of(stage))
            first += len(stage.tasks)
        rosters = list(options.plant.rosters.values())
        for number, crew in self._crews.items():
            effort.check_time()
            capacity = crew_capacity(rosters[number], crew.takers, crew.unit, self.horizon)
            self.resources.append(Resource(capacity, crew.parts, crew.spared))

    def _add_stage(self, stage: Stage, tasks: Table, times: Times) -> None:
        mixing, pumping = stage.tasks["mixing"], stage.tasks["pumping"]
        held = (mixing + times.passive + pumping).astype(float)
        holding = Uses(tasks, held, times.heads, times.after_mixing - times.passive - pumping)
        # A product's one cleaning is shared out among all the steps that it may have here.
        cleanings, recipes = entering(self.options, stage), self._recipes[stage.tasks["step"]]
        shares = cleanings / (self.most[tasks] * np.bincount(recipes)[recipes]).clip(1)
        head, longest = int(times.heads.min()), int(cleanings.max())
        cleaning = Uses(tasks, shares, np.full(len(tasks), head), mixing + times.after_mixing)
        clean = int((self.options.tables.mixers["last_product"][stage.mixers] < 0).sum())
        spared = clean * longest + (len(stage.mixers) - clean) * min(head, longest)
        active = max(longest, int(mixing.max()), int(pumping.max()))
        calendar = self.options.calendars[stage.mixers[0]]
        idle = Overhang(calendar, active, int(times.passive.max())).idle(self.horizon)
        capacity = Capacity.of([(len(stage.mixers), idle)])
        parts = [holding, cleaning] if longest else [holding]
        self.resources.append(Resource(capacity, parts, spared))

        wanted = self._needs(stage, tasks, times)
        works = self.options.tables.works
        if works and works.cleaning_needs and longest:
            crew = int(works.needs[-1].crew)
            self._crews[crew].parts.append(cleaning._replace(heads=np.zeros_like(tasks)))
            self._crews[crew].spared += clean * longest
            wanted[crew].append((1, 1, longest))
        for crew, needs in wanted.items():
            counts, at_once, lengths = zip(*needs, strict=True)
            staffing = self._crews[crew]
            staffing.takers[Overhang(calendar, max(lengths))] += max(at_once) * len(stage.mixers)
            staffing.unit = gcd(staffing.unit, *counts)

    def _needs(self, stage: Stage, tasks: Table, times: Times) -> dict[int, list[tuple[int, ...]]]:
        """Books them. Returns by crew each need's count, its step's whole count, and its length."""
        tables, wanted = self.options.tables, defaultdict[int, list[tuple[int, ...]]](list)
        if tables.works is None:
            return wanted
        spans = tables.steps[stage.tasks["step"]][["first_need", "stop_need"]].tolist()
        pairs = [(place, need) for place, span in enumerate(spans) for need in range(*span)]
        places, rows = np.array(pairs, np.int64).reshape(-1, 2).T
        needs, mixing = tables.works.needs[rows], stage.tasks["mixing"][places]
        lengths = np.minimum(needs["length"], mixing)
        tails = mixing - lengths + times.after_mixing[places]
        uses = tasks[places], 1.0 * needs["number"] * lengths, times.heads[places], tails
        for crew in np.unique(needs["crew"]).tolist():
            own = needs["crew"] == crew
            self._crews[crew].parts.append(Uses._make(column[own] for column in uses))
            wanted[crew] = np.transpose([needs["number"], needs["together"], lengths])[own].tolist()
        return wanted
