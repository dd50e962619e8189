"""Walks on a network, driven from Python. They keep a plan's recipes, and shorten its makespan."""

from abc import ABC, abstractmethod

import numpy as np

from optimiser.options import Options
from optimiser.tuned.forms import plan_from
from optimiser.tuned.layout import Chain, Plan, Space
from optimiser.tuned.network.building import new_network
from optimiser.tuned.network.layout import FAR
from optimiser.tuned.network.pool import Member, Pool
from optimiser.tuned.network.reinserting import reinsert
from optimiser.tuned.network.tabu import PATIENCE, search_tabu
from twin.compiling.records import Table


class Walk(ABC):
    def __init__(
        self, options: Options, space: Space, chain: Chain, plan: Plan, crossing: bool = True
    ) -> None:
        """The plan's steps could run one by one. Unless `crossing`, its batches are made to."""
        by_batch = np.argsort(plan["lot"], kind="stable")
        self._tables, self._state, self._least = options.tables, chain.state[0], FAR
        self._net = net = new_network(options, space, chain.state, plan[by_batch], crossing)
        self._lots = net.nodes["lot"][net.first_row :].astype(np.int64) - net.first_row
        order = np.argsort(by_batch)
        if not crossing:
            order = np.argsort(by_batch[self._lots], kind="stable")
        self._begin(order, plan["option"][by_batch])

    @abstractmethod
    def burst(self, steps: int, heat: float) -> Plan | None:
        """Returns a plan if it is the best so far."""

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
    def burst(self, steps: int, heat: float) -> Plan | None:
        self._state.stop_at = self._state.steps + steps
        reinsert(self._tables, self._net)
        return self._if_better()


class Relinking(Walk):
    """Tabu search, again and again, from a pool whose plans may grow more alike as it cools."""

    _pool: Pool | None = None

    def burst(self, steps: int, heat: float) -> Plan | None:
        net, state, found = self._net, self._state, None
        state.stop_at = state.steps + steps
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
