"""What all charts share."""

import io
import warnings
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scenarios.reports.palette import GRID


def literal(text: str) -> str:
    """Between two dollar signs, matplotlib would read a name as mathematics."""
    return text.replace("$", r"\$")


def figure_bytes(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not support"
        )  # `legible` has said so
        figure.savefig(buffer, format=kind, dpi=110)
    return buffer.getvalue()


def plain_axes(axes: Axes, grid: Any = "y") -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis=grid, color=GRID)
    axes.set_axisbelow(True)
    return axes
