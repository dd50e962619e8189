"""Reading a schedule from a CSV, a workbook or JSON rows."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from scenarios.files.cells.faults import Cell, Entry, Faults, Record, shown
from scenarios.files.cells.names import Names, unguarded
from scenarios.files.cells.quantities import Quantities
from scenarios.files.schema.fields import Context, Scope
from scenarios.files.schema.schedule import BATCH
from scenarios.files.tables.rows import heading, is_total, quantities_for, records, table_in
from scenarios.files.tables.sources import (
    decode,
    is_workbook,
    looks_like_json,
    read_bytes,
    read_document,
)
from twin.errors import InputError
from twin.plant.limits import MAX_BATCHES
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Batch, Schedule, schedule_faults


def load_schedule(scenario: Scenario, path: str | os.PathLike[str]) -> Schedule:
    """Read a CSV, a workbook, a JSON list of rows or a result. Raises InputError."""
    path = Path(path)
    content = read_bytes(path)
    reader = ScheduleReader(scenario)
    head = "" if is_workbook(content) else decode(content[:64].translate(None, _NOT_ASCII), "")
    if path.suffix.lower() == ".json" or looks_like_json(head):
        return reader.from_json(_rows_of(read_document(path, content)), str(path))
    faults = Faults(str(path))
    grid = table_in(path, content, BATCH.layout, [*reader.recipes.exact, *reader.mixers.exact])
    rows = records(grid, BATCH.layout, faults, strict=False)
    rows = [r for r in rows if not is_total(r.get("recipe") or r.get("batch"), reader.recipes)]
    for row in rows if grid.delimiter else ():
        if isinstance(name := row.get("batch"), Cell):
            row["batch"] = name._replace(value=unguarded(str(name.value)))
    return reader.from_records(rows, faults, quantities_for(scenario, grid))


def build_schedule(scenario: Scenario, rows: Iterable[Mapping[str, object]]) -> Schedule:
    """A schedule from rows with the columns of a schedule file. Raises InputError."""
    return ScheduleReader(scenario).from_json(list(rows), "schedule")


_NOT_ASCII = bytes([0, *range(128, 256)])


def _rows_of(document: object) -> object:
    """A result stands for its chosen schedule."""
    if isinstance(document, dict) and isinstance(front := document.get("front"), list):
        document = front[0] if front else document.get("nearest") or document
    return document.get("batches", document) if isinstance(document, dict) else document


class ScheduleReader:
    def __init__(self, scenario: Scenario) -> None:
        self._plant = Plant.of(scenario)
        self.recipes = Names("recipe", self._plant.recipes)
        self.mixers = Names("mixer", self._plant.mixers)
        self.tanks = Names("tank", self._plant.tanks)

    def from_json(self, rows: object, source: str) -> Schedule:
        if not isinstance(rows, list):
            raise InputError(f"{source}: {shown(rows)} is not a list of rows.")
        faults = Faults(source)
        found = [self._record(row, f"row {n}") for n, row in enumerate(rows[: MAX_BATCHES + 1], 1)]
        return self.from_records(found, faults, quantities_for(self._plant.scenario))

    def from_records(
        self, rows: list[Record] | list[object], faults: Faults, quantities: Quantities
    ) -> Schedule:
        if len(rows) > MAX_BATCHES:
            raise InputError(
                f"{faults.source}: has more than the limit of {MAX_BATCHES:,} batches."
            )
        entries = [Entry(faults, row, f"row {n}", None) for n, row in enumerate(rows, 1)]

        context = Context(quantities, recipe=self.recipes, mixer=self.mixers, tank=self.tanks)

        def build() -> Schedule:
            read = [(entry, self._batch(entry, context)) for entry in entries]
            sound = [(entry, batch) for entry, batch in read if batch is not None]
            schedule = tuple(batch for _, batch in sound)
            for fault in schedule_faults(self._plant, schedule):
                places = [sound[row][0].place_of(fault.column) for row in fault.rows]
                faults.add(" and ".join(places), fault.message)
            return schedule

        return quantities.read(faults, build)

    def _record(self, row: object, place: str) -> object:
        if not isinstance(row, Mapping):
            return row
        fields = {}
        for key, value in row.items():
            if key in BATCH.by_name:
                fields[key] = value
            elif (parts := heading(key, BATCH.layout))[0] in BATCH.layout.columns and value not in (
                None,
                "",
            ):
                cell = Cell(value, f"{place}, {key}", parts[1] or None)
                fields.setdefault(BATCH.layout.columns[parts[0]][0], cell)
        return fields

    def _batch(self, entry: Entry, context: Context) -> Batch | None:
        known = len(entry.faults.messages)
        batch: Batch = Scope(BATCH, entry, context).build()
        return (
            batch if batch.recipe and batch.mixer and len(entry.faults.messages) == known else None
        )
