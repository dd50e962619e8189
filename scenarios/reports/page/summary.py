"""One replay with its verdict, figures and tables, as the report and the board show it."""

from typing import TYPE_CHECKING

from scenarios.reports import console, tables
from scenarios.reports.changes import change_lines
from scenarios.reports.page.replanning import changes_data
from scenarios.reports.page.views import Data, view_of
from scenarios.reports.rows import batch_table
from scenarios.reports.schedule_files import schedule_csv
from scenarios.reports.tables import minutes_text, percent
from scenarios.studies.cautions import cautions
from twin.following.advancing import Advance
from twin.plant.notation import Notation, counted
from twin.replays import Replay

if TYPE_CHECKING:  # it loads numba, which `validate` must not
    from optimiser.result import Result

_NO_FIGURE = "\u2013"  # one that left out what is stuck or missing would look too good


def shown(
    replay: Replay,
    colours: dict[str, int],
    result: "Result | None" = None,
    later: Advance | None = None,
    advise: bool = True,
    download: bool = True,
) -> Data:
    """`later` has the plan against which changes are marked. To `advise` takes trial replays."""
    say, timeline = Notation(replay.scenario), replay.timeline
    ends = (
        f"ends {say.time(timeline.makespan)}" if say.clock else counted(timeline.batches, "batch")
    )
    least = (
        f"least possible {result.bound.surplus:g} {say.unit}"
        if result and result.front
        else "beyond the orders"
    )
    short = -sum(amount for amount in timeline.surplus.values() if amount < 0)
    surplus = say.number(tables.total_surplus(replay) + short)
    figures = [
        ["Makespan", minutes_text(timeline.makespan), "min", ends],
        ["Shortfall", say.number(short), say.unit, f"and {surplus} {say.unit} of surplus"]
        if short
        else ["Surplus", surplus, say.unit, least],
        [
            "Cleaning",
            minutes_text(timeline.cleaning),
            "min",
            f"and {say.duration(timeline.waiting)} of waiting",
        ],
    ]
    if any(run.runnable and run.end is None for run in timeline.runs):
        figures[0][1:] = _NO_FIGURE, "", "not all gets through"
    detail = "Replayed in the twin: every batch reaches storage, and every order is met on time."
    if late := tables.late_count(replay):
        detail = "Replayed in the twin: every batch reaches storage, and no firm order is late."
    if not replay.valid:
        detail = "Causes are listed before their consequences."
    if result is not None and result.front:
        bound = f"none can be under {minutes_text(60 * result.bound.makespan)} min"
        figures.insert(2, ["Gap to the bound", tables.gap_text(result, replay), "", bound])
        detail += " It is proven optimal." * result.proven_optimal
    elif result is not None:
        detail = (
            " ".join(result.obstacles[:3]) or "No valid schedule was found; this is the nearest."
        )
    if replay.scenario.flexible:
        figures.insert(
            0, ["Lateness", say.lateness(timeline.lateness), "", f"{counted(late, 'order')} late"]
        )
        if never := sum(pickup.completed is None for pickup in timeline.pickups):
            figures[0][1:] = _NO_FIGURE, "", f"{counted(never, 'order')} never complete"
    if replay.on_time is not None:
        figures.append(["Least sure order", percent(replay.on_time), "", "of runs on time"])
    changes = change_lines(later, replay)
    if later:
        figures.insert(0, ["Changes", str(len(changes)), "", "to the old plan"])
    summary = {
        "changes": later and changes_data(changes),
        "valid": replay.valid,
        "verdict": console.verdict(replay, (result or replay).doubts),
        "doubts": (result or replay).doubts,
        "cautions": cautions(replay),
        "detail": detail,
        "figures": figures,
        "orders": tables.orders_table(replay, advise=advise)._asdict(),
        "csv": schedule_csv(replay) if download else None,
    }
    table = batch_table(replay, changes)._asdict()
    return summary | {"table": table} | view_of(replay, colours, changes)
