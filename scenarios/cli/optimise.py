"""batchtwin optimise"""

import argparse
from dataclasses import replace
from pathlib import Path

from scenarios.cli.inputs import add_scenario, load
from scenarios.cli.outputs import Outputs
from scenarios.cli.searching import add_search, check_flags, deliver, searched


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_search(parser)
    parser.add_argument(
        "--improve",
        type=Path,
        metavar="SCHEDULE",
        help="start from this, keep its pins and names, and return nothing worse",
    )


def run(options: argparse.Namespace) -> int:
    check_flags(options)
    scenario, plan = load(options, options.improve)
    starts = () if options.improve is None else (plan,)
    outputs = Outputs(options, "front")
    result = searched(
        options,
        scenario,
        lambda job, solve: solve(scenario, replace(job, starts=starts, plan=plan)),
    )
    return deliver(options, outputs, result)
