"""batchtwin advance"""

import argparse
from pathlib import Path

from scenarios.cli.following import add_following, advanced
from scenarios.cli.outputs import input_paths
from scenarios.cli.terminal import say, show, write
from scenarios.files.output import OutputFolder, json_text
from scenarios.files.scenario import scenario_bytes, scenario_name
from scenarios.reports.following import advance_json, advance_text, rest_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_following(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write the new scenario and schedule.csv here"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def run(options: argparse.Namespace) -> int:
    """It gives no verdict, so its status is 0 even if the rest runs behind its plan."""
    later, name = advanced(options), scenario_name(options.scenario)
    folder = options.out and OutputFolder(options.out, [name, "schedule.csv"], input_paths(options))
    if folder:
        folder.write(name, scenario_bytes(later.scenario, Path(name)))
        folder.write("schedule.csv", rest_csv(later))
    if options.json:
        write(json_text(advance_json(later)))
    else:
        show(advance_text(later))
    if folder:
        folder.close()
        say(f"\nThe plant's state is {folder.path / name}, with the rest of the plan beside it.")
    return 0
