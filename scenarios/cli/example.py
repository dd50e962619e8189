"""batchtwin example"""

import argparse
from pathlib import Path

from scenarios.cli.convert import add_force, refuse_to_replace
from scenarios.cli.terminal import say, show
from scenarios.files.output import write_atomically
from scenarios.files.scenario import EXAMPLES, load_scenario, save_scenario
from scenarios.reports.console import table_text
from scenarios.reports.tables import Table
from twin.errors import InputError, nearest_hint


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list them")
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help=".toml, .xlsx or .json (default: NAME.toml)",
    )
    add_force(parser)


def run(options: argparse.Namespace) -> int:
    if options.name is None:
        rows = [[name, load_scenario(path).name] for name, path in EXAMPLES.items()]
        show([table_text(Table(["example", "plant"], rows))])
        return 0
    if options.name not in EXAMPLES:
        raise InputError(
            f"{options.name}: is not an example. {nearest_hint(options.name, EXAMPLES)}"
        )
    source, target = EXAMPLES[options.name], options.file or Path(f"{options.name}.toml")
    refuse_to_replace(target, [source], options.force)
    if target.suffix.lower() == ".toml":
        write_atomically(target, source.read_bytes())  # with its comments
    else:
        save_scenario(load_scenario(source), target)
    say(f"Wrote {target}.")
    return 0
