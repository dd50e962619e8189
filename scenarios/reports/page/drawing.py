"""Where each mixer, junction and tank stands in the drawing of the plant."""

from collections import defaultdict
from statistics import fmean
from typing import Any

from twin.plant.routes import pipe_graph
from twin.plant.scenario import Scenario


def junctions(scenario: Scenario, mixers: list[str]) -> list[dict[str, Any]]:
    """Mixers stand at x = 0 and tanks at x = 1, in their order from y = 0 to 1.

    A junction's column is its distance from the mixers, and it is level with what feeds it.
    """
    if not scenario.pipes:
        return []
    import networkx as nx

    graph = pipe_graph(scenario)
    graph.remove_nodes_from(tank.name for tank in scenario.tanks)
    heights = {mixer: (index + 0.5) / len(mixers) for index, mixer in enumerate(mixers)}
    layers = list(nx.bfs_layers(graph, mixers))[1:]
    reached = {node for layer in layers for node in layer}.union(mixers)
    columns = defaultdict(list, enumerate(layers))
    columns[0] = columns[0] + [node for node in graph if node not in reached]
    placed = []
    for column, nodes in sorted(columns.items()):
        level = {
            n: fmean([heights[p] for p in graph.predecessors(n) if p in heights] or [1])
            for n in nodes
        }
        lowest = -1.0
        for rank, node in enumerate(sorted(nodes, key=lambda node: (level[node], node))):
            gap = min(1 / len(nodes), max(0.7 / len(mixers), 0.02))
            lowest = heights[node] = min(
                max(level[node], lowest + gap), 1 - (len(nodes) - rank - 0.5) * gap
            )
            placed.append(
                {"name": node, "x": (column + 1) / (len(columns) + 1.6), "y": round(lowest, 4)}
            )
    return placed
