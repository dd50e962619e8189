"""Reading actuals or a log from a CSV, a workbook or JSON rows."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from scenarios.files.cells.faults import Entry, Faults
from scenarios.files.cells.quantities import Quantities
from scenarios.files.choices import Columns, choices_of, refuse_doubts, refuse_unused
from scenarios.files.formats.sources import read_bytes
from scenarios.files.schema.actuals import REPORT
from scenarios.files.schema.fields import Context, Scope
from scenarios.files.tables.background import Background, Choices, HiddenRows
from scenarios.files.tables.finding import grids_in
from scenarios.files.tables.rows import Table
from twin.plant.actuals import MOMENTS, Actuals, StepReport
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule


def load_actuals(
    scenario: Scenario,
    schedule: Schedule,
    path: str | os.PathLike[str],
    *,
    columns: Columns | None = None,
    hidden_rows: HiddenRows | None = None,
    strict: bool = False,
    log: bool = False,
) -> Actuals:
    """Read a CSV, a workbook or a JSON list of rows. Raises InputError."""
    choices = choices_of(columns, hidden_rows=hidden_rows)
    actuals = read_actuals(scenario, schedule, Path(path), choices, log=log)
    refuse_unused(choices.columns, actuals.readings)
    refuse_doubts(actuals.readings if strict else ())
    return actuals


def read_actuals(
    scenario: Scenario, schedule: Schedule, path: Path, choices: Choices, *, log: bool = False
) -> Actuals:
    faults, context = Faults(str(path)), Context(Quantities.of(scenario), scenario)
    choices = choices._replace(columns=scenario.columns + choices.columns)
    background = Background(faults, context.quantities, choices, context.knows)
    grid = grids_in(read_bytes(path), REPORT.layout, background, (), ["mixer", "batch"])[0]
    table = Table(grid, REPORT.layout, background)
    records = table.records("batch")
    table.account(len(records))
    return _actuals(records, faults, context)


def build_actuals(
    scenario: Scenario,
    schedule: Schedule,
    rows: Iterable[Mapping[str, object]],
    *,
    log: bool = False,
) -> Actuals:
    """Actuals from rows with the columns of a file. Raises InputError."""
    return _actuals(rows, Faults("actuals"), Context(Quantities.of(scenario), scenario))


def _actuals(rows: Iterable[object], faults: Faults, context: Context) -> Actuals:
    steps = []
    for number, row in enumerate(rows, 1):
        entry = Entry(faults, row, f"row {number}", None)
        scope = Scope(REPORT, entry, context)
        for name in MOMENTS:
            scope.values[name] = entry.optional(name, lambda c: scope.read.time(c, None, True))  # noqa: B023
        fields = {name: scope[name] for name in REPORT.attributes}
        steps.append(StepReport(**fields, place=f"{faults.source}, {entry.place}"))
    faults.raise_any()
    return Actuals(tuple(steps), readings=(faults.reading(),))
