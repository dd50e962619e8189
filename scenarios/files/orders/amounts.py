"""Which column is an order's amount, and how much of it is still open."""

import re
from fractions import Fraction
from typing import cast

from scenarios.files.cells.catalogue import Catalogue
from scenarios.files.cells.faults import Cell, Record, shown
from scenarios.files.cells.numerals import PIECES, amount_factor, is_measure, unit_in
from scenarios.files.tables.contents import Column, is_bare, is_blank, unit_of
from scenarios.files.tables.doubts.wording import doubt_rival, either_way, flag
from scenarios.files.tables.habits import PRICES
from scenarios.files.tables.rows import Table, rows_text
from scenarios.files.tables.vocabulary import Patterns

_BULK = Patterns("*weight* *gewicht* volum* tonnage")
_WEIGHT = Patterns("*weight* *gewicht*")
_COUNTS = Patterns("anzahl* *anzahl count numberof* noof* stueckzahl")
_REMARKS = Patterns("*note* *comment* *remark* *bemerk* *notiz*")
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
    _keep_to_base_units(table)
    amount = given["amount"]
    if amount.header.word in _COUNTS and "unit" not in given and not amount.has_unit:
        amount.unit = "piece"
    _choose_pack(table)


def _is_base(column: Column) -> bool:
    return bool(re.search("base|basis", column.header.word + column.header.unit))


def _keep_to_base_units(table: Table) -> None:
    """A quantity in the stock-keeping unit is not in the unit that the line was sold in."""
    columns, given = table.columns, table.columns.given
    amount = given.get("open", given["amount"])
    if not _is_base(amount) or is_measure(amount.unit):
        return
    amount.unit = ""
    if given["amount"] is not amount:
        columns.settled.add(given["amount"])
        given["amount"] = amount
    if "unit" not in given or _is_base(given["unit"]) or columns.is_settled("unit"):
        return
    sold_in = given.pop("unit")
    columns.settled.add(sold_in)
    if base := [column for column in columns.free if _is_base(column) and column.holds("unit")]:
        given["unit"] = base[0]
    else:
        table.doubt(
            amount,
            "is in a base unit that the file does not name, and is read as if it had no unit. "
            f"Put the unit in its header, or give {flag(table, 'unit', sold_in)}.",
        )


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
        whole = all(map(_is_whole, amount.sample))
        counted = "unit" in columns.given or amount.unit in PIECES or (whole and not amount.unit)
        if not (counted and (is_measure(pack.unit) or pack.holds("pack"))):
            del columns.given["pack"]


def review_amount(table: Table, records: list[Record], catalogue: Catalogue) -> None:
    columns, amount = table.columns, table.columns.given["amount"]
    _keep_weights(table, records, catalogue)
    _review_split_decimals(table, records)
    unitless = [record for record in records if is_bare(record.get("amount"))]
    in_packs = [r.number for r in unitless if catalogue.is_packed(r.value("product"))]
    if in_packs:
        table.notes.append(
            f"An amount without a unit counts its code's packs: {rows_text(in_packs)}."
        )
        if broken := [n for n in in_packs if not _is_whole(amount[table.body[n]])]:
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


def _is_whole(value: object) -> bool:
    """1.250 may be a thousand and more."""
    return re.fullmatch(r"\d+([.,' ]\d{3})*([.,]0+)?", str(value)) is not None


def _keep_weights(table: Table, records: list[Record], catalogue: Catalogue) -> None:
    """A weight never counts packs."""
    column, usual = table.columns.given["amount"], table.background.quantities.unit
    is_weight, rows = column.header.word in _WEIGHT, []
    for record in records if column.header.word in _BULK else ():
        cell = record.get("amount")
        if isinstance(cell, Cell) and unit_of(cell.value) == "":
            packed = not cell.unit and catalogue.is_packed(record.value("product"))
            if packed or (is_weight and cell.unit in PIECES):
                record["amount"] = cell._replace(unit=usual)
                rows.append(record.number)
    if rows:
        table.doubt(
            column,
            f"is read in {usual}, not in packs ({rows_text(rows)}). "
            f"Put the unit in the header, as in '{column.text} (kg)'.",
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


def _review_packs(table: Table) -> None:
    columns, unit = table.columns, table.background.quantities.unit
    amount, pack = columns.given["amount"], columns.given.get("pack")
    if pack is not None and pack not in columns.settled:
        said = f"has no unit, and is read as a number of the packs in {pack.label}."
        table.doubt(amount, f"{said} {either_way(table, 'pack', pack)}")
    for column in columns.free if pack is None else ():
        named = any(match.field == "pack" for match in column.header.matches)
        if column.holds("pack") or (column.sample and named and not column.holds("unit")):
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
