"""Orders, from a scenario's own list or from a file that replaces them."""

from collections.abc import Iterable
from datetime import datetime, time
from pathlib import Path

from scenarios.files.cells.faults import BadValueError, Cell, Entry, Faults
from scenarios.files.cells.moments import moment_in
from scenarios.files.cells.names import Names, folded, name_in, unguarded
from scenarios.files.cells.quantities import Quantities
from scenarios.files.tables.rows import is_total, quantities_for, records, table_in
from scenarios.files.tables.sources import read_bytes
from scenarios.files.tables.vocabulary import ORDERS
from twin.plant.scenario import Order, Scenario

ORDER_FIELDS = ("name", "product", "amount", "due")


def read_orders(path: Path, scenario: Scenario) -> tuple[Order, ...]:
    faults = Faults(str(path))
    products = Names("product", (product.name for product in scenario.products))
    grid = table_in(path, read_bytes(path), ORDERS, products.exact)
    rows = records(grid, ORDERS, faults)
    for row in rows if grid.delimiter else ():
        if isinstance(name := row.get("name"), Cell):
            row["name"] = name._replace(value=unguarded(str(name.value)))
    entries = [Entry(faults, row, "", None) for row in rows]
    quantities = quantities_for(scenario, grid)
    return quantities.read(faults, lambda: orders_from(entries, products, quantities))


def orders_from(
    entries: Iterable[Entry], products: Names, quantities: Quantities
) -> tuple[Order, ...]:
    """One name may stand for several products, as a truck may carry several."""
    orders: list[Order] = []
    seen = set()
    for entry in entries:
        if is_total(entry.raw("product") or entry.raw("name"), products):
            continue
        product = entry.required("product", products.one) or ""
        name = entry.optional("name", name_in)
        if name and product and (folded(name), product) in seen:
            entry.refuse("name", f"is a duplicate: it already has an order for {product}.")
        seen.add((folded(name or ""), product))
        amount = entry.required("amount", quantities.amount) or 0
        orders.append(
            Order(name or f"Order {len(orders) + 1}", product, amount, _due(entry, quantities))
        )
    return tuple(orders)


def _due(entry: Entry, quantities: Quantities) -> int | None:
    """Sheets may keep the date and the time of day in two columns."""
    hour = entry.raw("time")
    if not isinstance(hour, Cell):
        return entry.optional("due", quantities.time)
    if entry.raw("due") is None:
        return entry.optional("time", quantities.time)

    def together(cell: Cell) -> int:
        day, moment = (moment_in(part.value, quantities.date_order) for part in (cell, hour))
        if not (day and day.day and moment) or moment.day:
            raise BadValueError(f"and the time '{hour.value}' are not a date and a time of day.")
        if day.on(day.day) != datetime.combine(day.day, time()):
            raise BadValueError(f"has a time of day, and so has its row: '{hour.value}'.")
        return quantities.time(cell._replace(value=moment.on(day.day)))

    return entry.optional("due", together)
