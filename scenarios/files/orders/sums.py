"""Subtotals and totals, which are no orders."""

from collections import defaultdict
from fractions import Fraction

from scenarios.files.cells.catalogue import Catalogue
from scenarios.files.cells.faults import BadValueError, Cell, Record
from scenarios.files.cells.names import folded
from scenarios.files.tables.rows import Table, rows_text
from scenarios.files.tables.totals import TOTAL, beside_total


def drop_sums(table: Table, records: list[Record], catalogue: Catalogue) -> list[Record]:
    """A sum is known by its label, or by having no order's name and adding up the lines above."""
    named = any("name" in record for record in records)
    texts = (v for column in table.columns.all[:12] for v in column.distinct if isinstance(v, str))
    labels = {text for text in texts if not text.isdecimal() and TOTAL.search(text.lower())}
    if not labels and all("product" in r and ("name" in r or not named) for r in records):
        return records
    ledger, sums = _Ledger(), set()
    alike: dict[int, int] = {}  # rows that may be a product's subtotal, and of how many lines
    continuing = unsummed = False
    for record in records:
        product, amount = record.value("product"), _number(table, record)
        known = product if catalogue.find(product) else None
        lines, nameless = ledger.lines_that_add_up_to(amount, known), named and "name" not in record
        labelled = bool(labels) and not labels.isdisjoint(table.body[record.number])
        if known is not None:
            no_order = "name" not in record or record.value("name") in labels
            is_sum = labelled and lines > 0 and no_order and "due" not in record
        elif product is not None:
            rest = beside_total(product) if product in labels else None
            is_sum = rest is not None and (not rest or lines > 0 or ledger.has_met(rest))
        else:
            is_sum = bool(amount) and (labelled or (lines > 0 and "name" not in record))
        if is_sum:
            sums.add(record.number)
        elif known is not None and nameless and lines and "due" not in record:
            alike[record.number] = lines
        else:
            continuing |= nameless and amount is not None
            unsummed |= ledger.has_open_run_of_another(product)
            ledger.add(product, record.value("name"), amount)
            continue
        ledger.close(known)
    if alike and max(alike.values()) > 1 and not continuing:
        sums.update(alike)
        if unsummed or ledger.has_open_run_of_another(None):
            _doubt(table, alike, "is skipped as a subtotal")
    elif alike:
        _doubt(table, alike, "is counted, but may be a subtotal")
    for record in (record for record in records if record.number in sums):
        table.skip(record, "a total or subtotal")
    return [record for record in records if record.number not in sums]


def _doubt(table: Table, rows: dict[int, int], what: str) -> None:
    table.doubt(
        table.columns.given["amount"],
        f"a line without an order's name that equals the lines above it {what} "
        f"({rows_text(rows)}). Give it a name if it is an order, and delete it if it is a sum.",
    )


def _number(table: Table, record: Record) -> Fraction | None:
    try:
        cell = record.get("amount")
        return table.background.quantities.measure(cell, "")[0] if isinstance(cell, Cell) else None
    except BadValueError:
        return None


class _Ledger:
    """What a sum could be of: all lines, those since the last sum, one product, or one order."""

    def __init__(self) -> None:
        self._sums: dict[object, tuple[Fraction, int]] = defaultdict(lambda: (Fraction(), 0))
        self._product: object = None
        self._order: object = None

    def add(self, product: object, name: object, amount: Fraction | None) -> None:
        if amount is not None:
            self._product, self._order = product, name or self._order
            for key in self._keys():
                total, lines = self._sums[key]
                self._sums[key] = total + amount, lines + 1

    def lines_that_add_up_to(self, amount: Fraction | None, product: object) -> int:
        keys = self._keys() if product is None else [("product", product)]
        return max((self._sums[key][1] for key in keys if self._sums[key][0] == amount), default=0)

    def has_met(self, label: str) -> bool:
        return label in (folded(str(self._product)), folded(str(self._order)))

    def has_open_run_of_another(self, product: object) -> bool:
        return self._sums["recent"][1] > 0 and self._product != product

    def close(self, product: object) -> None:
        self._sums.pop("recent", None)
        self._sums.pop(("product", product), None)

    def _keys(self) -> list[object]:
        return ["all", "recent", ("product", self._product), ("order", self._order)]
