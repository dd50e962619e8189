"""How a file was read, with a button for each flag that a message advises."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

import msgspec

from scenarios.board.situation import Situation
from scenarios.board.work.orders import QUESTIONS
from scenarios.board.work.sources import Settlement, Source
from scenarios.files.cells.faults import shown
from scenarios.files.formats.sources import is_workbook, read_bytes
from scenarios.files.formats.workbooks.reading import workbook_grids
from scenarios.files.orders.reading import order_table
from scenarios.files.schema.orders import ORDER
from scenarios.files.tables.headers import IGNORE
from scenarios.reports.page.views import Data
from twin.errors import InputError

_FLAG = re.compile(
    r'--column (?P<field>[\w.]+)="(?P<header>.+?)"(?=[ .,]|$)|--sheet "(?P<sheet>.+?)"(?=[ .,]|$)'
    r"|--hidden-rows (?P<rows>read|skip)|(?P<goods>--skip-other-goods)"
)
_NEAR_NAME = re.compile(
    r"'([^']+)' is an unknown product\. Did you mean '([^']+)'\?"
    r"|are skipped \(.*?\), such as '([^']+)' for '([^']+)'"
)
# What these advise has a field of its own where the file is shown.
_WORDS = {
    r'Name the right one with --column \w+="HEADER"': "Pick it among the columns",
    r'with --column (\w+)="HEADER"': r"by picking the column for \1",
    r'--column (\w+)="HEADER"': r"a column for \1",
    "--column ignore=HEADER": "leave it unread",
    "Give --sheet NAME": "Pick the sheet",
    "Set the scenario's due_time": "Give the time of day",
    "under the scenario's open_statuses or closed_statuses": "as a status that counts, or as "
    "one that is skipped",
    "(--skip-other-goods) skips the lines for goods that": r"Or press \1, for lines with what",
    "--time-limit": "search",
    r"^actuals, row (\d+)": r"Report \1",
    ", or set the scenario's (?:date_order|decimal_mark)": "",
    r"(^(?:The|Report) .*), and no other number in the file settles it": r"\1",
    r"(^(?:The|Report|Now|Not before)\b.*)no other date in the file shows whether": r"\1it "
    "is open whether",
    r"is not later than 'from', .*": "is not after its beginning.",
    "List the rows batch by batch, step by step, which never ends in a deadlock": "Move one of "
    "these batches as a whole",
    "Give (?=--(?:column|sheet|hidden))": "Press ",
    "give (?=--(?:column|sheet|hidden))": "press ",
}
_WAYS_TO_READ = {
    "whether the day or the month comes first": {
        "The day is first": Settlement("date_order", "day first"),
        "The month is first": Settlement("date_order", "month first"),
    },
    "no other number in the file settles it": {
        "Decimals have a comma": Settlement("decimal_mark", "comma"),
        "Decimals have a point": Settlement("decimal_mark", "point"),
    },
}
_EXAMPLES = 3


def in_board_words(message: str) -> str:
    for pattern, words in _WORDS.items():
        message = re.sub(pattern, words, message)
    return message


def asked_once(faults: Iterable[str]) -> list[str]:
    """One answer settles all the cells that are ambiguous in the same way."""
    firsts: dict[str, str] = {}
    for fault in faults:
        firsts.setdefault(next((own for own in _WAYS_TO_READ if own in fault), fault), fault)
    return list(firsts.values())


def is_about(message: str, source: Source) -> bool:
    return message.startswith((f"{source.name},", f"{source.name}:"))


def with_buttons(message: str, sources: Iterable[Source]) -> list[object]:
    """Its words, and between them what can be settled about the file that it begins with."""
    message = in_board_words(message)
    source = next((own for own in sources if is_about(message, own)), None)
    parts: list[object] = []
    done = 0
    for flag in _FLAG.finditer(message) if source else ():
        parts += [message[done : flag.start()], _button(*_settlement(flag), source)]
        done = flag.end()
    parts.append(message[done:])
    for words, settlement in _answers(message) if source else ():
        parts += [" ", _button(words, settlement, source)]
    return parts


def _button(words: str, settlement: Settlement, source: Source | None) -> Data:
    return {
        "words": words,
        "settlement": msgspec.to_builtins(settlement),
        "digest": source and source.digest,
    }


def _answers(message: str) -> Iterator[tuple[str, Settlement]]:
    """What only the board can settle."""
    for question, (doubt, answers) in QUESTIONS.items():
        if message.endswith(doubt.partition("{}")[2]):
            yield from ((words, Settlement(question, answer)) for answer, words in answers.items())
    for words, ways in _WAYS_TO_READ.items():
        if words in message:
            yield from ways.items()
    if near := _NEAR_NAME.search(message):
        given, product = (group for group in near.groups() if group)
        yield f"Read \u201c{given}\u201d as {product}", Settlement("code", given, product)


def _settlement(flag: re.Match[str]) -> tuple[str, Settlement]:
    if field := flag["field"]:
        header, name = flag["header"], field.rpartition(".")[2]
        words = (
            f"Ignore \u201c{header}\u201d"
            if name == IGNORE
            else f"Read \u201c{header}\u201d as {name}"
        )
        return words, Settlement("column", header, field)
    if sheet := flag["sheet"]:
        return f"Read the sheet \u201c{sheet}\u201d", Settlement("sheet", sheet)
    if way := flag["rows"]:
        return f"{way.capitalize()} them", Settlement("hidden_rows", way)
    return "Skip other goods", Settlement("skip_other_goods", "yes")


def sources_of(at: Situation) -> list[Source]:
    """The latest first, as two files may have one name."""
    held = (getattr(own, "source", None) for own in reversed(at.state.amendments))
    return [*filter(None, held), at.state.plant]


def columns_data(at: Situation, source: Source, read_as: dict[str, str]) -> Data:
    """Of an order export. If it could not be read, `read_as` is empty, and the headers decide."""
    data: Data = {"columns": [], "sheets": [], "sheet": ""}
    data["fields"] = [[field.name, field.help] for field in (*ORDER.fields, *ORDER.beside)]
    path = at.stages.shelf.path_of(source)
    with suppress(InputError):  # trying the orders has said what is wrong
        if is_workbook(content := read_bytes(path)):
            data["sheets"] = [
                grid.name for grid in workbook_grids(content, source.name) if grid.rows
            ]
        choices = source.choices
        choices = choices._replace(columns=at.scenario.columns + choices.columns)
        table = order_table(path, source.with_settings(at.scenario), choices)
        read_as = read_as or {column.text: field for field, column in table.columns.given.items()}
        data["sheet"] = table.grid.name
        data["columns"] = [
            {
                "header": column.text,
                "label": column.text or f"column {column.label}",
                "field": read_as.get(column.text or f"column {column.label}", ""),
                "examples": [
                    v[:40] if isinstance(v, str) else shown(v) for v in column.distinct[:_EXAMPLES]
                ],
            }
            for column in table.columns.all
        ]
    return data
