"""The plant's state after `advance`, for a reader and for the next command."""

from scenarios.files.schema.schedule import BATCH
from scenarios.reports.console import Parts, account_text, doubts_text
from scenarios.reports.results import advance_json
from scenarios.reports.schedule_files import csv_text
from scenarios.reports.time_cells import TimeCells
from twin.following.advancing import Advance
from twin.plant.actuals import MOMENTS
from twin.plant.notation import Notation, counted

__all__ = ["advance_json", "advance_text", "rest_csv"]


def advance_text(later: Advance) -> Parts:
    scenario, rest = later.scenario, later.replay
    now = Notation(scenario).time(0) if scenario.start else f"{later.minutes:g} min, now minute 0"
    batches = len({entry.batch for entry in scenario.under_way})
    state = (
        f"The plant at {now}: {counted(batches, 'batch')} under way, "
        f"{counted(len(later.schedule), 'row')} not begun, "
        f"{counted(len(scenario.orders), 'order')} open."
    )
    outlook = "The rest of the plan still runs."
    if not rest.valid:
        findings = counted(len(rest.findings), "finding")
        outlook = f"The rest of the plan no longer holds: {findings}. See validate, or use replan."
    return [state, outlook, doubts_text(later.doubts), *account_text(later)]


def rest_csv(later: Advance) -> str:
    """With the plan's own times, not those of a replay."""
    time, rows = TimeCells(later.replay), []
    fields = [name for name in BATCH.by_name if name != "step" or later.scenario.stepped]
    for batch in later.schedule:
        values = {name: getattr(batch, BATCH.attributes[name]) for name in fields}
        values |= {name: time(values[name]) for name in MOMENTS if name in values}
        values["pinned"] = "yes" if batch.pinned else None
        rows.append(values.values())
    return csv_text(fields, rows)
