"""Who got what: the orders that drew before another, and the order that each batch went to."""

from bisect import bisect_right
from collections import defaultdict
from functools import cached_property
from itertools import accumulate

from twin.plant.scenario import Scenario
from twin.records.timeline import LevelChange, Pickup, Timeline

_MOST_DRAWS = 50  # looked back over


class Draws:
    """Orders are their positions in the scenario."""

    def __init__(self, scenario: Scenario, timeline: Timeline) -> None:
        self._orders, self._levels = scenario.orders, timeline.levels

    def ahead_of(self, pickup: Pickup) -> list[int]:
        """The last few others that drew its product before it was complete."""
        draws = self._draws[self._orders[pickup.order].product]
        stop = self._last_draws.get(pickup.order, 0)
        orders = dict.fromkeys(draw.order for draw in draws[max(0, stop - _MOST_DRAWS) : stop])
        return [order for order in orders if order is not None and order != pickup.order]

    @cached_property
    def served(self) -> dict[int, int]:
        """For a batch's row, the order that drew from it first; what came first goes first."""
        drawn = {p: list(accumulate(-d.change for d in own)) for p, own in self._draws.items()}
        stored: dict[str, int] = defaultdict(int)
        served = {}
        for change in (change for change in self._levels if change.order is None):
            before, draws = stored[change.product], self._draws[change.product]
            stored[change.product] += change.level if change.batch is None else change.change
            index = bisect_right(drawn.get(change.product, ()), before)
            if change.batch is not None and index < len(draws):
                served[change.batch] = draws[index].order or 0
        return served

    @cached_property
    def _draws(self) -> dict[str, list[LevelChange]]:
        draws = defaultdict(list)
        for change in (change for change in self._levels if change.order is not None):
            draws[change.product].append(change)
        return draws

    @cached_property
    def _last_draws(self) -> dict[int | None, int]:
        return {d.order: index for own in self._draws.values() for index, d in enumerate(own)}
