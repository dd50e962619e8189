"""Making plans: greedy seeds, repair, recombination, and the way to and from an oracle's rows."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from optimiser import options as option_of
from optimiser.options import Options
from optimiser.tuned import layout as at
from optimiser.tuned.layout import Plan
from twin import population
from twin.kernel import tables as column
from twin.kernel.tables import Table
from twin.limits import MAX_BATCHES
from twin.population import Rows, blank_rows


def plan_from(option_numbers: Sequence[int] | Table) -> Plan:
    plan = np.full((len(option_numbers), at.PLAN_COLUMNS), population.NOT_GIVEN, np.int64)
    plan[:, at.OPTION], plan[:, at.BIAS] = option_numbers, 0
    plan[:, at.ENDS] = plan[:, at.PRIORITY] = np.arange(len(plan))
    return plan


def rows_of(options: Options, plan: Plan) -> Rows:
    chosen = options.table[plan[:, at.OPTION]]
    rows = blank_rows(len(plan))
    rows[:, population.RECIPE] = chosen[:, option_of.RECIPE]
    rows[:, population.MIXER] = chosen[:, option_of.MIXER]
    rows[:, population.TANK] = plan[:, at.TANK]
    rows[:, population.START] = plan[:, at.START]
    rows[:, population.TRANSFER_START] = plan[:, at.PUMP_AFTER]
    return rows[np.argsort(plan[:, at.PRIORITY], kind="stable")]


def plan_of(options: Options, rows: Rows) -> Plan:
    """The same sequences, less the batches that cannot be made. Planned times are dropped."""
    known = {(m, p, a): o for o, (m, p, a) in enumerate(options.table[:, :3].tolist())}
    made = options.tables.recipes[rows[:, population.RECIPE]].tolist()
    keys = zip(rows[:, population.MIXER].tolist(), made, strict=True)
    numbers = [known.get((mixer, *product_and_amount), -1) for mixer, product_and_amount in keys]
    return by_mixer(options, plan_from([number for number in numbers if number >= 0]))


def by_mixer(options: Options, plan: Plan) -> Plan:
    return plan[np.argsort(options.table[plan[:, at.OPTION], option_of.MIXER], kind="stable")]


def recombined(options: Options, first: Plan, second: Plan, from_second: Table) -> Plan:
    """Each product's batches come whole from one parent, so the child meets the orders too."""
    parts = [
        plan[from_second[options.table[plan[:, at.OPTION], option_of.PRODUCT]] == wanted]
        for plan, wanted in ((first, False), (second, True))
    ]
    child = np.concatenate(parts)
    child[:, at.PUMP_AFTER] = population.NOT_GIVEN
    return by_mixer(options, child[np.argsort(child[:, at.ENDS], kind="stable")])


def completed(
    options: Options, plan: Plan, sizes: Mapping[int, Counter[int]] | None = None
) -> Plan:
    """Adds what the orders lack, each batch where it ends soonest; earliest due times first.

    `sizes` prescribes, for some products, how many batches of each amount to add.
    """
    table, tables = options.table, options.tables
    chosen = table[plan[:, at.OPTION]]
    lengths = table[:, option_of.MIXING] + table[:, option_of.PUMPING]
    loads = np.zeros(len(tables.mixers))
    np.add.at(loads, chosen[:, option_of.MIXER], lengths[plan[:, at.OPTION]])
    last = tables.mixers[:, column.LAST_PRODUCT].copy()
    last[chosen[:, option_of.MIXER]] = chosen[:, option_of.PRODUCT]
    made = np.zeros(len(options.need), np.int64)
    np.add.at(made, chosen[:, option_of.PRODUCT], chosen[:, option_of.AMOUNT])
    left = {product: Counter(counts) for product, counts in (sizes or {}).items()}
    # A tiny batch always ends soonest, and there would be no end of them.
    fewest = sum(n / own[-1] for n, own in zip(options.need, options.sizes, strict=True) if own)
    smallness = float(np.clip(MAX_BATCHES / 2 / max(fewest, 1), 1, 4))
    added = []
    for product, wanted in _demands(options):
        candidates = options.of_product[product]
        mixers, amounts = table[candidates, option_of.MIXER], table[candidates, option_of.AMOUNT]
        classes = tables.mixers[mixers, column.CLEANING_CLASS]
        cleaning = tables.cleaning[tables.cleaning_rows[classes, last[mixers], 0], product]
        cleaning = np.where((last[mixers] < 0) | (last[mixers] == product), 0, cleaning)
        while made[product] < wanted and len(candidates):
            # Cleaning counts several times over, which keeps a product on few mixers.
            ends = loads[mixers] + lengths[candidates] + 3 * cleaning
            ends[made[product] + amounts > options.most[product]] += 1e12
            if product in left:
                ends[~np.isin(amounts, list(+left[product]))] += 1e13
            else:
                ends[amounts < min(wanted - made[product], amounts.max()) / smallness] += 1e11
            best = int(ends.argmin())
            loads[mixers[best]] += lengths[candidates[best]] + cleaning[best]
            last[mixers[best]], cleaning[mixers == mixers[best]] = product, 0
            made[product] += amounts[best]
            left.get(product, Counter())[int(amounts[best])] -= 1
            added.append(candidates[best])
    return by_mixer(options, np.concatenate([plan, plan_from(added)]))


def _demands(options: Options) -> list[tuple[int, int]]:
    """Product and running total: what due orders need, then the rest, the least flexible first."""
    orders = options.tables.orders
    later = {p: int(options.tables.products[p, column.NEED]) for p in range(len(options.need))}
    undated = dict.fromkeys(options.plant.products, 0)
    for order in options.scenario.orders:
        undated[order.product] += order.amount if order.due is None else 0
    totals = [later[product] - amount for product, amount in enumerate(undated.values())]
    dated = []
    for turn in orders[::-1, column.ORDER_IN_TURN]:
        product = int(orders[turn, column.ORDER_PRODUCT])
        dated.append((product, totals[product]))
        totals[product] -= int(orders[turn, column.ORDER_AMOUNT])
    rest = sorted(later, key=lambda product: len(options.of_product[product]))
    return [*reversed(dated), *((product, later[product]) for product in rest)]
