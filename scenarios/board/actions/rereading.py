"""What must not get lost, or change unseen, when the plant's file is read again."""

from collections.abc import Iterator

from scenarios.board.situation import Situation
from scenarios.board.work.orders import OrderChange, order_fields
from scenarios.board.work.plant import Outage
from scenarios.files.cells.writing import wall_time
from twin.plant.clock import Clock
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario


def still_ahead(at: Situation, day: Scenario) -> tuple[list[Outage | OrderChange], list[str]]:
    """The board's own stops and orders that reach into a new day, and the orders that do not."""
    old, own = at.scenario, at.stages.plant(at.state.plant, own_orders=False)
    clock, first = Clock.of(old), Clock.of(own)
    if clock is None or first is None or day.start is None:
        return [], []
    begins = clock.seconds(Clock(day.start, day.timezone).moment(0))
    filed = {(stop.mixers, first.moment(stop.end)) for stop in own.downtime}
    carried: list[Outage | OrderChange] = [
        Outage({"mixers": mixer, "effect": stop.effect, "from": since, "to": until})
        for stop in old.downtime
        if not stop.every and stop.end > begins
        if (stop.mixers, clock.moment(stop.end)) not in filed
        for since, until in [
            [wall_time(clock, time).isoformat(" ") for time in (stop.start, stop.end)]
        ]
        for mixer in stop.mixers or ()
        if mixer in Plant.of(day).mixers
    ]
    changes = (a for a in at.state.amendments if isinstance(a, OrderChange) and not a.order)
    added = {change.fields.get("name") for change in changes if change.fields}
    listed_anew, over = {(order.name, order.product) for order in day.orders}, []
    for order in (
        o for o in old.orders if o.name in added and (o.name, o.product) not in listed_anew
    ):
        if (order.due is None or order.due >= begins) and order.product in Plant.of(day).products:
            carried.append(OrderChange(None, order_fields(old, order)))
        else:
            over.append(order.name)
    return carried, over


def rewritten_past(old: Scenario, new: Scenario, name: str) -> str:
    """A doubt, if the same past has left the plant in another state."""
    before, after = dict(_holdings(old)), dict(_holdings(new))
    changes = [
        f"{what} {after.get(what, 'nothing')}, not {before.get(what, 'nothing')}"
        for what in before | after
        if before.get(what) != after.get(what)
    ]
    return (
        f"{name}: what has run until now was worked out again with the new file, and gives "
        f"{listed(changes, 6)}. If the plant has changed only from now on, correct the reports."
    ) * bool(changes)


def _holdings(scenario: Scenario) -> Iterator[tuple[str, str]]:
    plant, say = Plant.of(scenario), Notation(scenario)
    for product, stock in plant.stock.items():
        yield from [(f"in stock of {product}", say.amount(stock))] * bool(stock)
    for begun in plant.begun:
        yield (
            f"for {begun.entry.batch}",
            f"{say.amount(begun.recipe.amount)} by {say.time(begun.entry.until)}",
        )
