"""Advancing, and then searching from the rest of the old plan."""

import os
from collections.abc import Callable
from dataclasses import fields, replace
from numbers import Integral

from optimiser.chromosome.parameters import Parameters
from optimiser.optimising import checked_job
from optimiser.result import Result
from optimiser.safety.confidence import checked_confidence
from optimiser.safety.solve import solve_safely
from optimiser.search import Algorithm, Job, Progress
from scenarios.files.given_times import Time, length_of
from scenarios.studies.replanning.advancing import advance
from scenarios.studies.replanning.result import Replan
from twin.errors import InputError
from twin.following.advancing import Advance
from twin.oracle import OracleName
from twin.plant.actuals import Actuals
from twin.plant.notation import Notation, counted
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, last_number
from twin.replays import Replay, unadvised_replay

Solve = Callable[[Scenario, Job], Result]


def replan(
    scenario: Scenario,
    schedule: Schedule,
    to: Time,
    actuals: Actuals | None = None,
    *,
    orders: str | os.PathLike[str] | None = None,
    add_orders: str | os.PathLike[str] | None = None,
    freeze: float | str | None = None,
    most_changes: int | None = None,
    algorithm: Algorithm = "tuned",
    seed: int = 1,
    time_limit: float | None = None,
    generations: int | None = None,
    workers: int | None = None,
    oracle: OracleName = "kernel",
    parameters: Parameters | None = None,
    progress: Callable[[Progress], None] | None = None,
    confidence: float | str | None = None,
) -> Replan:
    """`advance`, and then a search from the rest of the schedule, with changes as an objective.

    Rows that begin within `freeze` minutes are pinned. From `algorithm` on, see `optimise`.
    """
    job = checked_job(
        algorithm, seed, time_limit, generations, workers, oracle, parameters, progress
    )
    share, frozen = checked_confidence(confidence), length_of(freeze, "freeze")
    later = advance(scenario, schedule, to, actuals, orders=orders, add_orders=add_orders)

    def solve(own: Scenario, job: Job) -> Result:
        return solve_safely(own, algorithm, job, parameters, share)

    return replanned(later, frozen, most_changes, job, solve)


def replanned(
    later: Advance, freeze: int, most_changes: int | None, job: Job, solve: Solve
) -> Replan:
    if most_changes is not None and not (isinstance(most_changes, Integral) and most_changes >= 0):
        raise InputError(f"most_changes: {most_changes!r} is not a whole number of 0 or more.")
    scenario = _free_to_leave(later)
    carried = (
        later.replay if scenario is later.scenario else unadvised_replay(scenario, later.schedule)
    )
    plan = _carrying_on(carried, freeze)
    pairs = zip(plan, later.as_planned, strict=True)
    old = tuple(replace(row, priority=planned.priority) for row, planned in pairs)
    job = replace(job, starts=(plan,), plan=old, counts_changes=True, most_changes=most_changes)
    result, pins = solve(scenario, job), {(r.name, r.step) for r in later.schedule if r.pinned}
    plans = [*result.front, *filter(None, [result.nearest])]
    names = (row.name for own in plans for row in own.schedule)
    scenario = replace(scenario, last_batch_number=last_number(scenario, names))

    def thawed(own: Replay) -> Replay:
        rows = (replace(row, pinned=(row.name, row.step) in pins) for row in own.schedule)
        return replace(own, scenario=scenario, schedule=tuple(rows))

    notes = result.notes
    if frozen := sum(
        new.pinned > old.pinned for old, new in zip(later.schedule, plan, strict=True)
    ):
        until = Notation(scenario).time(freeze)
        notes = (f"Frozen until {until}: {counted(frozen, 'row')}.", *notes)
    result = replace(
        result,
        scenario=scenario,
        front=tuple(map(thawed, result.front)),
        nearest=result.nearest and thawed(result.nearest),
        notes=notes,
    )
    return Replan(
        **{field.name: getattr(result, field.name) for field in fields(result)}, advance=later
    )


def _free_to_leave(later: Advance) -> Scenario:
    """No search can give an entry under way another tank, so it has its own only if that works."""
    runs, late = later.replay.timeline.runs, {f.kind for f in later.replay.findings}
    entries = tuple(
        replace(run.under_way, tank=None, transfer_start=None)
        if not run.gone_on and (run.held_for_good or "hold_exceeded" in late)
        else run.under_way
        for run in runs
        if run.under_way
    )
    same = entries == later.scenario.under_way
    return later.scenario if same else replace(later.scenario, under_way=entries)


def _carrying_on(carried: Replay, freeze: int) -> Schedule:
    """The old plan with the times that it would now keep. A planner's own pins stay as they are."""
    rows = []
    for old, timed in zip(carried.schedule, carried.timed_schedule, strict=True):
        if old.pinned:
            rows.append(replace(timed, start=old.start))
        else:
            rows.append(replace(timed, pinned=timed.start is not None and timed.start < freeze))
    return tuple(rows)
