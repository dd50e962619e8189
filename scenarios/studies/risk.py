"""How a schedule fares when times vary and mixers break down."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from math import sqrt
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimiser.safety.sampling import nominal_times, sampled, with_durations
from optimiser.search import checked_seed, checked_workers
from scenarios.files.cells.faults import Entry, Faults
from scenarios.files.cells.quantities import Quantities
from scenarios.studies.blame import blamed
from scenarios.studies.runner import executor_for, finished
from twin.compiling.records import Table
from twin.errors import InputError
from twin.kernel.tables import UNLIMITED
from twin.model.rows import new_runs
from twin.oracle import make_oracle
from twin.plant.plant import Plant
from twin.plant.scenario import Breakdown, Scenario
from twin.plant.schedule import Schedule, batch_order
from twin.plant.units import MINUTE, WEIGHTED_MINUTE
from twin.records.population import NOT_GIVEN, RowCodec
from twin.records.scores import FIRST_KIND, FIRST_SURPLUS, KINDS, LATENESS, MAKESPAN
from twin.replays import Replay, replay, require_scenario

MAX_RUNS = 10**7

_Z95 = 1.959964
_BLOCK_RUNS = 1_000
_BLOCK_ROWS = 250_000


class Chance(NamedTuple):
    """A share of the runs, with Wilson's 95% interval."""

    share: float
    low: float
    high: float

    @staticmethod
    def of(count: int, runs: int) -> "Chance":
        centre, weight = count + _Z95**2 / 2, runs + _Z95**2
        half = _Z95 * sqrt(count * (runs - count) / runs + _Z95**2 / 4)
        low, high = (centre - half) / weight, (centre + half) / weight
        return Chance(count / runs, low if count else 0.0, high if count < runs else 1.0)


class OrderRisk(NamedTuple):
    name: str
    product: str
    on_time: Chance  # one without a due time only has to be covered


@dataclass(frozen=True)
class Risk:
    """How one schedule fares in many runs with varying times. Figures are in minutes."""

    nominal: Replay
    seed: int
    seconds: Table = field(repr=False)  # each run's makespan
    no_findings: Chance
    on_time: list[Chance] = field(repr=False)  # for each order
    findings: dict[str, Chance]
    blame: list[tuple[int, float]]  # a schedule's row and its share of the runs, highest first
    all_on_time: Chance = field(kw_only=True)  # of the orders with a due time
    delays: list[float] = field(repr=False, kw_only=True)  # each order's mean, in minutes
    lateness: NDArray[np.float64] = field(repr=False, kw_only=True)  # for each run

    @property
    def doubts(self) -> tuple[str, ...]:
        return self.nominal.doubts

    @property
    def makespans(self) -> NDArray[np.float64]:
        """Minutes, for each run."""
        return self.seconds / MINUTE

    @property
    def orders(self) -> tuple[OrderRisk, ...]:
        pairs = zip(self.nominal.scenario.orders, self.on_time, strict=True)
        return tuple(OrderRisk(order.name, order.product, chance) for order, chance in pairs)

    def within(self, share: float) -> int:
        """The seconds in which this share of the runs is done."""
        return int(np.quantile(self.seconds, share, method="inverted_cdf"))


class _Block(NamedTuple):
    """Runs with a random stream of their own, so that it does not matter where they are done."""

    scenario: Scenario
    schedule: Schedule
    makespan: int
    limits: list[int]  # for each order: when it is due, or complete as planned if that is later
    seed: int
    number: int
    runs: int


class _Tally(NamedTuple):
    makespans: Table
    lateness: Table
    valid: int
    all_on_time: int
    delays: Table
    on_time: Table
    findings: Table
    blame: Table  # in row order


