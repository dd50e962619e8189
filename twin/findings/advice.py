"""The numbers that findings propose. Each is tried in a replay first, and is None if it fails."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import floor
from typing import NamedTuple

from twin.plant.limits import HORIZON, MAX_TOTAL_AMOUNT
from twin.plant.notation import Notation, counted
from twin.plant.plant import Plant
from twin.plant.scenario import Recipe
from twin.plant.schedule import Batch, Schedule, schedule_faults
from twin.plant.units import ceil_div
from twin.records.timeline import BatchRun, Pickup, Timeline

Simulate = Callable[[Plant, Schedule], Timeline]

PAUSE_ADVICE = 'If work may stand still and go on afterwards, give the downtime effect = "pause"'

_ROWS_TO_SPEND = 6_000  # on all trials for one schedule; under a second
_ROUNDS = 5  # a change can push back what it was to meet
_MOST_TRIED = 4  # recipes, mixers or orders


class Start(NamedTuple):
    time: int
    pushes: bool  # whether batches behind it on the mixer must be planned no earlier either


class Addition(NamedTuple):
    batches: int
    recipe: Recipe
    mixer: str


class Adviser:
    def __init__(
        self, plant: Plant, schedule: Schedule, timeline: Timeline, simulate: Simulate
    ) -> None:
        self._plant, self._schedule, self._timeline = plant, schedule, timeline
        self._simulate, self._left = simulate, _ROWS_TO_SPEND
        self._turns: dict[str, dict[int, str]] = {}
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

        def lacks(moved: BatchRun, time: int) -> int:
            behind = (moved.start or 0) - time
            return behind if behind > tolerance else 0

        return self._later(run, run.start or 0, lacks)

    def start_for_hold(self, run: BatchRun) -> Start | None:
        """One after which it stands no longer than it may."""
        limit = self._plant.products[run.product].max_hold or 0

        def lacks(moved: BatchRun, _: int = 0) -> int:
            return max(0, (moved.transfer_start or 0) - (moved.mix_end or 0) - limit)

        return self._later(run, (run.start or 0) + lacks(run), lacks)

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
            if run.runnable:
                free[run.mixer] = HORIZON if run.end is None else run.end
        by_size = sorted(recipes, key=lambda r: (ceil_div(amount, r.amount), r.amount, r.name))
        for recipe in by_size[:_MOST_TRIED]:
            times, count = self._plant.mixing_times[recipe.name], ceil_div(amount, recipe.amount)
            for mixer in sorted(times, key=lambda m: free[m] + count * times[m])[:_MOST_TRIED]:
                more = (self._last_row(recipe.name, mixer),) * min(count, _ROWS_TO_SPEND + 1)
                trial = self._trial(self._plant, (*self._schedule, *more))
                added = trial.runs[len(self._schedule) :] if trial else ()
                forbidden = any(run.forbidden for run in added)
                if trial and trial.surplus[recipe.product] >= 0 and not forbidden:
                    return Addition(count, recipe, mixer)
        return None

    def turn(self, pickup: Pickup) -> str | None:
        """Words for how fewer orders would be late, if this one let the others draw first."""
        product = self._plant.scenario.orders[pickup.order].product
        if product not in self._turns:
            self._turns[product] = self._yielding(product)
        return self._turns[product].get(pickup.order)

    def _yielding(self, product: str) -> dict[int, str]:
        orders, late = self._plant.scenario.orders, self._late[product]
        last = floor(max(order.priority for order in orders if order.product == product)) + 1
        before = sum(map(len, self._late.values()))
        largest = sorted(late, key=lambda pickup: -orders[pickup.order].amount)
        for pickup in largest[: _MOST_TRIED * (len(late) > 1)]:
            trial = self._with(pickup.order, priority=last)
            still = {p.order: p for p in trial.pickups if p.late} if trial else {}
            own = still.get(pickup.order)
            if own and own.completed is not None and len(still) < before:
                name, delay = orders[pickup.order].name, Notation.duration(own.delay)
                outcome = (
                    f"only {name} would be late, by {delay}"
                    if len(still) == 1
                    else f"it would be {delay} late, but in all {counted(len(still), 'order')} "
                    f"in place of {before:,}"
                )
                return {pickup.order: f"With a priority of {last} for {name}, {outcome}."}
        return {}

    @cached_property
    def _late(self) -> dict[str, list[Pickup]]:
        late = defaultdict(list)
        for pickup in (pickup for pickup in self._timeline.pickups if pickup.late):
            late[self._plant.scenario.orders[pickup.order].product].append(pickup)
        return late

    def _last_row(self, recipe: str, mixer: str) -> Batch:
        priorities = [batch.priority for batch in self._schedule if batch.priority is not None]
        starts = [batch.start for batch in self._schedule if batch.start is not None]
        if priorities:
            return Batch(recipe, mixer, priority=max(priorities) + 1)
        by_start = starts and len(starts) == len(self._schedule)
        return Batch(recipe, mixer, start=max(starts) if by_start else None)

    def _later(
        self, run: BatchRun, time: int, lacks: Callable[[BatchRun, int], int]
    ) -> Start | None:
        for _ in range(_ROUNDS * self._affords(self._schedule)):
            rows, pushes = list(self._schedule), False
            rows[run.row] = replace(rows[run.row], start=time)
            for other in self._timeline.runs:
                start = rows[other.row].start
                behind = other.mixer == run.mixer and other.rank > run.rank
                if behind and start is not None and start < time:
                    rows[other.row], pushes = replace(rows[other.row], start=time), True
            trial = self._trial(self._plant, tuple(rows))
            if trial is None or (run.end is not None and trial.runs[run.row].end is None):
                break
            if not (more := lacks(trial.runs[run.row], time)):
                return Start(time, pushes)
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
