"""How a file writes dates and numbers, as any of its columns shows, read or not."""

import re

from scenarios.files.cells.quantities import Quantities
from scenarios.files.tables.contents import Column
from scenarios.files.tables.vocabulary import Patterns

PRICES = Patterns(
    "*price* *preis* rate netpr *currency* *waehrung* waerk whg *value* *wert netwr *cost*"
)

_DATE = re.compile(r"(\d\d?)[/-](\d\d?)[/-](?:\d{4}|\d\d)(?: |$)")
_CENTS = re.compile(r"\d([.,])\d\d?$")


def learn_habits(columns: list[Column], quantities: Quantities) -> None:
    for column in columns:
        texts = [value for value in column.distinct if isinstance(value, str)]
        if quantities.clock and column.sample and any(map(_DATE.match, texts[:5])):
            for first, second in {parts.groups() for parts in map(_DATE.match, texts) if parts}:
                if min(int(first), int(second)) <= 12 < max(int(first), int(second)) <= 31:
                    quantities.date_order.observe("day first" if int(first) > 12 else "month first")
        if column.header.word in PRICES and quantities.decimal_mark.presumed is None:
            marks = {cents[1] for cents in map(_CENTS.search, texts[:200]) if cents}
            quantities.decimal_mark.presumed = marks.pop() if len(marks) == 1 else None
