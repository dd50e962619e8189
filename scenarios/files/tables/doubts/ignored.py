"""Columns that give no field, but may be meant to change the result."""

import re
from collections import defaultdict
from typing import NamedTuple

from scenarios.files.cells.faults import shown
from scenarios.files.cells.numerals import ORDINAL, TIMES, is_measure, unit_in
from scenarios.files.tables.contents import Column, rough_moment, unit_of
from scenarios.files.tables.doubts.wording import either_way, flag
from scenarios.files.tables.rows import Table
from scenarios.files.tables.vocabulary import SELECTOR, Heading, Patterns


class _Unkept(NamedTuple):
    """Something that planners write in a table, and that has another home or none."""

    tables: tuple[str, ...]
    headers: Patterns
    advice: str
    unless: str = ""  # a field that makes it harmless


_PLANT = ("Products", "Mixers", "Recipes")
_OF_CREWS = (
    "Crews are listed on the sheet 'Crews', and named in one column 'crew', with a row for each."
)
_UNKEPT = (
    _Unkept(
        (*_PLANT, "Tanks"),
        Patterns("*clean* *reinig* *changeover* *setup* *ruest*"),
        "Cleaning times belong on the sheet 'Cleaning' or 'Cleaning rules'.",
    ),
    _Unkept(
        _PLANT,
        Patterns("stock opening* *onhand* bestand"),
        "Stock belongs to a tank, or to a product that is packed.",
    ),
    _Unkept(
        ("Recipes", "Downtime"),
        Patterns("crew* needs operator operators staff labor labour bediener personal"),
        _OF_CREWS,
    ),
    _Unkept(
        ("Recipes",),
        Patterns("*hold* *wait* *warte* *standzeit* lab qc qctime"),
        "Head it 'rest' if the batch must stand that long, or 'max_hold' if it may at most.",
    ),
    _Unkept(
        ("Products",),
        Patterns("*safety* *sicherheitsbest* min*stock* mindestbestand"),
        "To keep a safety stock, add an order without a due time.",
    ),
    _Unkept(
        ("Mixers",),
        Patterns(
            "*capacity* *kapazit* max max*batch* max*fill* max*vol* max*load* max*size* min*batch* "
            "min*fill*"
        ),
        "Only a recipe's own list of mixers says where it can run.",
    ),
    _Unkept(
        ("Recipes", "Downtime", "Cleaning rules"),
        Patterns("noton notfor notallowed* except* exclud* nichtauf ausser* ausgenommen*"),
        "List the mixers that are meant, not the exceptions.",
    ),
    _Unkept(
        ("Plan",),
        Patterns("batches runs repeat* count anzahl* *ofbatches batchcount chargen ansaetze"),
        "Each row is one batch, so give each batch a row.",
    ),
    _Unkept(
        ("Plan",),
        Patterns("*shift* *schicht*"),
        "Batches start as early as they can, unless they have a start.",
        unless="start",
    ),
    _Unkept(
        ("Orders",),
        Patterns("when wann kw *kw cw *week *weekno *woche month monat eta"),
        "No order has a due time; add a column 'due' with dates.",
        unless="due",
    ),
)
_LOOSE_DATE = re.compile(
    r"\d\d?\.\d\d?\.|(?:kw|cw|wk|week) ?\d\d?\b.*|asap|today|tomorrow|sofort|heute|morgen",
    re.IGNORECASE,
)


def review_ignored(table: Table, columns: list[Column]) -> None:
    doubted = _spread_out(table, columns)
    for column in (column for column in columns if column not in doubted):
        if advice := _advice_on(table, column):
            table.doubt(column, f"is ignored. {advice} {_if_harmless(table, column)}")
        elif column.header.word not in table.layout.unread:
            _review_column(table, column)


def _spread_out(table: Table, columns: list[Column]) -> list[Column]:
    """Doubts and returns those that are headed by a mixer or a date, as in a pivot table."""
    knows = table.background.knows
    found = [c for c in columns if c.text and not c.header.matches and knows("mixer", c.text)]
    what, advice = "a mixer", "A table names its mixers in the cells of one column."
    if not found and table.layout.title in ("Orders", "Plan"):
        found = [c for c in columns if (moment := rough_moment(c.text)) and moment.day]
        what, advice = "a date", "Give each amount or batch a row, with its date in a column."
    for column in found[:1]:
        more = f", as are {len(found) - 1} more" * (len(found) > 1)
        said = f"is headed by {what} and ignored{more}."
        table.doubt(column, f"{said} {advice} {_if_harmless(table, column)}")
    return found


