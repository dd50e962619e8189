"""What tables and their columns are called, in English and German. Earlier words are preferred."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from scenarios.files.cells.names import folded

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def keyword(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text).translate(_UMLAUTS))


Holds = Literal["text", "number", "amount", "length", "period", "rate", "time", "table"]


class Heading(NamedTuple):
    """A field as a column. `headers` are its other names, as keywords; earlier ones win."""

    field: str
    headers: str
    required: bool
    holds: Holds
    names: str | None  # the kind of thing that its cells name


class Layout:
    def __init__(self, sheets: Sequence[str], headings: Iterable[Heading]) -> None:
        self.title = sheets[0]
        self.sheet_names = tuple(map(keyword, sheets))
        self.headings = {heading.field: heading for heading in headings}
        self.required = tuple(h.field for h in self.headings.values() if h.required)
        self.columns = {
            keyword(word): (heading.field, rank)
            for heading in self.headings.values()
            for rank, word in enumerate([heading.field, *heading.headers.split()])
        }


TOTALS = ("total", "sum", "summe", "gesamt", "gesamtsumme", "grandtotal", "gesamtergebnis")
