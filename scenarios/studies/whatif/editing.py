"""Applies one variant's `remove`, `add` and `set` to a scenario document."""

import copy
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from scenarios.files.cells.faults import BadValueError, Cell, Entry, shown
from scenarios.files.cells.names import Names
from scenarios.files.schema.fields import Document, Kind, ListOf, Table
from scenarios.files.schema.recipes import RECIPE, STEP
from scenarios.files.schema.scenario import SCENARIO
from scenarios.files.schema.steps import OF_ONE_STEP
from scenarios.files.tables.vocabulary import SELECTOR
from scenarios.studies.whatif.dependents import LISTS, NAMED, references, remove_dependents
from twin.plant.notation import listed

_OPEN = [field for field in SCENARIO.fields if not field.fixed]
_SETTINGS = [field.name for field in _OPEN if isinstance(field.kind, Kind)]
_PARTS = {field.name: field.kind for field in _OPEN if isinstance(field.kind, Table)}
_LISTS = {field.name: LISTS[field.name] for field in _OPEN if field.name in LISTS}
_NUMBERED = [key for key in _LISTS if key not in NAMED]


class Editor:
    """Values are not checked here, but when the changed document is built into a scenario."""

    def __init__(self, document: Document, variant: Entry) -> None:
        self.document = document
        self.notes: list[str] = []
        self.impossible: str | None = None
        self._variant = variant
        for key in (*_LISTS, *_PARTS):
            document.setdefault(key, [] if key in _LISTS else {})
        self._before = {key: list(document[key]) for key in _LISTS}
        self._before["mixers"] = [dict(mixer) for mixer in document["mixers"]]  # `set` may regroup

    def apply(self) -> None:
        known = len(self._variant.faults.messages)
        self._remove(self._variant.table("remove", [*_LISTS, *_PARTS]))
        self._add(self._variant.table("add", [*_LISTS, *_PARTS]))
        self._set(self._variant.table("set", [field.name for field in _OPEN]))
        if len(self._variant.faults.messages) > known:
            return
        self.notes += remove_dependents(self.document, self._before)
        # An empty list would mean unlimited storage, or that every mixer reaches every tank.
        for key in ("pipes", "tanks", "mixers", "products"):
            if self._before[key] and not self.document[key]:
                self.impossible = f"No {key} are left, so no batch can be made and stored."

    def _names(self, key: str) -> Names:
        names = (entry.get("name") for entry in self.document[key])
        return Names(NAMED[key].noun, (name for name in names if isinstance(name, str)))

    def _remove(self, table: Entry) -> None:
        for key in (key for key in NAMED if table.raw(key) is not None):
            names = self._names(key)
            for mixer in self.document[key] if key == "mixers" else ():
                names.add(mixer.get("group", mixer["name"]))
            gone = table.optional(key, names.several) or ()
            self.document[key] = [
                entry
                for entry in self.document[key]
                if not {entry["name"], entry.get("group")} & set(gone)
            ]
            self.notes.append(f"Removes {names.kind} {listed(gone)}.")
        for key in _NUMBERED:
            for old in table.optional(key, partial(self._numbered, key)) or ():
                self.document[key] = [kept for kept in self.document[key] if kept is not old]
                self.notes.append(f"Removes the {key} {_identified(old, _LISTS[key])}.")
        for key, part in _PARTS.items():
            for field in table.optional(key, Names("key", part.by_name).several) or ():
                self.document[key].pop(field, None)
                self.notes.append(f"Removes the {key}'s {field}.")

    def _numbered(self, key: str, cell: Cell) -> list[Document]:
        """What has no name goes by its place in the scenario, from 1."""
        entries = self._before[key]
        numbers: list[Any] = cell.value if isinstance(cell.value, list) else [cell.value]
        if cell.value == "all":
            return entries
        if not all(type(number) is int and 1 <= number <= len(entries) for number in numbers):
            raise BadValueError(f"is not 'all', or entries from 1 to {len(entries)} of the {key}.")
        return [entries[number - 1] for number in numbers]

    def _add(self, table: Entry) -> None:
        for key, own in _LISTS.items():
            for entry in table.entries(key, [*own.by_name, *["like"] * (key == "mixers")]):
                new = _given(entry, own.by_name)
                if key == "mixers" and (model := entry.optional("like", self._names(key).one)):
                    new = self._copy_mixer(model, new)
                self.document[key].append(new)
                self.notes.append(f"Adds to the {key}: {_described(new)}.")
        for key, part in _PARTS.items():
            lists = [field.name for field in part.fields if isinstance(field.kind, ListOf)]
            given = table.table(key, lists)
            for field in lists:
                if more := given.listed(field):
                    self.document[key][field] = self.document[key].get(field, []) + more
                    self.notes.append(f"Adds {len(more)} to the {key}'s {field}.")

    def _copy_mixer(self, model: str, new: Document) -> Document:
        """With the model's group, recipes, cleaning, downtime and outlets."""
        name = str(new.get("name"))
        for entries, _, field in references(self.document, SELECTOR):
            for entry in entries:
                value = entry.get(field.name)
                if isinstance(value, list) and model in value:
                    value.append(name)
                elif isinstance(value, dict):
                    entry[field.name] = {
                        key: time
                        for own, time in value.items()
                        for key in ([own, name] if own == model else [own])
                    }
        outlets = [pipe for pipe in self.document["pipes"] if pipe["from"] == model]
        for number, pipe in enumerate(outlets, 1):
            self.document["pipes"].append(pipe | {"name": f"{name} outlet {number}", "from": name})
        original: Document = next(m for m in self.document["mixers"] if m.get("name") == model)
        return original | new

    def _set(self, table: Entry) -> None:
        for key, own in NAMED.items():
            of_steps = ["step", *STEP.by_name] * (own is RECIPE)
            for entry in table.entries(key, [*own.by_name, *of_steps]):
                if of_steps and entry.raw("step") is not None:
                    self._set_step(entry)
                    continue
                for field in (
                    f for f in of_steps if f not in own.by_name and entry.raw(f) is not None
                ):
                    entry.refuse(field, "is for a step. Say which, with 'step'.")
                name = entry.required("name", self._names(key).one)
                change = _changes(entry, (field for field in own.by_name if field != "name"))
                for target in (t for t in self.document[key] if name and t.get("name") == name):
                    self._update(target, change, f"{own.noun} {name}")
        for key in _NUMBERED:
            for entry in table.entries(key, ("entry", *_LISTS[key].by_name)):
                for old in entry.required("entry", partial(self._numbered, key)) or ():
                    self._update(old, _given(entry, _LISTS[key].by_name), key)
        for key, part in _PARTS.items():
            self._update(
                self.document[key], _given(table.table(key, part.by_name), part.by_name), key
            )
        self._update(self.document, _given(table, _SETTINGS), "the scenario")

    def _set_step(self, entry: Entry) -> None:
        """In the recipe that it names, or else in all that have such a step."""
        name = entry.optional("name", self._names("recipes").one)
        recipes = (r for r in self.document["recipes"] if name in (None, r.get("name")))
        lists = (own for recipe in recipes if isinstance(own := recipe.get("steps"), list))
        steps = [step for own in lists for step in own if isinstance(step, dict)]
        names = Names("step", (str(step.get("name")) for step in steps))
        wanted = entry.required("step", names.one)
        for field in RECIPE.by_name.keys() - STEP.by_name.keys():
            if entry.raw(field) is not None:
                entry.refuse(field, "is for a whole recipe. Set it in an entry without 'step'.")
        change = _changes(entry, (field for field in STEP.by_name if field != "name"))
        known, label = len(self.notes), f"step {wanted} of {name or 'every recipe'}"
        for step in (
            step for step in steps if wanted and names.find(str(step.get("name"))) == wanted
        ):
            self._update(step, copy.deepcopy(change), label)
        self.notes[known:] = dict.fromkeys(self.notes[known:])

    def _update(self, target: Document, change: Document, label: str) -> None:
        for field in OF_ONE_STEP if "steps" in change else ():
            target.pop(field, None)
        if "durations" in change:
            target.pop("duration", None)
            target.pop("mixers", None)
        elif "durations" in target and {"duration", "mixers"} & set(change):
            target["mixers"] = list(target.pop("durations"))
        for field in (field for field, value in change.items() if value is None):
            self.notes += [f"Clears the {field} of {label}."] * (
                target.pop(field, None) is not None
            )
        for field, value in ((f, value) for f, value in change.items() if value is not None):
            old = (
                f" from {target[field]}" if isinstance(target.get(field), int | float | str) else ""
            )
            self.notes.append(f"Sets the {field} of {label}{old} to {shown(value)}.")
            target[field] = value


def _given(entry: Entry, fields: Iterable[str]) -> dict[str, Any]:
    return {field: entry.raw(field) for field in fields if entry.raw(field) is not None}


def _changes(entry: Entry, fields: Iterable[str]) -> dict[str, Any]:
    """None clears a field."""
    return {f: entry.raw(f) for f in fields if entry.raw(f) is not None or entry.is_cleared(f)}


def _identified(entry: Document, table: Table) -> str:
    return " ".join(f"{name} {entry[name]}" for name in table.by_name if name in table.required)


def _described(entry: Mapping[str, object]) -> str:
    return ", ".join(f"{field} {shown(value)}" for field, value in entry.items())
