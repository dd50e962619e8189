"""What a walk asks of the orders with a due time: deadlines, and a price on delay."""

import numpy as np

from optimiser.bounds.dues import DueBounds
from optimiser.tuned.layout import NO_DEADLINE, Mark, Term
from twin.compiling.records import Records, Table, records


class Terms:
    def __init__(self, dues: DueBounds) -> None:
        self._orders, self.firm = dues.orders, dues.firm
        self._stock = np.array(list(dues.options.plant.stock.values()), np.int64)
        self.earliest: Table = np.where(dues.possible, dues.earliest, dues.orders["draws_from"])
        weights = dues.orders["weight"].clip(0)
        self.weighted = weights > 0
        self.usual_weight = float(weights[self.weighted].mean()) if self.weighted.any() else 1.0
        self._shares = weights / self.usual_weight
        products, amounts = dues.orders["product"], dues.orders["amount"]
        totals = np.cumsum(amounts)
        undrawn = totals[np.searchsorted(products, products, "right") - 1] - totals + amounts
        self._rooms = dues.options.most[products] - undrawn

    def of(self, lateness: float, overdue: float, deadlines: Table | None) -> Records[Term]:
        """Without `deadlines`, firm orders must be as early as can be, unless that has a price."""
        if deadlines is None:
            deadlines = np.where(self.firm & (not overdue), self.earliest, NO_DEADLINE)
        prices = np.where(self.firm, overdue, lateness * self._shares)
        return records(Term, len(prices), deadline=deadlines, earliest=self.earliest, price=prices)

    def marks(self, deadlines: Table) -> Records[Mark]:
        products = self._orders["product"]
        turns = np.lexsort((deadlines, products))
        amounts, deadlines = self._orders["amount"][turns], deadlines[turns]
        before = np.cumsum(amounts) - amounts
        need = before + amounts - before[np.searchsorted(products, products)]
        need = np.where(deadlines == NO_DEADLINE, 0, need - self._stock[products])
        return records(Mark, len(turns), deadline=deadlines, need=need, room=self._rooms)
