"""From a table of orders to the records of what is still wanted."""

from pathlib import Path

from scenarios.files.cells.faults import Entry, Faults, Record
from scenarios.files.cells.quantities import Quantities
from scenarios.files.formats.grids import Grid
from scenarios.files.formats.sources import read_bytes
from scenarios.files.orders import amounts, dues, lines, terms
from scenarios.files.orders.amount_doubts import review_amount, review_smallness
from scenarios.files.orders.open_amounts import take_open_amounts
from scenarios.files.orders.statuses import drop_closed
from scenarios.files.orders.sums import drop_sums
from scenarios.files.schema.choices import LAYOUTS
from scenarios.files.schema.fields import Context, read_list
from scenarios.files.schema.orders import ORDER
from scenarios.files.tables.background import Background, Choices
from scenarios.files.tables.doubts.review import review, review_marks
from scenarios.files.tables.finding import table_in
from scenarios.files.tables.rows import Table
from twin.plant.scenario import Order, Scenario

_OTHER_SHEETS = {*LAYOUTS, "worklists", "routecards", "tanklevels"} - set(ORDER.layout.sheet_names)
_OF_A_SCHEDULE = "late in any plan (min)"
_WEIGHED_HERE = ("amount", "open", "due", "unit", "pack", "closed")


def read_orders(
    path: Path, scenario: Scenario, faults: Faults, choices: Choices
) -> tuple[Order, ...]:
    grid, background, context = _found(path, scenario, faults, choices)

    def build() -> tuple[Order, ...]:
        context.memory.clear()
        records = order_records(grid, background, context, exported=True)
        entries = [Entry(faults, record, "", None) for record in records]
        return read_list(ORDER, entries, context)

    return context.quantities.read(faults, build)


def order_table(path: Path, scenario: Scenario, choices: Choices) -> Table:
    """For a look at its columns, even where its orders cannot be read."""
    grid, background, _ = _found(path, scenario, Faults(str(path)), choices)
    return Table(grid, ORDER.layout, background)


def _found(
    path: Path, scenario: Scenario, faults: Faults, choices: Choices
) -> tuple[Grid, Background, Context]:
    context = Context(Quantities.of(scenario), scenario)
    background = Background(faults, context.quantities, choices, context.knows)
    names = [*context.names("product").exact, *(code.code or "" for code in scenario.codes)]
    grid = table_in(read_bytes(path), ORDER.layout, background, names, _OTHER_SHEETS, choices.sheet)
    return grid, background, context


def order_records(
    grid: Grid, background: Background, context: Context, exported: bool = False
) -> list[Record]:
    """`exported` is a file of its own, not the scenario's sheet."""
    table, catalogue, plant = Table(grid, ORDER.layout, background), context.catalogue, context.top
    if any(column.text == _OF_A_SCHEDULE for column in table.columns.all):
        table.faults.doubt(
            f"sheet '{grid.name}'",
            "is from a schedule's workbook, which leaves out the orders that have no due time. "
            "Give the list that the schedule was made for.",
        )
    dues.choose_due(table)
    terms.choose_weight(table)
    amounts.choose_amount(table)
    records = table.records("name")
    if not table.is_whole:
        return []
    dues.join_times(table, records)
    records = drop_sums(table, records, catalogue)
    heads = lines.continue_orders(table, records)
    records = lines.drop_remarks(table, records, catalogue)
    lines.review_missing_dates(table, records)
    records = lines.drop_marked(table, records)
    records = drop_closed(table, records, heads, plant["open_statuses"], plant["closed_statuses"])
    if background.choices.skip_other_goods:
        records = lines.drop_other_goods(table, records, catalogue)
    records = take_open_amounts(table, records)
    amounts.keep_weights(table, records, catalogue)
    review_amount(table, records, catalogue)
    smallest = min((recipe.amount or 0 for recipe in plant["recipes"] or ()), default=0)
    review_smallness(table, records, catalogue, smallest)
    if exported:
        dues.drop_midnights(table, records, plant["due_time"])
    dues.review_due(table, records)
    terms.review_priority(table, records)
    lines.review_repeats(table, records)
    review_marks(table, records, can_skip=True)
    review(table, records, but=_WEIGHED_HERE)
    table.account(len(records))
    return records
