"""The rows that report on a step of a batch."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from typing import Any

from scenarios.files.actuals.facts import take_facts
from scenarios.files.actuals.merging import Row, as_logged, merged
from scenarios.files.actuals.names import KnownBatches
from scenarios.files.actuals.sheet import Setting, Sheet
from scenarios.files.actuals.times import RowTimes
from scenarios.files.cells.faults import BadValueError, Cell, Record, shown
from scenarios.files.cells.names import folded
from scenarios.files.schema import kinds
from scenarios.files.schema.actuals import REPORT
from scenarios.files.schema.fields import ARTICLE, Kind, Scope
from scenarios.files.tables.vocabulary import keyword
from twin.plant.actuals import MOMENTS, StepReport
from twin.plant.notation import listed
from twin.plant.scenario import Recipe
from twin.plant.schedule import Schedule

_THE_ONLY_STEP = ("1", "10", "0010", "mix", "mixing", "mischen")


class _UnusableError(Exception):
    """A log's row that is skipped. Its arguments are the field, and what is wrong."""


class Batches:
    def __init__(self, setting: Setting, schedule: Schedule) -> None:
        self._setting, self._plant, self._log = setting, setting.plant, setting.log
        under_way = () if self._log else self._plant.scenario.under_way
        self._known = KnownBatches(self._plant, under_way, schedule)
        self._recipes = dict(self._known.recipes)  # by batch
        self._making = defaultdict(list)
        for recipe in self._plant.scenario.recipes:
            self._making[recipe.product].append(recipe)
        self._rows: list[Row] = []

    def learn_recipes(self, sheets: Iterable[Sheet]) -> None:
        """A batch's name and recipe need only stand in one of its rows."""
        knows, told = self._setting.context.knows, defaultdict(set)
        for sheet in sheets:
            for above, record in pairwise(sheet.records):
                if "batch" in above and _goes_on(above, record):
                    carried = ("batch", "recipe") if self._log else ("batch",)
                    record.update({f: above[f] for f in carried if f in above} | record)
            for record in (r for r in sheet.records if "recipe" in r):
                with suppress(BadValueError):  # it is reported when the row is read
                    name = self._known.name(Cell(record.value("batch"), ""))
                    told[name].add(knows("recipe", record.value("recipe")))
        self._recipes |= {name: own for name, (own, *more) in told.items() if own and not more}

    def read(self, sheet: Sheet, record: Record) -> None:
        scope, known = sheet.scope(record), len(sheet.faults.messages)
        if (facts := take_facts(sheet, record, scope)) is None:
            return
        if facts.waiting:
            self._read_waiting(sheet, record, scope)
            return
        try:
            report = self._report(sheet, record, scope, facts.scrapped)
        except _UnusableError as error:
            field, said = error.args
            sheet.table.skip(record, f"its {field} is not known")
            settle = "Correct the log or the scenario, or delete such rows."
            sheet.doubt(("unusable", field), record, f"{said} The row is skipped", settle)
            return
        sheet.used.append(record)
        if len(sheet.faults.messages) == known:
            self._rows.append(Row(report, record, facts.is_event, facts.not_scrapped))

    def _read_waiting(self, sheet: Sheet, record: Record, scope: Scope) -> None:
        """A row that is only planned says just that, and only of a batch of the schedule."""
        name = scope.entry.required("batch", self._known.name) or ""
        if name not in self._known.recipes:
            sheet.table.skip(record, "only planned")
            return
        recipe = self._plant.recipes[self._recipes[name]]
        step = self._step(sheet, record, scope, recipe) if "step" in record else None
        sheet.used.append(record)
        report = StepReport(name, step, place=sheet.place(record), waiting=True)
        self._rows.append(Row(report, record, False, False))

    def reports(self) -> tuple[StepReport, ...]:
        return as_logged(self._rows) if self._log else merged(self._rows, self._setting.faults)

    def _report(self, sheet: Sheet, record: Record, scope: Scope, scrapped: bool) -> StepReport:
        name = self._name(sheet, record, scope)
        mixer, given = self._field(scope, record, "mixer"), self._field(scope, record, "recipe")
        if not given and (self._log or name not in self._recipes):
            given = self._by_product(sheet, record, mixer)
        if self._log and not given and record.keys() & {"step", "event", "product"} == {"step"}:
            given = self._recipes.get(name)  # else it may be another batch of that name
        recipe = self._plant.recipes.get(given or self._recipes.get(name, ""))
        step = (
            None if "recipe" in record and not given else self._step(sheet, record, scope, recipe)
        )
        if self._log:  # tanks come and go, and no duration depends on them
            tank = self._setting.context.knows("tank", record.value("tank"))
        else:
            tank = scope["tank"]
        if recipe and not self._log:
            self._check_against(recipe, step, sheet, scope, record)
        times = RowTimes(sheet, record).of_step(self._known.planned.get((name, step), {}))
        place = sheet.place(record)
        moments: dict[str, Any] = times
        return StepReport(name, step, given, mixer, tank, **moments, scrapped=scrapped, place=place)

    def _name(self, sheet: Sheet, record: Record, scope: Scope) -> str:
        if self._log and "batch" not in record and "event" not in record:
            return record.place
        name = scope.entry.required("batch", self._known.name) or ""
        if name and (near := self._known.resembling(name)):
            said = f"'{name}' is read as a batch that was not planned, but may be '{near}'"
            sheet.doubt("name", record, said, "Spell it as the schedule does, or rename it.")
        return name

    def _field(self, scope: Scope, record: Record, field: str) -> str | None:
        cell, kind = record.get(field), REPORT.by_name[field].kind
        if not isinstance(cell, Cell):
            return None
        assert isinstance(kind, Kind)
        if not self._log:
            return scope.entry.optional(field, lambda own: kind.read(scope, own))
        # Looking for the nearest name would take long in a log with many unknown ones.
        if field != "step" and (name := scope.context.knows(field, cell.value)):
            return name
        if field == "step":
            with suppress(BadValueError):
                return str(kind.read(scope, cell))
        raise _UnusableError(field, f"{shown(cell)} is an unknown {field}.")

    def _by_product(self, sheet: Sheet, record: Record, mixer: str | None) -> str | None:
        """The only recipe that makes the row's product, or the only one on its mixer."""
        if "product" not in record:
            return None
        product = self._setting.context.knows(ARTICLE, record.value("product"))
        if product is None and self._log:
            raise _UnusableError("product", f"{shown(record['product'])} is an unknown product.")
        able = self._making[product or ""]
        if len(able) > 1 and mixer:
            able = [recipe for recipe in able if self._runs_on(recipe, mixer)] or able
        if len(able) > 1:
            said = f"{shown(record['product'])} is made by {listed([own.name for own in able])}"
            sheet.doubt("recipes", record, f"{said}, so no recipe is read", "Name the recipe.")
        return able[0].name if len(able) == 1 else None

    def _runs_on(self, recipe: Recipe, mixer: str) -> bool:
        named = (own for step in recipe.steps for own, _ in step.durations)
        return self._plant.named(tuple(named), mixer)

    def _step(
        self, sheet: Sheet, record: Record, scope: Scope, recipe: Recipe | None
    ) -> str | None:
        if recipe is None:
            return scope.entry.optional("step", lambda cell: str(kinds.TEXT.read(scope, cell)))
        if len(recipe.steps) == 1:
            if "step" in record and keyword(str(record.value("step"))) not in _THE_ONLY_STEP:
                said = (
                    f"{shown(record['step'])} is read as the whole batch, as '{recipe.name}' has "
                    "only one step"
                )
                settle = f"Give the batch one row, and {sheet.settle('step')}."
                sheet.doubt("one step", record, said, settle)
            return None
        if "step" not in record:
            if not record.keys().isdisjoint((*MOMENTS, "mixer")):
                steps = listed([step.name for step in recipe.steps])
                said = f"'step' is missing: '{recipe.name}' has {steps}."
                if self._log:
                    raise _UnusableError("step", said)
                sheet.faults.add(record.place, said)
            return None
        scope.values["recipe"] = recipe.name
        return self._field(scope, record, "step")

    def _check_against(
        self,
        recipe: Recipe,
        step: str | None,
        sheet: Sheet,
        scope: Scope,
        record: Record,
    ) -> None:
        if step and step != recipe.steps[-1].name:
            for field in (field for field in ("tank", "transfer_start") if field in record):
                scope.entry.refuse(field, f"is on '{step}', but only the last step is transferred.")
        context = self._setting.context
        product = "product" in record and context.knows(ARTICLE, record.value("product"))
        if product and product != recipe.product:
            scope.entry.refuse("product", f"is not what '{recipe.name}' makes, {recipe.product}.")
        if isinstance(cell := record.get("amount"), Cell) and not self._is_amount(cell, recipe):
            said = f"the amount {shown(cell)} is not read: a batch is what '{recipe.name}' makes"
            settle = f"Report the level of its tank, and give {sheet.settle('amount')}."
            sheet.doubt("amount", record, said, settle)

    def _is_amount(self, cell: Cell, recipe: Recipe) -> bool:
        try:
            amount = self._setting.context.quantities.amount(cell)
        except BadValueError:
            return False
        return abs(amount - recipe.amount) <= recipe.amount / 200


def _goes_on(above: Record, record: Record) -> bool:
    """Under a batch's first step or event, its name need not be repeated."""

    def differs(field: str) -> bool:
        return folded(str(record.value(field))) != folded(str(above.value(field)))

    further = any(f in record and f in above and differs(f) for f in ("step", "event"))
    return further and not any(f in record and differs(f) for f in ("batch", "recipe"))
