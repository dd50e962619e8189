"""Pumping rates. A transfer shows that of its slowest pipe, and that no other is slower."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from scenarios.studies.calibration.logbook import Logbook
from scenarios.studies.calibration.pooling import differing
from scenarios.studies.calibration.robust import LEAST_RECORDS, Estimate, estimate, noise_of
from scenarios.studies.calibration.transfers import Transfer, Way
from twin.plant.notation import Notation
from twin.plant.scenario import Pipe
from twin.plant.units import HOUR, ceil_div, to_units

Pipes = tuple[int, ...]


class PipeRate(NamedTuple):
    """Rates are in the scenario's unit an hour."""

    pipe: str
    records: int  # the transfers on which the rate rests
    rate: float
    cv: float | None  # of the pumping times
    old: float
    fitted: bool
    reason: str  # why not; or, if it was, why the rate is only the least that it can be


class PumpingFit:
    def __init__(self, book: Logbook, samples: Sequence[Transfer]) -> None:
        self._pipes, self._samples = book.plant.scenario.pipes, samples
        # Times are scaled to one amount, so that batches of any size can be pooled.
        self._amount = median(sample.amount for sample in samples) if samples else 1
        self._ways: dict[Way, list[float]] = defaultdict(list)
        for sample in samples:
            self._ways[sample.cell].append(self._scaled(sample))
        self._noise = noise_of(self._ways.values(), book.resolution, 0)
        self._uses = Counter[int]()
        pools: dict[int, list[Way]] = defaultdict(list)
        for way, values in self._ways.items():
            self._uses.update(dict.fromkeys(way.pipes, len(values)))
        for way in self._ways:
            pools[self._slowest(way.pipes)].append(way)
        self.doubts: list[str] = []
        self._unfit: set[Way] = set()
        self._fits = {pipes: fit for pool in pools.items() for pipes, fit in self._fitted(*pool)}
        self._limiting: dict[int, Estimate] = {}
        self._rates = self._new_rates()

    def predict(self, sample: Transfer) -> int:
        rate = min(self._rates.get(pipe) or self._old(pipe) for pipe in sample.cell.pipes)
        return sample.cell.flush + ceil_div(sample.amount * HOUR, rate)

    def takes(self, sample: Transfer) -> bool | None:
        fit = self._fits.get(sample.cell.pipes)
        return (
            None if fit is None or sample.cell in self._unfit else fit.takes(self._scaled(sample))
        )

    def rates(self) -> Iterator[PipeRate]:
        """For every pipe with a rate that a logged transfer went through."""
        passed = {pipe for pipes in self._fits for pipe in pipes}
        for pipe in sorted(self._uses):
            name, old = self._pipes[pipe].name, to_units(self._old(pipe))
            new, uses = to_units(self._rates.get(pipe) or self._old(pipe)), self._uses[pipe]
            if fit := self._limiting.get(pipe):
                yield PipeRate(name, fit.size, new, round(fit.cv, 4), old, True, "")
            elif new != old:
                yield PipeRate(name, uses, new, None, old, True, "at least: it carried that much")
            else:
                reason = "another pipe is slower" if pipe in passed else "too few records"
                yield PipeRate(name, uses, old, None, old, False, reason)

    def pipes(self) -> tuple[Pipe, ...]:
        return tuple(replace(p, rate=self._rates.get(n, p.rate)) for n, p in enumerate(self._pipes))

    def _scaled(self, sample: Transfer) -> float:
        return (sample.seconds - sample.cell.flush) * self._amount / sample.amount

    def _old(self, pipe: int) -> int:
        return self._pipes[pipe].rate or 0

    def _slowest(self, pipes: Sequence[int]) -> int:
        return min(pipes, key=lambda pipe: (self._old(pipe), -self._uses[pipe]))

    def _fitted(self, pipe: int, ways: list[Way]) -> Iterator[tuple[Pipes, Estimate]]:
        self._check_flushes(pipe, ways)
        routes: dict[Pipes, list[float]] = {way.pipes: [] for way in ways}
        for way in (way for way in ways if way not in self._unfit):
            routes[way.pipes] += self._ways[way]
        apart = differing(routes, self._noise, LEAST_RECORDS)
        for part in (*([own] for own in apart), [own for own in routes if own not in apart]):
            if fit := estimate([value for own in part for value in routes[own]], self._noise):
                yield from ((own, fit) for own in part)

    def _check_flushes(self, pipe: int, ways: list[Way]) -> None:
        """A flush that is not as the scenario has it would pass for another rate."""
        by_flush: dict[int, list[float]] = defaultdict(list)
        for way in ways:
            by_flush[way.flush] += self._ways[way]
        if len(plain := by_flush.get(0, [])) < LEAST_RECORDS:
            return
        pace = median(plain) / self._amount
        for flush, values in by_flush.items():
            if not (flush and differing({0: plain, flush: values}, self._noise, LEAST_RECORDS)):
                continue
            flushed = {way for way in ways if way.flush == flush}
            shown = median(s.seconds - pace * s.amount for s in self._samples if s.cell in flushed)
            if abs(shown - flush) > self._noise.resolution:
                self._unfit |= flushed
                likely = max(0, round(shown / 30) * 30)
                self.doubts.append(
                    f"Over '{self._pipes[pipe].name}', the flush of {Notation.duration(flush)} "
                    f"seems to take about {Notation.duration(likely)}. Those transfers were left "
                    "out of the rate. Check the flush, and that the log has every transfer."
                )

    def _new_rates(self) -> dict[int, int]:
        shown = {
            pipes: max(1, round(float(f"{self._amount * HOUR / fit.mean:.4g}")))
            for pipes, fit in self._fits.items()
        }
        carried: dict[int, int] = defaultdict(int)
        for pipes, rate in shown.items():
            for pipe in pipes:
                carried[pipe] = max(carried[pipe], rate)
        rates = {pipe: max(rate, self._old(pipe)) for pipe, rate in carried.items()}
        for pipes, rate in shown.items():
            # A pipe that is quicker on another route is not what limits this one.
            if suspects := [pipe for pipe in pipes if carried[pipe] == rate]:
                slowest = self._slowest(suspects)
                rates[slowest], self._limiting[slowest] = rate, self._fits[pipes]
        return rates
