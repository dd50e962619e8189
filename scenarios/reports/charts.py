"""The main charts as matplotlib figures. They use no pyplot, and so no display."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scenarios.reports.changes import CARRY_ON
from scenarios.reports.figures import figure_bytes, literal, plain_axes
from scenarios.reports.fonts import legible
from scenarios.reports.gantt import gantt_figure
from scenarios.reports.palette import ACCENT, ALARM, GRID, INK, MUTED, product_colour
from scenarios.reports.tables import (
    by_lateness,
    leading_figures,
    saving_text,
    shows_lateness,
)
from twin.errors import require

if TYPE_CHECKING:  # these load numba, which `validate` must not
    from optimiser.result import Result
    from scenarios.studies.risk import Risk
    from scenarios.studies.whatif.study import VariantResult

__all__ = [
    "figure_bytes",
    "front_figure",
    "gantt_figure",
    "literal",
    "plain_axes",
    "risk_figure",
    "whatif_figure",
]


def front_figure(result: "Result") -> Figure:
    """Total surplus against makespan, and lateness against each, with the bounds.

    After replanning, each of them against the number of changes.
    """
    from optimiser.result import Result

    require(result, Result, "optimise")
    front, bound = result.front, result.bound
    makespan = "makespan (min)", [point.makespan for point in front], bound.makespan
    surplus_label = f"total surplus ({result.scenario.unit})"
    surplus = surplus_label, [point.total_surplus for point in front], bound.surplus
    lateness = "lateness", [point.lateness for point in front], bound.lateness
    pairs = [(makespan, lateness), (surplus, lateness)] * shows_lateness(result)
    pairs.append((makespan, surplus))
    if replanned := any(point.changes is not None for point in front):
        changes = "changes to the plan", [float(point.changes or 0) for point in front], 0.0
        measures = [*[lateness] * shows_lateness(result), makespan, surplus]
        pairs = [(changes, measure) for measure in measures]
    figure = Figure((2.5 + 4 * len(pairs), 4.2), layout="constrained")
    for place, ((x_label, xs, x_bound), (y_label, ys, y_bound)) in enumerate(pairs, 1):
        axes = plain_axes(figure.add_subplot(1, len(pairs), place), "both")
        axes.scatter(xs, ys, color=ACCENT, zorder=3)
        for number, point in enumerate(zip(xs[:20], ys[:20], strict=True), 1):
            axes.annotate(str(number), point, (5, 5), textcoords="offset points")
        axes.axhline(y_bound, color=MUTED, ls="--", lw=1, label="no schedule can be below")
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.margins(0.12)
        if replanned:
            _span_changes(axes, max(xs), "possible" if result.proven_optimal else "found")
        else:
            axes.axvline(x_bound, color=MUTED, ls="--", lw=1)
    axes.legend(frameon=False)
    return legible(figure)


def _span_changes(axes: Axes, most: float, best: str) -> None:
    room = 0.12 * max(most, 1)
    axes.set_xlim(-room, max(most, 1) + room)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_title(CARRY_ON, loc="left", size=9, color=MUTED)
    axes.set_title(f"best {best}" * bool(most), loc="right", size=9, color=MUTED)


def whatif_figure(rows: "Sequence[VariantResult]") -> Figure:
    figure = Figure((10, min(1.2 + 0.4 * len(rows), 60)), layout="constrained")
    axes, late = plain_axes(figure.subplots(), "x"), by_lateness(rows)
    for place, row in enumerate(rows):
        label, (saved, certainty) = "no valid schedule", saving_text(row, late)
        value, bound = leading_figures(row, late) or (0, None)
        axes.barh(place, value, 0.6, color=product_colour(0) if place else GRID)
        if bound is not None:
            label = f"{value:g}" + (f", saves {saved} ({certainty})" if saved else "")
            axes.vlines(bound, place - 0.3, place + 0.3, color=INK)
        axes.text(0, place, f"  {label}", va="center", size=9)
    axes.set_yticks(range(len(rows)), [literal(row.name[:50]) for row in rows])
    measure = "lateness" if late else "makespan (min)"
    axes.set(xlabel=f"{measure}; the dark mark is the bound", xlim=(0, None))
    axes.invert_yaxis()
    return legible(figure)


def risk_figure(risk: "Risk") -> Figure:
    figure = Figure((8, 4), layout="constrained")
    axes = plain_axes(figure.subplots())
    axes.hist(risk.makespans, 40, color=product_colour(0))
    axes.axvline(risk.nominal.makespan, color=INK, label="as planned")
    axes.axvline(risk.within(0.9) / 60, color=ALARM, ls="--", label="9 of 10 runs")
    axes.set(xlabel="makespan (min)", ylabel="runs")
    axes.legend(frameon=False)
    return legible(figure)
