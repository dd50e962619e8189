"""Making plans: greedy seeds, and the way to and from an oracle's rows."""

import heapq
from collections import Counter, defaultdict, deque
from typing import cast

import numpy as np

from optimiser.options import BARRED, Options
from optimiser.tuned.forms import Sizes, demands, plan_from
from optimiser.tuned.layout import Batch, Plan, Space
from optimiser.tuned.steps.layout import opening
from twin.compiling.records import Records, Table, joined, listed
from twin.kernel.tables import Span
from twin.records.population import NOT_GIVEN, Rows, blank_rows

Way = list[tuple[int, int]]  # for each step of a batch: its option, and when it begins


class Builder:
    """Puts batches behind one another, each step where it ends soonest, crews aside."""

    def __init__(self, options: Options, space: Space) -> None:
        self._options, self._space, self._tables = options, space, options.tables
        tables = options.tables
        self._steps, self._places = listed(tables.steps), listed(space.options)
        self._spans = listed(cast("Records[Span]", space.spans[0]))
        self._releases: list[int] = tables.products["release"].tolist()
        self._cleaning_classes: list[int] = tables.mixers["cleaning_class"].tolist()
        vessels = opening(options)
        self._free: list[int] = vessels["free"].tolist()
        self._last: list[int] = vessels["product"].tolist()
        self._made = np.zeros(len(options.need), np.int64)
        self._rows: list[tuple[int, int]] = []  # option and lot

    def completed(self, plan: Plan, sizes: Sizes) -> Plan:
        options, space = self._options, self._space
        for mixer, product, amount, mixing, _, _ in space.options[plan["option"]].tolist():
            self._free[mixer] += mixing
            self._last[mixer] = product
            self._made[product] += amount
        left = {product: Counter(counts) for product, counts in sizes.items()}
        for product, wanted in demands(options):
            target = space.targets[product]
            firsts = space.choices[target.first_choice : target.stop_choice].tolist()
            while firsts and (lacking := wanted - self._made[product]) > 0:
                amounts = self._tables.steps["amount"][firsts]
                ways = [self.way(step) for step in firsts]
                unwanted = amounts < min(lacking, amounts.max())
                if product in left:
                    unwanted = ~np.isin(amounts, list(+left[product]))
                too_much = self._made[product] + amounts > options.most[product]
                ends = np.array([end for end, _ in ways])
                best = np.lexsort((ends, unwanted, ends >= BARRED, too_much))[0]
                self.add(ways[best][1])
                left.get(product, Counter())[int(amounts[best])] -= 1
        added = self.plan()
        added["lot"] += plan["lot"].max(initial=0) + 1
        return joined(Batch, [plan, added])

    def interleaved(self, plan: Plan) -> Plan:
        """The same batches. Whichever is ready first goes on, until it is set aside."""
        steps = self._space.options["step"][plan["option"]]
        firsts = steps[self._tables.steps["number"][steps] == 0].tolist()
        waiting = [(0, lot, step) for lot, step in enumerate(firsts)]
        while waiting:
            ready, lot, step = heapq.heappop(waiting)
            ready, way = self.way(step, since=ready)
            self.add(way, lot)
            if not self._steps[step + len(way) - 1].last:
                heapq.heappush(waiting, (ready % BARRED, lot, step + len(way)))
        return self.plan()

    def way(
        self, step: int, last_mixer: int | None = None, since: int | None = None
    ) -> tuple[int, Way]:
        """From this step on: when it would be done, and how. With `since`, until set aside."""
        way, barred = [], False
        ready = max(since or 0, self._releases[self._steps[step].product])
        while True:
            own, span, choices = self._steps[step], self._spans[step], []
            for number in range(span.first, span.stop):
                mixer, mixing = self._places[number].mixer, self._places[number].mixing
                cleaning = self._cleaning(mixer, own.product)
                start = max(self._free[mixer] + max(0, cleaning), ready)
                cost = start + mixing + cleaning / 2 + BARRED * (cleaning < 0)
                wanted = own.last and mixer == last_mixer
                choices.append((cost - 2 * BARRED * wanted, number, start, mixing, cleaning))
            _, number, start, mixing, cleaning = min(choices)
            way.append((number, start))
            ready, barred = start + mixing + own.rest, barred or cleaning < 0
            if own.last or (own.set_aside and since is not None):
                return ready + BARRED * barred, way
            step += 1

    def _cleaning(self, mixer: int, product: int) -> int:
        """Negative if the succession is forbidden."""
        if (last := self._last[mixer]) < 0:
            return 0
        tables, kind = self._tables, self._cleaning_classes[mixer]
        if last == product:
            return int(tables.cleaning_after["same_product"][kind, last])
        return int(tables.cleaning[tables.cleaning_after["row"][kind, last], product])

    def add(self, way: Way, lot: int | None = None) -> None:
        lot, source = len(self._rows) if lot is None else lot, None
        for number, start in way:
            option = self._places[number]
            step, mixer = self._steps[option.step], option.mixer
            if source is not None:
                self._free[source] = start + min(step.feed, option.mixing)
            self._free[mixer] = start + option.mixing + step.last * (step.rest + option.pumping)
            self._last[mixer], source = option.product, None if step.set_aside else mixer
            self._made[option.product] += option.amount
            self._rows.append((number, lot))

    def plan(self) -> Plan:
        plan = plan_from([option for option, _ in self._rows])
        plan["lot"] = [lot for _, lot in self._rows]
        return plan


