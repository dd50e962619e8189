"""The numbers that findings propose. Each is tried in a replay first, and is None if it fails."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import islice
from math import ceil, floor
from typing import NamedTuple

from twin.findings.draws import Draws
from twin.findings.remedies import Addition, Overtaking, Start
from twin.plant.limits import HORIZON, MAX_TOTAL_AMOUNT
from twin.plant.notation import Notation, counted
from twin.plant.plant import Plant
from twin.plant.scenario import Recipe
from twin.plant.schedule import Batch, Schedule, unused_names
from twin.plant.schedule_checks import schedule_faults
from twin.plant.units import ceil_div
from twin.records.timeline import BatchRun, Pickup, Timeline

Simulate = Callable[[Plant, Schedule], Timeline]

PAUSE_ADVICE = 'If work may stand still and go on afterwards, give the downtime effect = "pause"'

ROWS_TO_SPEND = 6_000  # on all trials for one schedule; under a second
_ROUNDS = 5  # a change can push back what it was to meet
_MOST_TRIED = 4  # recipes, mixers or orders


class Swap(NamedTuple):
    overtaking: Overtaking
    frees_all: bool


def understaffed(plant: Plant, recipe: Recipe) -> str | None:
    """Words for a recipe whose crew is never there in the number that it needs."""
    for step in recipe.steps:
        if crew := plant.lacking_crew(step):
            what = f"{step.name} of {recipe.name}" if step.name else recipe.name
            count = step.crew_counts[crew]
            return f"{what} needs {count} of {crew}, and so many are never on shift"
    return None


def _harm(timeline: Timeline) -> tuple[int, int, int]:
    """Batches and orders that never get through, firm orders that are late, and lateness."""
    stuck = sum(run.end is None for run in timeline.runs)
    stuck += sum(pickup.completed is None for pickup in timeline.pickups)
    return stuck, sum(p.late and p.weight is None for p in timeline.pickups), timeline.lateness


class Adviser:
    def __init__(
        self,
        plant: Plant,
        schedule: Schedule,
        timeline: Timeline,
        simulate: Simulate,
        rows: int = ROWS_TO_SPEND,
    ) -> None:
        self._plant, self._schedule, self._timeline = plant, schedule, timeline
        self._simulate, self._left = simulate, rows
        self.draws = Draws(plant.scenario, timeline)
        self.gave_up = False  # whether a trial was too dear, so that None proves nothing

    def due_time(self, pickup: Pickup) -> int | None:
        """At which a late order would be on time."""
        due = pickup.completed
        for _ in range(_ROUNDS):
            if due is None or due > HORIZON or not (trial := self._with(pickup.order, due=due)):
                break
            moved = next(own for own in trial.pickups if own.order == pickup.order)
            if not moved.late:
                return due
            due = moved.completed
        return None

    def start(self, run: BatchRun) -> Start | None:
        """A planned start that the batch keeps."""
        tolerance = self._plant.scenario.tolerance

        def lacks(trial: Timeline, time: int) -> int:
            behind = (trial.runs[run.row].start or 0) - time
            return behind if behind > tolerance else 0

        return self._later(run, run.start or 0, lacks)

    def start_for_hold(self, run: BatchRun) -> Start | None:
        """One after which it stands no longer than it may, nor does any of its earlier steps."""
        steps = self._timeline.steps_of(run)

        def overrun(trial: Timeline, step: BatchRun) -> int:
            return trial.overstood(trial.runs[step.row])

        def lacks(trial: Timeline, _: int) -> int | None:
            earlier = steps[: steps.index(run)]
            passed_on = any(overrun(trial, s) > overrun(self._timeline, s) for s in earlier)
            return (
                None if passed_on or trial.runs[steps[-1].row].end is None else overrun(trial, run)
            )

        return self._later(run, (run.start or 0) + overrun(self._timeline, run), lacks)

    def swap(self, circle: list[tuple[BatchRun, BatchRun]]) -> Swap | None:
        """For a deadlock: each row that is waited for, with the row in its way."""
        found = []
        for whole in (False, True):
            for run, other in [pair for pair in circle if not pair[1].under_way][:_MOST_TRIED]:
                moved = self._timeline.steps_of(run) if whole else [run]
                passed = self._timeline.steps_of(other) if whole else [other]
                rows = self._reordered(moved, passed)
                trial = self._trial(self._plant, rows)
                if trial and all(trial.runs[own.row].start is not None for own, _ in circle):
                    stuck = sum(r.runnable and r.end is None for r in trial.runs)
                    priorities = tuple(row.priority for row in rows)
                    overtaking = Overtaking(run.row, other.row, whole, priorities)
                    found.append((stuck, Swap(overtaking, not stuck)))
            if found:
                return min(found, key=lambda pair: pair[0])[1]
        return None

    def _reordered(self, moved: list[BatchRun], passed: list[BatchRun]) -> Schedule:
        """Without planned times, and with the moved rows just before the others on their mixers."""
        pairs = list(zip(self._schedule, self._timeline.runs, strict=False))
        ranks = [own.rank if row.priority is None else row.priority for row, own in pairs]
        moved, passed = ([run for run in runs if not run.under_way] for runs in (moved, passed))
        for run in moved:
            ahead = [ranks[r.row] for r in passed if r.mixer == run.mixer and r.rank < run.rank]
            if ahead:
                below = max((rank for rank in ranks if rank < min(ahead)), default=min(ahead) - 1)
                ranks[run.row] = (below + min(ahead)) / 2
        return tuple(
            Batch(row.recipe, row.mixer, row.name, rank, row.tank, step=row.step)
            for row, rank in zip(self._schedule, ranks, strict=True)
        )

    def room(self, run: BatchRun, name: str) -> int | None:
        """How much more of it the tank needs for a batch that is held."""
        scenario, tank = self._plant.scenario, self._plant.tanks[name]
        trial: Timeline | None = self._timeline
        for _ in range(_ROUNDS):
            if trial is None or not trial.runs[run.row].held_for_good:
                break
            capacity = run.amount + next(c.level for c in reversed(trial.levels) if c.tank == name)
            if capacity > MAX_TOTAL_AMOUNT:
                break
            tanks = (replace(t, capacity=capacity) if t is tank else t for t in scenario.tanks)
            trial = self._trial(self._plant.varied(replace(scenario, tanks=tuple(tanks))))
            if trial and trial.runs[run.row].end is not None:
                return capacity - tank.capacity
        return None

    def addition(self, recipes: list[Recipe], amount: int) -> Addition | None:
        """Batches at the end of a mixer's list that bring this much more to storage."""
        free: dict[str, int] = defaultdict(int)
        for run in sorted(self._timeline.runs, key=lambda run: run.rank):
            if run.runnable and run.mixer:
                free[run.mixer] = HORIZON if run.end is None else run.end
        by_size = sorted(recipes, key=lambda r: (ceil_div(amount, r.amount), r.amount, r.name))
        for recipe in by_size[:_MOST_TRIED]:
            count = ceil_div(amount, recipe.amount)
            choices = [
                sorted(own, key={m: free[m] + count * own[m] for m in own}.__getitem__)
                for own in self._plant.mixing_times[recipe.name]
            ]
            for last in choices[-1][:_MOST_TRIED]:
                mixers = [*(own[0] for own in choices[:-1]), last]
                more = self._last_rows(recipe, mixers, min(count, ROWS_TO_SPEND + 1))
                trial = self._trial(self._plant, (*self._schedule, *more))
                added = trial.runs[len(self._schedule) :] if trial else ()
                forbidden = any(run.forbidden for run in added)
                if trial and trial.surplus[recipe.product] >= 0 and not forbidden:
                    return Addition(count, recipe, mixers)
        return None

    def turn(self, pickup: Pickup) -> str | None:
        """Words for a priority that would help: if this late order drew first, or last."""
        order = self._plant.scenario.orders[pickup.order]
        priorities, late = self._priorities[order.product], self._late[order.product]
        tries = [ceil(min(priorities)) - 1] * bool(self.draws.ahead_of(pickup))
        tries += [floor(max(priorities)) + 1] * (len(late) > 1 and pickup in late[:_MOST_TRIED])
        found = []
        for priority in tries[::-1]:
            trial = self._with(pickup.order, priority=priority)
            if trial and (harm := _harm(trial))[0] <= self._harm[0] and harm[1:] < self._harm[1:]:
                found.append((harm, priority, trial))
        if not found:
            return None
        _, priority, trial = min(found, key=lambda own: own[0])
        return f"With a priority of {priority} for {order.name}, {self._outcome(trial)}."

    def _outcome(self, trial: Timeline) -> str:
        orders, late = self._plant.scenario.orders, [p for p in trial.pickups if p.late]
        if not late:
            return "no order would be late"
        if len(late) == 1 and late[0].delay:
            name, delay = orders[late[0].order].name, Notation.duration(late[0].delay)
            return f"only {name} would be late, by {delay}"
        (_, firm, lateness), (_, firm_now, now) = _harm(trial), self._harm
        if firm < firm_now:
            return f"{counted(firm, 'firm order')} would be late, not {firm_now:,}"
        return f"the lateness would be {Notation.lateness(lateness)}, not {Notation.lateness(now)}"

    @cached_property
    def _harm(self) -> tuple[int, int, int]:
        return _harm(self._timeline)

    @cached_property
    def _priorities(self) -> dict[str, set[float]]:
        priorities = defaultdict(set)
        for order in self._plant.scenario.orders:
            priorities[order.product].add(order.priority)
        return priorities

    @cached_property
    def _late(self) -> dict[str, list[Pickup]]:
        """For each product, the largest first."""
        orders = self._plant.scenario.orders
        late: dict[str, list[Pickup]] = defaultdict(list)
        for pickup in sorted(self._timeline.pickups, key=lambda p: -orders[p.order].amount):
            late[orders[pickup.order].product] += [pickup] * pickup.late
        return late

    def _last_rows(self, recipe: Recipe, mixers: list[str], count: int) -> list[Batch]:
        priorities = [batch.priority for batch in self._schedule if batch.priority is not None]
        starts = [batch.start for batch in self._schedule if batch.start is not None]
        priority = max(priorities) + 1 if priorities else None
        by_start = starts and len(starts) == len(self._schedule) and not priorities
        start = max(starts) if by_start else None
        unused = unused_names(self._plant.scenario, (batch.name for batch in self._schedule))
        return [
            Batch(recipe.name, mixer, name, priority, start=start, step=step.name or None)
            for name in islice(unused, count)
            for step, mixer in zip(recipe.steps, mixers, strict=True)
        ]

    def _later(
        self, run: BatchRun, time: int, lacks: Callable[[Timeline, int], int | None]
    ) -> Start | None:
        for _ in range(_ROUNDS * self._affords(self._schedule)):
            rows, pushes = list(self._schedule), False
            rows[run.row] = replace(rows[run.row], start=time)
            for other in self._timeline.runs[: len(rows)]:
                start = rows[other.row].start
                behind = other.mixer == run.mixer and other.rank > run.rank
                if behind and start is not None and start < time:
                    rows[other.row], pushes = replace(rows[other.row], start=time), True
            trial = self._trial(self._plant, tuple(rows))
            if trial is None or (run.end is not None and trial.runs[run.row].end is None):
                break
            if trial.runs[run.row].start is None:
                break
            if not (more := lacks(trial, time)):
                return None if more is None else Start(time, pushes)
            time += more
        return None

    def _with(self, position: int, **terms: int) -> Timeline | None:
        if not self._affords(self._schedule):
            return None
        orders = list(self._plant.scenario.orders)
        orders[position] = replace(orders[position], **terms)  # type: ignore[arg-type]
        return self._trial(self._plant.varied(replace(self._plant.scenario, orders=tuple(orders))))

    def _cost(self, schedule: Schedule) -> int:
        scenario = self._plant.scenario
        return len(schedule) + (len(scenario.orders) + len(scenario.mixers)) // 2 + 1

    def _affords(self, schedule: Schedule) -> bool:
        self.gave_up |= self._cost(schedule) > self._left
        return self._cost(schedule) <= self._left

    def _trial(self, plant: Plant, schedule: Schedule | None = None) -> Timeline | None:
        schedule = self._schedule if schedule is None else schedule
        if not self._affords(schedule):
            return None
        self._left -= self._cost(schedule)
        if any(True for _ in schedule_faults(plant, schedule)):
            return None
        trial = self._simulate(plant, schedule)
        return None if plant.past_horizon(trial.last_end) else trial
