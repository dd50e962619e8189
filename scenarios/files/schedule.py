"""Reading a schedule from a CSV, a workbook or JSON rows."""

import difflib
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from scenarios.files.cells.faults import BadValueError, Cell, Entry, Faults, Record, shown
from scenarios.files.cells.names import folded
from scenarios.files.cells.quantities import Quantities
from scenarios.files.choices import Columns, choices_of, refuse_doubts, refuse_unused
from scenarios.files.formats.sources import (
    is_json,
    read_bytes,
    read_document,
    without_collecting,
)
from scenarios.files.schema.choices import LAYOUTS
from scenarios.files.schema.fields import Context, Scope
from scenarios.files.schema.schedule import BATCH
from scenarios.files.tables.background import Background, Choices, HiddenRows
from scenarios.files.tables.doubts.review import review, review_marks
from scenarios.files.tables.doubts.wording import flag
from scenarios.files.tables.finding import table_in
from scenarios.files.tables.headers import header_in
from scenarios.files.tables.rows import Table, cell_of, rows_text
from scenarios.files.tables.totals import beside_total
from scenarios.files.tables.vocabulary import Patterns
from twin.errors import InputError
from twin.plant.limits import MAX_BATCHES
from twin.plant.plant import Plant
from twin.plant.scenario import Recipe, Scenario
from twin.plant.schedule import Batch, ReadSchedule, Schedule
from twin.plant.schedule_checks import schedule_faults
from twin.replays import require_scenario

_OF_THE_RECIPE = Patterns("product produkt amount *quantity *qty *menge batchsize size tonnes kg")
_WRITTEN = ("worklists", "routecards", "summary", "underway")
_OTHER_SHEETS = {*LAYOUTS, *_WRITTEN} - set(BATCH.layout.sheet_names)


def load_schedule(
    scenario: Scenario,
    path: str | os.PathLike[str],
    *,
    columns: Columns | None = None,
    hidden_rows: HiddenRows | None = None,
    strict: bool = False,
) -> Schedule:
    """Read a CSV, a workbook, a JSON list of rows or a result. Raises InputError."""
    require_scenario(scenario)
    choices = choices_of(columns, hidden_rows=hidden_rows)
    schedule = read_schedule(scenario, Path(path), choices)
    refuse_unused(choices.columns, schedule.readings)
    refuse_doubts(schedule.readings if strict else ())
    return schedule


@without_collecting()
def read_schedule(scenario: Scenario, path: Path, choices: Choices) -> ReadSchedule:
    content, reader, faults = read_bytes(path), ScheduleReader(scenario), Faults(str(path))
    if is_json(path, content):
        return _read(reader.from_json(_rows_of(read_document(path, content)), faults), faults)
    choices = choices._replace(columns=scenario.columns + choices.columns)
    return _read(reader.from_table(content, faults, choices), faults)


def build_schedule(scenario: Scenario, rows: Iterable[Mapping[str, object]]) -> Schedule:
    """A schedule from rows with the columns of a schedule file. Raises InputError."""
    require_scenario(scenario)
    faults = Faults("schedule")
    return _read(ScheduleReader(scenario).from_json(list(rows), faults), faults)


def _read(batches: Schedule, faults: Faults) -> ReadSchedule:
    schedule = ReadSchedule(batches)
    schedule.readings = (faults.reading(),)
    return schedule


def _rows_of(document: object) -> object:
    """A result stands for its chosen schedule."""
    if isinstance(document, dict) and isinstance(front := document.get("front"), list):
        document = front[0] if front else document.get("nearest") or document
    return document.get("batches", document) if isinstance(document, dict) else document


