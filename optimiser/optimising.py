"""The one entry point: a scenario, a stopping rule and a seed in, and a replayed front out."""

from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from optimiser.chromosome.parameters import Parameters
from optimiser.result import Result
from optimiser.safety.confidence import checked_confidence
from optimiser.safety.solve import solve_safely
from optimiser.search import (
    Algorithm,
    Budget,
    Job,
    Progress,
    checked_oracle,
    checked_seed,
    checked_workers,
)
from twin.errors import InputError, nearest_hint
from twin.oracle import OracleName
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule
from twin.replays import check_rows, require_scenario, require_schedule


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
    confidence: float | str | None = None,
) -> Result:
    """Search for the best schedules. Each point of the front is valid in the SimPy model.

    With no limit, `tuned` takes 10 seconds and the other algorithms 100 generations. `parameters`
    is for those others. Ctrl-C returns the best so far.

    With a `confidence`, such as 0.9, each order with a due time must be on time in that share of
    runs under the scenario's variability. If no plan is, the front is the safest one: see its
    `on_time`, and the notes.
    """
    require_scenario(scenario)
    require_schedule(improve or ())
    job = checked_job(
        algorithm, seed, time_limit, generations, workers, oracle, parameters, progress
    )
    if improve is not None:
        plan = improve if isinstance(improve, tuple) else tuple(improve)
        check_rows(Plant.of(scenario), plan)
        job = replace(job, starts=(plan,), plan=plan)
    return solve_safely(scenario, algorithm, job, parameters, checked_confidence(confidence))


def checked_job(
    algorithm: Algorithm,
    seed: int,
    time_limit: float | None,
    generations: int | None,
    workers: int | None,
    oracle: OracleName,
    parameters: Parameters | None,
    progress: Callable[[Progress], None] | None,
) -> Job:
    if algorithm not in get_args(Algorithm):
        hint = nearest_hint(str(algorithm), get_args(Algorithm))
        raise InputError(f"algorithm: '{algorithm}' is unknown. {hint}")
    if parameters is not None and algorithm == "tuned":
        raise InputError("parameters: they are for moead-rs, moead and nsga2, not for tuned.")
    return Job(
        Budget.of(algorithm, generations, time_limit),
        checked_seed(seed),
        checked_oracle(oracle),
        checked_workers(workers),
        report=progress or Job.report,
    )
