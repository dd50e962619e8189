"""One search from end to end: what cannot be met, the attempts, and the replayed front."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from optimiser.archive import Archive, Standing
from optimiser.bounds.prover import USUAL_ROUNDS, Prover
from optimiser.chromosome.parameters import Parameters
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
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, links_of, readings_of, row_name, rows_of_batch
from twin.plant.units import to_lateness, to_minutes, to_units
from twin.records.population import RowCodec
from twin.records.scores import CLEANING, FIRST_SURPLUS, LATENESS, MAKESPAN, Scores, stuck
from twin.replays import Replay, replay, within_horizon

_MOST_FINISHING_GENERATIONS = 50
_REPORTING = 1.0  # the time that a point takes to report, beside that of its replay
_REPLAY_SHARE = 0.1  # of the time limit
_TRIFLE = 0.15  # seconds


def solve(
    scenario: Scenario, algorithm: Algorithm, job: Job, parameters: Parameters | None = None
) -> Result:
    options, budget = Options(scenario), job.budget
    prover = Prover(options, budget.out_of_time)
    reasons, notes = obstacles(prover.dues), scenario_notes(options)
    found = [replay(scenario, start) for start in job.starts]
    with stopping_on_ctrl_c(budget.interrupt):
        shortfalls = plain_shortfalls(options, prover.dues.supply)
        plans, evaluations = _attempt(options, prover, shortfalls, algorithm, job, parameters)
        archive = best_of(scenario, found + plans)
        searched_well = algorithm == "tuned" and _is_whole_but_for(archive, shortfalls)
        if evaluations and not (archive.valid or searched_well or budget.interrupted):
            nearest = archive.members[archive.first]
            if algorithm == "tuned":
                shortfalls = {p: -n for p, n in nearest.timeline.surplus.items() if n < 0}
            again = _finishing(job, nearest.schedule)
            plans, more = _attempt(options, prover, shortfalls, "tuned", again, None)
            if algorithm != "tuned" and any(plan.valid for plan in plans):
                notes.append(
                    f"{algorithm} found no valid schedule. These are the default search's, which "
                    "went on from its nearest."
                )
            archive, evaluations = best_of(scenario, archive.members + plans), evaluations + more
    proven = archive.valid and prover.proves(archive.points)
    dues, best = prover.dues, [archive.members[index] for index in archive.in_order()]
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


def best_of(scenario: Scenario, replays: Sequence[Replay]) -> Archive[Replay]:
    """The front of the valid ones; if there are none, of those that are nearest."""
    archive: Archive[Replay] = Archive(Objectives(scenario))
    for candidate in replays:
        archive.add(candidate, _score(candidate))
    return archive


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


def _attempt(
    options: Options,
    prover: Prover,
    shortfalls: Mapping[str, int],
    algorithm: Algorithm,
    job: Job,
    parameters: Parameters | None,
) -> tuple[list[Replay], int]:
    """One search for all but the shortfalls: its plans in the real plant, and its evaluations."""
    scenario = options.scenario
    if shortfalls:
        options = Options(less(scenario, shortfalls))
        prover = Prover(options, job.budget.out_of_time)
    if not options.need.any():
        return [replay(scenario, ())], 0
    with job.budget.reserving(_replay_seconds(options, job.budget), most=0.25):
        proposal = _search(options, prover, algorithm, job, parameters or Parameters())
    plans = replayed(options.scenario, proposal, job)
    if shortfalls:
        plans = [replay(scenario, plan.schedule) for plan in plans]
    return plans, proposal.evaluations


def _score(candidate: Replay) -> Scores:
    return score(Plant.of(candidate.scenario), candidate.schedule, candidate.timeline)


def _search(
    options: Options, prover: Prover, algorithm: Algorithm, job: Job, parameters: Parameters
) -> Proposal:
    budget = job.budget
    prover.warm_up()
    if algorithm == "tuned":
        from optimiser.tuned.search import search as tuned

        return tuned(options, prover, job)

    from optimiser.evolution.search import search

    with budget.reserving(inf, most=0.05):
        proposal = search(options.scenario, algorithm, job, parameters)
    if not any(Standing.of(proposal.scores[0])):
        deadline = time.monotonic() + budget.left()
        scores = np.array(proposal.scores)
        prover.raise_makespan(int(scores[:, MAKESPAN].min()), USUAL_ROUNDS, deadline)
        prover.explore(Objectives(options.scenario).exact(scores), deadline)
    return proposal


def _replay_seconds(options: Options, budget: Budget) -> float:
    """A guess for a usual front, in the SimPy model; of a large plant, for its first points."""
    points = 8 if len(Objectives(options.scenario).names) < 3 else 30
    rows = options.plant.usual_rows + len(options.tables.orders) / 4
    each = rows * 1e-4 * (1 + len(options.of_mixer) / 300)
    return max(each, min(points * each, _REPLAY_SHARE * (budget.seconds or 0)))


def replayed(scenario: Scenario, proposal: Proposal, job: Job) -> list[Replay]:
    """The most telling points first, so that only lesser ones are lost if time runs out."""
    codec, budget = RowCodec(scenario), job.budget
    if not proposal.scores:
        return [within_horizon(scenario, codec.schedule(rows)) for rows in proposal.members]
    archive: Archive[int] = Archive(Objectives(scenario))
    for index, claimed in enumerate(proposal.scores):
        archive.add(index, claimed)
    replays: list[Replay] = []
    began = time.monotonic()
    for index in (
        archive.members[place] for place in archive.spread()[: None if archive.valid else 1]
    ):
        if replays and not _has_time_for_more(scenario, budget, len(replays), began):
            break
        schedule = _by_turn(codec.schedule(proposal.members[index]), scenario)
        replays.append(within_horizon(scenario, schedule))
        if len(replays[-1].schedule) == len(schedule):
            _check_agreement(replays[-1], proposal.scores[index], job.seed)
    return replays


def _has_time_for_more(scenario: Scenario, budget: Budget, points: int, began: float) -> bool:
    """The ends of the front may run a little further over the limit than its other points."""
    each, limit = (time.monotonic() - began) / points, budget.seconds or 0
    if points < 2 + ("lateness" in scenario.objectives) and each < max(_TRIFLE, 0.03 * limit):
        return True
    return each * (1 + _REPORTING * points) <= budget.left() + 0.04 * limit


def _by_turn(schedule: Schedule, scenario: Scenario) -> Schedule:
    """Batch by batch, named roughly in order of time. The priorities stay."""
    plant = Plant.of(scenario)
    links, busy = links_of(plant, schedule), dict.fromkeys(plant.mixers, 0)
    places = {mixer: place for place, mixer in enumerate(plant.mixers)}
    firsts = []
    for row, (batch, link) in enumerate(zip(schedule, links, strict=True)):
        firsts += [(busy[batch.mixer], places[batch.mixer], row)] * (link.before is None)
        busy[batch.mixer] += plant.mixing_times[batch.recipe][link.step][batch.mixer]
    return tuple(
        replace(schedule[row], name=row_name(None, number)) if scenario.stepped else schedule[row]
        for number, (_, _, first) in enumerate(sorted(firsts))
        for row in rows_of_batch(links, first)
    )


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
