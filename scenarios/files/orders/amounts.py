"""Which column is an order's amount, and how much of it is still open."""

import re
from fractions import Fraction
from typing import cast

from scenarios.files.cells.catalogue import Catalogue
from scenarios.files.cells.faults import Cell, Record, shown
from scenarios.files.cells.numerals import PIECES, amount_factor, is_measure, unit_in
from scenarios.files.tables.contents import Column, is_bare, is_blank, unit_of
from scenarios.files.tables.doubts import doubt_rival, either_way, flag, rows_text
from scenarios.files.tables.habits import PRICES
from scenarios.files.tables.rows import Table
from scenarios.files.tables.vocabulary import Patterns

_BULK = Patterns("*weight* *gewicht* volum* tonnage")
_MONEY = Patterns("*amount* *total* *betrag* *tax* *discount* *rabatt*")
_NUMBERING = Patterns("*no *nr *number *nummer *id item pos* line* *prio* plant werk*")
_PLAINLY_UNITS = Patterns("*uom* *unitofmeasure* *mengeneinheit* su vme bun bme")
_PLAINLY_PIECES = ("pcs", "pc", "pce", "st", "stk", "ea", "nos", "piece", "pieces", "stück")


def choose_amount(table: Table) -> None:
    columns, given = table.columns, table.columns.given
    for field in ("open", "delivered"):
        if field in given and not columns.is_settled(field):
            own = given[field]
            if not own.sample or _is_a_flag(own) or columns.is_settled("amount"):
                del given[field]
    if "open" in given:
        given.pop("delivered", None)
        if "amount" not in given:
            given["amount"] = given["open"]
    if "amount" not in given:
        return
    for other in columns.rivals_of("amount"):
        if (
            other.header.word == "amount"
            and _is_measured(other)
            and not _is_measured(given["amount"])
        ):
            columns.rivals["amount"].append(given["amount"])
            given["amount"] = other
    _choose_unit(table)
    _choose_pack(table)


def _is_a_flag(column: Column) -> bool:
    """'Shipped' over ones and zeros says whether, not how much."""
    binary = all(value in (0, 1, "0", "1") for value in column.sample)
    return binary and not re.search("q|menge", column.header.word)


def _is_measured(column: Column) -> bool:
    return is_measure(column.unit) or any(is_measure(unit_of(value)) for value in column.sample)


def _choose_unit(table: Table) -> None:
    """Under any header, units right beside the amounts are theirs, and so are pieces anywhere."""
    columns, amount = table.columns, table.columns.given["amount"]
    if "unit" not in columns.given and not amount.has_unit:
        for column in (c for c in columns.free if c.header.word in _PLAINLY_UNITS and c.sample):
            if any(match.field == "unit" for match in column.header.matches):
                columns.given["unit"] = column  # so that units that are not known are refused
                return
        for column in (c for c in columns.free if c.holds("unit") and c.header.word not in _BULK):
            counted = any(unit_in(str(value)) in _PLAINLY_PIECES for value in column.sample)
            if counted or (column.position == amount.position + 1 and not column.header.matches):
                columns.given["unit"] = column
                return


def _choose_pack(table: Table) -> None:
    columns, amount = table.columns, table.columns.given["amount"]
    pack = columns.given.get("pack")
    if pack is not None and pack not in columns.settled:
        whole = all(re.fullmatch(r"\d+([.,]0+)?", str(value)) for value in amount.sample)
        counted = "unit" in columns.given or amount.unit in PIECES or (whole and not amount.unit)
        if not (counted and (is_measure(pack.unit) or pack.holds("pack"))):
            del columns.given["pack"]


