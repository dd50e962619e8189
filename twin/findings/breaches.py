"""Which rules a timeline breaks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.findings.jams import Jams
from twin.plant.plant import Plant
from twin.plant.schedule import Schedule, with_under_way
from twin.records.scores import (
    CLEANING,
    FIRST_SURPLUS,
    LATENESS,
    MAKESPAN,
    MISSING,
    OVERDUE,
    OVERRUN,
    WAITING,
    Kind,
    Scores,
    column_of,
)
from twin.records.timeline import BatchRun, Timeline


class Breach(NamedTuple):
    kind: Kind
    position: int  # the row, or the position of the pickup or product
    overrun: int = 0


def breaches(plant: Plant, schedule: Schedule, timeline: Timeline) -> Iterator[Breach]:
    schedule = with_under_way(plant, schedule)
    for run in timeline.runs:
        yield from _row_breaches(plant, schedule, run)
    for run in timeline.stored:
        if overrun := timeline.overstood(run):
            yield Breach("hold_exceeded", run.row, overrun)
    for row in Jams(timeline).circles:
        yield Breach("deadlock", row)
    for position, surplus in enumerate(timeline.surplus.values()):
        if surplus < 0:
            yield Breach("shortfall", position)
    for position, pickup in enumerate(timeline.pickups):
        if pickup.completed is None or (pickup.late and pickup.weight is None):
            yield Breach("late_order", position, pickup.delay)


def _row_breaches(plant: Plant, schedule: Schedule, run: BatchRun) -> Iterator[Breach]:
    batch = schedule[run.row]
    if run.misplaced:
        yield Breach("wrong_mixer", run.row)
    elif run.held_for_good:
        reachable = plant.usable_routes(run.mixer, run.product, batch.tank)
        yield Breach("tank_full" if reachable else "no_route", run.row)
    if run.forbidden and run.start is not None:
        yield Breach("forbidden_sequence", run.row)
    tolerance = plant.scenario.tolerance
    if run.start is not None and batch.start is not None and run.start > batch.start + tolerance:
        yield Breach("late_start", run.row, run.start - batch.start - tolerance)
    if run.end is not None and batch.end is not None and run.end > batch.end + tolerance:
        yield Breach("late_end", run.row, run.end - batch.end - tolerance)


def score(plant: Plant, schedule: Schedule, timeline: Timeline) -> Scores:
    row = [0] * FIRST_SURPLUS + list(timeline.surplus.values())
    row[MAKESPAN] = timeline.makespan
    row[CLEANING] = timeline.cleaning
    row[WAITING] = timeline.waiting
    row[LATENESS], row[OVERDUE] = timeline.lateness, timeline.overdue
    row[MISSING] = -sum(surplus for surplus in timeline.surplus.values() if surplus < 0)
    for breach in breaches(plant, schedule, timeline):
        row[column_of(breach.kind)] += 1
        row[OVERRUN] += breach.overrun
    return np.array(row, dtype=np.int64)
