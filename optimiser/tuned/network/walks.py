"""Walks on a network, driven from Python: between a plan and its nodes, and from burst to burst."""

from typing import NamedTuple

import numpy as np

from optimiser.options import Options
from optimiser.tuned.forms import plan_from
from optimiser.tuned.layout import Plan, Space, State
from optimiser.tuned.network.layout import FAR, SINK, SOURCE, Course, Level, Network, Node, Spot
from optimiser.tuned.network.reinserting import reinsert
from optimiser.tuned.network.tabu import TABU_SLOTS, search_tabu
from twin.compiling.records import Records, Table, apart, records

MOST_WOVEN = 1_500  # rows; time and memory grow with their square
P = dict(a=5, b=10, c=0.0, d=0, patience=5000, pool=8, near=1.0)


class Member(NamedTuple):
    makespan: int
    order: Table  # of the nodes
    options: Table  # by row
    heads: Table


class Reinserting:
    """Walks on from a plan whose steps could run one by one. It keeps the plan's recipes."""

    def __init__(
        self, options: Options, space: Space, state: Records[State], plan: Plan, crossing: bool
    ) -> None:
        self._tables = options.tables
        by_batch = np.argsort(plan["lot"], kind="stable")
        self._net = net = _network(options, space, state, plan[by_batch], crossing)
        order = np.argsort(by_batch) + net.first_row
        if not crossing:
            lots = net.nodes["lot"][order]
            _, firsts, batches = np.unique(lots, return_index=True, return_inverse=True)
            order = order[np.argsort(firsts[batches], kind="stable")]
        self._begin(order, plan["option"][by_batch])
        self._least = FAR
        for k in "abcd":
            net.course[k] = P[k]

    def burst(self) -> Plan | None:
        """Until the state's `stop_at`. Returns a plan if it is the best so far."""
        reinsert(self._tables, self._net)
        return self._if_better()

    def _begin(self, order: Table, options: Table) -> None:
        net, course = self._net, self._net.course[0]
        net.order[:], net.nodes["option"][net.first_row :] = order, options
        course.count, course.makespan, course.least, course.idle = len(order), -1, FAR, 0

    def _if_better(self) -> Plan | None:
        net = self._net
        if net.course[0].least >= self._least:
            return None
        self._least = net.course[0].least
        best = net.best[np.argsort(net.best["head"], kind="stable")] if len(net.distances) else net.best
        plan = plan_from(best["option"])
        plan["lot"] = net.nodes["lot"][best["node"]]
        if net.holds:
            plan["start"] = best["head"]
        return plan


class Relinking(Reinserting):
    def __init__(self, *a) -> None:
        super().__init__(*a)
        self._pool: list[Member] = []
        self._net.course["patience"] = P["patience"]
        self._rng = np.random.default_rng(int(self._net.state[0].random))
        self.spread = 1.0
        self._usual = 0.0

    def burst(self) -> Plan | None:
        net, state, found = self._net, self._net.state[0], None
        while state.steps < state.stop_at:
            search_tabu(self._tables, net)
            plan = self._if_better()
            found = found if plan is None else plan
            if net.course[0].idle >= net.course[0].patience:
                self._admit()
                self._breed()
        return found

    def _distance(self, one: Member, two: Member) -> int:
        mixers = self._net.options["mixer"]
        same = np.flatnonzero(one.options == two.options)
        own = mixers[one.options[same]]
        a, b = (np.argsort(np.lexsort((m.heads[same], own))) for m in (one, two))
        return len(one.options) - len(same) + int(np.abs(a - b).sum()) // 2

    def _admit(self) -> None:
        net = self._net
        by_row = net.best[np.argsort(net.best["node"])]
        new = Member(net.course[0].least, net.best["node"].copy(), by_row["option"], by_row["head"])
        pool = self._pool
        distances = [self._distance(new, other) for other in pool]
        if len(pool) < P["pool"]:
            pool.append(new)
            self._usual = np.mean(distances or 0)
            return
        near = [i for i, d in enumerate(distances) if d <= self._usual * 0.5 * P["near"] * self.spread]
        if near:
            if all(new.makespan <= pool[i].makespan for i in near):
                for i in near[1:]:
                    pool[i] = pool[i]._replace(makespan=pool[i].makespan + FAR)
                pool[near[0]] = new
            return
        worst = max(range(len(pool)), key=lambda i: pool[i].makespan)
        if new.makespan <= pool[worst].makespan:
            pool[worst] = new

    def _breed(self) -> None:
        net, rng, pool = self._net, self._rng, self._pool
        rows = net.nodes[net.first_row :]
        if len(pool) < P["pool"]:
            lots = rows["lot"] - net.first_row
            options = pool[0].options
            keys = np.cumsum(rng.exponential(size=len(rows)))
            keys = keys - keys[lots] + rng.exponential(size=len(rows))[lots] * 3
        else:
            one, two = (pool[i] for i in rng.choice(len(pool), 2, replace=False))
            share = rng.uniform(0.3, 0.7)
            options = np.where(rng.random(len(rows)) < share, one.options, two.options)
            if P["d"]:
                share = rng.random(len(rows))[rows["lot"] - net.first_row] < share if P["d"] == 1 else rng.random(len(rows))[rows["lot"] - net.first_row]
            keys = share * one.heads + (1 - share) * two.heads
        self._begin(np.argsort(keys, kind="stable") + net.first_row, options)


def _network(
    options: Options, space: Space, state: Records[State], plan: Plan, crossing: bool
) -> Network:
    """The plan is batch by batch."""
    tables, count = options.tables, len(plan)
    first_row, numbers = 2 * len(tables.mixers), space.options["step"][plan["option"]]
    steps, own = tables.steps[numbers], np.arange(first_row, first_row + count)
    blocks = (steps["last"] | steps["set_aside"]) == 0
    nodes = apart(Node, first_row + count)
    ends = np.arange(first_row)
    products = np.where(ends % 2, -1, tables.mixers["last_product"][ends // 2])
    nodes[:first_row] = records(
        Node, first_row, freer=ends, place=-1, mixer=ends // 2, product=products, lot=-1
    )
    nodes[first_row:] = records(
        Node,
        count,
        wait=tables.products["release"][steps["product"]].clip(0),
        before=np.where(steps["number"], own - 1, SOURCE),
        after=np.where(steps["last"], SINK, own + 1),
        freer=own + blocks,
        product=steps["product"],
        lot=own - steps["number"],
        step=numbers,
        hold=steps["max_hold"].clip(max=FAR >> 8),
    )
    woven = count if crossing and blocks.any() else 0
    longest = int(steps["number"].max()) + 1
    return Network(
        state,
        apart(Course, 1),
        space.options,
        space.spans[0],
        nodes,
        *(np.zeros(size, np.uint32) for size in (count, count, 2 * count, len(tables.mixers))),
        best=apart(Spot, count),
        chosen=apart(Spot, longest),
        taken=apart(Spot, count),
        levels=apart(Level, longest),
        tabu=apart(int, TABU_SLOTS),
        distances=apart(int, woven, woven),
        first_row=first_row,
        cleans=bool(tables.cleaning.any() or tables.cleaning_after["same_product"].any()),
        blocks=bool(blocks.any()),
        holds=options.holds,
    )
