"""Applies one variant's `remove`, `add` and `set` to a scenario document."""

from collections.abc import Mapping
from typing import Any

from scenarios.files.cells.faults import BadValueError, Cell, Entry, shown
from scenarios.files.cells.names import Names
from scenarios.files.scenario_builder import FIELDS
from scenarios.files.scenario_document import Document
from scenarios.studies.whatif.dependents import lists_with_mixers, remove_dependents
from twin.plant.notation import listed

NAMED = ("products", "mixers", "recipes", "pipes", "tanks", "orders")
_SETTINGS = ("tolerance", "objectives")


class Editor:
    """Values are not checked here, but when the changed document is built into a scenario."""

    def __init__(self, document: Document, variant: Entry) -> None:
        self.document = document
        self.notes: list[str] = []
        self.impossible: str | None = None
        self._variant = variant
        for key in (*NAMED, "downtime"):
            document.setdefault(key, [])
        document.setdefault("variability", {})
        self._before = {key: list(document[key]) for key in (*NAMED, "downtime")}
        self._before["mixers"] = [dict(mixer) for mixer in document["mixers"]]  # `set` may regroup

    def apply(self) -> None:
        known = len(self._variant.faults.messages)
        self._remove(self._variant.table("remove", [*NAMED, "downtime", "cleaning"]))
        self._add(self._variant.table("add", [*NAMED, "downtime", "cleaning"]))
        self._set(self._variant.table("set", [*FIELDS, *_SETTINGS]))
        if len(self._variant.faults.messages) > known:
            return
        self.notes += remove_dependents(self.document, self._before)
        # An empty list would mean unlimited storage, or that every mixer reaches every tank.
        for key in ("pipes", "tanks", "mixers", "products"):
            if self._before[key] and not self.document[key]:
                self.impossible = f"No {key} are left, so no batch can be made and stored."

    def _names(self, key: str) -> Names:
        names = (entry.get("name") for entry in self.document[key])
        return Names(key[:-1], (name for name in names if isinstance(name, str)))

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
        for stop in table.optional("downtime", self._stops) or ():
            self.document["downtime"] = [
                kept for kept in self.document["downtime"] if kept is not stop
            ]
            self.notes.append(f"Removes the downtime from {stop['from']} to {stop['to']}.")
        for field in table.optional("cleaning", Names("key", FIELDS["cleaning"]).several) or ():
            self.document["cleaning"].pop(field, None)
            self.notes.append(f"Removes the cleaning's {field}.")

    def _stops(self, cell: Cell) -> list[Document]:
        """Downtime has no names, so it goes by its place in the scenario, from 1."""
        stops = self._before["downtime"]
        numbers: list[Any] = cell.value if isinstance(cell.value, list) else [cell.value]
        if cell.value == "all":
            return stops
        if not all(type(number) is int and 1 <= number <= len(stops) for number in numbers):
            raise BadValueError(f"is not 'all', or entries from 1 to {len(stops)} of the downtime.")
        return [stops[number - 1] for number in numbers]

    def _add(self, table: Entry) -> None:
        for key in (*NAMED, "downtime"):
            fields = (*FIELDS[key], "like") if key == "mixers" else FIELDS[key]
            for entry in table.entries(key, fields):
                new = _given(entry, FIELDS[key])
                if key == "mixers" and (model := entry.optional("like", self._names(key).one)):
                    new = self._copy_mixer(model, new)
                self.document[key].append(new)
                self.notes.append(f"Adds to the {key}: {_described(new)}.")
        cleaning = table.table("cleaning", ("rules", "matrices"))
        for field in ("rules", "matrices"):
            if more := cleaning.listed(field):
                self.document["cleaning"][field] = self.document["cleaning"].get(field, []) + more
                self.notes.append(f"Adds {len(more)} to the cleaning's {field}.")

    def _copy_mixer(self, model: str, new: Document) -> Document:
        """With the model's group, recipes, cleaning, downtime and outlets."""
        name = str(new.get("name"))
        for entries in lists_with_mixers(self.document):
            for entry in entries:
                if isinstance(entry.get("mixers"), list) and model in entry["mixers"]:
                    entry["mixers"].append(name)
                elif isinstance(entry.get("durations"), dict):
                    pairs = entry["durations"].items()
                    entry["durations"] = {
                        key: time
                        for own, time in pairs
                        for key in ([own, name] if own == model else [own])
                    }
        outlets = [pipe for pipe in self.document["pipes"] if pipe["from"] == model]
        for number, pipe in enumerate(outlets, 1):
            self.document["pipes"].append(pipe | {"name": f"{name} outlet {number}", "from": name})
        original: Document = next(m for m in self.document["mixers"] if m.get("name") == model)
        return original | new

    def _set(self, table: Entry) -> None:
        for key in NAMED:
            for entry in table.entries(key, FIELDS[key]):
                name = entry.required("name", self._names(key).one)
                change = _given(entry, FIELDS[key][1:])
                for target in (t for t in self.document[key] if name and t.get("name") == name):
                    self._update(target, change, f"{key[:-1]} {name}")
        for entry in table.entries("downtime", ("entry", *FIELDS["downtime"])):
            for stop in entry.required("entry", self._stops) or ():
                self._update(stop, _given(entry, FIELDS["downtime"]), "downtime")
        for key in ("cleaning", "variability"):
            self._update(
                self.document[key], _given(table.table(key, FIELDS[key]), FIELDS[key]), key
            )
        self._update(self.document, _given(table, _SETTINGS), "the scenario")

    def _update(self, target: Document, change: Document, label: str) -> None:
        if "durations" in change:
            target.pop("duration", None)
            target.pop("mixers", None)
        elif "durations" in target and {"duration", "mixers"} & set(change):
            target["mixers"] = list(target.pop("durations"))
        for field, value in change.items():
            old = (
                f" from {target[field]}" if isinstance(target.get(field), int | float | str) else ""
            )
            self.notes.append(f"Sets the {field} of {label}{old} to {shown(value)}.")
            target[field] = value


def _given(entry: Entry, fields: tuple[str, ...]) -> dict[str, Any]:
    return {field: entry.raw(field) for field in fields if entry.raw(field) is not None}


def _described(entry: Mapping[str, object]) -> str:
    return ", ".join(f"{field} {shown(value)}" for field, value in entry.items())
