"""The decomposition: which weights a walk gets, and which plan it starts from."""

from itertools import count

import numpy as np

from optimiser.archive import Archive
from optimiser.options import Options
from optimiser.tuned.forms import Form
from optimiser.tuned.layout import NO_DEADLINE, Plan
from optimiser.tuned.terms import Terms
from optimiser.tuned.walker import Weights
from twin.compiling.records import Table
from twin.records.scores import CLEANING, FIRST_SURPLUS, LATENESS, MAKESPAN

# Prices of surplus and of cleaning along the front, taken in turn.
_SURPLUS_PRICES = (4.0, 0.9, 8.0, 1.6, 0.5, 2.5)
_CLEANING_PRICES = (30.0, 1.0, 5.0, 0.3, 100.0)
_LATENESS_PRICES = (3.0, 0.3, 10.0, 1.0, 0.1)
_CHANGE_PRICES = (0.6, 0.2, 0.06, 0.02)
_LATE_CHANGES = 3.0  # one change can bring many orders forward
_TIE_PRICE = 0.02  # of what only breaks ties


class Subproblems:
    def __init__(
        self,
        options: Options,
        form: Form,
        archive: Archive[Plan],
        terms: Terms,
        rng: np.random.Generator,
    ) -> None:
        self._options, self._archive, self._rng = options, archive, rng
        self._wanted = options.scenario.objectives
        self._terms, self._form = terms, form
        self.for_lateness = "lateness" in self._wanted and bool(terms.weighted.any())
        self._reached: Table | None = None  # when the first plan completes each order
        self._for_surplus = "surplus" in self._wanted or "surplus_per_product" in self._wanted
        self._one_size = np.array([len(sizes) < 2 for sizes in options.sizes]) | (options.need == 0)
        self._trades = "cleaning" in self._wanted or self.for_lateness
        self.has_trade_offs = self._trades or not self._one_size.all()
        self._turns = count()
        self._change_price = 0.2 * _TIE_PRICE * options.counts_changes
        self.from_bound: Plan | None = None
        self.overheads: Table = np.zeros(len(options.of_mixer), np.int64)
        spans = np.asarray(options.tables.route_spans)
        teams: dict[bytes, int] = {}
        self._team_of = np.array([teams.setdefault(row.tobytes(), len(teams)) for row in spans])

    def draw(self) -> int:
        return int(self._rng.integers(2**62))

    def reach(self, completions: Table) -> int:
        """Takes the first plan's times as deadlines. Returns how many are past their bounds."""
        self._reached, terms = completions, self._terms
        counted = terms.firm | (terms.weighted & self.for_lateness)
        return int((counted & (completions > terms.earliest)).sum())

    def least_overdue(self) -> Weights:
        return self._hastening()._replace(overdue=1.0, lateness=_TIE_PRICE * self.for_lateness)

    def least_late(self) -> Weights:
        return self._hastening()._replace(lateness=1.0, deadlines=self._deadlines(False))

    def _hastening(self) -> Weights:
        prices = np.full(len(self._options.need), 0.1)
        return Weights(0.003, _TIE_PRICE, prices, changes=self._change_price)

    def sparing(self) -> list[Weights]:
        """The first objective against changes, from dear ones to cheap ones."""
        aim = self.least_late() if self.for_lateness else self.fastest()
        aim = self.least_overdue() if self._archive.standing.overdue else aim
        scale = _LATE_CHANGES if aim.hastening else 1.0
        return [aim._replace(changes=scale * price) for price in _CHANGE_PRICES]

    def as_punctual(self, weights: Weights) -> Weights:
        """With no flexible order later than in the first plan either."""
        if not self.for_lateness:
            return weights
        return weights._replace(lateness=0.0, deadlines=self._deadlines(True))

    def _deadlines(self, flexible: bool) -> Table | None:
        if self._reached is None or not (flexible or self._archive.standing.overdue):
            return None
        bound = self._terms.firm | (self._terms.weighted & flexible)
        return np.where(bound, self._reached, NO_DEADLINE)

    def fastest(self) -> Weights:
        """Or, where the makespan is no objective, the best in those that are."""
        if "makespan" not in self._wanted:
            return self._weights(_SURPLUS_PRICES[2], _CLEANING_PRICES[0])
        weights = self.lavish()
        weights.surplus[self._one_size] = _SURPLUS_PRICES[2]
        return weights

    def lavish(self) -> Weights:
        """Even a whole spare batch is free. It seldom helps, but it can spare a long cleaning."""
        return self._weights(_TIE_PRICE, _TIE_PRICE)

    def leanest(self) -> Weights:
        return self._weights(20.0, _TIE_PRICE)

    def tidiest(self) -> Weights:
        return self.leanest()._replace(cleaning=0.5)

    def _weights(self, surplus: float, cleaning: float) -> Weights:
        prices = np.full(len(self._options.need), surplus if self._for_surplus else _TIE_PRICE)
        time = 1.0 if "makespan" in self._wanted else 0.1
        cleaning = cleaning if "cleaning" in self._wanted else _TIE_PRICE
        lateness = 0.1 * _TIE_PRICE * self.for_lateness
        deadlines = self._deadlines(False)
        return Weights(time, cleaning, prices, lateness, 0.0, deadlines, self._change_price)

    def seed(self, weights: Weights, plain: list[Plan], turn: int) -> Plan:
        """Takes turns among the plain seeds, the bound's campaigns, and the best plan so far."""
        seeds = [self.best(weights, plain[-1]), *plain]
        if self.from_bound is not None:
            seeds.insert(0, self.from_bound)
        return seeds[turn % len(seeds)]

    def best(self, weights: Weights, otherwise: Plan) -> Plan:
        if not self._archive.members:
            return otherwise
        scores = np.array(self._archive.scores)
        first = self._archive.first
        if self.for_lateness and not weights.lateness:  # it has the first plan's deadlines
            return self._archive.members[first]
        batches = max(1, len(self._archive.members[first]))
        mixers = sum(len(rows) > 0 for rows in self._options.of_mixer)
        batch_time = scores[first, MAKESPAN] * mixers / batches
        sizes = np.array([np.mean(sizes or 1) for sizes in self._options.sizes])
        costs = weights.time * mixers * scores[:, MAKESPAN] + weights.cleaning * scores[:, CLEANING]
        costs += scores[:, FIRST_SURPLUS:] @ (weights.surplus * batch_time / sizes)
        costs += weights.lateness / self._terms.usual_weight * scores[:, LATENESS]
        return self._archive.members[int(costs.argmin())]

    def next_on_front(self, least_surplus: int, otherwise: Plan) -> tuple[Weights, Plan]:
        """If the fastest plan leaves nothing to trade for, its own subproblem gets the walk."""
        archive, turn = self._archive, next(self._turns)
        fastest = archive.scores[archive.first] if archive.members else None
        spare = fastest is not None and fastest[FIRST_SURPLUS:].sum() > least_surplus
        if fastest is None or not ((spare and self._for_surplus) or self._trades):
            return self.fastest(), self.best(self.fastest(), otherwise)
        weights = self._weights(
            _SURPLUS_PRICES[turn % len(_SURPLUS_PRICES)],
            _CLEANING_PRICES[turn % len(_CLEANING_PRICES)],
        )
        if self.for_lateness:
            weights = weights._replace(lateness=_LATENESS_PRICES[turn % len(_LATENESS_PRICES)])
        if "surplus_per_product" in self._wanted and turn % 2:
            weights.surplus[:] *= self._rng.exponential(size=len(weights.surplus))
        plan = self.best(weights, otherwise)
        return weights, self._elite(plan) if turn % len(_SURPLUS_PRICES) == 2 else plan

    def _elite(self, plan: Plan) -> Plan:
        """MOEA/D-RS's elite: each product as the fastest plan with its least surplus makes it."""
        order = self._archive.in_order()
        surplus = np.array([self._archive.scores[index][FIRST_SURPLUS:] for index in order])
        own = next(rank for rank, index in enumerate(order) if self._archive.members[index] is plan)
        donors = np.where(surplus[own] > surplus.min(axis=0), surplus.argmin(axis=0), -1)
        for donor in np.unique(donors[donors >= 0]):
            plan = self._form.recombined(plan, self._archive.members[order[donor]], donors == donor)
        return plan

    def learn_overheads(self, measured: Table) -> None:
        """Mixers with the same routes lose about the same to one another."""
        means = np.bincount(self._team_of, measured) / np.bincount(self._team_of)
        self.overheads = means[self._team_of].astype(np.int64)
