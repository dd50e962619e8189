"""What is known when a table is read."""

from typing import Literal, NamedTuple

from scenarios.files.cells.faults import Faults
from scenarios.files.cells.quantities import Quantities
from scenarios.files.tables.contents import Knows
from twin.plant.scenario import ColumnChoice

HiddenRows = Literal["read", "skip"]


class Choices(NamedTuple):
    """What the planner has settled."""

    columns: tuple[ColumnChoice, ...] = ()
    sheet: str | None = None  # that holds the orders
    hidden_rows: HiddenRows | None = None
    skip_other_goods: bool = False


class Background(NamedTuple):
    faults: Faults
    quantities: Quantities
    choices: Choices
    knows: Knows
