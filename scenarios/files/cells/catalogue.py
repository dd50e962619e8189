"""Products as order lists name them: by name or by code, and counted in packs."""

import difflib
import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from scenarios.files.cells.faults import BadValueError, Cell
from scenarios.files.cells.names import Names, folded, name_in
from scenarios.files.cells.numerals import PIECES, unit_in
from twin.plant.scenario import Code

_CODE_AND_NAME = re.compile(r"\[(.+?)\] ?(.*)")  # as Odoo writes a product


class Article(NamedTuple):
    product: str
    code: str | None  # None under the product's own name


class Catalogue:
    def __init__(self, products: Names, codes: Iterable[Code]) -> None:
        self._products, self._codes = products, Names("code")
        self._product_of: dict[str, str] = {}
        self._packs: dict[tuple[Article, str], int] = {}
        self._packed: set[Article] = set()
        self._found: dict[object, Article | None] = {}
        for entry in codes:
            code = None
            if entry.code and not products.find(entry.code):
                code = self._codes.add(entry.code)
                self._product_of[code] = entry.product
            if entry.pack:
                self._packed.add(Article(entry.product, code))
                self._packs[Article(entry.product, code), container(entry.per)] = entry.pack

    def find(self, value: object) -> Article | None:
        if not isinstance(value, str | int | float):
            return None
        if value not in self._found:
            parts = _CODE_AND_NAME.fullmatch(value) if isinstance(value, str) else None
            found = map(self._look_up, (value, *(parts.groups() if parts else ())))
            self._found[value] = next(filter(None, found), None)
        return self._found[value]

    def pack(self, article: Article, unit: str | None) -> int | None:
        return self._packs.get((article, container(unit)))

    def is_packed(self, value: object) -> bool:
        """Whether it is a code with a pack size, under which a bare number counts packs."""
        article = self.find(value) if self._packed else None
        return article is not None and article.code is not None and article in self._packed

    def nearest(self, value: object, cutoff: float) -> str | None:
        near = difflib.get_close_matches(folded(str(value))[:80], self._spellings, 1, cutoff)
        return self._spellings[near[0]] if near else None

    def resembling(self, value: object) -> str | None:
        """A product whose name is in the value, or nearly is it. Numbers always look alike."""
        text = folded(str(value))
        if not re.search(r"[^\W\d]{3}", text):
            return None
        words = re.sub(r"[\W_]+", " ", f" {text} ")
        within = (name for own, name in self._spellings.items() if f" {own} " in words)
        one_letter_off = 1 - 1 / max(len(text), 3) - 1e-9
        return next(within, None) or self.nearest(text, min(0.8, one_letter_off))

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {folded(name): name for name in (*self._products.exact, *self._codes.exact)}

    def product(self, cell: Cell, hint: str = "") -> str:
        if found := self.find(cell.value):
            return found.product
        near = self.nearest(name_in(cell), 0.6 if hint else 0)
        raise BadValueError(
            "is an unknown product." + f" Did you mean '{near}'?" * bool(near) + hint
        )

    def _look_up(self, value: object) -> Article | None:
        if product := self._products.holds(value):
            return Article(product, None)
        code = self._codes.holds(value)
        return Article(self._product_of[code], code) if code else None


def container(unit: str | None) -> str:
    """One word for all the spellings of a counted unit."""
    word = unit_in(unit or "piece")
    return PIECES.get(word, word)
