"""What a removal takes along."""

from collections.abc import Iterator

from scenarios.files.scenario_document import Document
from twin.plant.notation import listed


def lists_with_mixers(document: Document) -> Iterator[list[Document]]:
    """The lists whose entries may name mixers."""
    yield document["recipes"]
    yield document["downtime"]
    for table, field in (
        ("cleaning", "rules"),
        ("cleaning", "matrices"),
        ("variability", "breakdowns"),
    ):
        entries = document[table].get(field)
        if isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries):
            yield entries


def remove_dependents(document: Document, before: dict[str, list[Document]]) -> list[str]:
    """Changes the document, and says what went."""

    def gone(key: str, *fields: str) -> list[object]:
        now = [entry.get(field) for entry in document[key] for field in fields]
        then = (entry.get(field) for entry in before[key] for field in fields)
        return [name for name in then if name is not None and name not in now]

    asked = {key: list(document[key]) for key in before}
    notes = []
    if products := gone("products", "name"):
        _drop_products(document, products)
    selectors = gone("mixers", "name", "group")
    if emptied := _drop_mixers(document, selectors):
        notes.append(f"With that go {emptied} cleaning, downtime or breakdown entries.")
    if gone("pipes", "name") or gone("tanks", "name") or selectors:
        _drop_pipes(document, before, gone("mixers", "name") + gone("tanks", "name"))
    for key in ("recipes", "tanks", "pipes", "orders"):
        kept = set(map(id, document[key]))
        if names := [str(entry.get("name")) for entry in asked[key] if id(entry) not in kept]:
            notes.append(f"With that go the {key} {listed(names)}.")
    sources = [pipe.get("from") for pipe in document["pipes"]]
    if sources and (
        cut := [str(m.get("name")) for m in document["mixers"] if m.get("name") not in sources]
    ):
        had = [pipe["from"] for pipe in before["pipes"]]
        old = [mixer["name"] for mixer in before["mixers"]]
        if newly := [name for name in cut if name in had or name not in old]:
            notes.append(f"No pipe leads from {listed(newly)} to a tank.")
    return notes


def _drop_products(document: Document, products: list[object]) -> None:
    for key in ("recipes", "tanks", "orders"):
        document[key] = [entry for entry in document[key] if entry.get("product") not in products]
    for mixer in document["mixers"]:
        if mixer.get("last_product") in products:
            del mixer["last_product"]
    for entries in list(lists_with_mixers(document))[2:]:
        for matrix in (entry for entry in entries if _is_matrix(entry)):
            kept = [i for i, name in enumerate(matrix["products"]) if name not in products]
            matrix["products"] = [matrix["products"][i] for i in kept]
            matrix["durations"] = [[matrix["durations"][i][j] for j in kept] for i in kept]
        entries[:] = [
            entry
            for entry in entries
            if entry.get("products") != []
            and entry.get("from") not in products
            and entry.get("to") not in products
        ]


def _is_matrix(entry: Document) -> bool:
    """One that a variant added may be anything; the scenario's checks will say what is wrong."""
    names, rows = entry.get("products"), entry.get("durations")
    if not isinstance(names, list) or not isinstance(rows, list):
        return False
    return all(isinstance(row, list) and len(row) == len(names) for row in [rows, *rows])


def _drop_mixers(document: Document, selectors: list[object]) -> int:
    """Returns how many entries without a name were left with no mixer."""
    emptied = 0
    for entries in lists_with_mixers(document):
        for entry in list(entries):
            field = "durations" if isinstance(entry.get("durations"), dict) else "mixers"
            named = entry.get(field)
            if not named or not isinstance(named, list | dict):
                continue
            kept = [name for name in named if name not in selectors]
            entry[field] = {name: named[name] for name in kept} if field == "durations" else kept
            if not kept:
                entries[:] = [other for other in entries if other is not entry]
                emptied += "name" not in entry
    return emptied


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
