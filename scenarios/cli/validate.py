"""batchtwin validate"""

import argparse

from scenarios.cli.inputs import add_scenario, add_schedule, load
from scenarios.cli.options import add_output
from scenarios.cli.outputs import Outputs
from scenarios.reports.console import replay_text
from scenarios.reports.page.build import replay_page
from scenarios.reports.results import replay_json
from twin.replays import replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_schedule(parser)
    add_output(parser)


def run(options: argparse.Namespace) -> int:
    result = replay(*load(options, options.schedule))
    return Outputs(options).deliver(
        result,
        lambda: replay_json(result),
        lambda: replay_text(result),
        lambda: replay_page(result),
    )
