"""Which lines are closed, going by their status."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Literal

from scenarios.files.cells.faults import Record, shown
from scenarios.files.tables.contents import NO, YES, Column
from scenarios.files.tables.rows import Table, rows_text
from scenarios.files.tables.vocabulary import Patterns, keyword
from twin.plant.notation import listed

Standing = Literal["open", "closed", "unsure"]

_CANCELLED = (
    "cancelled canceled cancel closed rejected deleted void voided storniert storno abgesagt "
    "geschlossen geloescht abgebrochen annul* anulad* cancelad*"
)
_CLOSED = Patterns(
    f"{_CANCELLED} cancelledby* canceledby* completed complete done finished ended delivered "
    "shipped dispatched despatched invoiced fulfilled tobill toclose stopped reportedfinished "
    "reportedasfinished technicallycompleted completelyprocessed erledigt abgeschlossen beendet "
    "geliefert beliefert ausgeliefert versendet versandt fakturiert fertig fertiggemeldet"
)
_WHOLLY = re.compile("^(fully|completely|vollstaendig|voll|komplett)(?=deliv|ship|invoic|ge|be)")
_OPEN = Patterns(
    "open* offen* new neu active aktiv confirmed released freigegeben planned firm* geplant "
    "festgeplant scheduled estimated created started* *progress inprocess processing "
    "beingprocessed inproduction inarbeit inbearbeitung pending not* nicht* part* teil* backorder* "
    "overdue late delayed ready approved accepted submitted salesorder saleorder sale "
    "verkaufsauftrag order auftrag bestaetigt todeliver* topay urgent rush ok ouvert* abiert*"
)
# SAP's system status is a list of such codes, of which one that closes is enough.
_SAP_CLOSED = Patterns("TECO DLV CLSD DLFL DLT CNF TABG GLFT ABGS LÖVM LÖKZ RÜCK")
_SAP_OPEN = Patterns("CRTD REL PREL PCNF PDLV EROF FREI TFRE TRÜC TGLI")
_ADDRESS = Patterns("*city *zip* *postal* *postcode *country")
_SAP_LETTERS = Patterns("overall* deliv*status* gesamt*status lieferstatus gbst* lfsta lfgsa")


def drop_closed(
    table: Table,
    records: list[Record],
    heads: dict[int, int],
    open_words: Iterable[str],
    closed_words: Iterable[str],
) -> list[Record]:
    """`heads` has, for a row that continues an order, the row that the order began in."""
    columns, given = table.columns, table.columns.given
    _drop_address(table)
    own: dict[str, Standing] = {keyword(word): "open" for word in open_words}
    own |= {keyword(word): "closed" for word in closed_words}
    read = {
        column: field
        for field in ("status", "closed", "rejection")
        if field in given
        for column in (given[field], *columns.rivals_of(field))
    }
    columns.shared |= read

    @cache
    def judged(values: tuple[object, ...]) -> tuple[Standing, Column | None, str]:
        own_values = {c: v for c, v in zip(read, values, strict=True) if v is not None}
        found = {c: _standing(own, read[c], c, value) for c, value in own_values.items()}
        # Where the main status is plain, a second one, such as SAP's user status, may say anything.
        plain = "status" in given and found.get(given["status"]) == "open"
        for standing in ("closed", "unsure")[: 2 - plain]:
            for column in (c for c in found if found[c] == standing):
                return found[column], column, shown(own_values[column])
        return "open", None, ""

    kept, unsure = [], defaultdict(list)
    for record in records:
        row, head = table.body[record.number], table.body[heads.get(record.number, record.number)]
        standing, column, word = judged(
            tuple(
                [c[head] if f == "status" and c[row] is None else c[row] for c, f in read.items()]
            )
        )
        if column and standing == "closed":
            table.skip(record, f"{column.label} is {word}")
            continue
        kept.append(record)
        if column:
            unsure[column].append((word, record.number))
    for column, lines in unsure.items():
        table.doubt(
            column,
            f"a line that says {listed(list(dict(lines)), last='or')} is counted as open "
            f"({rows_text(number for _, number in lines)}). "
            "List each word under the scenario's open_statuses or closed_statuses.",
        )
    return kept


def _drop_address(table: Table) -> None:
    """'State' beside a city or a postal code is a place."""
    columns = table.columns
    places = {c.position for c in columns.all if c.header.word in _ADDRESS}
    for column in [c for c in columns.all if c.header.word == "state" and c not in columns.settled]:
        if places & {column.position - 1, column.position + 1}:
            columns.settled.add(column)
            if columns.given.get("status") is column:
                others = columns.rivals_of("status")
                del columns.given["status"]
                columns.given |= {"status": others[0]} if others else {}


def _standing(own: dict[str, Standing], field: str, column: Column, value: object) -> Standing:
    word, codes, header = keyword(str(value)), set(str(value).split()), column.header.word
    if word in own:
        return own[word]
    if field == "closed":
        return "closed" if word in YES else "open" if word in NO else "unsure"
    if field == "rejection":
        unmarked = (
            word in NO
            or word in ("none", "na")
            or re.fullmatch("(not|nicht)(rej|canc|abg|storn).*|keine?r?", word)
        )
        return "open" if unmarked else "closed"
    if header == "docstatus":
        return "closed" if word == "2" else "open"
    if word in ("a", "b", "c") and header in _SAP_LETTERS:
        return "closed" if word == "c" else "open"
    if _WHOLLY.sub("", word) in _CLOSED or any(code in _SAP_CLOSED for code in codes):
        return "closed"
    return (
        "open"
        if not word or word in _OPEN or any(code in _SAP_OPEN for code in codes)
        else "unsure"
    )
