"""The one entry point: a scenario, a stopping rule and a seed in, and a replayed front out."""

import time
from collections.abc import Callable, Sequence
from math import inf
from typing import get_args

import numpy as np

from optimiser.archive import Archive
from optimiser.bounds.prover import USUAL_ROUNDS, Prover
from optimiser.chromosome.parameters import Parameters
from optimiser.interrupts import stopping_on_ctrl_c
from optimiser.objectives import Objectives
from optimiser.obstacles import obstacles
from optimiser.options import Options
from optimiser.result import Bound, Result
from optimiser.search import (
    Algorithm,
    Budget,
    Job,
    Progress,
    Proposal,
    checked_oracle,
    checked_seed,
    checked_workers,
)
from optimiser.tuned.plans import completed, plan_from, rows_of
from twin.errors import InputError, OracleDisagreementError, nearest_hint
from twin.findings.breaches import score
from twin.oracle import OracleName
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule, readings_of
from twin.plant.units import to_minutes, to_units
from twin.records.population import RowCodec
from twin.records.scores import MAKESPAN, WAITING, Scores, violation
from twin.replays import Replay, replay, require_scenario, require_schedule


def optimise(
    scenario: Scenario,
    *,
    algorithm: Algorithm = "tuned",
    seed: int = 1,
    time_limit: float | None = None,
    generations: int | None = None,
    workers: int | None = None,
    oracle: OracleName = "kernel",
    improve: Schedule | None = None,
    parameters: Parameters | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Search for the best schedules. Each point of the front is valid in the SimPy model.

    With no limit, `tuned` takes 10 seconds and the other algorithms 100 generations. `parameters`
    is for those others. Ctrl-C returns the best so far.
    """
    require_scenario(scenario)
    require_schedule(improve or ())
    if algorithm not in get_args(Algorithm):
        hint = nearest_hint(str(algorithm), get_args(Algorithm))
        raise InputError(f"algorithm: '{algorithm}' is unknown. {hint}")
    if parameters is not None and algorithm == "tuned":
        raise InputError("parameters: they are for moead-rs, moead and nsga2, not for tuned.")
    job = Job(
        Budget.of(algorithm, generations, time_limit),
        checked_seed(seed),
        checked_oracle(oracle),
        checked_workers(workers),
        () if improve is None else (improve if isinstance(improve, tuple) else tuple(improve),),
        progress or Job.report,
    )
    return solve(scenario, algorithm, job, parameters)


def solve(
    scenario: Scenario, algorithm: Algorithm, job: Job, parameters: Parameters | None = None
) -> Result:
    options = Options(scenario)
    prover = Prover(options, job.budget.out_of_time)
    found = [replay(scenario, start) for start in job.starts]
    reasons, evaluations = obstacles(options), 0
    if reasons or not options.need.any():
        rows = rows_of(options, completed(options, plan_from([])))
        found.append(replay(scenario, RowCodec(scenario).schedule(rows)))
    else:
        with stopping_on_ctrl_c(job.budget.interrupt):
            with job.budget.reserving(_replay_seconds(options), most=0.25):
                proposal = _search(options, prover, algorithm, job, parameters or Parameters())
            found += replayed(scenario, proposal, job)
        evaluations = proposal.evaluations
    archive = front_of(scenario, found)
    return Result(
        scenario,
        tuple(archive.members[index] for index in archive.in_order()),
        Bound(to_minutes(prover.makespan), to_units(prover.surplus)),
        prover.proves(archive.points),
        evaluations,
        job.seed,
        algorithm,
        None if archive.members else min(found, key=how_invalid),
        reasons,
        job.budget.interrupted,
        readings_of(*job.starts),
    )


def front_of(scenario: Scenario, replays: Sequence[Replay]) -> Archive[Replay]:
    archive: Archive[Replay] = Archive(Objectives(scenario))
    for candidate in replays:
        if candidate.valid:
            archive.add(candidate, _score(candidate))
    return archive


def how_invalid(candidate: Replay) -> float:
    return float(violation(Plant.of(candidate.scenario), _score(candidate)))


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
    if proposal.scores:
        deadline = time.monotonic() + budget.left()
        scores = np.array(proposal.scores)
        prover.raise_makespan(int(scores[:, MAKESPAN].min()), USUAL_ROUNDS, deadline)
        prover.explore(Objectives(options.scenario).exact(scores), deadline)
    return proposal


def _replay_seconds(options: Options) -> float:
    """A guess for a usual front, in the SimPy model."""
    points = 8 if len(Objectives(options.scenario).names) < 3 else 30
    each = options.plant.usual_batches * 1e-4 * (1 + len(options.of_mixer) / 300)
    return points * each


def replayed(scenario: Scenario, proposal: Proposal, job: Job) -> list[Replay]:
    """The most telling points first, so that only lesser ones are lost if time runs out."""
    codec, budget = RowCodec(scenario), job.budget
    if not proposal.scores:
        return [replay(scenario, codec.schedule(rows)) for rows in proposal.members]
    archive: Archive[int] = Archive(Objectives(scenario))
    for index, claimed in enumerate(proposal.scores):
        archive.add(index, claimed)
    replays: list[Replay] = []
    began = time.monotonic()
    for index in (archive.members[place] for place in archive.spread()):
        # Reporting a point takes about as long again as replaying it.
        spent = time.monotonic() - began
        if len(replays) >= 2 and spent > budget.left() + 0.04 * (budget.seconds or 0):
            break
        replays.append(
            replay(scenario, _by_turn(codec.schedule(proposal.members[index]), scenario))
        )
        _check_agreement(replays[-1], proposal.scores[index], job.seed)
    return replays


def _by_turn(schedule: Schedule, scenario: Scenario) -> Schedule:
    """Rows, and so the batches' names, roughly in order of time. The priorities stay."""
    plant = Plant.of(scenario)
    busy = dict.fromkeys(plant.mixers, 0)
    places = {mixer: place for place, mixer in enumerate(plant.mixers)}
    keyed = []
    for batch in schedule:
        keyed.append(((busy[batch.mixer], places[batch.mixer]), batch))
        busy[batch.mixer] += plant.mixing_times[batch.recipe][batch.mixer]
    return tuple(batch for _, batch in sorted(keyed, key=lambda pair: pair[0]))


def _check_agreement(replayed: Replay, claimed: Scores, seed: int) -> None:
    """A walk's figure for waiting is only a guide, so that one is not compared."""
    actual = _score(replayed)
    if (np.delete(actual, WAITING) != np.delete(claimed, WAITING)).any():
        raise OracleDisagreementError(
            f"the search scored a schedule as {claimed.tolist()}, but the SimPy model gives "
            f"{actual.tolist()}. No result can be trusted. Please report this with the scenario "
            f"and the seed {seed}; --oracle twin searches without the kernel."
        )
