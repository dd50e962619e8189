"""One search from end to end: what cannot be met, the attempts, and the replayed front."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from optimiser.archive import Archive, Standing
from optimiser.bounds.prover import USUAL_ROUNDS, Prover
from optimiser.chromosome.parameters import Parameters
from optimiser.committed.easing import (
    broken_pins,
    clashing_pins,
    overstood,
    past_saving,
    with_holds,
    with_pins_of,
)
from optimiser.committed.naming import written_up
from optimiser.interrupts import stopping_on_ctrl_c
from optimiser.notes import budget_notes, scenario_notes
from optimiser.objectives import Objectives
from optimiser.obstacles import obstacles
from optimiser.options import Options
from optimiser.reach import less, plain_shortfalls
from optimiser.result import Bound, Result
from optimiser.search import (
    Algorithm,
    Budget,
    Job,
    Proposal,
)
from twin.errors import OracleDisagreementError
from twin.findings.breaches import score
from twin.plant.changes import changes_between
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, readings_of
from twin.plant.units import to_lateness, to_minutes, to_units
from twin.records.scores import CHANGES, CLEANING, FIRST_SURPLUS, LATENESS, MAKESPAN, Scores, stuck
from twin.replays import Replay, replay, within_horizon

_MOST_FINISHING_GENERATIONS = 50
_REPORTING = 1.0  # the time that a point takes to report, beside that of its replay
_REPLAY_SHARE = 0.1  # of the time limit
_TRIFLE = 0.15  # seconds


def solve(
    scenario: Scenario, algorithm: Algorithm, job: Job, parameters: Parameters | None = None
) -> Result:
    options, budget = Options(scenario, job.plan, job.counts_changes), job.budget
    prover = Prover(options, budget.out_of_time)
    reasons, notes = obstacles(prover.dues), scenario_notes(options.relaxed)
    reasons += tuple(clashing_pins(options.plant, job.plan))
    found = [replay_of_start(scenario, start, job) for start in job.starts]
    with stopping_on_ctrl_c(budget.interrupt):
        shortfalls = plain_shortfalls(options, prover.dues.supply)
        eased = with_holds(scenario, past_saving(scenario))
        aim = _Aim(less(eased, shortfalls), job.plan)
        plans, evaluations = _attempt(options, prover, aim, algorithm, job, parameters)
        archive = best_of(scenario, found + plans, job)
        searched_well = algorithm == "tuned" and _is_whole_but_for(archive, shortfalls)
        if evaluations and not (archive.valid or searched_well or budget.interrupted):
            nearest = archive.members[archive.first]
            if algorithm == "tuned":
                shortfalls = {p: -n for p, n in nearest.timeline.surplus.items() if n < 0}
            again = _finishing(job, nearest.schedule)
            eased = with_holds(scenario, overstood(nearest) | past_saving(scenario))
            pins = with_pins_of(options.plant, job.plan, nearest.timed_schedule)
            aim = _Aim(less(eased, shortfalls), pins)
            plans, more = _attempt(options, prover, aim, "tuned", again, None)
            if algorithm != "tuned" and any(plan.valid for plan in plans):
                notes.append(
                    f"{algorithm} found no valid schedule. These are the default search's, which "
                    "went on from its nearest."
                )
            archive, evaluations = (
                best_of(scenario, archive.members + plans, job),
                evaluations + more,
            )
    proven = archive.valid and prover.proves(archive.points)
    dues, best = prover.dues, [archive.members[index] for index in archive.in_order()]
    notes += broken_pins(best[0])
    if (best[0].changes or 0) > (inf if job.most_changes is None else job.most_changes):
        notes.append(
            f"The limit of {job.most_changes} changes is not kept: each plan that was found "
            "within it breaks more rules, or is later for a firm order."
        )
    return Result(
        scenario,
        tuple(best) if archive.valid else (),
        Bound(
            to_minutes(prover.makespan),
            to_units(prover.surplus),
            to_lateness(dues.lateness),
            to_minutes(dues.overdue),
        ),
        proven,
        evaluations,
        job.seed,
        algorithm,
        None if archive.valid else best[0],
        reasons,
        budget.interrupted,
        readings_of(*job.starts),
        tuple(notes + ([] if proven else budget_notes(budget))),
    )


def best_of(
    scenario: Scenario, replays: Sequence[Replay], job: Job | None = None
) -> Archive[Replay]:
    """The front of the valid ones; if there are none, of those that are nearest."""
    changes = any(candidate.changes is not None for candidate in replays)
    archive: Archive[Replay] = Archive(Objectives(scenario, changes))
    for candidate in replays:
        archive.add(candidate, _score(candidate))
    archive.limit_changes(job.most_changes if job else None)
    return archive


def replay_of_start(scenario: Scenario, start: Schedule, job: Job) -> Replay:
    """A pin that does not hold can put the planned starts of a search's own plan out of order."""
    pinned = any(row.pinned for row in start)
    return _with_changes((within_horizon if pinned else replay)(scenario, start), job)


def _with_changes(plan: Replay, job: Job) -> Replay:
    if not job.counts_changes:
        return plan
    changes = changes_between(Plant.of(plan.scenario), job.plan, plan.schedule)
    return replace(plan, changes=len(changes))


def standing_of(candidate: Replay) -> Standing:
    return Standing.of(_score(candidate))


def _is_whole_but_for(archive: Archive[Replay], shortfalls: Mapping[str, int]) -> bool:
    """Whether the best plan makes all the rest, and holds no batch for good or too long."""
    held = stuck(archive.scores[0]) or archive.standing.overrun
    return not held and archive.standing.missing <= sum(shortfalls.values())


