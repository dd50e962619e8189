"""What the search needs of a form of plan, and what the forms share."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from optimiser.options import Options
from optimiser.tuned.layout import Batch, Plan, Target
from optimiser.tuned.parameters import Tuning
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Walker
from twin.compiling.records import Records, Table, filled, records
from twin.oracle import Oracle
from twin.plant.schedule import Schedule
from twin.records.population import NOT_GIVEN, Rows

Sizes = Mapping[int, Counter[int]]  # for some products, how many batches of each amount

_MOVE_SLOTS = 256


class Form(Protocol):
    estimates: bool  # whether a walk can do without replays for a while
    tuning: Tuning

    def of_options(self, numbers: Sequence[int]) -> Plan:
        """From rows of `Options.table`."""

    def of_schedule(self, schedule: Schedule) -> Plan:
        """Less the batches that cannot be made. Planned times are dropped."""

    def rows_of(self, plan: Plan) -> Rows: ...

    def completed(self, plan: Plan, sizes: Sizes | None = None) -> Plan:
        """With what the orders lack; earliest due times first."""

    def recombined(self, first: Plan, second: Plan, from_second: Table) -> Plan:
        """Each product's batches come whole from one parent, so the child meets the orders too."""

    def walkers(
        self, count: int, seeds: list[Plan], terms: Terms, tuning: Tuning, twin: Oracle | None
    ) -> list[Walker]: ...


def plan_from(option_numbers: Sequence[int] | Table) -> Plan:
    plan = filled(Batch, len(option_numbers), NOT_GIVEN)
    plan["option"], plan["bias"] = option_numbers, 0
    plan["end"] = plan["priority"] = np.arange(len(plan))
    return plan


def targets_of(options: Options, choices: Table) -> Records[Target]:
    """`choices` has the product of each way to begin a batch, in rising order."""
    firsts = np.searchsorted(choices, np.arange(len(options.need) + 1))
    return records(
        Target,
        len(options.need),
        first_choice=firsts[:-1],
        stop_choice=firsts[1:],
        need=options.need,
        most=options.most,
        typical=[sum(sizes) // len(sizes) if sizes else 1 for sizes in options.sizes],
        flexible=np.array([len(sizes) > 1 for sizes in options.sizes]) & (options.need > 0),
    )


def aims_of(options: Options) -> tuple[bool, bool, bool, bool, bool, bool, bool]:
    """The last fields of a `Space`."""
    wanted = options.scenario.objectives
    times = "makespan" in wanted, "lateness" in wanted, "cleaning" in wanted
    amounts = "surplus" in wanted, "surplus_per_product" in wanted
    return *times, *amounts, options.counts_changes, options.holds


def move_table(weights: Mapping[int, float]) -> Table:
    """To draw from: each kind of move as often as its weight says."""
    shares = np.cumsum(list(weights.values())) / sum(weights.values())
    slots = np.searchsorted(shares, (np.arange(_MOVE_SLOTS) + 0.5) / _MOVE_SLOTS)
    return np.array(list(weights))[slots]


def demands(options: Options) -> list[tuple[int, int]]:
    """Product and running total: what due orders need, then the rest, the least flexible first."""
    orders = options.tables.orders
    later = dict(enumerate(options.lacking.tolist()))
    undated = dict.fromkeys(options.plant.products, 0)
    for order in options.scenario.orders:
        undated[order.product] += order.amount if order.due is None else 0
    totals = [later[product] - amount for product, amount in enumerate(undated.values())]
    dated = []
    for turn in options.tables.orders_by_due[::-1]:
        product = int(orders["product"][turn])
        dated.append((product, totals[product]))
        totals[product] -= int(orders["amount"][turn])
    rest = sorted(later, key=lambda product: len(options.of_product[product]))
    demands = [*reversed(dated), *((product, later[product]) for product in rest)]
    # A batch that waits for its release would hold up all that is put behind it.
    return sorted(demands, key=lambda demand: max(0, options.tables.products[demand[0]].release))
