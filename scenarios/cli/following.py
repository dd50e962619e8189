"""What advance and replan share: their inputs, and the plant's state that these give."""

import argparse
from contextlib import suppress
from pathlib import Path

from scenarios.cli.inputs import add_scenario, add_schedule, choices_in, read_inputs, settle
from scenarios.files.actuals.reading import read_actuals
from scenarios.files.given_times import moment_of
from scenarios.files.scenario import read_scenario, with_more_orders
from scenarios.studies.replanning.advancing import NewOrders
from twin.errors import InputError
from twin.following.advancing import Advance
from twin.plant.actuals import Actuals
from twin.plant.scenario import Scenario


def add_following(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_schedule(parser)
    parser.add_argument(
        "--to",
        required=True,
        metavar="TIME",
        help="now: such as 10:00, a date and time, or minutes",
    )
    parser.add_argument("--actuals", type=Path, metavar="FILE", help="what really happened")
    parser.add_argument(
        "--add-orders", type=Path, metavar="FILE", help="further orders, such as a rush order"
    )


def advanced(options: argparse.Namespace) -> Advance:
    choices = choices_in(options)
    scenario, schedule = read_inputs(options, options.schedule)
    given = len(scenario.orders)
    if options.add_orders:
        scenario = with_more_orders(scenario, options.add_orders, choices._replace(sheet=None))
    now = moment_of(scenario, options.to, "--to")
    orders = NewOrders(
        _with_own_orders(options), scenario, len(scenario.orders) - given, schedule, now
    )
    actuals = Actuals()
    if options.actuals:
        actuals = read_actuals(orders.scenario, schedule, options.actuals, choices, now=now)
    later = orders.advanced(schedule, now, actuals)
    settle(options, later.scenario.readings)
    return later


def _with_own_orders(options: argparse.Namespace) -> Scenario | None:
    """If --orders has replaced them, and there are any."""
    if options.orders:
        with suppress(InputError):
            return read_scenario(options.scenario, None, choices_in(options)._replace(sheet=None))
    return None
