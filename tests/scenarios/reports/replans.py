"""Replannings without a search: the old plan's rest, and edits of it."""

import io
from dataclasses import replace

from openpyxl import load_workbook

from batchtwin import build_schedule
from optimiser.result import Bound
from scenarios.studies.replanning.result import Replan
from tests.plants import plant
from twin.following.advancing import advance_to
from twin.plant.actuals import Actuals, StepReport
from twin.plant.changes import changes_between
from twin.plant.plant import Plant
from twin.replays import replay


def untimed(schedule):
    return tuple(
        replace(batch, clean_start=None, start=None, transfer_start=None, end=None)
        for batch in schedule
    )


def replanned(later, *schedules, on_time=None):
    plant = Plant.of(later.scenario)
    front = tuple(
        replace(
            replay(later.scenario, schedule),
            changes=len(changes_between(plant, later.schedule, schedule)),
            on_time=on_time,
        )
        for schedule in schedules
    )
    return Replan(later.scenario, front, Bound(0, 0), False, 1, 1, "tuned", advance=later)


def sheets_of(workbook):
    book = load_workbook(io.BytesIO(workbook), read_only=True)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def example(on_time=None, rush="Rush", **changes):
    """At minute 70. P began 20 min late. The new plan makes one change of each kind."""
    scenario = plant(orders=[], **changes)
    old = "P a M1", "Q a M1", "R a M2", "S b M2", "T b M2", "U a M2", "V b M2"
    schedule = replay(scenario, _named(scenario, old)).timed_schedule
    actuals = Actuals((StepReport("P", start=20 * 60),))
    later = advance_to(scenario, schedule, 70 * 60, actuals)
    new = _named(later.scenario, (f"{rush} b M1", "U a M2", "T b M2", "Q a M2"))
    new = (replace(new[0], pinned=True), *new[1:])
    return replanned(later, new, untimed(later.schedule), on_time=on_time)


def _named(scenario, batches):
    """Each is 'name recipe mixer'."""
    keys = "batch", "recipe", "mixer"
    rows = [dict(zip(keys, batch.rsplit(" ", 2), strict=True)) for batch in batches]
    return build_schedule(scenario, rows)
