"""Puts a report together. Users' text enters as JSON or escaped, never as markup."""

import json
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.reports import console, tables
from scenarios.reports.changes import advance_of, change_lines
from scenarios.reports.page.replanning import changes_data, past_data
from scenarios.reports.page.views import Data, changed_equipment, clock_of, view_of
from scenarios.reports.readings import accounts
from scenarios.reports.rows import batch_table
from scenarios.reports.tables import minutes_text, percent
from scenarios.studies.cautions import cautions
from twin.plant.notation import Notation, counted
from twin.replays import Replay

if TYPE_CHECKING:  # these load numba, which `validate` must not
    from optimiser.result import Result
    from scenarios.studies.risk import Risk
    from scenarios.studies.whatif.study import VariantResult

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = (
    "dom",
    "time",
    "marks",
    "levels",
    "lanes",
    "gantt",
    "states",
    "plant",
    "usage",
    "studies",
    "replanning",
    "main",
)


def replay_page(replay: Replay) -> str:
    return _page("Validation", replay, [_view(replay, {})], {})


def result_page(result: "Result") -> str:
    colours: dict[str, int] = {}
    views = [_view(replay, colours, result) for replay in result.front or [result.chosen]]
    for number, view in enumerate(views if len(views) > 1 else (), 1):
        view["label"] = f"point {number}"
    for view in views:
        view["notes"] = result.notes
    later, table = advance_of(result), tables.front_table(result)
    front = {
        "table": table._asdict(),
        "profiled": len(table.header) - table.header[::-1].index("waiting (min)") - 1,
        "points": [[p.makespan, p.total_surplus, p.lateness, p.changes] for p in result.front],
        "bound": [result.bound.makespan, result.bound.surplus, result.bound.lateness, 0],
        "proven": result.proven_optimal,
        "late": tables.shows_lateness(result),
        "objectives": result.scenario.objectives,
        "note": f"{counted(result.evaluations, 'schedule')} tried by {result.algorithm}, "
        f"seed {result.seed}." + " The search was stopped early." * result.interrupted,
    }
    sections = {"front": front} if result.front else {}
    if later is None:
        return _page("Optimised schedule", result, views, sections)
    return _page("Replanned schedule", result, views, sections | {"past": past_data(later)})


def whatif_page(rows: "Sequence[VariantResult]") -> str:
    colours: dict[str, int] = {}
    baseline, views, late = rows[0].result, [], tables.by_lateness(rows)
    for row in rows:
        view = _view(row.result.chosen, colours, row.result)
        view |= {"label": row.name, "notes": console.variant_notes(row)}
        views.append(view | changed_equipment(baseline.scenario, row.variant.scenario))
    whatif = {
        "table": tables.whatif_table(rows)._asdict(),
        "bars": [tables.leading_figures(row, late) for row in rows],
        "measure": ["lateness", ""] if late else ["makespan", " min"],
        "headline": _best_change(rows, late),
    }
    return _page("What-if study", baseline, views, {"whatif": whatif})


def _best_change(rows: "Sequence[VariantResult]", late: bool) -> str:
    savings = [row.lateness_saving if late else row.saving for row in rows]
    saved = [saving[0] if saving else 0 for saving in savings]
    if max(saved) <= 0:
        better = "less late" if late else "faster"
        return f"No variant was found to be {better} than the baseline." * rows[0].runs
    best = rows[saved.index(max(saved))]
    amount, certainty = tables.saving_text(best, late)
    unit = "of lateness" if late else "min"
    return f"\u201c{best.variant.name}\u201d saves most: {amount} {unit} ({certainty})."


def risk_page(risk: "Risk") -> str:
    import numpy as np

    view = _view(risk.nominal, {})
    median, most = (tables.rough(risk.within(share)) for share in (0.5, 0.9))
    dated = [
        c.share
        for o, c in zip(risk.nominal.scenario.orders, risk.on_time, strict=True)
        if o.due is not None
    ]
    view["detail"] = console.risk_headline(risk)
    view["figures"][2:] = [
        *[["Least sure order", percent(min(dated, default=1)), "", "of runs on time"]]
        * bool(dated),
        [
            "9 of 10 runs within",
            minutes_text(most),
            "min",
            f"half within {minutes_text(median)} min",
        ],
    ]
    counts, edges = np.histogram(risk.makespans, 40)
    data = {
        "tables": [[title, table._asdict()] for title, table in tables.risk_tables(risk).items()],
        "counts": counts.tolist(),
        "edges": edges.tolist(),
        "lines": [["as planned", risk.nominal.makespan], ["9 of 10", most / 60]],
        "blame": [row for row, _ in risk.blame],
    }
    return _page("Risk", risk.nominal, [view], {"risk": data})


def _view(replay: Replay, colours: dict[str, int], result: "Result | None" = None) -> Data:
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
    if replay.on_time is not None:
        figures.append(["Least sure order", percent(replay.on_time), "", "of runs on time"])
    changes = change_lines(later := advance_of(result), replay)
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
        "orders": tables.orders_table(
            replay, advise=not result or replay is result.chosen
        )._asdict(),
    }
    table = batch_table(replay, changes)._asdict()
    return summary | {"table": table} | view_of(replay, colours, changes)


def _page(kind: str, source: "Replay | Result", views: list[Data], sections: Data) -> str:
    scenario = source.scenario
    since = sections["past"]["since"] if "past" in sections else 0
    clock = clock_of(scenario, since, max(view["horizon"] for view in views))
    data = {"unit": scenario.unit, "clock": clock, "views": views, **sections}
    data["read"] = [
        [title, t._asdict(), remarks] for title, t, remarks in accounts(source.readings)
    ]
    # The modules share one scope in the page, so their imports and exports are taken out.
    script = "\n".join((_ASSETS / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    script = re.sub(r"^import [^;]*;\n|^export ", "", script, flags=re.MULTILINE)
    text = json.dumps(data, separators=(",", ":"), default=lambda columns: list(columns))
    parts = {
        "kind": kind,
        "name": escape(scenario.name or "Plant"),
        "verdict": escape(views[0]["verdict"]),
        "figures": escape("; ".join(" ".join(figure[:3]) for figure in views[0]["figures"])),
        "doubts": escape(" ".join(views[0]["doubts"])),
        "style": f"<style>\n{(_ASSETS / 'report.css').read_text('utf-8')}</style>",
        "data": '<script id="data" type="application/json">{}</script>'.format(
            text.replace("<", "\\u003c")
        ),
        "script": f'<script type="module">\n{script}</script>',
    }
    template = (_ASSETS / "report.html").read_text("utf-8")
    return re.sub(r"<!-- (\w+) -->", lambda marker: parts[marker[1]], template)
