"""batchtwin replan"""

import argparse
from functools import partial
from pathlib import Path

from scenarios.cli.following import add_following, advanced
from scenarios.cli.options import whole_number
from scenarios.cli.outputs import Outputs
from scenarios.cli.searching import add_search, check_flags, deliver, searched
from scenarios.files.given_times import length_of
from scenarios.files.scenario import scenario_bytes, scenario_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_following(parser)
    parser.add_argument(
        "--freeze", metavar="TIME", help="pin the rows that begin within this long, such as '1 h'"
    )
    parser.add_argument(
        "--most-changes",
        type=whole_number(0, 10**9),
        metavar="N",
        help="leave out plans that change more rows than this, unless all valid ones do",
    )
    add_search(parser)


def run(options: argparse.Namespace) -> int:
    check_flags(options)
    freeze, later, name = (
        length_of(options.freeze, "--freeze"),
        advanced(options),
        scenario_name(options.scenario),
    )
    outputs = Outputs(options, "front", {name: lambda: scenario_bytes(result.scenario, Path(name))})
    from scenarios.studies.replanning.replanning import (
        replanned,  # loads numba, which --help must not
    )

    result = searched(
        options, later.scenario, partial(replanned, later, freeze, options.most_changes)
    )
    return deliver(options, outputs, result, later)
