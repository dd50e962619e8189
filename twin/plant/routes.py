"""The ways from each mixer to each tank, found in the graph of pipes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from twin.errors import InputError
from twin.plant.limits import MAX_ROUTE_SEARCH_STEPS, MAX_ROUTES
from twin.plant.scenario import Scenario
from twin.plant.units import HOUR, ceil_div

if TYPE_CHECKING:
    import networkx as nx


class Route(NamedTuple):
    tank: int  # position in the scenario's tanks
    pipes: tuple[int, ...]  # positions in the scenario's pipes, from the mixer on
    rate: int | None

    def pumping(self, amount: int) -> int:
        return 0 if self.rate is None else ceil_div(amount * HOUR, self.rate)


def pipe_graph(scenario: Scenario) -> "nx.MultiDiGraph[str]":
    """Mixers, tanks and junctions joined by pipes; an edge's key is the pipe's position."""
    import networkx as nx  # slow to import, and a plant without pipes has no use for it

    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.add_nodes_from(mixer.name for mixer in scenario.mixers)
    graph.add_nodes_from(tank.name for tank in scenario.tanks)
    for position, pipe in enumerate(scenario.pipes):
        graph.add_edge(pipe.source, pipe.target, key=position)
    return graph


class Routes:
    """All routes of a plant. Raises InputError if there are too many to list."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._tanks = {tank.name: position for position, tank in enumerate(scenario.tanks)}
        self._known: dict[tuple[str, str], tuple[Route, ...]] = {}
        self._steps = 0
        self._exits = self._useful_exits() if scenario.pipes else {}
        # Mixers that feed one junction share the rest of their routes, so those are kept once.
        self._onward: dict[str, dict[str, list[tuple[int, tuple[int, ...]]]]] = {}
        self._direct: dict[str, list[Route]] = defaultdict(list)
        for position, tank in enumerate(scenario.tanks):
            for product in tank.may_hold:
                self._direct[product].append(Route(position, (), None))
        self.count = self._explore() if scenario.pipes else 0

    def to_product(self, mixer: str, product: str) -> tuple[Route, ...]:
        """The routes into the product's tanks, in the order that breaks ties between them."""
        key = (mixer if self._scenario.pipes else "", product)
        if key not in self._known:
            routes = self._piped(mixer, product) if self._scenario.pipes else self._direct[product]
            self._known[key] = tuple(sorted(routes, key=lambda r: (r.tank, len(r.pipes), r.pipes)))
        return self._known[key]

    def _piped(self, mixer: str, product: str) -> Iterator[Route]:
        for outlet, node in self._exits.get(mixer, ()):
            for tank, rest in self._onward[node].get(product, ()):
                pipes = (outlet, *rest)
                rates = [rate for pipe in pipes if (rate := self._scenario.pipes[pipe].rate)]
                yield Route(tank, pipes, min(rates, default=None))

    def _useful_exits(self) -> dict[str, list[tuple[int, str]]]:
        """For each node, the pipes that lead on to a tank through junctions only."""
        import networkx as nx

        graph = pipe_graph(self._scenario)
        graph.remove_edges_from(list(graph.out_edges(self._tanks, keys=True)))
        mixers = [mixer.name for mixer in self._scenario.mixers]
        graph.remove_edges_from(list(graph.in_edges(mixers, keys=True)))
        layers = nx.bfs_layers(graph.reverse(copy=False), list(self._tanks))
        draining = {node for layer in layers for node in layer}
        exits = defaultdict(list)
        for source, target, position in graph.edges(keys=True):
            if target in draining:
                exits[source].append((position, target))
        return exits

    def _explore(self) -> int:
        count = 0
        counts: dict[str, int] = {}
        for mixer in self._scenario.mixers:
            for _, node in self._exits.get(mixer.name, ()):
                if node not in self._onward:
                    by_product = self._onward[node] = defaultdict(list)
                    for tank, pipes in self._paths_from(node):
                        for product in self._scenario.tanks[tank].may_hold:
                            by_product[product].append((tank, pipes))
                    counts[node] = sum(map(len, by_product.values()))
                count += counts[node]
                if count > MAX_ROUTES:
                    raise _too_many(mixer.name, f"{MAX_ROUTES:,} routes")
        return count

    def _paths_from(self, start: str) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Depth first, counting steps; networkx's own path listing cannot be given a budget."""
        if start in self._tanks:
            yield self._tanks[start], ()
            return
        path: list[int] = []
        visited = {start: None}
        branches = [iter(self._exits[start])]
        while branches:
            self._steps += 1
            if self._steps > MAX_ROUTE_SEARCH_STEPS:
                raise _too_many(start, f"{MAX_ROUTE_SEARCH_STEPS:,} steps to list them")
            pipe, node = next(branches[-1], (-1, ""))
            if pipe < 0:
                branches.pop()
                visited.popitem()
                del path[-1:]
            elif node in self._tanks:
                self._steps += len(path) // 4  # long routes cost memory, too
                yield self._tanks[node], (*path, pipe)
            elif node not in visited:
                visited[node] = None
                path.append(pipe)
                branches.append(iter(self._exits[node]))


def _too_many(node: str, limit: str) -> InputError:
    return InputError(
        f"pipes: too many routes lead on from '{node}' (the limit is {limit}). "
        "Leave out the cross-connections that are never used."
    )
