"""batchtwin calibrate"""

import argparse
from pathlib import Path

from scenarios.cli.inputs import add_scenario, choices_in, load, settle
from scenarios.cli.outputs import input_paths
from scenarios.cli.terminal import say, show, write
from scenarios.files.actuals.reading import read_actuals
from scenarios.files.formats.sources import is_workbook, read_bytes
from scenarios.files.output import OutputFolder, json_text
from scenarios.files.scenario import save_scenario, scenario_path
from scenarios.reports.calibration.document import calibration_json
from scenarios.reports.calibration.page import calibration_page
from scenarios.reports.calibration.text import calibration_text
from scenarios.studies.calibration.study import calibrate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "log", type=Path, metavar="LOG", help="a CSV, workbook or JSON file of batches made"
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write the calibrated scenario and a report here"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def run(options: argparse.Namespace) -> int:
    scenario, _ = load(options, saving=True)  # a --column may be meant for the log
    choices = choices_in(options)._replace(sheet=None, skip_other_goods=False)
    log = read_actuals(scenario, (), options.log, choices, log=True)
    settle(options, scenario.readings + log.readings)

    source, folder = scenario_path(options.scenario), None
    copy = f"scenario{_extension(source)}"
    if options.out is not None:
        names = [copy, "result.json", "report.html"]
        folder = OutputFolder(options.out, names, input_paths(options))

    result = calibrate(scenario, log)
    document = json_text(calibration_json(result)) if folder or options.json else ""
    if folder is not None:  # files come first: a closed pipe must not cost the result
        folder.write("result.json", document)
        folder.write("report.html", calibration_page(result))
        save_scenario(result.scenario, folder.path / copy)
    if options.json:
        write(document)
    else:
        show(calibration_text(result))
    if folder is not None:
        folder.close()
        say(f"\nWrote {folder.path / copy}. The report is {folder.path / 'report.html'}.")
    return 0


def _extension(source: Path) -> str:
    """The one given, if that form can be written."""
    if source.suffix.lower() in (".toml", ".json", ".xlsx"):
        return source.suffix
    return ".xlsx" if is_workbook(read_bytes(source)) else ".toml"
