"""Walks on a network, driven from Python. They keep a plan's recipes, and shorten its makespan."""

from abc import ABC, abstractmethod

import numpy as np

from optimiser.options import Options
from optimiser.tuned.forms import plan_from
from optimiser.tuned.layout import Plan, Space, State
from optimiser.tuned.network.building import new_network
from optimiser.tuned.network.layout import FAR
from optimiser.tuned.network.pool import Member, Pool
from optimiser.tuned.network.reinserting import reinsert
from optimiser.tuned.network.tabu import PATIENCE, search_tabu
from twin.compiling.records import Records, Table


class Walk(ABC):
    def __init__(
        self, options: Options, space: Space, state: Records[State], plan: Plan, crossing: bool
    ) -> None:
        """The plan's steps could run one by one. Unless `crossing`, its batches are made to."""
        by_batch = np.argsort(plan["lot"], kind="stable")
        self._tables, self._least = options.tables, FAR
        self._net = net = new_network(options, space, state, plan[by_batch], crossing)
        self._lots = net.nodes["lot"][net.first_row :].astype(np.int64) - net.first_row
        order = np.argsort(by_batch)
        if not crossing:
            order = np.argsort(by_batch[self._lots], kind="stable")
        self._begin(order, plan["option"][by_batch])

    @abstractmethod
    def burst(self, heat: float) -> Plan | None:
        """Until the state's `stop_at`. Returns a plan if it is the best so far."""

    def _begin(self, order: Table, options: Table) -> None:
        net, course = self._net, self._net.course[0]
        net.order[:], net.nodes["option"][net.first_row :] = order + net.first_row, options
        course.count, course.makespan, course.least, course.idle = len(order), -1, FAR, 0

    def _if_better(self) -> Plan | None:
        net = self._net
        if net.course[0].least >= self._least:
            return None
        self._least, best = net.course[0].least, net.best
        if len(net.distances) or not (net.blocks or net.holds):
            best = best[np.argsort(best["head"], kind="stable")]
        plan = plan_from(best["option"])
        plan["lot"] = net.nodes["lot"][best["node"]]
        if net.holds:
            plan["start"] = best["head"]
        return plan


class Reinserting(Walk):
    def burst(self, heat: float) -> Plan | None:
        reinsert(self._tables, self._net)
        return self._if_better()


class Relinking(Walk):
    """Tabu search, again and again, from a pool whose plans may grow more alike as it cools."""

    _pool: Pool | None = None

    def burst(self, heat: float) -> Plan | None:
        net, state, found = self._net, self._net.state[0], None
        if self._pool is None:
            rng = np.random.default_rng(int(state.random))
            self._pool = Pool(net.options["mixer"], self._lots, rng)
        while state.steps < state.stop_at:
            search_tabu(self._tables, net)
            better = self._if_better()
            found = found if better is None else better
            if net.course[0].idle >= PATIENCE:
                best = net.best[np.argsort(net.best["node"])]
                self._pool.admit(Member(net.course[0].least, best["option"], best["head"]), heat)
                self._begin(*self._pool.next_start())
        return found
