"""Which rules a timeline breaks, and the figures that both oracles must agree on."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from twin.plant import Plant
from twin.schedule import Schedule
from twin.timeline import BatchRun, Timeline
from twin.units import HOUR

Kind = Literal[
    "wrong_mixer",
    "no_route",
    "tank_full",
    "shortfall",
    "late_order",
    "late_start",
    "late_end",
    "hold_exceeded",
]
KINDS: tuple[Kind, ...] = get_args(Kind)

# A score is one row of integers: these columns, a count for each of KINDS, and each surplus.
# OVERRUN is the seconds by which limits were passed, and MISSING is all shortfalls together.
MAKESPAN, CLEANING, WAITING, OVERRUN, MISSING, FIRST_KIND = range(6)
FIRST_SURPLUS = FIRST_KIND + len(KINDS)
WRONG_MIXER, NO_ROUTE, TANK_FULL, SHORTFALL, LATE_ORDER, LATE_START, LATE_END, HOLD_EXCEEDED = (
    range(FIRST_KIND, FIRST_SURPLUS)
)
Scores = NDArray[np.int64]


class Breach(NamedTuple):
    kind: Kind
    position: int  # the row, or the position of the pickup or product
    overrun: int = 0


def breaches(plant: Plant, schedule: Schedule, timeline: Timeline) -> Iterator[Breach]:
    for run in timeline.runs:
        yield from _batch_breaches(plant, schedule, run)
    for position, surplus in enumerate(timeline.surplus.values()):
        if surplus < 0:
            yield Breach("shortfall", position)
    for position, pickup in enumerate(timeline.pickups):
        if pickup.late:
            yield Breach("late_order", position, (pickup.completed or pickup.due) - pickup.due)


def _batch_breaches(plant: Plant, schedule: Schedule, run: BatchRun) -> Iterator[Breach]:
    batch = schedule[run.row]
    if not run.runnable:
        yield Breach("wrong_mixer", run.row)
    elif run.held_for_good:
        reachable = plant.usable_routes(run.mixer, run.product, batch.tank)
        yield Breach("tank_full" if reachable else "no_route", run.row)
    tolerance = plant.scenario.tolerance
    if run.start is not None and batch.start is not None and run.start > batch.start + tolerance:
        yield Breach("late_start", run.row, run.start - batch.start - tolerance)
    if run.end is not None and batch.end is not None and run.end > batch.end + tolerance:
        yield Breach("late_end", run.row, run.end - batch.end - tolerance)
    max_hold = plant.products[run.product].max_hold
    if max_hold is not None and run.transfer_start is not None and run.mix_end is not None:
        overrun = run.transfer_start - run.mix_end - max_hold
        if overrun > 0:
            yield Breach("hold_exceeded", run.row, overrun)


def score(plant: Plant, schedule: Schedule, timeline: Timeline) -> Scores:
    row = [0] * FIRST_SURPLUS + list(timeline.surplus.values())
    row[MAKESPAN] = timeline.makespan
    row[CLEANING] = timeline.cleaning
    row[WAITING] = timeline.waiting
    row[MISSING] = -sum(surplus for surplus in timeline.surplus.values() if surplus < 0)
    for breach in breaches(plant, schedule, timeline):
        row[FIRST_KIND + KINDS.index(breach.kind)] += 1
        row[OVERRUN] += breach.overrun
    return np.array(row, dtype=np.int64)


def violation(plant: Plant, scores: Scores) -> NDArray[np.float64]:
    """How far each scored schedule is from valid: 0 if it is, and more the more is wrong.

    Batches that never reach storage, plus the shortfall in largest batches, plus hours of overrun.
    """
    stuck = scores[..., WRONG_MIXER] + scores[..., NO_ROUTE] + scores[..., TANK_FULL]
    return np.asarray(
        stuck + scores[..., MISSING] / plant.largest_batch + scores[..., OVERRUN] / HOUR
    )