def rows_of(options: Options, plan: Plan) -> Rows:
    chosen, rows = options.placements[plan["option"]], blank_rows(len(plan))
    rows["step"], rows["mixer"] = chosen["step"], chosen["mixer"]
    rows["tank"], rows["start"] = plan["tank"], plan["start"]
    by_lot = np.argsort(plan["lot"], kind="stable")
    goes_on = np.diff(plan["lot"][by_lot]) == 0
    rows["before"][by_lot[1:][goes_on]] = by_lot[:-1][goes_on]
    if options.committed:
        old = np.flatnonzero(plan["origin"] != NOT_GIVEN)
        given, rows["transfer_start"] = (
            options.commitments.given[plan["origin"][old]],
            plan["transfer_start"],
        )
        for field in ("before", "start"):
            rows[field][old] = np.where(given[field] == NOT_GIVEN, rows[field][old], given[field])
    return rows


def plan_of(options: Options, rows: Rows, origins: Table | None) -> Plan:
    """With each mixer's sequence as it is, unless that ends in a deadlock."""
    known = {key: o for o, key in enumerate(options.placements[["step", "mixer"]].tolist())}
    plan = plan_from([known.get(key, NOT_GIVEN) for key in rows[["step", "mixer"]].tolist()])
    lots = np.where(rows["before"] < 0, np.arange(len(rows)), rows["before"])
    while (lots[lots] != lots).any():
        lots = lots[lots]
    plan["lot"], plan["tank"] = lots, rows["tank"]
    if origins is not None:
        plan["origin"], plan["transfer_start"] = origins, rows["transfer_start"]
    plan = plan[~np.isin(lots, lots[plan["option"] == NOT_GIVEN])]
    if _one_by_one(options, plan, together=False) == list(range(len(plan))):
        return plan  # the order also says who gets a crew or a station first
    order = _one_by_one(options, plan, together=True)
    if len(order) < len(plan):
        going_on = options.commitments.going_on if origins is not None else []
        turns = {origin: turn for turn, batch in enumerate(going_on) for origin in batch}
        first = [turns.get(origin, len(going_on)) for origin in plan["origin"].tolist()]
        return plan[np.lexsort((plan["option"], plan["lot"], np.array(first)))]
    return plan[order]


def _one_by_one(options: Options, plan: Plan, together: bool) -> list[int]:
    """An order in which each row finds its mixer empty. `together` keeps a batch going."""
    chosen = options.placements[plan["option"]]
    steps, mixers = options.tables.steps[chosen["step"]], chosen["mixer"].tolist()
    blocks = ((steps["last"] | steps["set_aside"]) == 0).tolist()
    places = {key: row for row, key in enumerate(zip(plan["lot"], steps["number"], strict=True))}
    before, after = (
        [places.get((lot, number + turn)) for lot, number in places] for turn in (-1, 1)
    )
    queues: dict[int, deque[int]] = defaultdict(deque)
    for row, mixer in enumerate(mixers):
        queues[mixer].append(row)
    holders: dict[int, int] = {}
    done: dict[int | None, None] = {None: None}
    for row in np.flatnonzero(plan["origin"] != NOT_GIVEN).tolist():
        if (blocked := options.commitments.given[plan[row].origin].source) != NOT_GIVEN:
            before[row] = holders[blocked] = len(mixers)  # a row of its own for the step under way
            done[len(mixers)] = None
            mixers, blocks = [*mixers, blocked], [*blocks, True]
    waiting = sorted((len(plan), queue[0]) for queue in queues.values())
    while waiting:
        row = heapq.heappop(waiting)[1]
        mixer, source = mixers[row], before[row]
        if row in done or queues[mixer][0] != row or source not in done:
            continue
        if holders.get(mixer, source) != source:
            continue
        done[queues[mixer].popleft()], freed = None, [mixer]
        if source is not None and blocks[source]:
            del holders[mixers[source]]
            freed.append(mixers[source])
        holders |= {mixer: row} if blocks[row] else {}
        for own in (own for own in freed if queues[own]):
            heapq.heappush(waiting, (len(plan), queues[own][0]))
        if (following := after[row]) is not None:
            heapq.heappush(waiting, (0 if together else len(plan), following))
    return [row for row in done if row is not None and row < len(plan)]


def batch_by_batch(parts: list[Plan]) -> Plan:
    """All their batches, in the order in which they leave their first mixers."""
    plan = joined(Batch, parts)
    plan["lot"] = plan["lot"] * len(parts) + np.repeat(range(len(parts)), list(map(len, parts)))
    _, firsts, lots = np.unique(plan["lot"], return_index=True, return_inverse=True)
    return plan[np.lexsort((lots, plan["end"][firsts][lots]))]
