"""What may be wrong with an order list's amounts."""

import re

from scenarios.files.cells.catalogue import Catalogue
from scenarios.files.cells.faults import BadValueError, Cell, Record, shown
from scenarios.files.orders.amounts import BULK, is_a_share, is_whole
from scenarios.files.tables.contents import is_bare
from scenarios.files.tables.doubts.wording import doubt_rival, either_way, flag
from scenarios.files.tables.habits import PRICES
from scenarios.files.tables.rows import Table, rows_text
from scenarios.files.tables.vocabulary import Patterns

_REMARKS = Patterns("*note* *comment* *remark* *bemerk* *notiz*")
_MONEY = Patterns("*amount* *total* *betrag* *tax* *discount* *rabatt*")
_NUMBERING = Patterns("*no *nr *number *nummer *id item pos* line* *prio* plant werk*")


def review_amount(table: Table, records: list[Record], catalogue: Catalogue) -> None:
    columns, amount = table.columns, table.columns.given["amount"]
    _review_split_decimals(table, records)
    _review_shares(table, records)
    unitless = [record for record in records if is_bare(record.get("amount"))]
    in_packs = [r.number for r in unitless if catalogue.is_packed(r.value("product"))]
    if in_packs:
        table.notes.append(
            f"An amount without a unit counts its code's packs: {rows_text(in_packs)}."
        )
        if broken := [n for n in in_packs if not is_whole(amount[table.body[n]])]:
            table.doubt(
                amount,
                f"is read as a number of packs, but is no whole one in {rows_text(broken)}. "
                f"Put the unit in the header, as in '{amount.text} (kg)' or '{amount.text} (pcs)'.",
            )
    if bare := len(unitless) > len(in_packs):
        _review_packs(table)
    if "open" in columns.given:
        for other in columns.rivals_of("open")[:1]:
            doubt_rival(table, "open", other)
        return
    priced = [column for column in columns.free if column.header.word in PRICES or column.is_money]
    for other in columns.rivals_of("amount"):
        measured = amount.has_unit or "unit" in columns.given
        money = other.is_money or (
            (priced or (measured and not other.has_unit)) and other.header.word in _MONEY
        )
        weight = other.header.word in BULK and not bare
        if other.holds("amount") and not (money or weight or "scheduleline" in amount.header.word):
            gone = f" If it has gone out already, give {flag(table, 'delivered', other)}."
            doubt_rival(table, "amount", other, last=gone)
            return
    if amount.header.word == "amount" and bare and priced and amount not in columns.settled:
        for other in (c for c in columns.free if c not in priced and c.holds("number")):
            if other.header.word not in _NUMBERING and other.header.word not in _MONEY:
                doubt_rival(table, "amount", other, f", and {amount.label} a sum of money")
                return


def _review_shares(table: Table, records: list[Record]) -> None:
    """A share is often that of the whole order, so it is taken off only if the planner says so."""
    columns = table.columns
    for column in () if columns.given.keys() & {"open", "delivered"} else columns.free:
        if is_a_share(column) and column.is_headed_as("delivered"):
            columns.settled.add(column)
            shares = {r.number: str(column[table.body[r.number]] or 0) for r in records}
            if rows := [number for number, share in shares.items() if re.search("[1-9]", share)]:
                table.doubt(
                    column,
                    f"is ignored, but says that a part has gone out ({rows_text(rows)}). "
                    + either_way(table, "delivered", column),
                )


def _review_split_decimals(table: Table, records: list[Record]) -> None:
    """Between commas, 1,5 is two cells. A last column of remarks would hide that."""
    amount, last = table.columns.given["amount"], table.columns.all[-1]
    beside = last.position == amount.position + 1 and last in table.columns.free
    if table.grid.delimiter == "," and beside and last.header.word in _REMARKS:
        rows = [r.number for r in records if str(last[table.body[r.number]]).isdecimal()]
        if rows:
            table.doubt(
                last,
                f"holds digits that may be part of the amount before them ({rows_text(rows)}). "
                f"Put such an amount in quotes, or give {flag(table, 'ignore', last)}.",
            )


def review_smallness(table: Table, records: list[Record], catalogue: Catalogue, batch: int) -> None:
    """Tonnes without a unit, in a plant that counts kg. `batch` is its smallest."""
    read, column = table.background.quantities, table.columns.given["amount"]
    if read.unit not in ("kg", "l") or not records:
        return
    for record in records:
        cell = record.get("amount")
        if not (isinstance(cell, Cell) and is_bare(cell)) or catalogue.is_packed(
            record.value("product")
        ):
            return
        try:
            if 100 * read.amount(cell) > batch:
                return
        except BadValueError:
            return
    table.doubt(
        column,
        f"is read in {read.unit}, which makes every order less than a hundredth of a batch. "
        f"Put the unit in the header, as in '{column.text} ({read.unit})'.",
    )


def _review_packs(table: Table) -> None:
    columns, unit = table.columns, table.background.quantities.unit
    amount, pack = columns.given["amount"], columns.given.get("pack")
    if pack is not None and pack not in columns.settled:
        said = f"has no unit, and is read as a number of the packs in {pack.label}."
        table.doubt(amount, f"{said} {either_way(table, 'pack', pack)}")
    for column in columns.free if pack is None else ():
        named = column.is_headed_as("pack")
        if column.holds("pack") or (column.sample and named and not column.holds("unit")):
            table.doubt(
                column,
                f"is ignored, but holds pack sizes, such as {shown(column.sample[0])}, and "
                f"{amount.label} is read in {unit}. {either_way(table, 'pack', column)}",
            )
            return
