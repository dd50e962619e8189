"""Whom to call: each order with a due time, how late it is, and why."""

from functools import lru_cache
from typing import NamedTuple

from optimiser.bounds.dues import DueBounds
from optimiser.obstacles import WhyLate
from optimiser.options import Options
from twin.findings.advice import Adviser
from twin.findings.cause_wording import CauseWriter
from twin.model.simulation import simulate
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.plant.scenario import Order
from twin.records.timeline import BatchRun, Pickup
from twin.replays import Replay

_MOST_EXPLAINED = 500
_MOST_NAMED = 3
_ROWS_TO_SPEND = 1_500  # on trying priorities
_MOST_LOOKED_BACK = 30  # batches on one mixer


class OrderLine(NamedTuple):
    order: Order
    pickup: Pickup
    least_delay: int | None  # in any plan, by a bound; None if no plan completes it
    why: str


_recent: list[tuple[Replay, bool, list[OrderLine]]] = []  # each report of a result asks again


def order_lines(replay: Replay, advise: bool = True) -> list[OrderLine]:
    """Those never completed, the late firm ones, the other late ones, the rest; by due time."""
    for known, advised, lines in tuple(_recent):
        if known is replay and advised == advise:
            return lines
    lines = _lines(replay, advise)
    _recent[:] = [(replay, advise, lines)] if advise else _recent
    return lines


def _lines(replay: Replay, advise: bool) -> list[OrderLine]:
    orders = replay.scenario.orders
    pickups = sorted(
        replay.timeline.pickups,
        key=lambda p: (not p.late, p.completed is not None, p.late and p.weight is not None, p.due),
    )
    late = [pickup for pickup in pickups if pickup.late]
    lines = []
    if late:
        reasons = _Reasons(replay, advise)
        lines = [reasons.line(p, index < _MOST_EXPLAINED) for index, p in enumerate(late)]
    return lines + [OrderLine(orders[p.order], p, 0, "") for p in pickups[len(late) :]]


@lru_cache(2)
def _bounds(plant: Plant) -> tuple[DueBounds, WhyLate, dict[int, int]]:
    """The points of a front share them."""
    dues = DueBounds(Options(plant.scenario))
    rows = {position: row for row, position in enumerate(dues.orders["position"].tolist())}
    return dues, WhyLate(dues), rows


class _Reasons:
    def __init__(self, replay: Replay, advise: bool) -> None:
        plant, timeline = Plant.of(replay.scenario), replay.timeline
        self._orders, self._runs = replay.scenario.orders, timeline.runs
        self._say = Notation(replay.scenario, timeline.makespan)
        self._timeline = timeline
        self._mixed = replay.scenario.flexible
        self._dues, self._why, self._rows = _bounds(plant)
        self._causes = CauseWriter(timeline, self._say)
        self._adviser = Adviser(plant, replay.schedule, timeline, simulate, _ROWS_TO_SPEND * advise)
        self._draws = self._adviser.draws

    def line(self, pickup: Pickup, in_words: bool) -> OrderLine:
        row = self._rows[pickup.order]
        least = int(self._dues.delays[row]) if self._dues.possible[row] else None
        why = " ".join(self._sentences(pickup, least)) if in_words else ""
        return OrderLine(self._orders[pickup.order], pickup, least, why)

    def _sentences(self, pickup: Pickup, least: int | None) -> list[str]:
        order, say = self._orders[pickup.order], self._say
        if pickup.completed is None:
            gets = f"It gets {say.number(pickup.drawn)} of {say.amount(order.amount)}."
            return [gets, *["No plan can complete it."] * (least is None)]
        sentences = ["Firm."] * (self._mixed and pickup.weight is None)
        if least:
            why = self._why.of(self._rows[pickup.order])
            sentences.append(f"Late in any plan, by at least {say.duration(least)}: {why}")
        if pickup.delay > (least or 0):
            sentences += self._what_came_first(pickup)
        return [*sentences, *filter(None, [self._adviser.turn(pickup)])]

    def _what_came_first(self, pickup: Pickup) -> list[str]:
        product, sentences = self._orders[pickup.order].product, []
        if ahead := [self._orders[other].name for other in self._draws.ahead_of(pickup)]:
            sentences.append(f"{listed(ahead[::-1], _MOST_NAMED)} drew {product} first.")
        if pickup.last_batch is None:
            return sentences
        last = self._runs[pickup.last_batch]
        sentences.append(f"Its last batch, {last.name}, {self._beginning(last, pickup)}.")
        if way := self._causes.way(last):
            sentences.append(way)
        elif cause := self._causes.overall(last.row):
            sentences.append(f"{self._causes.describe(cause)}.")
        return sentences

    def _beginning(self, last: BatchRun, pickup: Pickup) -> str:
        first, *_ = steps = self._timeline.steps_of(last)
        if begun := [step for step in steps if step.under_way]:
            mixer = begun[-1].mixer
            return f"is under way on {mixer}" if mixer else "is under way, and set aside"
        others = [
            f"{run.name} ({self._purpose(run)})"
            for run in self._before(first)
            if self._served(run) != pickup.order
        ]
        after = f", after {listed(others, _MOST_NAMED)}" * bool(others)
        return f"starts on {first.mixer} at {self._say.time(first.start or 0)}{after}"

    def _before(self, run: BatchRun) -> list[BatchRun]:
        """On its mixer, the nearest first."""
        runs: list[BatchRun] = []
        while run.previous is not None and len(runs) < _MOST_LOOKED_BACK:
            runs.append(run := self._runs[run.previous])
        return runs

    def _served(self, run: BatchRun) -> int | None:
        return self._draws.served.get(self._timeline.steps_of(run)[-1].row)

    def _purpose(self, run: BatchRun) -> str:
        order = self._served(run)
        return f"{run.product} for {'stock' if order is None else self._orders[order].name}"
