"""What every search algorithm is given, and what it gives back."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from numbers import Integral
from typing import Literal, NamedTuple, get_args

from optimiser.archive import Standing
from twin.compiling.records import Table
from twin.compiling.stopwatch import seconds_compiling
from twin.errors import InputError
from twin.oracle import OracleName
from twin.plant.schedule import Schedule
from twin.plant.units import to_minutes, to_units
from twin.records.population import Rows
from twin.records.scores import FIRST_SURPLUS, MAKESPAN, Scores

Algorithm = Literal["tuned", "moead-rs", "moead", "nsga2"]

Glimpse = Callable[[], Iterator[Schedule]]  # the best so far, the most telling first

_LEAST_SEARCH = 0.15  # of the time limit
_LAST_STRETCH = 0.25


class Progress(NamedTuple):
    """Where a search stands, in minutes and the scenario's unit; None until a schedule is valid."""

    fraction: float
    evaluations: int
    makespan: float | None
    surplus: float | None


def progress_of(fraction: float, evaluations: int, scores: Sequence[Scores]) -> Progress:
    scores = [score for score in scores if not any(Standing.of(score))]
    return Progress(
        fraction,
        evaluations,
        min((to_minutes(int(score[MAKESPAN])) for score in scores), default=None),
        min((to_units(int(score[FIRST_SURPLUS:].sum())) for score in scores), default=None),
    )


def checked_workers(workers: int | None) -> int:
    """None is all the cores that this process may use."""
    if workers is None:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not isinstance(workers, Integral) or workers < 1:
        raise InputError(f"workers: {workers!r} is not a whole number of 1 or more.")
    return int(workers)


def checked_seed(seed: int) -> int:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: {seed!r} is not a whole number of 0 or more.")
    return int(seed)


def checked_oracle(oracle: OracleName) -> OracleName:
    if oracle not in get_args(OracleName):
        raise InputError(f"oracle: {oracle!r} is neither 'kernel' nor 'twin'.")
    return oracle


@dataclass
class Budget:
    """When to stop: at whichever limit comes first, or on Ctrl-C. At least one limit is set."""

    generations: int | None
    seconds: float | None
    started: float = field(default_factory=time.monotonic)
    reserved: float = 0.0  # seconds for what follows the search
    interrupted: bool = False
    searchable: float | None = None  # the seconds that were left when all was loaded
    _compiled_before: float = field(default_factory=seconds_compiling)

    @staticmethod
    def of(algorithm: Algorithm, generations: int | None, seconds: float | None) -> "Budget":
        if generations is not None and not (isinstance(generations, Integral) and generations >= 0):
            raise InputError(f"generations: {generations!r} is not a whole number of 0 or more.")
        if seconds is not None and (isinstance(seconds, str) or not 0 < seconds < inf):
            raise InputError(f"time_limit: {seconds!r} is not a number of seconds above 0.")
        if generations is None and seconds is None:
            return Budget(None, 10.0) if algorithm == "tuned" else Budget(100, None)
        return Budget(generations, seconds)

    def elapsed(self) -> float:
        """Without the time that went into compiling."""
        return time.monotonic() - self.started - (seconds_compiling() - self._compiled_before)

    @contextmanager
    def reserving(self, seconds: float, most: float) -> Iterator[None]:
        """Keeps time back for what follows, but no more than the share `most` of the limit."""
        kept = min(seconds, most * (self.seconds or 0))
        self.reserved += kept
        yield
        self.reserved -= kept

    def begin_search(self) -> None:
        if self.searchable is None:
            # A little over the limit is better than no search at all.
            self.reserved -= max(0.0, _LEAST_SEARCH * (self.seconds or 0) - self.left())
            self.searchable = self.left()

    def in_last_stretch(self) -> bool:
        """A search that has found nothing usable leaves the rest to one for the nearest plan."""
        return self.searchable is not None and self.left() < _LAST_STRETCH * self.searchable

    def interrupt(self) -> None:
        self.interrupted = True

    def left(self) -> float:
        return inf if self.seconds is None else self.seconds - self.reserved - self.elapsed()

    def out_of_time(self) -> bool:
        return self.interrupted or self.left() <= 0

    def spent(self, generation: int) -> bool:
        """Whether to stop once this many generations are done."""
        done = self.generations is not None and generation >= self.generations
        return done or self.out_of_time()

    def fraction(self, generation: int) -> float:
        if self.generations is not None:
            return min(1.0, generation / max(1, self.generations))
        return min(1.0, self.elapsed() / self.seconds) if self.seconds else 1.0


@dataclass(frozen=True)
class Job:
    """One run of a search."""

    budget: Budget
    seed: int = 1
    oracle: OracleName = "kernel"
    workers: int = 1
    starts: tuple[Schedule, ...] = ()  # schedules to begin from
    report: Callable[[Progress], None] = lambda _: None
    last: bool = False  # whether no other search follows if this one finds nothing usable
    plan: Schedule = ()  # whose pins hold, and whose batches keep their names
    counts_changes: bool = False  # whether those from that plan are an objective
    most_changes: int | None = None
    watch: Callable[[Glimpse], None] = lambda _: None  # the tuned search offers one as it reports


class Proposal(NamedTuple):
    """Schedules for the twin to replay: the front, or the nearest misses if none is valid."""

    members: list[Rows]
    scores: list[Scores]  # what the search took them to be; none if it does not know
    evaluations: int
    origins: list[Table] | None = None  # of the members' rows, where there are commitments
