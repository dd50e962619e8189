"""batchtwin risk"""

import argparse

from optimiser.search import checked_workers
from scenarios.cli.inputs import add_scenario, add_schedule, load
from scenarios.cli.options import (
    add_cluster,
    add_output,
    add_seed_and_workers,
    whole_number,
)
from scenarios.cli.outputs import Outputs
from scenarios.cli.terminal import ProgressLine, say
from scenarios.reports.console import risk_text
from scenarios.reports.page.build import risk_page
from scenarios.reports.results import risk_json
from scenarios.studies.risk import MAX_RUNS, assess, with_variability
from scenarios.studies.runner import executor_for
from twin.plant.scenario import Variability
from twin.replays import replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_schedule(parser)
    parser.add_argument(
        "--runs", type=whole_number(1, MAX_RUNS), default=1000, metavar="N", help="default: 1000"
    )
    add_output(parser)
    add_seed_and_workers(parser)
    add_cluster(parser)
    given = parser.add_argument_group("in place of the scenario's variability")
    given.add_argument("--mixing", metavar="CV", help="spread of mixing times, such as 0.1")
    given.add_argument("--cleaning", metavar="CV", help="spread of cleaning times")
    given.add_argument(
        "--mtbf", metavar="TIME", help="mean mixing time between failures, such as 40h"
    )
    given.add_argument(
        "--mttr", metavar="TIME", help="mean time to repair; bare numbers are minutes"
    )


def run(options: argparse.Namespace) -> int:
    scenario, plan = load(options, options.schedule)
    scenario = with_variability(scenario, vars(options), "command line", "--")
    nominal = replay(scenario, plan)
    outputs = Outputs(options, "risk")

    with (
        executor_for(checked_workers(options.workers), options.cluster) as executor,
        ProgressLine() as line,
    ):
        if scenario.variability == Variability():
            say("Nothing varies. Give --mixing, --cleaning, or --mtbf and --mttr.")
        risk = assess(
            nominal, options.runs, options.seed, executor, lambda done: line.show(done, "replaying")
        )
    return outputs.deliver(
        nominal,
        lambda: risk_json(risk),
        lambda: risk_text(risk),
        lambda: risk_page(risk),
        lambda charts: charts.risk_figure(risk),
    )
