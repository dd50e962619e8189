"""A colour for each product, the same in every chart."""

import colorsys

_FIRST = (
    "#7db3dd", "#f2b45c", "#86c79b", "#e8918a", "#b7a3dc", "#e6d56a",
    "#72cbcb", "#e3a4cb", "#c4a484", "#b3cf6b", "#9aa8e8", "#f0a070",
)  # fmt: skip
INK, MUTED, GRID, ACCENT, ALARM = "#1c2733", "#5a6775", "#e3e7ec", "#1f5f94", "#b3261e"
CHANGED = "#6929c4"


def product_colour(index: int) -> str:
    """All light enough for dark text. After the first dozen, hues step by the golden angle."""
    if index < len(_FIRST):
        return _FIRST[index]
    channels = colorsys.hls_to_rgb(index * 0.382 % 1, (0.85, 0.71)[index % 2], 0.5)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
