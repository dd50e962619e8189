"""Reading actuals or a log from a CSV, a workbook or JSON rows."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from scenarios.files.actuals.batches import Batches
from scenarios.files.actuals.doubts import review_sheet
from scenarios.files.actuals.grids import grid_of_rows, grids_of
from scenarios.files.actuals.others import Others
from scenarios.files.actuals.sheet import Setting, Sheet
from scenarios.files.cells.faults import Faults
from scenarios.files.cells.quantities import Quantities
from scenarios.files.choices import Columns, choices_of, refuse_doubts, refuse_unused
from scenarios.files.formats.grids import Grid
from scenarios.files.formats.sources import without_collecting
from scenarios.files.given_times import Time, moment_of
from scenarios.files.schema.fields import Context
from scenarios.files.tables.background import Background, Choices, HiddenRows
from twin.plant.actuals import Actuals
from twin.plant.plant import Plant
from twin.plant.scenario import Scenario
from twin.plant.schedule import Schedule
from twin.replays import require_scenario


def load_actuals(
    scenario: Scenario,
    schedule: Schedule,
    path: str | os.PathLike[str],
    *,
    columns: Columns | None = None,
    hidden_rows: HiddenRows | None = None,
    strict: bool = False,
    log: bool = False,
    to: Time | None = None,
) -> Actuals:
    """Read a CSV, a workbook or a JSON list of rows. Raises InputError."""
    require_scenario(scenario)
    choices = choices_of(columns, hidden_rows=hidden_rows)
    now = None if to is None else moment_of(scenario, to, "to")
    actuals = read_actuals(scenario, schedule, Path(path), choices, log=log, now=now)
    refuse_unused(choices.columns, actuals.readings)
    refuse_doubts(actuals.readings if strict else ())
    return actuals


def read_actuals(
    scenario: Scenario,
    schedule: Schedule,
    path: Path,
    choices: Choices,
    *,
    log: bool = False,
    now: int | None = None,
) -> Actuals:
    """In a `log` names may repeat, and a row that makes no sense does not stop the reading.

    `now`, in seconds from the start, gives a day to times of day that have no planned one.
    """
    setting = _setting(scenario, str(path), choices, log, now)
    return _read(setting, schedule, lambda: grids_of(path, setting))


def build_actuals(
    scenario: Scenario,
    schedule: Schedule,
    rows: Iterable[Mapping[str, object]],
    *,
    log: bool = False,
    to: Time | None = None,
) -> Actuals:
    """Actuals from rows with the columns of a file. Raises InputError."""
    require_scenario(scenario)
    now = None if to is None else moment_of(scenario, to, "to")
    setting = _setting(scenario, "log" if log else "actuals", Choices(), log, now)
    given = list(rows) if isinstance(rows, Iterable) and not isinstance(rows, Mapping) else rows
    return _read(setting, schedule, lambda: grid_of_rows(given, setting.faults))


def _setting(
    scenario: Scenario, source: str, choices: Choices, log: bool, now: int | None
) -> Setting:
    context = Context(Quantities.of(scenario), scenario)
    choices = choices._replace(columns=scenario.columns + choices.columns)
    background = Background(Faults(source), context.quantities, choices, context.knows)
    return Setting(Plant.of(scenario), context, background, log, now)


@without_collecting()
def _read(setting: Setting, schedule: Schedule, find: Callable[[], list[Grid]]) -> Actuals:
    grids, faults = find(), setting.faults

    def build() -> Actuals:
        batches, others = Batches(setting, schedule), Others(setting)
        sheets = [Sheet(grid, setting) for grid in grids]
        batches.learn_recipes(sheets)
        for sheet in sheets:
            for record in sheet.records:
                if "batch" not in record and others.concern(record):
                    others.read(sheet, record)
                else:
                    batches.read(sheet, record)
            review_sheet(sheet)
        return Actuals(batches.reports(), *others.reports())

    found = setting.context.quantities.read(faults, build)
    reports = found.steps, found.levels, found.pickups, found.outages
    if not any(reports):
        faults.note("", "nothing is reported in it, so it gives no facts.")
    return Actuals(*reports, readings=(faults.reading(),))
