"""Finds installed fonts for the letters that matplotlib's own lacks."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text


def legible(figure: Figure) -> Figure:
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    letters = frozenset("".join(text.get_text() for text in texts).replace("\n", ""))
    if letters and (families := _families_for(letters)):
        for text in texts:
            text.set_fontfamily([*text.get_fontfamily(), *families])
    return figure


@cache
def _families_for(letters: frozenset[str]) -> list[str]:
    usual = FT2Font(font_manager.findfont(font_manager.FontProperties()))
    lacking, families = {letter for letter in letters if not usual.get_char_index(ord(letter))}, []
    for path in _installed() if lacking else ():
        with suppress(OSError, RuntimeError, ValueError):  # a font that cannot be read or scaled
            font = FT2Font(path)
            found = {letter for letter in lacking if font.get_char_index(ord(letter))}
            if found and font.scalable and "Last Resort" not in font.family_name:
                font_manager.fontManager.addfont(path)
                families.append(font.family_name)
                lacking -= found
        if not lacking:
            break
    if lacking:
        logging.getLogger("batchtwin").warning(
            f"No installed font has the letters {''.join(sorted(lacking)[:10])}, so the charts "
            "show boxes for them. Install one that does, such as Noto Sans CJK for Chinese."
        )
    return families


def _installed() -> Iterator[str]:
    """Afresh: matplotlib's own list misses a font that was installed after its first run."""
    yield from sorted(font_manager.findSystemFonts())
