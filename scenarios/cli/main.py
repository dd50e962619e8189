"""Reads the command line, runs one command, and turns errors into exit statuses."""

import argparse
import gc
import io
import sys
import time
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from optimiser.interrupts import raise_if_pressed, remember_ctrl_c
from scenarios.cli.terminal import say, write
from scenarios.faults import internal_fault
from twin.errors import InputError, OracleDisagreementError, nearest_hint

# Only the chosen command's module is imported, which keeps `validate` and `--help` quick.
COMMANDS = {
    "serve": "open the planning board in the browser",
    "validate": "replay a schedule and say whether it can be released",
    "optimise": "search for the best schedules",
    "advance": "bring a scenario and its schedule up to a later time",
    "replan": "advance, and search for a new plan with few changes",
    "calibrate": "fit the plant's times to a log of batches",
    "check": "check a scenario and summarise the plant",
    "whatif": "compare changes to the plant",
    "risk": "replay a schedule many times with varying durations",
    "evaluate": "score schedules from standard input, one a line",
    "example": "list the bundled examples, or copy one out for editing",
    "convert": "write a scenario as a workbook, TOML or JSON",
    "paper": "repeat the experiments of the MOEA/D-RS paper",
}
BAD_INPUT, INTERNAL_FAULT, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    started = time.monotonic()
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        try:
            options = _parser(words).parse_args(words, argparse.Namespace(started=started))
            status: int = options.run(options)
        finally:
            raise_if_pressed()
    except InputError as error:
        for fault in error.faults:
            say(f"batchtwin: {fault}")
        return BAD_INPUT
    except OracleDisagreementError as error:
        say(f"batchtwin: INTERNAL FAULT: {error}")
        return INTERNAL_FAULT
    except KeyboardInterrupt:
        say("batchtwin: interrupted")
        return INTERRUPTED
    except Exception as error:  # Python would exit with 1, which means "not valid"
        say(f"batchtwin: {internal_fault(error)}")
        return INTERNAL_FAULT
    return status


def run() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    remember_ctrl_c()
    gc.set_threshold(100_000)  # a command keeps most of what it makes
    status = main()
    gc.freeze()  # or the exit would search it all for circles
    sys.exit(status)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> NoReturn:
        from importlib.metadata import version

        write(f"batchtwin {version('batchtwin')}\n")
        parser.exit()


def _parser(words: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="batchtwin",
        description="A digital twin and scheduler for batch plants.",
        epilog="Start with: batchtwin serve works",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    if words and not words[0].startswith("-") and words[0] not in COMMANDS:
        parser.error(f"unknown command '{words[0]}'. {nearest_hint(words[0], COMMANDS)}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(
            name, help=summary, description=description, allow_abbrev=False
        )
        if words[:1] == [name]:
            module = import_module(f"scenarios.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
