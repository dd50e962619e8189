"""Reading pipes, and checking that each leads somewhere."""

import difflib

from scenarios.files.cells.faults import Cell, Entry
from scenarios.files.cells.names import name_in
from scenarios.files.schema.fields import Kind, Scope
from twin.errors import nearest_hint
from twin.plant.scenario import Pipe


def _node(scope: Scope, cell: Cell) -> str:
    name, names = name_in(cell), scope.context.names
    return names("mixer").find(name) or names("tank").find(name) or names("junction").add(name)


NODE = Kind("mixer, tank or junction", _node)


def check_pipes(scopes: list[Scope]) -> None:
    if not scopes:
        return
    mixers, tanks = (list(scopes[0].context.names(noun).exact) for noun in ("mixer", "tank"))
    if not tanks:
        scopes[0].entry.faults.add("pipes", "pipes need tanks to lead to, and there are none.")
        return
    pipes = tuple(Pipe("", scope["from"] or "", scope["to"] or "") for scope in scopes)
    _check_ends([scope.entry for scope in scopes], pipes, mixers, tanks)


def _check_ends(
    entries: list[Entry], pipes: tuple[Pipe, ...], mixers: list[str], tanks: list[str]
) -> None:
    """Any unknown name is a junction, so this is also where misspelt mixers and tanks show."""
    import networkx as nx

    backward: nx.DiGraph[str] = nx.DiGraph((pipe.target, pipe.source) for pipe in pipes)
    backward.add_nodes_from(vessels := [*tanks, *mixers, ""])
    draining = {node for layer in nx.bfs_layers(backward, vessels) for node in layer}
    sources, targets = {pipe.source for pipe in pipes}, {pipe.target for pipe in pipes}
    fed = targets.union(vessels)
    unpiped = [mixer for mixer in mixers if mixer not in sources]
    for entry, pipe in zip(entries, pipes, strict=True):
        if pipe.source == pipe.target != "":
            entry.refuse("to", "is where the pipe comes from.")
        elif pipe.target not in sources and pipe.target not in draining:
            hint = nearest_hint(
                pipe.target, [*tanks, *sorted(sources - {pipe.source, "", *mixers})]
            )
            entry.refuse("to", f"leads nowhere: it is no tank, and no pipe goes on from it. {hint}")
        elif pipe.target not in draining and pipe.source in vessels:
            entry.refuse("to", "leads nowhere: no pipes from it reach a tank.")
        if pipe.source not in fed:
            for mixer in difflib.get_close_matches(pipe.source, unpiped, n=1, cutoff=0.5):
                entry.refuse(
                    "from", f"is no mixer, and no pipe leads to it. Did you mean '{mixer}'?"
                )
