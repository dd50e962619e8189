"""The plant's state at a later time, from what a planner gives."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from scenarios.files.given_times import Time, moment_of
from scenarios.files.scenario import with_more_orders
from scenarios.files.tables.background import Choices
from twin.errors import InputError, require
from twin.following.advancing import Advance, advance_to
from twin.plant.actuals import Actuals, PickupReport
from twin.plant.notation import listed
from twin.plant.reading import Reading
from twin.plant.scenario import Order, Scenario
from twin.plant.schedule import Schedule
from twin.replays import planned_timeline, require_scenario


def advance(
    scenario: Scenario,
    schedule: Schedule,
    to: Time,
    actuals: Actuals | None = None,
    *,
    orders: str | os.PathLike[str] | None = None,
    add_orders: str | os.PathLike[str] | None = None,
) -> Advance:
    """The plant at the time `to`, and the rest of the schedule. Raises InputError.

    `orders` is a file that replaces the scenario's, and `add_orders` one with further orders.
    """
    require_scenario(scenario)
    require(actuals := actuals or Actuals(), Actuals, "load_actuals or build_actuals")
    new, now = scenario, moment_of(scenario, to, "to")
    if orders is not None:
        new = with_more_orders(replace(new, orders=()), Path(orders), Choices())
    given = len(new.orders)
    if add_orders is not None:
        new = with_more_orders(new, Path(add_orders), Choices())
    ordered = NewOrders(
        None if orders is None else scenario, new, len(new.orders) - given, schedule, now
    )
    if orders is not None:
        actuals = _for_orders(actuals, scenario.orders, ordered.scenario.orders)
    return ordered.advanced(schedule, now, actuals)


def _for_orders(actuals: Actuals, old: tuple[Order, ...], new: tuple[Order, ...]) -> Actuals:
    """Its pick-ups were read against the old list."""
    places: dict[tuple[str, str], list[int]] = {}
    for position, order in enumerate(new):
        places.setdefault((order.name, order.product), []).append(position)
    pickups = []
    for report in actuals.pickups:
        order = old[report.order]
        if not (own := places.get((order.name, order.product))):
            raise InputError(f"{report.place}: '{order.name}' is not among the new orders.")
        pickups.append(replace(report, order=own.pop(0)))
    return replace(actuals, pickups=tuple(pickups))


class NewOrders:
    """Orders that replace or join those for which the schedule was made."""

    def __init__(
        self, old: Scenario | None, new: Scenario, added: int, schedule: Schedule, now: int
    ) -> None:
        """`old` has the orders that were replaced, which count only if the schedule meets them.

        The last of the new ones are `added`.
        """
        own = old.orders if old and _is_met(old, schedule) else ()
        given = new.orders[: len(new.orders) - added]
        lacking = _lacking(own, given)
        strange = _lacking(given, own) if len(lacking) < len(own) else []
        fresh = {id(order) for order in (*strange, *new.orders[len(given) :])}
        self._gone = [order for order in lacking if _is_due(order, now)]
        self._fresh = [n for n, o in enumerate(new.orders) if id(o) in fresh and _is_due(o, now)]
        self._first, doubts = len(new.orders), []
        if left_out := [order for order in lacking if not _is_due(order, now)]:
            doubts.append(
                f"the new list replaces the orders, and lacks {_names(left_out)}, for which the "
                "schedule was made. If it has only further orders, give it as --add-orders. If "
                "those are cancelled, take them out of the scenario."
            )
        if old and old.last_batch_number and (again := _past_and_not_open(given, old.orders)):
            doubts.append(
                f"the new list has {_names(again)}, due before the scenario's start and not open "
                "in it. Take out what has been collected, and give the rest as --add-orders."
            )
        readings = [Reading("", (), tuple(f"orders: {own}" for own in doubts), ())] * bool(doubts)
        self.scenario = replace(
            new, orders=(*new.orders, *self._gone), readings=(*new.readings, *readings)
        )

    def advanced(self, schedule: Schedule, now: int, actuals: Actuals) -> Advance:
        """One that was due and is no longer listed has taken its goods. A new one has not."""
        told = {report.order for report in actuals.pickups}
        gone = {n: order for n, order in enumerate(self._gone, self._first) if n not in told}
        pickups = (
            *actuals.pickups,
            *(PickupReport(position, True, order.due) for position, order in gone.items()),
            *(PickupReport(position, False) for position in self._fresh if position not in told),
        )
        later = advance_to(self.scenario, schedule, now, replace(actuals, pickups=pickups))
        said = f"No longer listed, and taken to have been collected: {_names(gone.values())}."
        return replace(later, assumed=(*later.assumed, *[said] * bool(gone)))


class Misfits(NamedTuple):
    """Between the open orders of a plant that has been advanced, and a list that replaces them."""

    lacking: list[Order]  # whose goods may have been collected, and still count as stock
    past: list[Order]  # due before the start, and not open
    grown: list[Order]  # due before the start, and taken to have drawn a part

    @staticmethod
    def of(old: tuple[Order, ...], new: tuple[Order, ...]) -> "Misfits":
        past = _past_and_not_open(new, old)
        sizes = {_due(order): order.amount for order in old if _is_due(order, 0)}
        known = (order for order in new if order not in past)
        grown = [order for order in known if order.amount > sizes.get(_due(order), order.amount)]
        return Misfits(_lacking(old, new), past, grown)


def _past_and_not_open(new: tuple[Order, ...], old: tuple[Order, ...]) -> list[Order]:
    return [order for order in _lacking(new, old) if _is_due(order, 0)]


def _is_due(order: Order, time: int) -> bool:
    return order.due is not None and order.due < time


def _names(orders: Iterable[Order]) -> str:
    return listed(list(dict.fromkeys(order.name for order in orders)))


def _is_met(scenario: Scenario, schedule: Schedule) -> bool:
    return min(planned_timeline(scenario, schedule).surplus.values()) >= 0


def _lacking(old: tuple[Order, ...], new: tuple[Order, ...]) -> list[Order]:
    """An order is known again by its product and its due time, or else by a name of its own."""
    left, others = list(old), list(new)
    for key in (_terms, _own_name, _due):
        pairs = Counter(map(key, left)) & Counter(map(key, others))
        del pairs[None]
        left, others = (_without(orders, key, pairs.copy()) for orders in (left, others))
    return left


def _without(
    orders: list[Order], key: Callable[[Order], object], pairs: Counter[object]
) -> list[Order]:
    kept = []
    for order in orders:
        pairs[key(order)] -= 1
        kept += [order] * (pairs[key(order)] < 0)
    return kept


def _terms(order: Order) -> object:
    return order.product, order.amount, order.due


def _own_name(order: Order) -> object:
    return None if re.fullmatch(r"Order \d+", order.name) else (order.name, order.product)


def _due(order: Order) -> object:
    return order.product, order.due
