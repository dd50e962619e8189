"""What a removal takes along."""

from collections.abc import Iterator
from typing import cast

from scenarios.files.schema.equipment import ALSO
from scenarios.files.schema.fields import Document, Field, Kind, ListOf, Table
from scenarios.files.schema.matrices import AXIS
from scenarios.files.schema.plant import STOP
from scenarios.files.schema.scenario import SCENARIO
from scenarios.files.tables.vocabulary import SELECTOR
from twin.plant.notation import listed

LISTS = {f.name: f.kind.table for f in SCENARIO.fields if isinstance(f.kind, ListOf)}
NAMED = {key: table for key, table in LISTS.items() if "name" in table.by_name}


def references(document: Document, noun: str) -> Iterator[tuple[list[Document], Table, Field]]:
    """Each list whose entries may name such a thing, and the field that does."""
    for path, holder in SCENARIO.walk():
        # What is under way goes with nothing, so a variant that takes its equipment is refused.
        if isinstance(holder.kind, ListOf) and holder.name != "under_way":
            table = holder.kind.table
            for field in table.fields:
                if isinstance(field.kind, Kind) and field.kind.names == noun:
                    for entries in _lists_at(document, (*path, holder.name)):
                        yield entries, table, field


def _lists_at(node: object, path: tuple[str, ...]) -> Iterator[list[Document]]:
    """What a variant added may be anything; the scenario's checks will say what is wrong."""
    if isinstance(node, dict) and path:
        yield from _lists_at(node.get(path[0]), path[1:])
    elif isinstance(node, list) and all(isinstance(entry, dict) for entry in node):
        if not path:
            yield node
        for entry in node if path else ():
            yield from _lists_at(entry, path)


def remove_dependents(document: Document, before: dict[str, list[Document]]) -> list[str]:
    """Changes the document, and says what went."""

    def gone(key: str, *fields: str) -> list[object]:
        now = [entry.get(field) for entry in document[key] for field in fields]
        then = (entry.get(field) for entry in before[key] for field in fields)
        return [name for name in then if name is not None and name not in now]

    asked = {key: list(document[key]) for key in NAMED}
    steps = {id(recipe): _steps(recipe) for recipe in document["recipes"]}
    notes = []
    for key, table in NAMED.items():
        _drop(document, table.noun, gone(key, "name"))
    if document["cleaning"].get("crew") in gone("crews", "name"):
        del document["cleaning"]["crew"]
    selectors = gone("mixers", "name", "group")
    if emptied := _drop(document, SELECTOR, selectors):
        what = "goes 1 entry" if emptied == 1 else f"go {emptied} entries"
        notes.append(f"With that {what} of cleaning, downtime or breakdowns.")
    document["recipes"] = [r for r in document["recipes"] if _steps(r) == steps.get(id(r))]
    if len(asked["pipes"]) and (selectors or gone("pipes", "name") or gone("tanks", "name")):
        _drop_pipes(document, before, gone("mixers", "name") + gone("tanks", "name"))
    for key in NAMED:
        kept = set(map(id, document[key]))
        if names := [str(entry.get("name")) for entry in asked[key] if id(entry) not in kept]:
            what = f"goes the {NAMED[key].noun}" if len(names) == 1 else f"go the {key}"
            notes.append(f"With that {what} {listed(names)}.")
    sources = [pipe.get("from") for pipe in document["pipes"]]
    cut = [str(m.get("name")) for m in document["mixers"] if m.get("name") not in sources]
    had = [pipe["from"] for pipe in before["pipes"]]
    old = [mixer["name"] for mixer in before["mixers"]]
    if sources and (newly := [name for name in cut if name in had or name not in old]):
        notes.append(f"No pipe leads from {listed(newly)} to a tank.")
    return notes


def _steps(recipe: Document) -> int:
    """A recipe that loses one goes as a whole."""
    return len(steps) if isinstance(steps := recipe.get("steps"), list) else 1


def _drop(document: Document, noun: str, names: list[object]) -> int:
    """An entry goes if it cannot do without them. Returns how many without a name went."""
    unnamed = 0
    for entries, table, field in references(document, noun) if names else ():
        kept = [entry for entry in entries if _survives(entry, table, field, names)]
        unnamed += 0 if "name" in table.by_name else len(entries) - len(kept)
        entries[:] = kept
    return unnamed


def _survives(entry: Document, table: Table, field: Field, names: list[object]) -> bool:
    """Takes the names out of the field. An emptied list would mean all, so its entry goes too."""
    value = entry.get(field.name)
    if isinstance(value, list | dict) and value:
        kept = [index for index, name in enumerate(value) if name not in names]
        if field.kind is AXIS and _is_matrix(entry):
            entry["durations"] = [[entry["durations"][i][j] for j in kept] for i in kept]
        if isinstance(value, dict):
            entry[field.name] = {name: time for name, time in value.items() if name not in names}
        else:
            entry[field.name] = [value[index] for index in kept]
        return bool(kept) or field.kind is ALSO
    if value not in names:
        return True
    del entry[field.name]
    if table is STOP:
        return False  # without its crew, it would stop every mixer
    return field.name not in table.required and not cast(Kind, field.kind).several


def _is_matrix(entry: Document) -> bool:
    names, rows = entry.get("products"), entry.get("durations")
    if not isinstance(names, list) or not isinstance(rows, list):
        return False
    return all(isinstance(row, list) and len(row) == len(names) for row in [rows, *rows])


def _drop_pipes(
    document: Document, before: dict[str, list[Document]], vessels: list[object]
) -> None:
    """The baseline's pipes that nothing feeds any more, or that reach no tank."""
    import networkx as nx

    pipes = [
        p for p in document["pipes"] if p.get("from") not in vessels and p.get("to") not in vessels
    ]
    graph: nx.DiGraph[str] = nx.DiGraph((str(p.get("from")), str(p.get("to"))) for p in pipes)
    mixers, tanks = ([str(e.get("name")) for e in document[key]] for key in ("mixers", "tanks"))
    graph.add_nodes_from(mixers + tanks)
    fed = {node for layer in nx.bfs_layers(graph, mixers) for node in layer}
    draining = {node for layer in nx.bfs_layers(graph.reverse(), tanks) for node in layer}
    original = set(map(id, before["pipes"]))
    document["pipes"] = [
        pipe
        for pipe in pipes
        if id(pipe) not in original or (str(pipe["from"]) in fed and str(pipe["to"]) in draining)
    ]