def review_amount(table: Table, records: list[Record], catalogue: Catalogue) -> None:
    columns, amount = table.columns, table.columns.given["amount"]
    unitless = [record for record in records if is_bare(record.get("amount"))]
    in_packs = [r.number for r in unitless if catalogue.is_packed(r.value("product"))]
    if in_packs:
        table.notes.append(
            f"An amount without a unit counts its code's packs: {rows_text(in_packs)}."
        )
    if bare := len(unitless) > len(in_packs):
        _review_packs(table)
    if "open" in columns.given:
        for other in columns.rivals_of("open")[:1]:
            doubt_rival(table, "open", other)
        return
    priced = [column for column in columns.free if column.header.word in PRICES or column.is_money]
    for other in columns.rivals_of("amount"):
        money = other.is_money or (priced and other.header.word in _MONEY)
        weight = other.header.word in _BULK and not bare
        if other.holds("amount") and not (money or weight or "scheduleline" in amount.header.word):
            doubt_rival(table, "amount", other)
            return
    if amount.header.word == "amount" and bare and priced and amount not in columns.settled:
        for other in (c for c in columns.free if c not in priced and c.holds("number")):
            if other.header.word not in _NUMBERING and other.header.word not in _MONEY:
                doubt_rival(table, "amount", other, f", and {amount.label} a sum of money")
                return


def _review_packs(table: Table) -> None:
    columns, unit = table.columns, table.background.quantities.unit
    amount, pack = columns.given["amount"], columns.given.get("pack")
    if pack is not None and pack not in columns.settled:
        said = f"has no unit, and is read as a number of the packs in {pack.label}."
        table.doubt(amount, f"{said} {either_way(table, 'pack', pack)}")
    for column in columns.free if pack is None else ():
        named = any(match.field == "pack" for match in column.header.matches)
        if column.sample and (named or column.holds("pack")):
            table.doubt(
                column,
                f"is ignored, but holds pack sizes, such as {shown(column.sample[0])}, and "
                f"{amount.label} is read in {unit}. {either_way(table, 'pack', column)}",
            )
            return


def take_open_amounts(table: Table, records: list[Record]) -> list[Record]:
    """Leaves out the lines of which nothing is open."""
    given = table.columns.given
    if "open" in given:
        table.notes.append(
            f"The open amount in {given['open'].label} is read, not the ordered one."
        )
    elif "delivered" in given:
        table.notes.append(
            f"The open amount is read: the ordered one less {given['delivered'].label}."
        )
    else:
        return records
    kept, unknown = [], []
    for record in records:
        if "open" in given and "open" not in record:
            unknown.append(record.number)
        elif (rest := _still_open(table, record)) is not None:
            if cast(Fraction, rest.value) <= 0:
                table.skip(record, "nothing is open")
                continue
            record["amount"] = rest
        kept.append(record)
    if unknown:
        table.doubt(
            given["open"],
            f"is empty in {rows_text(unknown)}, so the ordered amount is read there. "
            f"Write 0 where nothing is open, or give {flag(table, 'ignore', given['open'])}.",
        )
    return kept


def _still_open(table: Table, record: Record) -> Cell | None:
    """None leaves the line as it is. The other columns are in the amount's unit unless they say."""
    read, parse = table.background.quantities, table.faults.parse
    ordered, other = record.get("amount"), record.get("open") or record.get("delivered")
    if not isinstance(other, Cell) or is_blank(other.value):
        return None
    unit = (unit_of(ordered.value) or ordered.unit or "") if isinstance(ordered, Cell) else ""
    if "open" in record:
        rest = parse(other, "", lambda cell: read.measure(cell, unit))
        return rest and Cell(rest[0], other.place, rest[1])

    def in_that_unit(cell: Cell) -> Fraction:
        number, own = read.measure(cell, unit)
        return (
            number
            if own == unit
            else number * amount_factor(own, unit if is_measure(unit) else read.unit)
        )

    if not isinstance(ordered, Cell):
        return None
    whole, done = parse(ordered, "", in_that_unit), parse(other, "", in_that_unit)
    return Cell(whole - done, ordered.place, unit) if whole and done and whole > 0 else None
