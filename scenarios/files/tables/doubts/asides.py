"""Dates and warnings in the words around the data: titles, headings, remarks and comments."""

import re
from collections.abc import Container
from datetime import date, timedelta

from scenarios.files.cells.faults import Record, shown
from scenarios.files.cells.moments import DayAndTime
from scenarios.files.cells.numerals import plain
from scenarios.files.formats.grids import filled
from scenarios.files.tables.contents import NO, YES, Column, rough_moment
from scenarios.files.tables.doubts.wording import either_way, flag
from scenarios.files.tables.rows import Table, rows_text, text_of
from scenarios.files.tables.vocabulary import Patterns, keyword

_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}|\d\d?\.? [a-zä]{3,9} \d{4}"
    r"|[a-z]{3,9} \d\d?, \d{4}"
    r"|\b(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|(?:mon|diens|donners|frei|sams|sonn)tag"
    r"|mittwoch)\b"
)
_OF_THE_LIST = re.compile(r"print|as (?:of|at)|creat|export|generat|run |\bstand\b|druck|erstell")
_HOUR = re.compile(r"(?<![\d:])(?:[01]?\d|2[0-3]):[0-5]\d\b")
_VOID = re.compile(
    r"(?<!not )(?<!nicht )\b(?:cancell?ed|storniert|storno|abgesagt|annul+[éeao]\w*|cancelad[oa]"
    r"|anulad[oa]|out of (?:service|order)|au(?:ß|ss)er betrieb|defekt|broken down|stillgelegt"
    r"|decommissioned|obsolete|inactive|inaktiv|gesperrt|do not use)\b"
)
_ENDED = Patterns(
    "cancel closed rejected deleted void voided geschlossen geloescht abgebrochen delivered "
    "shipped completed erledigt geliefert quote quotation angebot creditmemo gutschrift "
    "returnorder blanketorder"
)
_DOWN = Patterns("down off offline broken blocked *repair* *maintenance* *wartung* deleted skip*")
_STATE = Patterns("*status* state zustand condition")
_IN_USE = Patterns("active aktiv enabled available verfuegbar inservice inuse inbetrieb valid")
_OUT_OF_USE = Patterns("cancel*ed storniert inactive inaktiv disabled blocked gesperrt deleted")
_OF_SOMETHING_ELSE = Patterns("*invoic* *bill* *pay* *faktur* *rechnung* *credit* *kredit*")
_HELD = Patterns("*deliv*block* *liefersperr* lifsk lifsp onhold stopped")
_DOCUMENT_TYPE = Patterns("*documenttype *doctype auart saty *belegart auftragsart")
# SAP's returns, credit and debit memos, quotations and inquiries.
_NO_SALES = Patterns("re return* retoure* cr g2 dr l2 qt ag in af")
_SET_ASIDE = re.compile(
    r"\bon hold\b|\bdo not\b|^(?:already )?(?:delivered|closed|completed|done|erledigt)\b"
)
_COMMENTED = ("Orders", "Plan", "Actuals")
_MOST_VALUES = 2000


def review_asides(table: Table, records: list[Record]) -> None:
    for column in table.columns.free:
        if len(column.distinct) <= _MOST_VALUES and column.header.word not in _OF_SOMETHING_ELSE:
            _review_words(table, column, records)
            _review_hours(table, column, records)
            _review_nights(table, column, records)
    read = {record.number for record in records}
    unread = {number: row for number, row in table.body.items() if number not in read}
    _review_dates(table, [text_of(row) for row in unread.values() if len(filled(row)) <= 2])
    _review_sections(table, unread, records[-1].number)
    for comment in table.grid.comments if table.layout.title in _COMMENTED else ():
        if any(pattern.search(plain(comment)) for pattern in (_DATE, _HOUR, _VOID)):
            table.faults.doubt(
                table.place,
                f"a cell's comment is not read, but says {shown(comment)}. "
                "Put what holds in the cells, and delete the comment.",
            )
            break


def _rows_with(
    table: Table, column: Column, values: Container[object], records: list[Record]
) -> list[int]:
    return [r.number for r in records if column[table.body[r.number]] in values] if values else []


