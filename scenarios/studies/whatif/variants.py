"""A variants file, and the scenario that each variant makes of the baseline."""

import copy
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.files.cells.faults import Entry, Faults, shown
from scenarios.files.cells.names import Names
from scenarios.files.formats.sources import read_document
from scenarios.files.scenario import checked_scenario
from scenarios.files.schema.fields import Document, Kind, ListOf
from scenarios.files.schema.scenario import SCENARIO, scenario_document
from scenarios.studies.whatif.editing import Editor
from twin.errors import InputError
from twin.plant.scenario import Scenario, allowing_late

BASELINE = "baseline"
MAX_VARIANTS = 1_000

_LIST_FIELDS = {
    field.name
    for _, field in SCENARIO.walk()
    if isinstance(field.kind, ListOf) or (isinstance(field.kind, Kind) and field.kind.several)
}


@dataclass(frozen=True)
class Variant:
    name: str
    scenario: Scenario = dataclasses.field(repr=False)
    changes: tuple[str, ...] = ()  # in words, with what a removal took along
    impossible: str | None = None  # set where so little is left that `scenario` is the baseline's


def load_variants(path: Path, baseline: Scenario) -> list[Variant]:
    return variants_from(read_document(path), baseline, str(path))


def variants_from(document: object, baseline: Scenario, source: str) -> list[Variant]:
    faults, names = Faults(source), Names("variant", [BASELINE])
    top = Entry(faults, document, "", ("format", "variants"))
    if top.raw("format") not in (None, 1):
        top.refuse("format", "is not known to this version of batchtwin, which reads 1.")
    if not top.raw("variants"):
        top.missing("variants")
    original = scenario_document(baseline)
    variants: list[Variant] = []
    for entry in top.entries("variants", ("name", "remove", "add", "set"), MAX_VARIANTS):
        name = entry.required("name", names.define) or ""
        for label, steps in _sweep(entry):
            if len(variants) >= MAX_VARIANTS:
                raise InputError(f"{source}: has more than the limit of {MAX_VARIANTS:,} variants.")
            known = len(faults.messages)
            editor = Editor(copy.deepcopy(original), Entry(faults, steps, entry.place, None))
            editor.apply()
            if len(faults.messages) > known:
                continue
            try:
                place = f"{source}, {entry.place}, in the changed scenario"
                scenario = baseline
                if not editor.impossible:
                    scenario = checked_scenario(editor.document, place, baseline.readings)
                if baseline.late_allowed:
                    scenario = allowing_late(scenario)
            except InputError as error:
                faults.messages += error.faults
            else:
                variants.append(
                    Variant(name + label, scenario, tuple(editor.notes), editor.impossible)
                )
    faults.raise_any()
    return variants


def _sweep(entry: Entry) -> Iterator[tuple[str, Document]]:
    """A list where one value belongs gives a variant for each of its values."""
    steps: Document = {key: entry.raw(key) for key in ("remove", "add", "set")}
    tables = [steps[key] for key in ("add", "set") if isinstance(steps[key], dict)]
    parts = [value for table in tables for value in table.values()]
    items = [item for part in parts for item in (part if isinstance(part, list) else [part])]
    swept: list[tuple[dict[str, Any], str]] = [
        (item, field)
        for item in items
        if isinstance(item, dict)
        for field, value in item.items()
        if isinstance(value, list) and field not in _LIST_FIELDS
    ]
    if not swept:
        yield "", steps
        return
    item, field = swept[0]
    values = item[field]
    if len(swept) > 1:
        entry.faults.add(entry.place, f"sweeps both '{field}' and '{swept[1][1]}'. Sweep one.")
    elif not values or len(set(map(shown, values))) < len(values):
        entry.faults.add(entry.place, f"{field} {shown(values)} is not a list of different values.")
    else:
        for value in values:
            item[field] = value
            yield f" ({field} {value})", copy.deepcopy(steps)
        item[field] = values
