"""The review of a sheet once it is read: what was left unread, and may matter."""

from scenarios.files.actuals.marks import mark_of
from scenarios.files.actuals.sheet import Sheet
from scenarios.files.actuals.states import is_news
from scenarios.files.cells.faults import shown
from scenarios.files.cells.names import tidy
from scenarios.files.formats.grids import filled
from scenarios.files.schema.actuals import REPORT
from scenarios.files.tables.contents import NO, Column
from scenarios.files.tables.doubts.review import review, review_marks
from scenarios.files.tables.doubts.wording import either_way, flag
from scenarios.files.tables.headers import IGNORE, choices_for
from scenarios.files.tables.rows import Table, rows_text, text_of
from scenarios.files.tables.vocabulary import Patterns, keyword
from twin.plant.actuals import MOMENTS

_HELP = {field.help for field in REPORT.fields}
_TICKS = Patterns(
    "done erledigt finished completed ended beendet fertig started gestartet *scrap* *ausschuss*"
)
_BOOKKEEPING = Patterns(
    "*creat* *chang* *modif* *updat* *print* *export* *erstell* *geaendert* *angelegt* *expir* "
    "*bestbefore* mhd *verfall* *duration* *dauer* *clean*end* *reinig*ende*"
)


def review_sheet(sheet: Sheet) -> None:
    table = sheet.table
    for place, said, settle, rows in sheet.gathered.values():
        more = f" ({rows_text(set(rows))})" * (len(set(rows)) > 1)
        sheet.faults.doubt(place, f"{said}{more}. {settle}")
    _review_plan_alone(sheet)
    _review_saved_choices(sheet)
    for column in table.columns.free:
        if column.sample and _doubts_column(sheet, column):
            table.columns.settled.add(column)  # once is enough
    if not sheet.setting.log:
        _review_notes(sheet)
    review_marks(table, sheet.used)
    review(table, sheet.records, lenient=True)
    if table.body or sheet.is_floor:
        table.account(len(sheet.used))


def _review_plan_alone(sheet: Sheet) -> None:
    table = sheet.table
    timed = [(c, field) for c in sheet.planned if (field := mark_of(c.text).field) in MOMENTS]
    if timed and table.columns.given.keys().isdisjoint((*MOMENTS, "event")):
        column, field = timed[0]
        table.doubt(
            column,
            "is a plan, and no column has actual times. Add those. "
            f"If these are what happened, give {flag(table, str(field), column)}.",
        )


def _review_saved_choices(sheet: Sheet) -> None:
    """What a planner once set aside in an order list may be just what counts here."""
    table, saved = sheet.table, sheet.setting.plant.scenario.columns
    general = choices_for(table.layout, [choice for choice in saved if choice.table is None])
    chosen = sheet.setting.background.choices.columns
    later = choices_for(table.layout, [c for c in saved if c.table] + [*chosen[len(saved) :]])
    for column in table.columns.all:
        word, (kind, field) = keyword(column.text), mark_of(column.text)
        telling = field in ("scrapped", "status") or (field in MOMENTS and kind == "actual")
        if telling and column.sample and general.get(word) == IGNORE and word not in later:
            said = "is ignored by a saved choice that names no table."
            table.doubt(column, f"{said} {either_way(table, str(field), column)}")


def _doubts_column(sheet: Sheet, column: Column) -> bool:
    table, word, example = sheet.table, column.header.word, shown(column.sample[0])
    ignore = flag(table, IGNORE, column)
    if column.holds("time") and word not in _BOOKKEEPING and not _is_rival(table, column):
        lacking = [f for f in ("start", "end", *MOMENTS) if f not in table.columns.given]
        if column.has_only_days and lacking[:1] != ["start"]:
            return False  # the usual review knows whether a date is wanted
        field = mark_of(column.text).field or next(iter(lacking), None)
        settle = either_way(table, field, column) if field else f"If that is right, give {ignore}."
        table.doubt(column, f"is ignored, but holds times, such as {example}. {settle}")
        return True
    if sheet.setting.log:
        return False
    news: list[object] = [v for v in column.distinct if isinstance(v, str) and is_news(v)]
    if word in _TICKS:
        news += [value for value in column.sample if not _is_nothing(value)]
    if news:
        rows = [number for number, row in table.body.items() if column[row] == news[0]]
        table.doubt(
            column,
            f"is ignored, but says {shown(news[0])} ({rows_text(rows)}). "
            f"Report it in the columns that are read, and give {ignore}.",
        )
    return bool(news)


def _is_rival(table: Table, column: Column) -> bool:
    return any(column in table.columns.rivals.get(field, ()) for field in table.holding("time"))


def _is_nothing(value: object) -> bool:
    return keyword(str(value)).strip("0") in NO


def _review_notes(sheet: Sheet) -> None:
    """A sentence in place of a report, or in a cell's comment."""
    table, used = sheet.table, {record.number for record in sheet.used}
    lone = (n for n, row in table.body.items() if n not in used and len(filled(row)) == 1)
    texts = [(table.grid.place(number), text_of(table.body[number])) for number in lone]
    texts += [
        (table.place, comment) for comment in table.grid.comments if tidy(comment) not in _HELP
    ]
    for place, text in [own for own in texts if is_news(own[1])][:5]:
        settle = "Report it in the columns that are read, and delete that text."
        sheet.faults.doubt(place, f"{shown(text)} is not read. {settle}")
