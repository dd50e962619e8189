"""Optimises the baseline and each variant, and lets each learn from the other.

Without that, a luckier search would pass for a better plant.
"""

import copy
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from optimiser.result import Bound, Result
from optimiser.search import Budget, checked_seed, checked_workers
from optimiser.solve import best_of, standing_of
from scenarios.studies.runner import executor_for
from scenarios.studies.whatif.carrying import carried, fits, steps_of
from scenarios.studies.whatif.proposals import proposed
from scenarios.studies.whatif.searches import Effort, Search, Searcher
from scenarios.studies.whatif.variants import BASELINE, Variant, load_variants, variants_from
from twin.plant.notation import listed
from twin.plant.plant import Plant
from twin.plant.reading import doubts_of
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, names_of, readings_of
from twin.plant.units import to_lateness
from twin.replays import Replay, replay, require_scenario, require_schedule, within_horizon


class Saving(NamedTuple):
    """Makespan, or lateness, saved on the baseline: as found, and what the bounds leave open."""

    makespan: float
    at_least: float
    at_most: float

    @property
    def proven(self) -> bool:
        """Whether the best possible schedules differ in the same direction, or not at all."""
        return self.at_least > 0 or self.at_most < 0 or self.at_least == self.at_most


class PlanCheck(NamedTuple):
    """How a given schedule fares on a variant."""

    reasons: tuple[str, ...]  # none if it runs
    replay: Replay | None  # of the batches that the variant still has the equipment for

    @property
    def valid(self) -> bool:
        return not self.reasons


@dataclass(frozen=True)
class VariantResult:
    variant: Variant
    result: Result
    saving: Saving | None  # None unless both have a valid schedule
    plan: PlanCheck | None
    lateness_saving: Saving | None = None  # firm orders count with the weight 1

    @property
    def runs(self) -> bool:
        """Whether its best schedule breaks no rule but due times, if any."""
        return not self.variant.impossible and standing_of(self.result.chosen).only_late

    @property
    def name(self) -> str:
        return self.variant.name

    @property
    def changes(self) -> tuple[str, ...]:
        return self.variant.changes

    @property
    def reason(self) -> str | None:
        """Why there is no valid schedule."""
        if self.result.front:
            return None
        if self.result.obstacles:
            return " ".join(self.result.obstacles)
        return (
            f"No valid schedule was found. In the nearest: {self.result.chosen.findings[0].message}"
        )


@dataclass(frozen=True)
class WhatIf:
    """The plant as it is, and what each change to it would buy."""

    variants: tuple[VariantResult, ...]  # the baseline first

    @property
    def doubts(self) -> tuple[str, ...]:
        return doubts_of(own for variant in self.variants for own in variant.result.readings)


