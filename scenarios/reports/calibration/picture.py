"""Model against log, before and after, as SVG that needs no script."""

from collections.abc import Sequence
from math import ceil, floor, log10

from scenarios.reports.palette import ACCENT, MUTED
from scenarios.studies.calibration.checking import Point

_MOST_POINTS = 1_200
_LEFT, _TOP, _SIDE, _BELOW, _RIGHT = 46, 24, 250, 40, 16


def pictures(kind: str, points: Sequence[Point]) -> str:
    """Two panels on the same axes."""
    drawn = points[:: ceil(len(points) / _MOST_POINTS)]
    ticks = _ticks(max(max(point) for point in drawn))
    before = [(point.logged, point.before) for point in drawn]
    after = [(point.logged, point.after) for point in drawn]
    return _panel(f"{kind}, before", before, ticks, MUTED) + _panel(
        f"{kind}, after", after, ticks, ACCENT
    )


def _ticks(most: float) -> list[float]:
    power = 10.0 ** floor(log10(most / 5))
    step = next(size * power for size in (1, 2, 5, 10) if most / (size * power) <= 6)
    return [number * step for number in range(ceil(most / step) + 1)]


def _panel(title: str, points: list[tuple[float, float]], ticks: list[float], colour: str) -> str:
    scale, right, bottom = _SIDE / ticks[-1], _LEFT + _SIDE, _TOP + _SIDE
    marks = [f'<text class="strong" x="{_LEFT}" y="14">{title.capitalize()}</text>']
    for tick in ticks:
        x, y = _LEFT + tick * scale, bottom - tick * scale
        marks += [
            f'<path class="grid" d="M{x:.1f} {_TOP}V{bottom}M{_LEFT} {y:.1f}H{right}"/>',
            _label(f'x="{x:.1f}" y="{bottom + 15}"', f"{tick:g}"),
            _label(f'x="{_LEFT - 6}" y="{y + 4:.1f}"', f"{tick:g}", "end"),
        ]
    opacity = 0.5 if len(points) < 200 else 0.25
    marks += [
        _label(f'x="{_LEFT + _SIDE / 2}" y="{bottom + 32}"', "log, min"),
        _label(f'transform="translate(11 {_TOP + _SIDE / 2}) rotate(-90)"', "model, min"),
        f'<g fill="{colour}" fill-opacity="{opacity}">',
        *(
            f'<circle cx="{_LEFT + x * scale:.1f}" cy="{bottom - y * scale:.1f}" r="2.2"/>'
            for x, y in points
        ),
        f'</g><path class="limit" d="M{_LEFT} {bottom}L{right} {_TOP}"/>',
    ]
    return (
        f'<svg viewBox="0 0 {right + _RIGHT} {bottom + _BELOW}" role="img" '
        f'aria-label="Model against log: {title}">{"".join(marks)}</svg>'
    )


def _label(position: str, text: str, anchor: str = "middle") -> str:
    return f'<text class="quiet" text-anchor="{anchor}" {position}>{text}</text>'
