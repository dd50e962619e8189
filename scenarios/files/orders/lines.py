"""Lines that continue an order, that repeat one, or that are none of this plant's."""

from scenarios.files.cells.catalogue import Catalogue
from scenarios.files.cells.faults import Record, shown
from scenarios.files.cells.names import folded
from scenarios.files.formats.grids import filled
from scenarios.files.tables.contents import unit_of
from scenarios.files.tables.doubts.review import marked_rows
from scenarios.files.tables.doubts.wording import either_way, flag
from scenarios.files.tables.rows import Table, rows_text
from twin.plant.notation import listed

_MOST_GOODS_COMPARED = 1000


def continue_orders(table: Table, records: list[Record]) -> dict[int, int]:
    """Gives such a line its order's name and date. Returns the row in which its order began."""
    given, heads = table.columns.given, {}
    if "name" not in given:
        return {}
    # In a table of the manual's own form, each line stands by itself.
    date_first = "due" in given and given["due"].position < given["product"].position
    own_form = given["name"].header.word == "name" and not date_first
    head, alone = None, []
    for record in records:
        if head is None or record.value("name") not in (None, head.value("name")):
            head = record if "name" in record else None
        elif own_form:
            alone += [record.number] * ("due" in head and not record.keys() & {"name", "due"})
        elif "name" not in record or ("due" not in record and "due" in head):
            heads[record.number] = head.number
            for field in {"name", "due", "weight", "priority"} & head.keys():
                record.setdefault(field, head[field])
    if heads:
        table.notes.append(
            f"A line that continues an order takes its name and date: {rows_text(heads)}."
        )
    if alone:
        table.doubt(
            given["name"],
            "a line without a name or due time is read as an order of its own "
            f"({rows_text(alone)}). "
            "Give it a name, or the due time of the order that it belongs to.",
        )
    return heads


def review_missing_dates(table: Table, records: list[Record]) -> None:
    """What stands in the first column is often written once for several lines."""
    columns, first = table.columns, table.columns.all[0]
    by_date = first is columns.given.get("due")
    if not by_date and ("name" in columns.given or first not in columns.free):
        return
    head, rows = None, []
    for record in records:
        if first[table.body[record.number]] is not None:
            head = record
        elif head and "due" in head and "due" not in record:
            rows.append(record.number)
            if not by_date:
                record["due"] = head["due"]
    if rows and by_date and first not in columns.settled:
        table.doubt(
            first,
            f"is empty in {rows_text(rows)}, which is read as no due time, not as the one above. "
            f"Give each line its date, or confirm it with {flag(table, 'due', first)}.",
        )
    elif rows and not by_date:
        table.doubt(
            first,
            f"is empty in {rows_text(rows)}, so the order above is taken to go on there, with its "
            f"date. {either_way(table, 'name', first)}",
        )


def drop_remarks(table: Table, records: list[Record], catalogue: Catalogue) -> list[Record]:
    """Headings, notes and footers have no amount, and no product of this plant."""
    kept = []
    for record in records:
        product, amount, row = (
            record.value("product"),
            record.value("amount"),
            table.body[record.number],
        )
        if product is not None and amount is not None:
            remark = False
        elif product is None:
            remark = amount in (None, 0, "0", "0.0") or (
                len(filled(row)) == 1 and unit_of(amount) is None
            )
        else:
            remark = len(filled(row)) == 1
            remark = remark and not catalogue.find(product) and not catalogue.nearest(product, 0.8)
        if remark:
            table.skip(record, "no product and no amount")
        else:
            kept.append(record)
    return kept


def drop_marked(table: Table, records: list[Record]) -> list[Record]:
    if table.background.choices.hidden_rows != "skip":
        return records
    how_of = {row: how for how, rows in marked_rows(table, records).items() for row in rows}
    for record in (record for record in records if record.number in how_of):
        table.skip(record, how_of[record.number])
    return [record for record in records if record.number not in how_of]


def drop_other_goods(table: Table, records: list[Record], catalogue: Catalogue) -> list[Record]:
    kept = []
    goods: dict[object, int] = {}
    for record in records:
        value = record.value("product")
        if isinstance(value, str | int | float) and not catalogue.find(value):
            table.skip(record, "goods that this plant does not make")
            goods.setdefault(value, record.number)
        else:
            kept.append(record)
    if not goods:
        return kept
    column = table.columns.given["product"]
    table.notes.append(f"The other goods are {listed(list(map(shown, goods)), 20)}.")
    near = {
        v: name for v in list(goods)[:_MOST_GOODS_COMPARED] if (name := catalogue.resembling(v))
    }
    if not kept:
        table.doubt(
            column,
            "names no product of this plant, so every line is skipped. Name the right column with "
            '--column product="HEADER", or add to the scenario\'s codes.',
        )
    elif near:
        value, name = next(iter(near.items()))
        table.doubt(
            column,
            f"goods that look like this plant's are skipped ({rows_text(goods[v] for v in near)}), "
            f"such as {shown(value)} for '{name}'. If they are made here, correct them or add them "
            "to the scenario's codes. If not, delete the lines.",
        )
    return kept


def review_repeats(table: Table, records: list[Record]) -> None:
    given = table.columns.given
    amount = given.get("open", given["amount"])
    for record in (r for r in records if (r.number, amount.position) in table.grid.merged):
        table.faults.add(
            record.place,
            f"{shown(record.get('amount'))} in {amount.label} is merged with the row above, so it "
            "is ambiguous: it can be for each row, or for all. Give each row its own amount.",
        )
    # SAP gives an item's whole quantity again on each of its schedule lines.
    by_item = folded(amount.text).endswith(("(item)", "(position)"))
    seen, again = set(), []
    for record in (record for record in records if "name" in record):
        row = table.body[record.number]
        key = tuple(map(record.value, ("name", "product", "amount")) if by_item else row)
        again += [record.number] * (key in seen and given["name"][row] is not None)
        seen.add(key)
    if again:
        table.doubt(
            given["name"],
            "a line repeats an earlier one of its order, and both are counted "
            f"({rows_text(again)}). "
            "Delete it, or give it a name of its own.",
        )