def whatif(
    scenario: Scenario,
    variants: str
    | os.PathLike[str]
    | Mapping[str, object]
    | Iterable[Mapping[str, object]]
    | None = None,
    *,
    schedule: Schedule | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    generations: int | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> WhatIf:
    """Compare changes to a plant: those of a variants file or its entries, or the obvious ones."""
    require_scenario(scenario)
    require_schedule(schedule or ())
    Budget.of("tuned", generations, time_limit)  # refuses bad limits before any search
    effort, cores = Effort(checked_seed(seed), generations, time_limit), checked_workers(workers)
    if variants is None:
        changed = None
    elif isinstance(variants, str | os.PathLike):
        changed = load_variants(Path(variants), scenario)
    else:
        if isinstance(variants, Mapping) and "name" in variants:
            variants = [variants]
        document = variants if isinstance(variants, Mapping) else {"variants": list(variants)}
        changed = variants_from(copy.deepcopy(document), scenario, "variants")
    with executor_for(cores, cluster) as executor:
        searcher = Searcher(executor, 1 if cluster else cores, None)
        return WhatIf(tuple(compare(scenario, changed, schedule, effort, searcher)))


def compare(
    scenario: Scenario,
    variants: list[Variant] | None,
    plan: Schedule | None,
    effort: Effort,
    searcher: Searcher,
    expect: Callable[[int], None] = lambda _: None,
) -> list[VariantResult]:
    """The baseline comes first. Without `variants` it proposes its own, and ranks them.

    `expect` is told the number of searches.
    """
    (baseline,) = searcher.run(
        [Search(BASELINE, scenario, () if plan is None else (plan,), effort)]
    )
    ranked, variants = variants is None, proposed(baseline) if variants is None else variants
    possible = [variant for variant in variants if not variant.impossible]
    again = bool(possible) and not baseline.proven_optimal and bool(baseline.evaluations)
    expect(1 + len(possible) + again)
    results = searcher.run(
        [
            Search(v.name, v.scenario, (carried(baseline.chosen.schedule, v.scenario),), effort)
            for v in possible
        ]
    )
    if again:
        starts = [
            r.chosen.schedule for r in (baseline, *results) if standing_of(r.chosen).only_late
        ]
        starts = [carried(start, scenario) for start in starts]
        (second,) = searcher.run(
            [Search(f"{BASELINE}, from the variants' schedules", scenario, tuple(starts), effort)]
        )
        evaluations = baseline.evaluations + second.evaluations
        bound = replace(second.bound, makespan=max(baseline.bound.makespan, second.bound.makespan))
        baseline = _with_front_of(baseline, replace(second, bound=bound, evaluations=evaluations))
    baseline = replace(baseline, start_readings=readings_of(plan or ()))
    by_name = {v.name: _with_front_of(baseline, r) for v, r in zip(possible, results, strict=True)}
    rows: list[VariantResult] = []
    for variant in [Variant(BASELINE, scenario), *variants]:
        result = (
            _no_result(variant, effort)
            if variant.impossible
            else by_name.get(variant.name, baseline)
        )
        saving = None if result is baseline else _saving(baseline, result)
        row = VariantResult(
            variant, result, saving, None if plan is None else _check(plan, variant)
        )
        if rows and rows[0].runs and row.runs:
            row = replace(row, lateness_saving=_lateness_saving(baseline, result))
        rows.append(row)
    if ranked:
        rows[1:] = sorted(rows[1:], key=_rank)
    return rows


def _rank(row: VariantResult) -> tuple[object, ...]:
    best = row.result.chosen.timeline
    return not row.runs, best.overdue, best.lateness, best.makespan


def _with_front_of(other: Result, result: Result) -> Result:
    if result.proven_optimal:
        return result
    scenario = result.scenario
    schedules = (carried(own.schedule, scenario) for own in other.front or [other.chosen])
    borrowed = [within_horizon(scenario, schedule) for schedule in schedules]
    archive = best_of(scenario, [*(result.front or [result.chosen]), *borrowed])
    best = tuple(archive.members[index] for index in archive.in_order())
    if archive.valid:
        return replace(result, front=best, nearest=None)
    return replace(result, nearest=best[0])


def _no_result(variant: Variant, effort: Effort) -> Result:
    nothing, reasons = (
        replay(variant.scenario, carried((), variant.scenario)),
        (variant.impossible or "",),
    )
    return Result(
        variant.scenario, (), Bound(0, 0), False, 0, effort.seed, "tuned", nothing, reasons
    )


def _saving(baseline: Result, result: Result) -> Saving | None:
    if not (baseline.front and result.front):
        return None
    before, after = baseline.chosen.makespan, result.chosen.makespan
    # With lateness, the first point is not the fastest.
    if baseline.chosen.lateness or result.chosen.lateness:
        before, after = (min(point.makespan for point in r.front) for r in (baseline, result))
    return Saving(before - after, baseline.bound.makespan - after, before - result.bound.makespan)


def _lateness_saving(*results: Result) -> Saving:
    before, after = (to_lateness(result.chosen.timeline.all_lateness) for result in results)
    least_before, least_after = (own.bound.lateness + own.bound.overdue for own in results)
    differences = before - after, least_before - after, before - least_after
    return Saving(*(round(difference, 6) for difference in differences))


def _check(plan: Schedule, variant: Variant) -> PlanCheck:
    if variant.impossible:
        return PlanCheck((variant.impossible,), None)
    plant = Plant.of(variant.scenario)
    named = tuple(
        replace(b, name=name) for b, name in zip(plan, names_of(plant, plan), strict=True)
    )
    lacking: dict[str, list[str]] = {}
    steps = defaultdict(set)
    for batch in named:
        steps[batch.name, batch.recipe].add(batch.step)
    for batch in named:
        if batch.mixer not in plant.mixers:
            what = f"mixer {batch.mixer}"
        elif batch.recipe not in plant.recipes:
            what = f"recipe {batch.recipe}"
        elif steps[batch.name, batch.recipe] != steps_of(plant, batch):
            what = f"recipe {batch.recipe} with these steps"
        elif not fits(plant, batch):
            what = f"tank {batch.tank} for this product"
        else:
            continue
        lacking.setdefault(what, []).append(batch.name or "")
    reasons = [
        f"There is no {what}, as planned for {listed(list(dict.fromkeys(names)))}."
        for what, names in lacking.items()
    ]
    rest = replay(variant.scenario, carried(named, variant.scenario))
    return PlanCheck((*reasons, *(finding.message for finding in rest.findings)), rest)