def _advice_on(table: Table, column: Column) -> str | None:
    for unkept in _UNKEPT:
        if table.layout.title in unkept.tables and unkept.unless not in table.columns.given:
            loose = (
                unkept.unless == "due"
                and not column.header.matches
                and any(_LOOSE_DATE.fullmatch(str(value)) for value in column.sample)
            )
            once_each = table.layout.title == "Plan" and set(map(str, column.sample)) == {"1"}
            named = column.header.word in unkept.headers and not once_each
            if (loose or named) and not column.holds("time") and not column.is_money:
                return unkept.advice
    knows = table.background.knows
    if table.layout.title in ("Recipes", "Downtime") and (
        knows("crew", column.text) or column.names("crew", knows)
    ):
        return _OF_CREWS
    counted = column.holds("time") or column.holds("number") or "shift" in column.header.word
    if table.layout.title == "Crews" and counted and column.header.word not in table.layout.unread:
        return "A crew has its size at all times. Put those who are away on the sheet 'Downtime'."
    if table.layout.title == "Recipes" and _is_a_further_time(table, column):
        return "A batch holds its mixer for its duration and its rest, so add up what counts there."
    return None


def _is_a_further_time(table: Table, column: Column) -> bool:
    timed = column.unit in TIMES or any(unit_of(value) in TIMES for value in column.sample)
    return timed and column not in table.columns.rivals_of("duration")


def _if_harmless(table: Table, column: Column) -> str:
    return f"If that is as it should be, give {flag(table, 'ignore', column)}."


def _review_column(table: Table, column: Column) -> None:
    columns, example = table.columns, shown(column.sample[0])
    lacking = [h for h in table.layout.headings.values() if h.field not in columns.given]
    if column.holds("time") and table.layout.main_time:
        if field := _time_wanted(table, column):
            start = (
                ""
                if table.background.quantities.clock
                else " The scenario needs a 'start' for that."
            )
            what = "dates" if column.holds("day") else "times"
            table.doubt(
                column,
                f"is ignored, but holds {what}, such as {example}. "
                f"{either_way(table, field, column)}{start}",
            )
        return
    for heading in sorted(lacking, key=lambda h: h.holds != "time"):  # 10:00 is a length too
        if _could_be(table, column, heading):
            table.doubt(
                column,
                f"is ignored, but with values such as {example} it could be the {heading.field}. "
                f"{either_way(table, heading.field, column)}",
            )
            return
    has_mixers = any(h.names in ("mixer", SELECTOR) for h in table.layout.headings.values())
    if (
        not has_mixers
        and not column.holds("number")
        and column.names("mixer", table.background.knows)
    ):
        table.doubt(
            column,
            f"is ignored, but names mixers, such as {example}. Only recipes and pipes tie a "
            "product to mixers. " + _if_harmless(table, column),
        )


def _time_wanted(table: Table, column: Column) -> str | None:
    """The field that an ignored column of dates or times may be meant for."""
    headings, given, read = table.layout.headings, table.columns.given, table.holding("time")
    main = table.layout.main_time
    if main not in read or not read[main].sample:
        return main
    dated = table.columns.days or table.holding("day")
    if column.holds("day") and not read[main].holds("day") and not dated:
        return "date" if "date" in headings and read[main].holds("hour") else main
    if column.holds("hour") and read[main].has_only_days and "time" not in given:
        return "time" if "time" in headings else main
    return "end" if "end" in headings and "end" not in read and not column.has_only_days else None


def _could_be(table: Table, column: Column, heading: Heading) -> bool:
    if heading.by_header:  # those of orders are weighed where orders are read
        timed = heading.holds == "time" and column.holds("hour") and not column.header.matches
        return heading.holds != "number" and (timed or column.is_headed_as(heading.field))
    if heading.beside and "open" in table.columns.given:
        return False  # nothing more is needed to tell the amount
    if heading.holds in ("time", "hour", "length", "amount", "rate") or heading.names:
        named = column.is_headed_as(heading.field)
        if named and not any(m.field in table.columns.given for m in column.header.matches):
            return True  # its header says so, though its cells cannot be read
    if heading.beside or (heading.holds == "text" and not heading.names) or heading.holds == "time":
        return False
    if heading.holds == "number":
        measured = column.unit or is_measure(unit_in(column.text))
        return not measured and _is_another_order(table, column)
    ruled_out = table.layout.rules_out(heading.field, column.header.word)
    return not ruled_out and table.columns.fits(column, heading)


def _is_another_order(table: Table, column: Column) -> bool:
    """Whether it numbers some mixer's rows otherwise than they stand."""
    mixers = table.columns.given.get("mixer")
    ranks = defaultdict(list)
    for row in (row for row in table.body.values() if column[row] is not None):
        if (rank := ORDINAL.fullmatch(str(column[row]))) is None:
            return False
        ranks[mixers and mixers[row]].append(int(rank[1]))
    return all(len(set(own)) == len(own) for own in ranks.values()) and any(
        own != sorted(own) for own in ranks.values()
    )
