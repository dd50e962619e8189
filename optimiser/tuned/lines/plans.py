"""Making plans: greedy seeds, repair, recombination, and the way to and from an oracle's rows."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from optimiser.options import Options
from optimiser.tuned.forms import demands, plan_from
from optimiser.tuned.layout import Batch, Plan
from twin.compiling.records import Table, joined
from twin.plant.limits import MAX_BATCHES
from twin.records.population import NOT_GIVEN, Rows, blank_rows


def rows_of(options: Options, plan: Plan) -> Rows:
    chosen = options.table[plan["option"]]
    rows = blank_rows(len(plan))
    rows["step"] = chosen["step"]
    rows["mixer"] = chosen["mixer"]
    rows["tank"] = plan["tank"]
    rows["start"] = plan["start"]
    rows["transfer_start"] = plan["transfer_start"]
    return rows[np.argsort(plan["priority"], kind="stable")]


def plan_of(options: Options, rows: Rows) -> Plan:
    """The same sequences, less the batches that cannot be made. Planned times are dropped."""
    known = {key: o for o, key in enumerate(options.table[["mixer", "product", "amount"]].tolist())}
    exact = {key: o for o, key in enumerate(options.table[["mixer", "step"]].tolist())}
    made = options.tables.steps[rows["step"]][["product", "amount"]].tolist()
    keys = zip(rows[["mixer", "step"]].tolist(), made, strict=True)
    numbers = [exact.get(key, known.get((key[0], *what), -1)) for key, what in keys]
    return by_mixer(options, plan_from([number for number in numbers if number >= 0]))


def by_mixer(options: Options, plan: Plan) -> Plan:
    return plan[np.argsort(options.table["mixer"][plan["option"]], kind="stable")]


def recombined(options: Options, first: Plan, second: Plan, from_second: Table) -> Plan:
    """Each product's batches come whole from one parent, so the child meets the orders too."""
    parts = [
        plan[from_second[options.table["product"][plan["option"]]] == wanted]
        for plan, wanted in ((first, False), (second, True))
    ]
    child = joined(Batch, parts)
    child["transfer_start"] = NOT_GIVEN
    return by_mixer(options, child[np.argsort(child["end"], kind="stable")])


def completed(
    options: Options,
    plan: Plan,
    penalties: NDArray[np.float64] | None,
    sizes: Mapping[int, Counter[int]] | None,
) -> Plan:
    """Adds what the orders lack, each batch where it ends soonest; earliest due times first.

    `sizes` prescribes, for some products, how many batches of each amount to add. `penalties` are
    added to the options' ends.
    """
    table, tables = options.table, options.tables
    chosen = table[plan["option"]]
    lengths = options.lengths
    loads = np.zeros(len(tables.mixers))
    np.add.at(loads, chosen["mixer"], lengths[plan["option"]])
    last = tables.mixers["last_product"].copy()
    last[chosen["mixer"]] = chosen["product"]
    made = np.zeros(len(options.need), np.int64)
    np.add.at(made, chosen["product"], chosen["amount"])
    left = {product: Counter(counts) for product, counts in (sizes or {}).items()}
    # A tiny batch always ends soonest, and there would be no end of them.
    fewest = sum(n / own[-1] for n, own in zip(options.need, options.sizes, strict=True) if own)
    smallness = float(np.clip(MAX_BATCHES / 2 / max(fewest, 1), 1, 4))
    added = []
    for product, wanted in _storable_first(options) if penalties is not None else demands(options):
        candidates = options.of_product[product]
        if made[product] >= wanted or not len(candidates):
            continue
        mixers, amounts = table["mixer"][candidates], table["amount"][candidates]
        classes = tables.mixers["cleaning_class"][mixers]
        cleaning = tables.cleaning[tables.cleaning_after["row"][classes, last[mixers]], product]
        cleaning = np.where((last[mixers] < 0) | (last[mixers] == product), 0, cleaning)
        barred_again = tables.cleaning_after["same_product"][classes, product] < 0
        barred = np.where(last[mixers] == product, barred_again, cleaning < 0)
        cleaning = cleaning.clip(0)
        release, largest = int(tables.products[product].release), int(amounts.max())
        own = lengths[candidates] + (0.0 if penalties is None else penalties[candidates])
        # Cleaning counts several times over, which keeps a product on few mixers.
        ends = loads[mixers].clip(release) + own + 3 * cleaning + 1e10 * barred
        unfit = _unfit(amounts, left.get(product), largest, largest / smallness)
        while (lacking := wanted - int(made[product])) > 0:
            room = int(options.most[product] - made[product])
            if min(lacking, room) < largest or product in left:
                unfit = _unfit(amounts, left.get(product), room, min(lacking, largest) / smallness)
            best = int((ends + unfit).argmin())
            mixer = mixers[best]
            loads[mixer] = max(loads[mixer] + cleaning[best], release) + lengths[candidates[best]]
            same = mixers == mixer
            last[mixer], cleaning[same] = product, 0
            ends[same] = loads[mixer] + own[same] + 1e10 * barred_again[best]
            made[product] += amounts[best]
            if product in left:
                left[product][int(amounts[best])] -= 1
            added.append(candidates[best])
    return by_mixer(options, joined(Batch, [plan, plan_from(added)]))


def _unfit(
    amounts: Table, prescribed: Counter[int] | None, room: int, least: float
) -> NDArray[np.float64]:
    """What is added to the ends of batches whose size will not do."""
    if prescribed is None:
        return 1e12 * (amounts > room) + 1e11 * (amounts < least)
    wrong = np.ones(len(amounts), bool)
    for amount in +prescribed:
        wrong &= amounts != amount
    return 1e12 * (amounts > room) + 1e13 * wrong


def _storable_first(options: Options) -> list[tuple[int, int]]:
    """What the tanks can only take once an order has drawn comes last, so as to block no mixer."""
    orders, all_of_them = options.tables.orders, demands(options)
    rooms, last_due = options.most.copy(), np.zeros(len(options.need), np.int64)
    np.subtract.at(rooms, orders["product"], orders["amount"])
    np.maximum.at(last_due, orders["product"], orders["due"])
    final = {product: turn for turn, (product, _) in enumerate(all_of_them)}
    storable = [
        (product, min(wanted, int(rooms[product])) if final[product] == turn else wanted)
        for turn, (product, wanted) in enumerate(all_of_them)
    ]
    return storable + [all_of_them[final[p]] for p in np.argsort(last_due, kind="stable").tolist()]
