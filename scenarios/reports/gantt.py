"""One replay as a figure: the mixers over time, above the crews and the tank levels."""

from collections import defaultdict
from itertools import groupby
from operator import itemgetter
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator
from numpy.typing import NDArray

from scenarios.reports.changes import change_lines
from scenarios.reports.console import verdict
from scenarios.reports.figures import literal, plain_axes
from scenarios.reports.fonts import legible
from scenarios.reports.palette import ACCENT, ALARM, CHANGED, GRID, INK, MUTED, product_colour
from scenarios.reports.rows import PINNED, UNDER_WAY, row_marks
from scenarios.reports.stages import stages_of
from scenarios.reports.tables import (
    horizon_of,
)
from scenarios.studies.usage import FULL, WORK, at_work, full_spans, loose_cleanings
from twin.following.advancing import Advance
from twin.plant.notation import Notation, listed
from twin.plant.plant import Plant
from twin.plant.units import to_minutes, to_units
from twin.replays import Replay, require_replay

# Height of the bar, and its look. Mixing and pumping take the product's colour.
_STYLES: dict[str, tuple[float, dict[str, Any]]] = {
    "down": (1.0, {"facecolor": "#eceef1", "edgecolor": "#c3c9d1", "hatch": "xx", "linewidth": 0}),
    "no start": (1.0, {"facecolor": "#e4eaf6", "linewidth": 0}),
    "waiting": (0.07, {"facecolor": "#d08a1d", "linewidth": 0}),
    "blocked": (0.16, {"facecolor": ALARM, "linewidth": 0}),
    "cleaning": (
        0.7,
        {"facecolor": "white", "edgecolor": MUTED, "hatch": "////", "linewidth": 0.4},
    ),
    "mixing": (0.7, {"edgecolor": "white", "linewidth": 0.5}),
    "resting": (0.7, {"alpha": 0.35, "linewidth": 0}),
    "feeding": (0.4, {"linewidth": 0}),
    "pumping": (0.4, {"edgecolor": INK, "linewidth": 0.6}),
    "paused": (
        1.0,
        {"facecolor": "#dfe2e7", "edgecolor": MUTED, "hatch": "..", "alpha": 0.85, "linewidth": 0},
    ),  # over the work
}
# A sign at the beginning of a row's bar: how far above the middle, and its look.
_SIGNS: dict[str, tuple[float, dict[str, Any]]] = {
    UNDER_WAY: (0, {"marker": 5, "color": INK, "markersize": 7}),
    PINNED: (0.35, {"marker": "o", "color": INK, "markersize": 5, "markeredgecolor": "white"}),
    "changed": (
        -0.35,
        {"marker": "D", "color": CHANGED, "markersize": 5, "markeredgecolor": "white"},
    ),
}
_DOWNTIME = {"stop": "down", "pause": "paused", "no_start": "no start"}
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080, 40320, 524160)
_MOST_CREWS = 6
_MOST_LABELS = 400
_MOST_LATE_ORDERS = 6


def gantt_figure(replay: Replay, later: Advance | None = None) -> Figure:
    """The mixers over time, above the tank levels. What differs from `later`'s plan is marked."""
    require_replay(replay)
    scenario, say = replay.scenario, Notation(replay.scenario)
    colours = {p.name: product_colour(index) for index, p in enumerate(scenario.products)}
    height = min(max(1.6, 0.32 * len(scenario.mixers)), 14)
    crews = scenario.crews[:_MOST_CREWS]
    figure = Figure((12, height + 0.55 * len(crews) + 3.6), layout="constrained")
    heights = (height, *[0.45] * len(crews), 2.4)
    top, *between, bottom = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    horizon = horizon_of(replay)
    for axes, crew in zip(between, crews, strict=True):
        _draw_crew(plain_axes(axes, "x"), replay, crew.name, horizon)
    _draw_mixers(plain_axes(top, "x"), replay, colours, horizon)
    _draw_levels(plain_axes(bottom, "both"), replay, colours, horizon)
    _draw_late_orders(bottom, replay, horizon)
    title = f"{verdict(replay)} Makespan {say.duration(replay.timeline.makespan)}."
    top.set_title(literal(f"{scenario.name}\n{title}".strip()), loc="left", fontsize=11)
    brief = Notation(scenario, horizon)
    step = next((s for s in _TICK_MINUTES if horizon / 60 / s <= 10), horizon / 600)
    start = say.clock.moment(0) if say.clock else None
    offset = -(start.hour * 60 + start.minute + start.second / 60) % step if start else 0
    bottom.xaxis.set_major_locator(MultipleLocator(step, offset))
    bottom.xaxis.set_major_formatter(FuncFormatter(lambda x, _: brief.bare_time(round(60 * x))))
    bottom.set(xlim=(0, horizon / 59.5), xlabel=f"from {say.time(0)}" if say.clock else "minutes")
    made = {run.product for run in replay.timeline.runs}
    shown = [name for name in colours if name in made][:30]
    keys: list[tuple[str, Artist]] = [(name, Patch(facecolor=colours[name])) for name in shown]
    unused = set(_DOWNTIME.values()) - {
        _DOWNTIME[stop.effect] for stop in scenario.downtime if not stop.crew
    }
    unused |= set(FULL).difference(*(full_spans(replay.timeline, r) for r in replay.timeline.runs))
    styles = {kind: style for kind, (_, style) in _STYLES.items() if kind not in unused}
    keys += [(kind, Patch(**{"facecolor": GRID, **style})) for kind, style in styles.items()]
    keys += _draw_signs(top, replay, later)
    labels = [literal(f" {name[:30]}") for name, _ in keys]
    figure.legend(
        [patch for _, patch in keys],
        labels,
        loc="outside lower center",
        ncols=9,
        frameon=False,
        fontsize=8,
    )
    return legible(figure)


