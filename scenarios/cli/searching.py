"""What optimise and replan share: the flags of a search, running it, and its outputs."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar, get_args

from optimiser.chromosome.parameters import MAX_POPULATION, Parameters
from optimiser.safety.confidence import checked_confidence
from optimiser.search import Algorithm, Budget, Job, Progress, checked_workers
from scenarios.cli.options import (
    add_budget,
    add_output,
    add_seed_and_workers,
    whole_number,
)
from scenarios.cli.outputs import Outputs
from scenarios.cli.terminal import ProgressLine, say
from scenarios.reports.console import result_text
from scenarios.reports.page.build import result_page
from scenarios.reports.results import result_json
from twin.errors import InputError
from twin.following.advancing import Advance
from twin.oracle import OracleName
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario

if TYPE_CHECKING:
    from optimiser.result import Result

# What follows the search, so that the whole command keeps to its limit.
_SECONDS_TO_EXIT = 0.2
_SECONDS_TO_DRAW = 1.8
_SECONDS_TO_WRITE_A_BATCH = 0.0002


Found = TypeVar("Found")
Solve = Callable[[Scenario, Job], "Result"]


def add_search(parser: argparse.ArgumentParser) -> None:
    add_output(parser)
    add_seed_and_workers(parser)
    add_budget(parser)
    parser.add_argument(
        "--confidence",
        type=_confidence,
        metavar="SHARE",
        help="keep each due time in this share of runs with varying times, such as 0.9 or 90%%",
    )
    parser.add_argument(
        "--algorithm", choices=get_args(Algorithm), default="tuned", help="default: tuned"
    )
    parser.add_argument(
        "--oracle",
        choices=get_args(OracleName),
        default="kernel",
        help="score candidates with the compiled kernel (default) or the SimPy twin",
    )
    published = parser.add_argument_group("moead-rs, moead and nsga2 (100 generations by default)")
    published.add_argument(
        "--population", type=whole_number(1, MAX_POPULATION), metavar="N", help="default: 100"
    )
    published.add_argument(
        "--no-mutation", action="store_true", help="plain mutation in place of the two-way one"
    )
    published.add_argument(
        "--no-elitism", action="store_true", help="leave out the elite individual"
    )


def _confidence(text: str) -> float | None:
    try:
        return checked_confidence(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).removeprefix("confidence: ")) from None


def check_flags(options: argparse.Namespace) -> None:
    if options.algorithm == "tuned" and (
        options.population or options.no_mutation or options.no_elitism
    ):
        raise InputError("--population, --no-mutation and --no-elitism need --algorithm moead-rs.")


def searched(
    options: argparse.Namespace, scenario: Scenario, search: Callable[[Job, Solve], Found]
) -> Found:
    """`search` gets the job that the flags give, and the way to solve one."""
    budget = Budget.of(options.algorithm, options.generations, options.time_limit)
    budget.started = options.started
    writing = _SECONDS_TO_DRAW + _SECONDS_TO_WRITE_A_BATCH * Plant.of(scenario).usual_rows
    afterwards = _SECONDS_TO_EXIT + (writing if options.out else 0)
    budget.reserved = min(afterwards, 0.6 * (budget.seconds or 0))
    parameters = Parameters(
        population=options.population or Parameters.population,
        two_way_mutation=not options.no_mutation,
        elitism=not options.no_elitism,
    )
    from optimiser.safety.solve import solve_safely  # loads numba, which --help must not

    def solve(own: Scenario, job: Job) -> "Result":
        return solve_safely(own, options.algorithm, job, parameters, options.confidence)

    with ProgressLine() as line:

        def show(progress: Progress) -> None:
            best = "nothing valid yet"
            if progress.makespan is not None:
                surplus = f"{progress.surplus:g} {scenario.unit}"
                best = f"best {progress.makespan:g} min, least surplus {surplus}"
            line.show(progress.fraction, f"{best}, {progress.evaluations:,} tried")

        workers = checked_workers(options.workers)
        return search(Job(budget, options.seed, options.oracle, workers, report=show), solve)


def deliver(
    options: argparse.Namespace, outputs: Outputs, result: "Result", later: Advance | None = None
) -> int:
    summary = [
        ("No schedule takes less than (min)", round(result.bound.makespan, 2)),
        ("Proven optimal", "yes" if result.proven_optimal else "no"),
    ]
    if "lateness" in result.scenario.objectives:
        summary.insert(0, ("No schedule has less lateness than", round(result.bound.lateness, 2)))
    summary += [("Note", note) for note in result.notes]
    for note in result.notes if options.json else ():
        say(note)
    return outputs.deliver(
        result.chosen,
        lambda: result_json(result),
        lambda: result_text(result),
        lambda: result_page(result),
        lambda charts: charts.front_figure(result),
        summary,
        result.doubts,
        later,
    )
