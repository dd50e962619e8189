"""Reading pipes, and checking that each leads somewhere."""

import difflib

from scenarios.files.cells.faults import Cell, Entry
from scenarios.files.cells.names import Names, name_in
from scenarios.files.cells.quantities import Quantities
from twin.errors import nearest_hint
from twin.plant.scenario import Pipe


def pipes_from(
    entries: list[Entry], mixers: Names, tanks: Names, quantities: Quantities
) -> tuple[Pipe, ...]:
    names, junctions = Names("pipe"), Names("junction")

    def node(cell: Cell) -> str:
        name = name_in(cell)
        return mixers.find(name) or tanks.find(name) or junctions.add(name)

    pipes = tuple(
        Pipe(
            entry.required("name", names.define) or "",
            entry.required("from", node) or "",
            entry.required("to", node) or "",
            entry.optional("rate", quantities.rate),
            entry.optional("flush", quantities.duration) or 0,
        )
        for entry in entries
    )
    if pipes and not tanks.exact:
        entries[0].faults.add("pipes", "pipes need tanks to lead to, and there are none.")
    elif pipes:
        _check_ends(entries, pipes, list(mixers.exact), list(tanks.exact))
    return pipes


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