def _draw_mixers(axes: Axes, replay: Replay, colours: dict[str, str], horizon: int) -> None:
    timeline, plant = replay.timeline, Plant.of(replay.scenario)
    rows = {mixer: row for row, mixer in enumerate(stages_of(plant))}
    bars: dict[str, list[tuple[str, int, int, str]]] = defaultdict(list)
    for mixer, calendar in plant.calendars.items():
        for effect, windows in calendar.by_effect.items():
            bars[_DOWNTIME[effect]] += [(mixer, *span, "") for span in windows.between(0, horizon)]
    for run in timeline.runs:
        for part, span in full_spans(timeline, run).items():
            bars[part].append((run.mixer, *span, colours[run.product]))
    for wait in (wait for wait in timeline.waits if wait.cause != "batch"):
        bars["blocked" if wait.phase == "transfer" else "waiting"].append(
            (timeline.runs[wait.batch].mixer, wait.start, wait.end or horizon, "")
        )
    bars["cleaning"] += [(own.mixer, 0, own.end, "") for own in loose_cleanings(replay)]
    for step, batch, mixer, start, end, _ in timeline.activities:
        run = timeline.runs[batch]
        if mixed := run.under_way is not None and step == "mixing" and not end:
            # Its name goes on the time that it stands, or else on its leaving.
            end = max(timeline.moved_on(run) or 0, 0) or max(run.end or 0, 0)
        else:
            bars[WORK[step]].append((mixer, start, end, colours[run.product]))
        room = int(150 * (end - start) / horizon)
        if step == "mixing" and len(timeline.runs) <= _MOST_LABELS and room >= len(run.name):
            label = f"{run.name} {run.product}"
            text = literal(label if len(label) <= room else run.name)
            axes.text(
                (start + end) / 120,
                rows[mixer],
                text,
                ha="center",
                va="center",
                size=7,
                bbox={"color": colours[run.product], "pad": 1} if mixed else None,
                in_layout=False,
            )
    for kind, (height, style) in _STYLES.items():
        by_colour = defaultdict(list)
        for mixer, start, end, colour in bars[kind]:
            by_colour[colour].append((start / 60, end / 60, rows[mixer]))
        shapes = [_bars(np.array(own), height) for own in by_colour.values()]
        fill = {"facecolor": list(by_colour), **style}
        axes.add_collection(PathCollection(shapes, **fill), autolim=False)
    shown = list(rows)[:: 1 + len(rows) // 70]
    axes.set_yticks([rows[name] for name in shown], [literal(name[:30]) for name in shown], size=8)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    for stage, own in groupby(enumerate(stages_of(plant).values()), key=itemgetter(1)):
        first, *_ = places = [place for place, _ in own]
        if first:
            axes.axhline(first - 0.5, color=MUTED, lw=0.6)
        where: dict[str, Any] = {"xycoords": ("axes fraction", "data"), "va": "center", "size": 8}
        axes.annotate(literal(f" {stage[:20]}"), (1, fmean(places)), color=MUTED, **where)


def _draw_signs(axes: Axes, replay: Replay, later: Advance | None) -> list[tuple[str, Line2D]]:
    """Returns their keys for the legend."""
    rows = {mixer: row for row, mixer in enumerate(stages_of(Plant.of(replay.scenario)))}
    places = defaultdict(list)
    for row, marks in row_marks(replay, change_lines(later, replay)).items():
        run = replay.timeline.runs[row]
        for mark in marks if run.mixer and run.start is not None else ():
            place = max(run.start or 0, 0) / 60, rows[run.mixer]
            places[mark if mark in _SIGNS else "changed"].append(place)
    places[UNDER_WAY] += [(0, rows[m.name]) for m in replay.scenario.mixers if m.clean_until]
    keys = []
    for sign, (rise, style) in _SIGNS.items():
        if places[sign]:
            xs, ys = np.array(places[sign]).T
            (line,) = axes.plot(xs, ys - rise, ls="", clip_on=False, in_layout=False, **style)
            keys.append((sign, line))
    return keys


def _bars(spans: NDArray[np.float64], height: float) -> Path:
    """From start, end and row. One path for all, as hatching is prepared anew for each path."""
    xs = spans[:, [0, 1, 1, 0]]
    ys = spans[:, [2]] + np.array([-0.5, -0.5, 0.5, 0.5]) * height
    return Path.make_compound_path_from_polys(np.stack([xs, ys], axis=2))


def _draw_crew(axes: Axes, replay: Replay, crew: str, horizon: int) -> None:
    """Those at work, against those on shift."""
    shifts = list(Plant.of(replay.scenario).rosters[crew].between(0, horizon))
    edges = [0, *(end / 60 for _, end, _ in shifts)]
    axes.stairs([count for _, _, count in shifts], edges, color=INK, ls=":", baseline=None)
    times, counts = zip(*at_work(replay.timeline, crew), strict=True)
    axes.stairs(counts, [t / 60 for t in (*times, horizon)], color=ACCENT, fill=True, alpha=0.6)
    axes.set_ylabel(literal(crew[:20]), rotation=0, ha="right", va="center", size=8)
    axes.yaxis.set_major_locator(MaxNLocator(2, integer=True))
    axes.tick_params(axis="y", labelsize=7)


def _draw_levels(axes: Axes, replay: Replay, colours: dict[str, str], horizon: int) -> None:
    """Many tanks are drawn as shares of their capacities, which then make one line."""
    tanks = Plant.of(replay.scenario).tanks
    stores = defaultdict(list)
    for change in replay.timeline.levels:
        stores[change.tank, None if change.tank else change.product].append(change)
    shares, alike = len(tanks) > 8, defaultdict(list)
    for name, vessel in tanks.items():
        alike[vessel.capacity].append(name[:20])
    for (tank, _), changes in list(stores.items())[:100]:
        scale = 100 / to_units(tanks[tank].capacity) if tank and shares else 1
        ends = [*(change.time for change in changes[1:]), max(horizon, changes[-1].time)]
        level = changes[0].level
        for product, own in groupby(zip(changes, ends, strict=True), lambda pair: pair[0].product):
            held = list(own)  # a swing tank's line changes colour with its product
            times = [held[0][0].time, *(change.time for change, _ in held), held[-1][1]]
            levels = [level, *(change.level for change, _ in held), level := held[-1][0].level]
            heights = [scale * to_units(value) for value in levels]
            axes.step(list(map(to_minutes, times)), heights, where="post", color=colours[product])
        product = changes[0].product
        if tank and not shares:
            axes.axhline(to_units(tanks[tank].capacity), color=colours[product], ls=":", lw=1.2)
            axes.annotate(
                literal(
                    listed(alike[tanks[tank].capacity], 1)
                    * (alike[tanks[tank].capacity][0] == tank[:20])
                ),
                (horizon / 59.5, to_units(tanks[tank].capacity)),
                (3, 0),
                textcoords="offset points",
                va="center",
                size=8,
            )
    unit = replay.scenario.unit
    label = (
        "tank level (%)"
        if shares
        else f"tank level ({unit})\ndotted: capacity"
        if tanks
        else f"stock ({unit})"
    )
    axes.set(ylabel=label, ylim=(0, None))


def _draw_late_orders(axes: Axes, replay: Replay, horizon: int) -> None:
    """The latest few, each as a line above the levels from its due time until it is complete."""
    late = [pickup for pickup in replay.timeline.pickups if pickup.late]
    late.sort(key=lambda pickup: (pickup.completed is not None, -pickup.delay))
    step = axes.get_ylim()[1] * 0.2
    for place, pickup in enumerate(late[:_MOST_LATE_ORDERS]):
        start, end = max(pickup.due, 0), horizon if pickup.completed is None else pickup.completed
        height = step * (5.4 + place)
        axes.plot([start / 60, end / 60], [height] * 2, color=ALARM, marker="|", clip_on=False)
        delay = f"{Notation.duration(pickup.delay)} late" if pickup.delay else "never complete"
        leftwards = start > 0.7 * horizon
        axes.annotate(
            literal(f"{replay.scenario.orders[pickup.order].name[:30]}: {delay}"),
            ((end if leftwards else start) / 60, height),
            (-3 if leftwards else 3, 2),
            textcoords="offset points",
            ha="right" if leftwards else "left",
            color=ALARM,
            size=7,
        )
        axes.set_ylim(0, height + step)
