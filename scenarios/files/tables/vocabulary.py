"""What a table's columns may be called."""

import fnmatch
import re
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from scenarios.files.cells.names import folded

SELECTOR = "mixer or group"

EFFECTS = {
    "stop": "stop",
    "stopp": "stop",
    "pause": "pause",
    "nostart": "no_start",
    "keinstart": "no_start",
}

WHOLE = ("all", "whole", "alles", "ganz")

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})

Holds = Literal[
    "text",
    "number",
    "amount",
    "length",
    "part",  # of a step's time
    "period",
    "rate",
    "time",
    "hour",
    "day",
    "unit",
    "pack",
    "flag",
    "effect",
    "table",
]


@lru_cache(10_000)
def keyword(text: str) -> str:
    """Letters and digits only, in lower case and with umlauts spelt out."""
    return re.sub(r"[\W_]", "", folded(text).translate(_UMLAUTS))


class Patterns:
    """Keywords in which * stands for any letters."""

    def __init__(self, words: str) -> None:
        self._words = words.split()

    @cached_property
    def _expression(self) -> re.Pattern[str]:
        return re.compile("|".join(map(fnmatch.translate, self._words)) or "(?!)")

    def __contains__(self, word: str) -> bool:
        return self._expression.match(word) is not None


class Heading(NamedTuple):
    """A field as a column. `headers` are keywords, the best first, after the field's own name.

    `word` is taken whatever its cells hold. `?word` and `*pattern*` are taken if the cells fit the
    field, and no pattern takes what a `!pattern` matches.
    """

    field: str
    headers: str
    required: bool
    holds: Holds
    names: str | None  # the kind of thing that its cells name
    beside: bool = False  # it only helps to read other columns
    by_header: bool = False


class Match(NamedTuple):
    field: str
    rank: int
    sure: bool
    exact: bool


class Layout:
    """`unread` are the headers of columns that are known to give nothing."""

    def __init__(
        self, sheets: Sequence[str], headings: Iterable[Heading], unread: str = ""
    ) -> None:
        self.title = sheets[0]
        self.sheet_names = tuple(map(keyword, sheets))
        self.headings = {heading.field: heading for heading in headings}
        self.required = tuple(h.field for h in self.headings.values() if h.required)
        timed = [h.field for h in self.headings.values() if h.holds == "time"]
        self.main_time = next((field for field in ("due", "start", "from") if field in timed), None)
        self.unread = Patterns(unread)
        self.words: dict[str, list[Match]] = {}
        self._patterns: list[tuple[Match, str]] = []
        self._never: dict[str, Patterns] = {}
        for field, heading in self.headings.items():
            words = heading.headers.split()
            never = Patterns(" ".join(word[1:] for word in words if word[0] == "!"))
            self._never[field] = never
            own = [] if {field, f"?{field}"} & set(words) else [field]
            for rank, word in enumerate(own + words):
                if "*" not in word and word[0] != "!":
                    match = Match(field, rank, word[0] != "?", True)
                    self.words.setdefault(keyword(word), []).append(match)
                elif word[0] != "!":
                    self._patterns.append((Match(field, rank, False, False), word))

    def rules_out(self, field: str, word: str) -> bool:
        return word in self._never[field]

    def matches(self, word: str) -> list[Match]:
        """The best for each field."""
        found = {match.field: match for match in self.words.get(word, ())}
        for match, pattern in self._patterns:
            if _has(word, pattern) and not self.rules_out(match.field, word):
                found.setdefault(match.field, match)
        return list(found.values())


def _has(word: str, pattern: str) -> bool:
    """The plain test spares most patterns their compilation."""
    return all(part in word for part in pattern.split("*")) and fnmatch.fnmatchcase(word, pattern)
