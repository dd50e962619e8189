"""A harder scenario, whose good plans are safe in the real one; and the way back from it."""

from collections.abc import Mapping, Set
from dataclasses import replace
from functools import cache

import numpy as np

from optimiser.safety.sampling import failures_of, sampled
from twin.plant.limits import MAX_WEIGHT
from twin.plant.plant import Plant
from twin.plant.scenario import Objective, Order, Scenario, Step, Variability
from twin.plant.schedule import Batch
from twin.plant.units import THOUSANDTHS
from twin.replays import Replay, within_horizon

_URGENCY = 20  # how much more an order weighs if it is to be made safe
_DRAWS = 1_000  # for the quantile of a step's repairs


def with_dues(
    scenario: Scenario, dues: Mapping[int, int], urgent: Set[int], firm: bool
) -> Scenario:
    """By position. The `urgent` among the flexible orders outweigh the rest, or become `firm`."""
    orders = list(scenario.orders)
    heaviest = max((order.weight or 0 for order in orders), default=0) or THOUSANDTHS
    for position, due in dues.items():
        weight = orders[position].weight
        if weight is not None and position in urgent:
            weight = None if firm else min(_URGENCY * heaviest, MAX_WEIGHT)
        orders[position] = replace(orders[position], due=due, weight=weight)
    return replace(scenario, orders=tuple(orders), objectives=_objectives(scenario, orders))


def with_repairs(scenario: Scenario, share: float) -> Scenario:
    """Where some mixers fail more than others, each step takes as long as in this share of runs.

    An earlier due time alone would draw an order to the fastest mixer, however often it fails.
    """
    plant = Plant.of(scenario)
    failures = failures_of(plant)
    if len({failures.get(mixer) for mixer in plant.working_mixers}) < 2:
        return scenario

    @cache
    def longer(time: int, failure: tuple[float, int] | None) -> int:
        if failure is None:
            return time
        one, rng = np.array([[0, time]]), np.random.default_rng(0)
        times = sampled(one, np.array([failure]), Variability(), _DRAWS, rng)[..., 1]
        return round(max(float(times.mean()), float(np.quantile(times, share))))

    def slower(step: Step, times: Mapping[str, int]) -> Step:
        own = ((mixer, longer(time, failures.get(mixer))) for mixer, time in times.items())
        return replace(step, durations=tuple(own))

    recipes = tuple(
        replace(recipe, steps=tuple(map(slower, recipe.steps, plant.mixing_times[recipe.name])))
        for recipe in scenario.recipes
    )
    return replace(scenario, recipes=recipes)


def in_real_plant(scenario: Scenario, plan: Replay) -> Replay:
    """Tank room comes later here, so a planned time that cannot be kept is dropped."""
    if plan.scenario is scenario:
        return plan
    real = within_horizon(scenario, plan.schedule)
    untimed = tuple(batch if batch.pinned else _untimed(batch) for batch in plan.schedule)
    if not real.valid and untimed != plan.schedule:
        real = within_horizon(scenario, untimed)
    return replace(
        plan,
        scenario=scenario,
        schedule=real.schedule,
        timeline=real.timeline,
        findings=real.findings,
    )


def _untimed(batch: Batch) -> Batch:
    return replace(batch, clean_start=None, start=None, transfer_start=None, end=None)


def _objectives(scenario: Scenario, orders: list[Order]) -> tuple[Objective, ...]:
    """A search keeps a flexible order's due time only for the sake of lateness."""
    others = tuple(name for name in scenario.objectives if name != "lateness")
    if any(order.due is not None and order.weight is not None for order in orders):
        return ("lateness", *others)
    return others or ("makespan",)
