"""What the worker can be given. Loading this module loads no numba; running a task does."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Protocol

from optimiser.result import Bound, Result
from optimiser.search import Budget, Glimpse, Job, Progress, checked_workers
from scenarios.reports.console import risk_headline
from scenarios.reports.page.studies import risk_data
from twin.errors import InputError
from twin.following.advancing import Advance
from twin.plant.changes import changes_between
from twin.plant.plant import Plant
from twin.plant.scenario import Order, Scenario
from twin.plant.schedule import Schedule
from twin.replays import Replay, unadvised_replay

_LOOK_SECONDS = 0.7  # between two looks at a search
_LOOKING_SHARE = 0.06  # of its time, at most
_MOST_LOOKED_AT = 5  # plans
_WARMING_SECONDS = 0.3
_RUNS = 1000


class Line(Protocol):
    """A task's way back to the board."""

    stopped: bool
    progress: Callable[[], float]

    def on_stop(self, action: Callable[[], None]) -> None: ...

    def show(self, interim: object) -> None: ...


class Task(Protocol):
    def run(self, line: Line) -> object: ...


@dataclass(frozen=True)
class Searching:
    """With `later`, which has the same plan, it is a replanning."""

    scenario: Scenario
    schedule: Schedule
    seconds: float
    seed: int = 1
    confidence: float | None = None
    later: Advance | None = None
    freeze: int = 0
    most_changes: int | None = None
    also_from: tuple[Schedule, ...] = ()

    def run(self, line: Line) -> Result:
        from optimiser.safety.solve import solve_safely
        from scenarios.studies.replanning.replanning import replanned

        def solve(scenario: Scenario, job: Job) -> Result:
            job = replace(job, starts=(*job.starts, *self.also_from))
            watcher = _Watcher(scenario, job, line.show)
            job = replace(job, watch=watcher.look, report=watcher.hear)
            return solve_safely(scenario, "tuned", job, None, self.confidence)

        budget = Budget(None, self.seconds)
        line.on_stop(budget.interrupt)
        line.progress = lambda: budget.fraction(0)
        job = Job(budget, self.seed, workers=checked_workers(None))
        if self.later:
            return replanned(self.later, self.freeze, self.most_changes, job, solve)
        starts = (self.schedule,) if self.schedule else ()
        return solve(self.scenario, replace(job, starts=starts, plan=self.schedule))


class _Watcher:
    """Replays the search's best plans now and then, and shows their front when it has changed."""

    def __init__(self, scenario: Scenario, job: Job, show: Callable[[Result], None]) -> None:
        self._scenario, self._job, self._show = scenario, job, show
        self._seen = set[Schedule]()
        self._front = self._replays(job.starts)
        self._next, self._evaluations = 0.0, 0

    def hear(self, progress: Progress) -> None:
        self._evaluations = progress.evaluations

    def look(self, glimpse: Glimpse) -> None:
        from optimiser.solve import best_of

        if (began := time.monotonic()) < self._next:
            return
        if new := self._replays(tuple(islice(glimpse(), _MOST_LOOKED_AT))):
            archive = best_of(self._scenario, self._front + new, self._job)
            archive.thin(4 * _MOST_LOOKED_AT)
            self._front = [archive.members[index] for index in archive.in_order()]
            if any(plan is own for plan in new for own in self._front):
                front = tuple(self._front) if archive.valid else ()
                found = Bound(0, 0), False, self._evaluations, self._job.seed
                nearest = None if front else self._front[0]
                self._show(Result(self._scenario, front, *found, "tuned", nearest))
        self._next = began + max(_LOOK_SECONDS, (time.monotonic() - began) / _LOOKING_SHARE)

    def _replays(self, schedules: tuple[Schedule, ...]) -> list[Replay]:
        replays, plant = [], Plant.of(self._scenario)
        for schedule in (own for own in schedules if own not in self._seen):
            self._seen.add(schedule)
            with suppress(InputError):  # a plan for looser pins; the search's result mends that
                replay = unadvised_replay(self._scenario, schedule)
                changes = len(changes_between(plant, self._job.plan, schedule))
                replays.append(
                    replace(replay, changes=changes if self._job.counts_changes else None)
                )
        return replays


@dataclass(frozen=True)
class Assessing:
    scenario: Scenario
    schedule: Schedule

    def run(self, line: Line) -> object:
        from scenarios.studies.risk import assess
        from scenarios.studies.runner import executor_for

        def progress(done: float) -> None:
            line.progress = lambda: done
            if line.stopped:
                raise InputError("The risk was not worked out: it was stopped.")

        nominal = unadvised_replay(self.scenario, self.schedule)
        with executor_for(checked_workers(None), None) as executor:
            risk = assess(nominal, _RUNS, 1, executor, progress)
        fixed = " Work under way is taken to end as it does in the plan." * self.scenario.running
        return risk_data(risk) | {"headline": risk_headline(risk) + fixed}


@dataclass(frozen=True)
class Warming:
    """A moment's search, so that its code is compiled. The `rest` is that for pins and for risk."""

    scenario: Scenario
    rest: bool = False

    def run(self, line: Line) -> None:
        scenario, plant = self.scenario, Plant.of(self.scenario)
        if not any(need > 0 for need in plant.to_begin.values()):
            recipes = [recipe for recipe in scenario.recipes if plant.can_make(recipe.name)][:3]
            orders = (Order("", r.product, plant.stock[r.product] + 2 * r.amount) for r in recipes)
            scenario = replace(scenario, orders=tuple(orders))
        plan = Searching(scenario, (), _WARMING_SECONDS).run(line).chosen.timed_schedule
        if self.rest and plan:
            Searching(scenario, (replace(plan[0], pinned=True), *plan[1:]), _WARMING_SECONDS).run(
                line
            )
            Assessing(scenario, plan).run(line)
