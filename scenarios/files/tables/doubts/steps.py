"""Rows of recipes that may be meant as other steps, or in another order, than they were read."""

import re

from scenarios.files.cells.faults import Record, shown
from scenarios.files.tables.contents import Column
from scenarios.files.tables.doubts.wording import either_way, flag
from scenarios.files.tables.rows import Table, rows_text
from scenarios.files.tables.vocabulary import Patterns

Steps = list[list[Record]]  # of one recipe, each with its rows

_NUMBERING = Patterns(
    "*step* *schritt* seq* *folge* order pos position op operation* vorgang* no nr"
)
_NUMBER = re.compile(r"\D{0,8}?(\d{1,9})\b.*")


def review_steps(table: Table, recipes: list[Steps]) -> None:
    given = table.columns.given.get("step")
    for column in filter(None, [given, *table.columns.free]):
        if column is given or column.header.word in _NUMBERING:
            _review_order(table, column, recipes)
        if not (given and given.sample) and column.header.word not in table.layout.unread:
            _review_names(table, column, recipes)


def _review_order(table: Table, column: Column, recipes: list[Steps]) -> None:
    for steps in recipes:
        found = [_NUMBER.fullmatch(str(column[table.body[rows[0].number]])) for rows in steps]
        numbers = [int(own[1]) for own in found if own]
        if len(numbers) == len(steps) and numbers != sorted(numbers):
            other = "rename the steps"
            if column in table.columns.free:
                other = f"give {flag(table, 'ignore', column)}"
            table.doubt(
                column,
                "numbers the steps otherwise than they stand "
                f"({rows_text(r[0].number for r in steps)}"
                f"), but they run from the top down. Sort the rows, or {other}.",
            )
            return


def _review_names(table: Table, column: Column, recipes: list[Steps]) -> None:
    for rows, *_ in recipes:
        names = {column[table.body[row.number]] for row in rows} - {None}
        if len(names) == len(rows) > 1 and column.holds("text") and not column.holds("number"):
            table.doubt(
                column,
                f"is ignored, so {rows_text(row.number for row in rows)} are one step on either "
                f"mixer. With values such as {shown(column[table.body[rows[0].number]])} it could "
                f"name steps. {either_way(table, 'step', column)}",
            )
            return
