"""The way in: `solve`, for plans that are on time with a given confidence."""

from collections.abc import Sequence
from dataclasses import replace

from optimiser.chromosome.parameters import Parameters
from optimiser.interrupts import stopping_on_ctrl_c
from optimiser.notes import budget_notes
from optimiser.result import Result
from optimiser.safety import wording
from optimiser.safety.measuring import FOR_JUDGING, FOR_MEASURING, Measured, confirmed, measured
from optimiser.safety.pool import Pool
from optimiser.safety.rounds import Rounds, varies
from optimiser.safety.runs import Runs
from optimiser.search import Algorithm, Job
from optimiser.solve import best_of, solve
from twin.plant.scenario import Scenario
from twin.replays import Replay


def solve_safely(
    scenario: Scenario,
    algorithm: Algorithm,
    job: Job,
    parameters: Parameters | None = None,
    confidence: float | None = None,
) -> Result:
    """Without a confidence it is `solve`. Bounds and proofs are those of the real scenario."""
    if confidence is None:
        return solve(scenario, algorithm, job, parameters)
    if all(order.due is None for order in scenario.orders):
        result = solve(scenario, algorithm, job, parameters)
        return replace(
            result,
            front=tuple(replace(plan, on_time=1.0) for plan in result.front),
            nearest=result.nearest and replace(result.nearest, on_time=1.0),
            notes=(wording.NO_DUE_TIMES, *result.notes),
        )
    budget, rounds = job.budget, Rounds(scenario, algorithm, job, parameters)
    with stopping_on_ctrl_c(budget.interrupt):
        budget.begin_search()
        result = _search(scenario, rounds, job, confidence)
    first = [] if varies(scenario) else [wording.NOTHING_VARIES]
    last = [] if result.proven_optimal else budget_notes(budget)
    return replace(
        result,
        evaluations=rounds.evaluations,
        interrupted=budget.interrupted,
        notes=(*first, *result.notes, *last),
    )


def _search(scenario: Scenario, rounds: Rounds, job: Job, confidence: float) -> Result:
    usual, runs = rounds.ordinary(), Runs(scenario, job.seed, job.workers)
    judging, fresh = (
        sample.runs(len(usual.chosen.schedule), confidence, job.budget) if varies(scenario) else 1
        for sample in (FOR_JUDGING, FOR_MEASURING)
    )
    if usual.nearest is not None:
        nearest = measured(runs, usual.nearest, fresh).plan
        return replace(usual, nearest=nearest, notes=(wording.NOTHING_VALID, *usual.notes))

    pool = Pool(runs, confidence, judging)
    rounds.open(pool, usual)
    if varies(scenario):
        first = pool.judge(usual.chosen)
        rounds.run(pool, first, fresh / judging, lambda: _is_exact(pool.front(), usual))

    kept = confirmed(pool, fresh, job.budget) or [measured(runs, pool.safest().plan, fresh)]
    archive = best_of(scenario, [own.plan for own in kept], job)
    front = tuple(archive.members[index] for index in archive.in_order())
    chosen = next(own for own in kept if own.plan is front[0])
    return replace(
        usual,
        front=front,
        proven_optimal=bool(chosen.chances.min() >= confidence) and _is_exact(front, usual),
        notes=(*_notes(pool, chosen, fresh), *usual.notes),
    )


def _is_exact(front: Sequence[Replay], usual: Result) -> bool:
    """Whether these plans have all the figures of a front that is proven without a confidence."""
    if not usual.proven_optimal:
        return False
    ours, exact = (best_of(usual.scenario, own).points.tolist() for own in (front, usual.front))
    return sorted(ours) == sorted(exact)


def _notes(pool: Pool, chosen: Measured, runs: int) -> list[str]:
    confidence, notes = pool.confidence, []
    if chosen.chances.min() < confidence:
        notes.append(wording.not_reached(confidence, pool.runs.orders, chosen.chances, runs))
    if varies(chosen.plan.scenario):
        notes = notes or [wording.reached(confidence, chosen.chances, runs)]
        ordinary = pool.ordinary()
        notes.append(wording.cost(confidence, chosen.plan, ordinary.plan, ordinary.chances))
    return notes
