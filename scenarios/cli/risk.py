"""batchtwin risk"""

import argparse
from dataclasses import replace

from optimiser.search import checked_workers
from scenarios.cli.options import (
    add_cluster,
    add_output,
    add_scenario,
    add_schedule,
    add_seed_and_workers,
    whole_number,
)
from scenarios.cli.outputs import Outputs
from scenarios.cli.progress import ProgressLine
from scenarios.files.cells.faults import Entry, Faults
from scenarios.files.cells.quantities import Quantities
from scenarios.files.scenario import load_scenario
from scenarios.files.schedule import load_schedule
from scenarios.reports.console import risk_text
from scenarios.reports.page.build import risk_page
from scenarios.reports.results import risk_json
from scenarios.studies.runner import executor_for
from twin.plant.scenario import Breakdown, Variability
from twin.replays import replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_schedule(parser)
    parser.add_argument(
        "--runs", type=whole_number(1, 10**7), default=1000, metavar="N", help="default: 1000"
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
    scenario = load_scenario(options.scenario, orders=options.orders)
    scenario = replace(scenario, variability=_variability(options, scenario.variability))
    nominal = replay(scenario, load_schedule(scenario, options.schedule))
    outputs = Outputs(options, "risk")
    from scenarios.studies.risk import assess

    with (
        executor_for(checked_workers(options.workers), options.cluster) as executor,
        ProgressLine() as line,
    ):
        if scenario.variability == Variability():
            line.say("Nothing varies. Give --mixing, --cleaning, or --mtbf and --mttr.")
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


def _variability(options: argparse.Namespace, own: Variability) -> Variability:
    faults, read = Faults("command line"), Quantities(decimal_mark=".")
    flags = Entry(faults, {f"--{name}": value for name, value in vars(options).items()}, "", None)
    mixing, cleaning = (flags.optional(flag, read.variation) for flag in ("--mixing", "--cleaning"))
    breakdowns = own.breakdowns
    if options.mtbf or options.mttr:
        mtbf = flags.required("--mtbf", read.long_duration)
        breakdowns = (Breakdown(mtbf or 1, flags.required("--mttr", read.positive_duration) or 1),)
    faults.raise_any()
    return Variability(
        own.mixing if mixing is None else mixing,
        own.cleaning if cleaning is None else cleaning,
        breakdowns,
    )
