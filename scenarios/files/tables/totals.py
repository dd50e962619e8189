"""The labels of totals and subtotals."""

import re

from scenarios.files.cells.names import folded

TOTAL = re.compile(
    r"\b(?:grand |sub-? ?)?totals?\b|\b(?:zwischen|gesamt|teil|end)?(?:summe|ergebnis)\b"
    r"|\b(?:sum|gesamt|insgesamt)\b|^\*+$"
)
_FILLER = re.compile(r"^(?:for|of|für)\b|[:*()]")


def beside_total(value: object) -> str | None:
    """What else a label says, if it has a word for a sum in it."""
    if not isinstance(value, str) or not TOTAL.search(label := folded(value)):
        return None
    return _FILLER.sub("", TOTAL.sub("", label).strip()).strip(" -")
