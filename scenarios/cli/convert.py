"""batchtwin convert"""

import argparse
import os
from pathlib import Path

from scenarios.cli.inputs import add_scenario, load
from scenarios.cli.terminal import say
from scenarios.files.output import is_input
from scenarios.files.scenario import save_scenario, scenario_path
from twin.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("file", type=Path, metavar="FILE", help="ends in .xlsx, .toml or .json")
    add_force(parser)


def run(options: argparse.Namespace) -> int:
    scenario, _ = load(options, saving=True)
    refuse_to_replace(
        options.file, [scenario_path(options.scenario), options.orders], options.force
    )
    save_scenario(scenario, options.file)
    say(f"Wrote {options.file}.")
    return 0


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def refuse_to_replace(target: Path, inputs: list[Path | None], force: bool) -> None:
    if is_input(target, inputs):
        raise InputError(f"{target}: is an input of this run. Choose another name.")
    if os.path.lexists(target) and not force:
        raise InputError(f"{target}: exists already. Choose another name, or give --force.")
