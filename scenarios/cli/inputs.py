"""The files that a command reads, and the flags that say how."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from scenarios.files.choices import refuse_doubts, refuse_unused
from scenarios.files.scenario import read_scenario
from scenarios.files.schedule import read_schedule
from scenarios.files.schema.choices import column_choices
from scenarios.files.tables.background import Choices, HiddenRows
from twin.plant.reading import Reading
from twin.plant.scenario import Scenario, allowing_late
from twin.plant.schedule import Schedule, readings_of


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a TOML, JSON or workbook file, or a bundled example"
    )
    parser.add_argument(
        "--allow-late",
        action="store_true",
        help="let orders be late: those with a due time and no weight get the weight 1",
    )
    reading = parser.add_argument_group("reading files")
    reading.add_argument(
        "--orders", type=Path, metavar="FILE", help="a CSV or workbook that replaces the orders"
    )
    reading.add_argument(
        "--column",
        type=_field_and_header,
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help='such as due="Lorry leaves", or ignore="Order date"; can be repeated',
    )
    reading.add_argument("--sheet", metavar="NAME", help="the sheet that holds the orders")
    reading.add_argument(
        "--skip-other-goods",
        action="store_true",
        help="skip order lines for what the plant does not make",
    )
    reading.add_argument(
        "--hidden-rows",
        choices=get_args(HiddenRows),
        help="what to do with hidden or struck-out orders",
    )
    reading.add_argument(
        "--strict", action="store_true", help="refuse files of which any reading is in doubt"
    )


def add_schedule(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "schedule", type=Path, metavar="SCHEDULE", help="a CSV, workbook or JSON file"
    )


def _field_and_header(text: str) -> tuple[str, str]:
    field, _, header = text.partition("=")
    if not field.strip() or not header.strip():
        raise argparse.ArgumentTypeError(f"'{text}' is not a field, '=' and a column's header")
    return field, header


def load(
    options: argparse.Namespace, schedule: Path | None = None, saving: bool = False
) -> tuple[Scenario, Schedule]:
    """Without a path, the schedule is empty. When `saving`, columns may be for files to come."""
    scenario, plan = read_inputs(options, schedule)
    settle(options, scenario.readings + readings_of(plan), saving)
    return scenario, plan


def choices_in(options: argparse.Namespace) -> Choices:
    columns = column_choices(options.column, "--column")
    return Choices(columns, options.sheet, options.hidden_rows, options.skip_other_goods)


def read_inputs(options: argparse.Namespace, schedule: Path | None) -> tuple[Scenario, Schedule]:
    choices = choices_in(options)
    scenario = read_scenario(options.scenario, options.orders, choices)
    if options.allow_late:
        scenario = allowing_late(scenario)
    return scenario, () if schedule is None else read_schedule(scenario, schedule, choices)


def settle(options: argparse.Namespace, readings: Sequence[Reading], saving: bool = False) -> None:
    """Once all files are read."""
    refuse_unused(() if saving else choices_in(options).columns, readings)
    refuse_doubts(readings if options.strict else ())
