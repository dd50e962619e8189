"""The plant's state at a later time, from what a planner gives."""

import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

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
    if add_orders is not None:
        new = with_more_orders(new, Path(add_orders), Choices())
    ordered = NewOrders(None if orders is None else scenario, new, schedule, now)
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
    """A list that replaces the orders for which the schedule was made, in the middle of the day."""

    def __init__(self, old: Scenario | None, new: Scenario, schedule: Schedule, now: int) -> None:
        """`old` has the scenario's own orders, which count only if the schedule meets them."""
        lacking = _lacking(old.orders, new.orders) if old and _is_met(old, schedule) else []
        self._gone = [o for o in lacking if o.due is not None and o.due < now]
        self._first = len(new.orders)
        self.scenario = replace(new, orders=(*new.orders, *self._gone))
        if left_out := [order.name for order in lacking if order not in self._gone]:
            source = new.readings[-1].source
            doubt = (
                f"{source}: replaces the orders, and lacks {listed(list(dict.fromkeys(left_out)))}"
                ", for which the schedule was made. If it has only further orders, give it as "
                "--add-orders. If those are cancelled, take them out of the scenario."
            )
            readings = (*new.readings, Reading(source, (), (doubt,), ()))
            self.scenario = replace(self.scenario, readings=readings)

    def advanced(self, schedule: Schedule, now: int, actuals: Actuals) -> Advance:
        """An order that was due and is no longer listed has taken its goods."""
        told = {report.order for report in actuals.pickups}
        gone = {n: o.name for n, o in enumerate(self._gone, self._first) if n not in told}
        pickups = (*actuals.pickups, *(PickupReport(position, True) for position in gone))
        later = advance_to(self.scenario, schedule, now, replace(actuals, pickups=pickups))
        said = f"No longer listed, and taken to have been collected: {listed([*gone.values()])}."
        return replace(later, assumed=(*later.assumed, *[said] * bool(gone)))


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
