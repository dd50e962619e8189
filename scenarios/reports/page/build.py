"""The report of each command."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from scenarios.reports import console, tables
from scenarios.reports.changes import advance_of
from scenarios.reports.page.assembly import ASSETS, assembled, script_of
from scenarios.reports.page.replanning import past_data
from scenarios.reports.page.studies import front_data, risk_data
from scenarios.reports.page.summary import shown
from scenarios.reports.page.views import Data, changed_equipment, clock_of, read_data
from scenarios.reports.tables import minutes_text, percent
from twin.following.advancing import Advance
from twin.replays import Replay

if TYPE_CHECKING:  # these load numba, which `validate` must not
    from optimiser.result import Result
    from scenarios.studies.risk import Risk
    from scenarios.studies.whatif.study import VariantResult


def replay_page(
    replay: Replay,
    kind: str = "Validation",
    later: Advance | None = None,
    notes: Sequence[str] = (),
) -> str:
    view = shown(replay, {}, later=later) | {"notes": notes}
    return _page(kind, replay, [view], {"past": past_data(later)} if later else {})


def result_page(result: "Result") -> str:
    colours: dict[str, int] = {}
    later = advance_of(result)
    views = [
        shown(replay, colours, result, later, advise=replay is result.chosen)
        for replay in result.front or [result.chosen]
    ]
    for number, view in enumerate(views if len(views) > 1 else (), 1):
        view["label"] = f"point {number}"
    for view in views:
        view["notes"] = result.notes
    sections = {"front": front_data(result)} if result.front else {}
    if later is None:
        return _page("Optimised schedule", result, views, sections)
    return _page("Replanned schedule", result, views, sections | {"past": past_data(later)})


def whatif_page(rows: "Sequence[VariantResult]") -> str:
    colours: dict[str, int] = {}
    baseline, views, late = rows[0].result, [], tables.by_lateness(rows)
    for row in rows:
        view = shown(row.result.chosen, colours, row.result)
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
    view = shown(risk.nominal, {})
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
    return _page("Risk", risk.nominal, [view], {"risk": risk_data(risk)})


def _page(kind: str, source: "Replay | Result", views: list[Data], sections: Data) -> str:
    scenario = source.scenario
    since = sections["past"]["since"] if "past" in sections else 0
    clock = clock_of(scenario, since, max(view["horizon"] for view in views))
    data = {"unit": scenario.unit, "clock": clock, "views": views, **sections}
    data["read"] = read_data(source.readings)
    words = {
        "kind": kind,
        "name": scenario.name or "Plant",
        "verdict": views[0]["verdict"],
        "figures": "; ".join(" ".join(figure[:3]) for figure in views[0]["figures"]),
        "doubts": " ".join(views[0]["doubts"]),
    }
    return assembled(ASSETS / "report.html", words, data, script_of([ASSETS / "main.js"]))
