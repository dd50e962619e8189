"""Which columns give an order's amount, its unit and its pack size."""

import re

from scenarios.files.cells.catalogue import Catalogue
from scenarios.files.cells.faults import Cell, Record
from scenarios.files.cells.numerals import PIECES, is_measure, unit_in
from scenarios.files.tables.contents import Column, unit_of
from scenarios.files.tables.doubts.wording import flag
from scenarios.files.tables.rows import Table, rows_text
from scenarios.files.tables.vocabulary import Patterns

BULK = Patterns("*weight* *gewicht* volum* tonnage")
_WEIGHT = Patterns("*weight* *gewicht*")
_COUNTS = Patterns("anzahl* *anzahl count numberof* noof* stueckzahl")
_ODOOS_DELIVERED = "order lines/delivery quantity"
_PLAINLY_UNITS = Patterns("*uom* *unitofmeasure* *mengeneinheit* su vme bun bme")
_PLAINLY_PIECES = ("pcs", "pc", "pce", "st", "stk", "ea", "nos", "piece", "pieces", "stück")


def choose_amount(table: Table) -> None:
    columns, given = table.columns, table.columns.given
    for field in ("open", "delivered"):
        if field in given and not columns.is_settled(field):
            own = given[field]
            if not own.sample or _is_a_flag(own) or is_a_share(own) or columns.is_settled("amount"):
                del given[field]
    if "open" in given:
        given.pop("delivered", None)
        if "amount" not in given:
            given["amount"] = given["open"]
    if "amount" not in given:
        return
    for other in columns.rivals_of("amount"):
        if other.text.casefold() == _ODOOS_DELIVERED and not given.keys() & {"open", "delivered"}:
            given["delivered"] = other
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


def is_a_share(column: Column) -> bool:
    return column.unit == "%" or any(unit_of(value) == "%" for value in column.sample)


def _is_measured(column: Column) -> bool:
    return is_measure(column.unit) or any(is_measure(unit_of(value)) for value in column.sample)


def _choose_unit(table: Table) -> None:
    """Under any header, units right beside the amounts are theirs, and so are pieces anywhere."""
    columns, amount = table.columns, table.columns.given["amount"]
    if "unit" not in columns.given and not amount.has_unit:
        for column in (c for c in columns.free if c.header.word in _PLAINLY_UNITS and c.sample):
            if column.is_headed_as("unit"):
                columns.given["unit"] = column  # so that units that are not known are refused
                return
        for column in (c for c in columns.free if c.holds("unit") and c.header.word not in BULK):
            counted = any(unit_in(str(value)) in _PLAINLY_PIECES for value in column.sample)
            if counted or (column.position == amount.position + 1 and not column.header.matches):
                columns.given["unit"] = column
                return


def _choose_pack(table: Table) -> None:
    columns, amount = table.columns, table.columns.given["amount"]
    pack = columns.given.get("pack")
    if pack is not None and pack not in columns.settled:
        whole = all(map(is_whole, amount.sample))
        counted = "unit" in columns.given or amount.unit in PIECES or (whole and not amount.unit)
        if not (counted and (is_measure(pack.unit) or pack.holds("pack"))):
            del columns.given["pack"]


def is_whole(value: object) -> bool:
    """1.250 may be a thousand and more."""
    return re.fullmatch(r"\d+([.,' ]\d{3})*([.,]0+)?", str(value)) is not None


def keep_weights(table: Table, records: list[Record], catalogue: Catalogue) -> None:
    """A weight never counts packs."""
    column, usual = table.columns.given["amount"], table.background.quantities.unit
    is_weight, rows = column.header.word in _WEIGHT, []
    for record in records if column.header.word in BULK else ():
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
