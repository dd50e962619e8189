"""Orders, from a scenario's own list or from a file that replaces them."""

from pathlib import Path

from scenarios.files.cells.faults import Cell, Entry, Faults
from scenarios.files.cells.moments import DayAndTime
from scenarios.files.cells.names import Names, unguarded
from scenarios.files.schema.fields import Context, read_list
from scenarios.files.schema.orders import ORDER
from scenarios.files.tables.rows import is_total, quantities_for, records, table_in
from scenarios.files.tables.sources import read_bytes
from twin.plant.scenario import Order, Scenario


def read_orders(path: Path, scenario: Scenario) -> tuple[Order, ...]:
    faults = Faults(str(path))
    products = Names("product", (product.name for product in scenario.products))
    grid = table_in(path, read_bytes(path), ORDER.layout, products.exact)
    rows = records(grid, ORDER.layout, faults)
    for row in rows if grid.delimiter else ():
        if isinstance(name := row.get("name"), Cell):
            row["name"] = name._replace(value=unguarded(str(name.value)))
    for row in rows:
        if isinstance(hour := row.get("time"), Cell):
            due = row.get("due")
            row["due"] = (
                due._replace(value=DayAndTime(due.value, hour.value))
                if isinstance(due, Cell)
                else hour
            )
    entries = [
        Entry(faults, r, "", None)
        for r in rows
        if not is_total(r.get("product") or r.get("name"), products)
    ]
    quantities = quantities_for(scenario, grid)
    return quantities.read(
        faults, lambda: read_list(ORDER, entries, Context(quantities, product=products))
    )