class ScheduleReader:
    def __init__(self, scenario: Scenario) -> None:
        self._plant = Plant.of(scenario)
        self._context = Context(Quantities(), scenario)

    def from_json(self, rows: object, faults: Faults) -> Schedule:
        if not isinstance(rows, list):
            raise InputError(f"{faults.source}: {shown(rows)} is not a list of rows.")
        if len(rows) > MAX_BATCHES:
            raise InputError(
                f"{faults.source}: has more than the limit of {MAX_BATCHES:,} batches."
            )
        ignored: dict[object, object] = {}
        found = [_fields_of(row, f"row {n}", ignored) for n, row in enumerate(rows, 1)]
        _doubt_keys(ignored, found, faults)
        return self._afresh().read(faults, lambda: self._schedule(found, faults))

    def from_table(self, content: bytes, faults: Faults, choices: Choices) -> Schedule:
        context = self._context
        background = Background(faults, self._afresh(), choices, context.knows)
        recipes = context.names("recipe")
        names = [*recipes.exact, *context.names("mixer").exact]
        grid = table_in(content, BATCH.layout, background, names, _OTHER_SHEETS)

        def build() -> Schedule:
            table, records = Table(grid, BATCH.layout, background, MAX_BATCHES), []
            if not (self._plant.scenario.stepped or table.columns.is_settled("step")):
                table.columns.given.pop("step", None)  # it may then be the order of the rows
            for record in table.records("batch"):
                label = record.value("recipe") or record.value("batch")
                if (
                    label not in recipes.exact
                    and beside_total(label) == ""
                    and not recipes.holds(label)
                ):
                    table.skip(record, "a total or subtotal")
                else:
                    records.append(record)
            _carry_batches_down(records)
            review_marks(table, records)
            review(table, records, lenient=True)
            self._review_against_recipes(table, records)
            table.account(len(records))
            return self._schedule(records, faults)

        return background.quantities.read(faults, build)

    def _review_against_recipes(self, table: Table, records: list[Record]) -> None:
        """A batch is what its recipe says, whatever a column of products or amounts has."""
        recipes = {recipe.name: recipe for recipe in self._plant.scenario.recipes}
        knows = self._context.knows
        made = {r.number: recipes.get(knows("recipe", r.value("recipe")) or "") for r in records}
        for column in (c for c in table.columns.free if c.header.word in _OF_THE_RECIPE):
            rows = [
                number
                for number, recipe in made.items()
                if recipe and (value := column[table.body[number]]) is not None
                if self._contradicts(cell_of(value, "", column.unit), recipe)
            ]
            if rows:
                table.doubt(
                    column,
                    f"is ignored, but {shown(column[table.body[rows[0]]])} is not what the recipe "
                    f"makes ({rows_text(rows)}). Correct the one that is wrong, or give "
                    f"{flag(table, 'ignore', column)}.",
                )

    def _contradicts(self, cell: Cell, recipe: Recipe) -> bool:
        if product := self._context.knows("product", cell.value):
            return product != recipe.product
        read = self._context.quantities
        try:
            amount, bare = read.amount(cell), not read.measure(cell, "")[1]
        except BadValueError:
            return False
        factors = (1, 1000, 0.001) if bare else (1,)
        return not any(math.isclose(amount * f, recipe.amount, rel_tol=0.005) for f in factors)

    def _afresh(self) -> Quantities:
        """Each file has its own habits."""
        self._context.quantities = Quantities.of(self._plant.scenario)
        return self._context.quantities

    def _schedule(self, rows: Sequence[object], faults: Faults) -> Schedule:
        sound: list[tuple[Entry, Batch]] = []
        spellings: dict[str, str] = {}
        for number, row in enumerate(rows, 1):
            known, entry = len(faults.messages), Entry(faults, row, f"row {number}", None)
            batch: Batch = Scope(BATCH, entry, self._context).build()
            if batch.step and batch.name:
                batch = replace(batch, name=spellings.setdefault(folded(batch.name), batch.name))
            if batch.recipe and batch.mixer and len(faults.messages) == known:
                sound.append((entry, batch))
        schedule = tuple(batch for _, batch in sound)
        for fault in schedule_faults(self._plant, schedule):
            if fault.column == "batch" and len(sound) < len(rows):
                continue  # a row that seems to be missing may be among the faulty ones
            places = [sound[row][0].place_of(fault.column) for row in fault.rows]
            faults.add(" and ".join(places), fault.message)
        return schedule


def _carry_batches_down(records: list[Record]) -> None:
    """Under a batch's first step, its name and recipe need not be repeated."""
    for above, record in pairwise(records):
        goes_on = all(record.value(f) in (None, above.value(f)) for f in ("batch", "recipe"))
        if goes_on and "step" in record and "step" in above:
            record.update({f: above[f] for f in ("batch", "recipe") if f in above} | record)


def _fields_of(row: object, place: str, ignored: dict[object, object]) -> object:
    """A key may be a field's other name. The rest go into `ignored`, each with a value."""
    if not isinstance(row, Mapping):
        return row
    fields = {}
    for key, value in row.items():
        if key in BATCH.by_name:
            fields[key] = value
        elif value not in (None, ""):
            header = header_in(key, BATCH.layout)
            if sure := [match.field for match in header.matches if match.sure]:
                fields.setdefault(sure[0], Cell(value, f"{place}, {key}", header.unit or None))
            elif header.word not in BATCH.layout.unread:
                ignored.setdefault(key, value)
    return fields


def _doubt_keys(ignored: dict[object, object], rows: list[object], faults: Faults) -> None:
    for key, value in ignored.items():
        given = {field for row in rows if isinstance(row, dict) for field in row}
        lacking = [
            field
            for field in BATCH.by_name
            if field not in given and field not in ("batch", "step")
        ]
        header = header_in(key, BATCH.layout)
        meant = [match.field for match in header.matches if match.field in lacking]
        for field in [*meant, *difflib.get_close_matches(header.word, lacking, cutoff=0.8)][:1]:
            said = f"is ignored, but with {shown(value)} it could be the {field}."
            faults.doubt(f"key {shown(key)}", f"{said} Rename it, or take it out.")