def _finishing(job: Job, start: Schedule) -> Job:
    """A chromosome cannot wait on purpose, and a walk that makes too little never gets to tune."""
    if job.budget.generations is not None:
        job.budget.generations = min(job.budget.generations, _MOST_FINISHING_GENERATIONS)
    return replace(job, starts=(start,), last=True)


class _Aim(NamedTuple):
    """What a search is for, where the real orders, holds or pins cannot all be met."""

    scenario: Scenario
    plan: Schedule


def _attempt(
    real: Options,
    prover: Prover,
    aim: _Aim,
    algorithm: Algorithm,
    job: Job,
    parameters: Parameters | None,
) -> tuple[list[Replay], int]:
    """One search: its plans in the real plant, and its evaluations."""
    options = real
    if aim.scenario is not real.scenario or aim.plan != real.plan:
        options = Options(*aim, real.counts_changes)
        prover = Prover(options, job.budget.out_of_time)
    if not (options.need.any() or (options.committed and options.commitments.batches)):
        return [_with_changes(replay(real.scenario, ()), job)], 0
    with job.budget.reserving(_replay_seconds(options, job.budget), most=0.25):
        proposal = _search(options, prover, algorithm, job, parameters or Parameters())
    plans = replayed(options, proposal, job)
    if options is not real:
        schedules = (with_pins_of(real.plant, plan.schedule, real.plan) for plan in plans)
        plans = [within_horizon(real.scenario, schedule) for schedule in schedules]
    return [_with_changes(plan, job) for plan in plans], proposal.evaluations


def _score(candidate: Replay) -> Scores:
    figures = score(Plant.of(candidate.scenario), candidate.schedule, candidate.timeline)
    figures[CHANGES] = candidate.changes or 0
    return figures


def _search(
    options: Options, prover: Prover, algorithm: Algorithm, job: Job, parameters: Parameters
) -> Proposal:
    budget = job.budget
    prover.warm_up()
    if algorithm == "tuned":
        from optimiser.tuned.search import search as tuned

        if not options.committed:
            return tuned(options, prover, job)
        from optimiser.tuned.seeding import seeds

        starts, tried = ([], 0) if job.last else seeds(options, job)
        proposal = tuned(options, prover, replace(job, starts=(*job.starts, *starts)))
        return proposal._replace(evaluations=proposal.evaluations + tried)

    from optimiser.evolution.search import search

    with budget.reserving(inf, most=0.05):
        proposal = search(options, algorithm, job, parameters)
    if not any(Standing.of(proposal.scores[0])):
        deadline = time.monotonic() + budget.left()
        scores = np.array(proposal.scores)
        prover.raise_makespan(int(scores[:, MAKESPAN].min()), USUAL_ROUNDS, deadline)
        prover.explore(options.objectives.exact(scores), deadline)
    return proposal


def _replay_seconds(options: Options, budget: Budget) -> float:
    """A guess for a usual front, in the SimPy model; of a large plant, for its first points."""
    points = 8 if len(options.objectives.names) < 3 else 16 if options.counts_changes else 30
    rows = options.plant.usual_rows + len(options.tables.orders) / 4
    each = rows * 1e-4 * (1 + len(options.of_mixer) / 300)
    return max(each, min(points * each, _REPLAY_SHARE * (budget.seconds or 0)))


def replayed(options: Options, proposal: Proposal, job: Job) -> list[Replay]:
    """The most telling points first, so that only lesser ones are lost if time runs out."""
    scenario, budget = options.scenario, job.budget

    def schedule_of(index: int) -> Schedule:
        origins = proposal.origins[index] if proposal.origins else None
        return written_up(options.commitments, proposal.members[index], origins)

    if not proposal.scores:
        return [within_horizon(scenario, schedule_of(n)) for n in range(len(proposal.members))]
    archive: Archive[int] = Archive(options.objectives)
    for index, claimed in enumerate(proposal.scores):
        archive.add(index, claimed)
    archive.limit_changes(job.most_changes)
    replays: list[Replay] = []
    began = time.monotonic()
    for index in (
        archive.members[place] for place in archive.spread()[: None if archive.valid else 1]
    ):
        if replays and not _has_time_for_more(options, budget, len(replays), began):
            break
        schedule = schedule_of(index)
        replays.append(within_horizon(scenario, schedule))
        if len(replays[-1].schedule) == len(schedule):
            _check_agreement(replays[-1], proposal.scores[index], job.seed)
    return replays


def _has_time_for_more(options: Options, budget: Budget, points: int, began: float) -> bool:
    """The ends of the front may run a little further over the limit than its other points."""
    each, limit = (time.monotonic() - began) / points, budget.seconds or 0
    ends = 2 + ("lateness" in options.scenario.objectives) + 4 * options.counts_changes
    if points < ends and each < max(_TRIFLE, 0.03 * limit):
        return True
    return each * (1 + _REPORTING * points) <= budget.left() + 0.04 * limit


def _check_agreement(replayed: Replay, claimed: Scores, seed: int) -> None:
    """A walk's figure for waiting is only a guide, so that one is not compared."""
    actual = _score(replayed)
    figures = [MAKESPAN, CLEANING, LATENESS, *range(FIRST_SURPLUS, len(actual))]
    if Standing.of(actual) != Standing.of(claimed) or (actual != claimed)[figures].any():
        raise OracleDisagreementError(
            f"the search scored a schedule as {claimed.tolist()}, but the SimPy model gives "
            f"{actual.tolist()}. No result can be trusted. Please report this with the scenario "
            f"and the seed {seed}; --oracle twin searches without the kernel."
        )
