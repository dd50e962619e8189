"""The one entry point: a scenario, a stopping rule and a seed in, and a replayed front out."""

from collections.abc import Callable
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
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule
from twin.replays import require_scenario, require_schedule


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
    return solve_safely(scenario, algorithm, job, parameters, checked_confidence(confidence))
