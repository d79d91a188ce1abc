"""Where each node goes: sources on the left, sinks on the right, with few crossings."""

from collections import defaultdict
from statistics import fmean

import networkx as nx

from solver.model import Scenario

_SWEEPS = 5


def node_grid(scenario: Scenario) -> dict[str, tuple[int, float]]:
    """Each node's column, from 0, and its place in that column, centred on 0."""
    graph = nx.DiGraph((arc.tail, arc.head) for arc in scenario.arcs)
    columns = defaultdict(list)
    for node, depth in _depths(scenario, graph).items():
        columns[depth].append(node)
    ordered = [columns[depth] for depth in sorted(columns)]
    tallest = max(map(len, ordered))

    def spaced(nodes: list[str]) -> dict[str, float]:
        step = tallest / len(nodes)
        return {node: (i - (len(nodes) - 1) / 2) * step for i, node in enumerate(nodes)}

    place = {node: y for nodes in ordered for node, y in spaced(nodes).items()}
    for sweep in range(_SWEEPS):
        neighbours = graph.pred if sweep % 2 else graph.succ
        for nodes in ordered[:: 1 if sweep % 2 else -1]:
            nodes.sort(key=lambda node: fmean(place[n] for n in neighbours[node] or [node]))
            place |= spaced(nodes)
    return {node: (x, place[node]) for x, nodes in enumerate(ordered) for node in nodes}


def _depths(scenario: Scenario, graph: nx.DiGraph) -> dict[str, int]:
    """The longest way to each node; nodes on a common cycle share a depth."""
    acyclic = graph.copy()
    acyclic.remove_edges_from([*graph.in_edges(scenario.sources), *graph.out_edges(scenario.sinks)])
    groups = nx.condensation(acyclic)
    levels = {g: i for i, level in enumerate(nx.topological_generations(groups)) for g in level}
    depths = {node: levels[groups.graph["mapping"][node]] for node in scenario.nodes}
    for node in scenario.sources:  # beside what it feeds, or many mines would crowd one column
        depths[node] = min((depths[fed] for fed in acyclic.succ[node]), default=1) - 1
    for node in scenario.sinks:
        depths[node] = max(levels.values())
    return depths
