"""A lane takes one walker along a route of legs, cooling it over each."""

import time
from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from optimiser.archive import Archive, Standing
from optimiser.objectives import Objectives
from optimiser.tuned.layout import Plan
from optimiser.tuned.walker import Sequencing, Walker, Weights
from twin.compiling.records import Table

_BURSTS = 60  # temperatures in a leg that is counted in steps
_BURST_SECONDS = 0.02
_LONGEST_BURST = 20_000
_TWIN_SLOWDOWN = 50  # a leg that the SimPy model replays takes this many times fewer steps


class Leg(NamedTuple):
    plan: Plan | None  # None goes on from the best of the leg before
    weights: Weights
    replaying: bool
    heat: tuple[float, float]
    share: float
    first_pressure: float = 1.0  # the share of the price of surplus that it begins with
    sequencing: bool = False  # whether it is the walker's quicker walk


class Allowance(NamedTuple):
    """Whichever runs out first."""

    steps: float
    seconds: float

    def part(self, share: float) -> "Allowance":
        return Allowance(self.steps * share, self.seconds * share)


class Lane:
    def __init__(
        self, walker: Walker, objectives: Objectives, needs_replays: bool, stop: Callable[[], bool]
    ) -> None:
        self.walker = walker
        self.next_start: Plan | None = None  # replaces the plan of the next route
        self.evaluations = self.steps = 0
        self.seconds = 0.0
        self._objectives, self._needs_replays, self._stop = objectives, needs_replays, stop
        self.clear()

    def clear(self) -> None:
        self.found: Archive[Plan] = Archive(self._objectives)
        self.misses: list[tuple[float, Plan]] = []

    def walk(
        self,
        legs: Sequence[Leg],
        allowance: Allowance,
        seed: int,
        overheads: Table | int = 0,
        first_job: Callable[[], None] | None = None,
    ) -> None:
        deadline = time.monotonic() + allowance.seconds
        if first_job is not None:
            first_job()
        plan, self.next_start = self.next_start, None
        for index, leg in enumerate(legs):
            plan = leg.plan if plan is None else plan
            assert plan is not None
            estimated = self._needs_replays and not (leg.replaying or leg.sequencing)
            if sequencer := self._sequencer_for(leg):
                sequencer.place(plan, leg.weights, seed + index)
            else:
                self.walker.place(
                    plan, leg.weights, leg.replaying, seed + index, overheads if estimated else 0
                )
            steps = allowance.steps * leg.share / sum(leg.share for leg in legs)
            share_of_rest = leg.share / sum(later.share for later in legs[index:])
            seconds = (deadline - time.monotonic()) * share_of_rest
            plan = self._cool(leg, Allowance(steps, seconds), estimated, len(plan))

    def _sequencer_for(self, leg: Leg) -> Sequencing | None:
        return self.walker.sequencer if leg.sequencing else None

    def _cool(self, leg: Leg, allowance: Allowance, estimated: bool, batches: int) -> Plan:
        """Returns the best plan. What is only `estimated` is a seed, not a result."""
        walker, (hot, cold) = self.walker, leg.heat
        began, done, fraction, burst = time.monotonic(), 0, 0.0, min(200, 50_000 // (batches + 1))
        slowdown = _TWIN_SLOWDOWN if walker.slow else 1
        best: tuple[tuple[Standing, float], Plan] | None = None
        sequencer = self._sequencer_for(leg)
        mover = sequencer or walker

        def stop() -> bool:
            return self._stop() or time.monotonic() - began >= allowance.seconds

        while True:
            if allowance.seconds == inf:
                burst = min(int(allowance.steps / _BURSTS) + 1, _LONGEST_BURST)
            before, evaluations = time.monotonic(), walker.evaluations
            mover.press(leg.first_pressure ** (1 - fraction))
            mover.burst(burst // slowdown + 2, hot * (cold / hot) ** fraction, stop)
            for plan, score in walker.harvest():
                if best is None or walker.cost(score) <= best[0]:
                    best = walker.cost(score), plan
                if not estimated:
                    self.found.add(plan, score)
            now, done = time.monotonic(), done + burst
            self.steps += burst
            self.evaluations += 0 if estimated else walker.evaluations - evaluations
            fraction = max(
                done / max(allowance.steps, 1), (now - began) / max(allowance.seconds, 1e-9)
            )
            if fraction >= 1 or self._stop():
                break
            wanted = min(_BURST_SECONDS, allowance.seconds / 20)
            burst = (
                int(min(2 * burst, burst * wanted / max(now - before, 1e-6), allowance.steps / 20))
                + 1
            )
        self.seconds += now - began
        if sequencer is not None:
            return sequencer.best()
        if best is not None:
            return best[1]
        miss = walker.closest()
        self.misses += [] if estimated else [miss]
        return miss[1]
