"""Which columns give an order's weight and priority.

In an export, 'Weight' is nearly always a mass. Read as a price, it would let the order be late.
"""

from collections import defaultdict
from contextlib import suppress

from scenarios.files.cells.faults import Record
from scenarios.files.tables.contents import Column
from scenarios.files.tables.doubts.wording import either_way
from scenarios.files.tables.rows import Table

_LARGEST_USUAL_WEIGHT = 100


def choose_weight(table: Table) -> None:
    columns = table.columns
    column = columns.given.get("weight")
    if not column or column in columns.settled or column.header.word != "weight":
        return
    own = _own_headers(table, "amount", "due")
    if not column.sample or (_own_headers(table, "priority") and own == 2 and not column.unit):
        return
    largest = max((abs(n) for n in map(_number, column.sample) if n is not None), default=0)
    massive = largest > _LARGEST_USUAL_WEIGHT
    by_amount = bool(column.unit) or _follows_amounts(table, column)
    said = None
    if by_amount or not own or (massive and own < 2):
        del columns.given["weight"]
        if "due" in columns.given and not column.unit and (own == 2 or not (massive or by_amount)):
            said = "is taken for a mass and ignored, but it may be the price of being late."
    elif own < 2 or massive:
        said = (
            "is read as the price of a minute late, so these orders may be late. It may be a mass."
        )
    if said:
        table.doubt(column, f"{said} {either_way(table, 'weight', column)}")


def review_priority(table: Table, records: list[Record]) -> None:
    """Other systems count either way. It matters only between orders for one product."""
    column = table.columns.given.get("priority")
    if not column or column in table.columns.settled or _own_headers(table, "amount", "due"):
        return
    priorities = defaultdict(set)
    for record in (record for record in records if "due" in record):
        priorities[record.value("product")].add(record.value("priority") or 0)
    if any(len(own) > 1 for own in priorities.values()):
        said = "is read so that the lowest number draws first, whatever the due times."
        table.doubt(column, f"{said} {either_way(table, 'priority', column)}")


def _own_headers(table: Table, *fields: str) -> int:
    """How many of them are headed as in the manual."""
    given = table.columns.given
    return sum(field in given and given[field].header.word == field for field in fields)


def _number(value: object) -> float | None:
    with suppress(ValueError):
        return float(str(value).replace(",", "."))
    return None


def _follows_amounts(table: Table, column: Column) -> bool:
    """Whether three or more different amounts all have it in one proportion."""
    amounts = table.columns.given.get("amount", column)
    pairs = zip(map(_number, amounts.cells), map(_number, column.cells), strict=True)
    known = {(amount, weight) for amount, weight in pairs if amount and weight}
    return len(known) > 2 and len({f"{weight / amount:.3g}" for amount, weight in known}) == 1