def risk(
    scenario: Scenario,
    schedule: Schedule,
    *,
    runs: int = 1000,
    seed: int = 1,
    mixing: float | str | None = None,
    cleaning: float | str | None = None,
    mtbf: float | str | None = None,
    mttr: float | str | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> Risk:
    """Replay a schedule many times. The four in the middle replace the scenario's variability."""
    require_scenario(scenario)
    if not isinstance(runs, Integral) or not 1 <= runs <= MAX_RUNS:
        raise InputError(f"runs: {runs!r} is not a whole number from 1 to {MAX_RUNS:,}.")
    given = {"mixing": mixing, "cleaning": cleaning, "mtbf": mtbf, "mttr": mttr}
    nominal = replay(with_variability(scenario, given, "risk"), schedule)
    with executor_for(checked_workers(workers), cluster) as executor:
        return assess(nominal, int(runs), checked_seed(seed), executor, lambda _: None)


def with_variability(
    scenario: Scenario, given: Mapping[str, object], source: str, prefix: str = ""
) -> Scenario:
    """`prefix` is what the source writes before the names of the four values."""
    faults, read, own = Faults(source), Quantities(decimal_mark="."), scenario.variability
    entry = Entry(faults, {prefix + name: value for name, value in given.items()}, "", None)
    for name in ("mixing", "cleaning"):
        if (spread := entry.optional(prefix + name, read.variation)) is not None:
            own = replace(own, **{name: spread})  # type: ignore[arg-type]
    if given["mtbf"] is not None or given["mttr"] is not None:
        mtbf = entry.required(f"{prefix}mtbf", read.long_duration)
        mttr = entry.required(f"{prefix}mttr", read.positive_duration)
        own = replace(own, breakdowns=(Breakdown(mtbf or 1, mttr or 1),))
    faults.raise_any()
    return replace(scenario, variability=own)


def assess(
    nominal: Replay, runs: int, seed: int, executor: Executor, progress: Callable[[float], None]
) -> Risk:
    size = max(1, min(_BLOCK_RUNS, _BLOCK_ROWS // max(1, len(nominal.schedule))))
    limits = [UNLIMITED] * len(nominal.scenario.orders)
    for pickup in nominal.timeline.pickups:
        limits[pickup.order] = pickup.due + pickup.delay
    shared = (nominal.scenario, nominal.schedule, nominal.timeline.makespan, limits, seed)
    blocks = [
        _Block(*shared, first // size, min(size, runs - first)) for first in range(0, runs, size)
    ]
    done: dict[int, _Tally] = {}
    for number, tally in finished(executor, _run_block, blocks):
        done[number] = tally
        progress(len(done) / len(blocks))
    makespans, lateness, *counts = zip(*(done[number] for number in sorted(done)), strict=True)
    valid, all_on_time, delays, on_time, findings, blame = (
        np.sum(parts, axis=0).tolist() for parts in counts
    )
    shares = [
        (row, n / runs) for row, n in zip(batch_order(nominal.schedule), blame, strict=True) if n
    ]
    return Risk(
        nominal,
        seed,
        np.concatenate(makespans),
        Chance.of(valid, runs),
        [Chance.of(count, runs) for count in on_time],
        {kind: Chance.of(count, runs) for kind, count in zip(KINDS, findings, strict=True)},
        sorted(shares, key=lambda pair: -pair[1]),
        all_on_time=Chance.of(all_on_time, runs),
        delays=[seconds / runs / MINUTE for seconds in delays],
        lateness=np.concatenate(lateness) / WEIGHTED_MINUTE,
    )


def _run_block(block: _Block) -> _Tally:
    scenario, plant = block.scenario, Plant.of(block.scenario)
    codec = RowCodec(scenario)
    rows = codec.rows(block.schedule)
    runs, _ = new_runs(plant, codec.schedule(rows))
    nominal, failures = nominal_times(plant, runs, len(rows))
    rng = np.random.default_rng([block.seed, block.number])
    durations = sampled(nominal, failures, scenario.variability, block.runs, rng)
    traces = make_oracle(scenario).trace(with_durations(rows, durations))

    products = {name: FIRST_SURPLUS + index for index, name in enumerate(plant.products)}
    on_time = np.zeros((block.runs, len(scenario.orders)), bool)
    delays = np.zeros(len(scenario.orders), np.int64)
    for index, order in enumerate(scenario.orders):
        if order.due is None:
            on_time[:, index] = traces.scores[:, products[order.product]] >= 0
        else:
            completed = traces.completed[:, index]
            on_time[:, index] = (completed != NOT_GIVEN) & (completed <= order.due)
            delays[index] = (completed[completed != NOT_GIVEN] - order.due).sum()
    dated = np.array([order.due is not None for order in scenario.orders], bool)
    findings = traces.scores[:, FIRST_KIND:FIRST_SURPLUS] > 0
    limits = block.makespan, block.limits
    return _Tally(
        traces.scores[:, MAKESPAN].copy(),
        traces.scores[:, LATENESS].copy(),
        int((~findings.any(axis=1)).sum()),
        int(on_time[:, dated].all(axis=1).sum()),
        delays,
        on_time.sum(axis=0),
        findings.sum(axis=0),
        blamed(plant, runs, rows, traces, durations - nominal, durations, *limits).sum(axis=0),
    )