def _review_words(table: Table, column: Column, records: list[Record]) -> None:
    """Words which say that a row no longer holds."""
    header, has_status = column.header.word, "status" in table.layout.headings

    def voids(text: str) -> bool:
        word = keyword(text)
        if header in _IN_USE or header in _OUT_OF_USE:
            return word in (NO if header in _IN_USE else YES)
        if has_status and header in _HELD:
            return word not in NO and not re.match("not|nicht|none|kein|0+$", word)
        if has_status and header in _DOCUMENT_TYPE and word in _NO_SALES:
            return True
        return bool(_VOID.search(plain(text))) or (
            word in _ENDED if has_status else header in _STATE and word in _DOWN
        )

    if table.layout.title == "Downtime":  # such words are its reasons
        return
    flags = any(header in kind for kind in (_IN_USE, _OUT_OF_USE, _HELD, _DOCUMENT_TYPE))
    found = {v for v in column.distinct if (flags or isinstance(v, str)) and voids(str(v))}
    if rows := _rows_with(table, column, found, records):
        settle = f"Delete what no longer holds, or give {flag(table, 'ignore', column)}."
        table.doubt(
            column,
            f"is ignored, but says {shown(column[table.body[rows[0]]])} of a line that is counted "
            f"({rows_text(rows)}). "
            + (either_way(table, "status", column) if has_status and not flags else settle),
        )


def _review_hours(table: Table, column: Column, records: list[Record]) -> None:
    """A time of day in a remark, where the order has none."""
    if "due" not in table.layout.headings or column.holds("time") or not column.sample:
        return
    found = {v for v in column.distinct if isinstance(v, str) and _HOUR.search(v)}
    untimed = [r for r in records if not _is_timed(r.value("due"))] if found else []
    if rows := _rows_with(table, column, found, untimed):
        table.doubt(
            column,
            f"is ignored, but says {shown(column[table.body[rows[0]]])} of a line without a time "
            f"of day ({rows_text(rows)}). Put the time beside its due date, or give "
            f"{flag(table, 'ignore', column)}.",
        )


def _review_nights(table: Table, column: Column, records: list[Record]) -> None:
    """A night shift is listed under the day on which it begins."""
    if "start" not in table.layout.headings:
        return
    nights = {v for v in column.distinct if re.match("night|nacht", keyword(str(v)))}
    early = [
        record
        for record in (records if nights else ())
        if isinstance(start := record.value("start"), DayAndTime)
        and (hour := rough_moment(start.time))
        and hour.since_midnight < timedelta(hours=6)
    ]
    if rows := _rows_with(table, column, nights, early):
        table.doubt(
            column,
            f"is ignored, but a night shift's start after midnight may be on the day after its "
            f"date ({rows_text(rows)}). Give the day of the start itself, and "
            f"{flag(table, 'ignore', column)}.",
        )


def _review_sections(table: Table, unread: dict[int, list[object]], last_read: int) -> None:
    for number, row in unread.items():
        if number < last_read and len(filled(row)) == 1:
            text = plain(text_of(row))
            if _VOID.search(text) or _SET_ASIDE.search(text):
                table.faults.doubt(
                    table.grid.place(number),
                    f"the lines below {shown(text_of(row))} are counted. Delete them, or that "
                    "text.",
                )


def _is_timed(due: object) -> bool:
    moment = rough_moment(due)
    return due is not None and (moment is None or moment.timed)


def _review_dates(table: Table, headings: list[str]) -> None:
    """A date in a title or heading, where the rows have none."""
    clock, main = table.background.quantities.clock, table.layout.main_time
    if main is None or table.columns.days or table.holding("day"):
        return
    own = table.columns.given.get(main)
    if own and own.sample and not own.holds("hour"):
        return
    today = clock.moment(0).date() if clock else date.min
    # A time of day is taken on the first day, and a batch without one starts then too.
    harmless = today if main != "due" or (own and own.sample) else None
    for text in (*table.titles, *headings):
        moments = [m for m in map(rough_moment, _DATE.findall(plain(text))) if m]
        days = [moment.day for moment in moments if moment.day]
        later = any(today <= day != harmless for day in days) or (
            not days and any(not harmless or m.weekday != today.weekday() for m in moments)
        )
        if later and not _OF_THE_LIST.search(plain(text)) and (clock or main == "due"):
            table.faults.doubt(
                table.place,
                f"the date in {shown(text)} is not read, as it stands in no column. Give each row "
                f"its date under '{main}', or take that text out.",
            )
            return
