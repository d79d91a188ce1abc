"""How far down the drawing each place lies."""

from collections.abc import Collection, Sequence

import networkx as nx

from solver.model import Arc


def place_levels(arcs: Sequence[Arc], mines: Collection[str]) -> dict[str, int]:
    """From 0. The two ends of a machine never share a level, and only a loop leads upwards."""
    graph = nx.MultiDiGraph((arc.tail, arc.head) for arc in arcs)
    order = _downstream_order(graph, mines)
    rank = {place: index for index, place in enumerate(order)}
    down = nx.MultiDiGraph(tuple(sorted(ends, key=rank.__getitem__)) for ends in graph.edges())
    level: dict[str, int] = {}
    for place in order:
        level[place] = max((level[above] + 1 for above in down.pred[place]), default=0)
    # Each mine goes just above what it feeds, or they would all crowd the top row.
    for place in reversed(order):
        if down.succ[place] and down.out_degree(place) >= down.in_degree(place):
            level[place] = min(level[below] for below in down.succ[place]) - 1
    return level


def _downstream_order(graph: nx.MultiDiGraph, mines: Collection[str]) -> list[str]:
    """Places on a common loop come in order of their distance from a mine."""
    starts = [place for place in graph if place in mines or not graph.pred[place]]
    distance = {p: far for far, layer in enumerate(nx.bfs_layers(graph, starts)) for p in layer}
    loops = nx.condensation(graph)
    return [
        place
        for loop in nx.topological_sort(loops)
        for place in sorted(loops.nodes[loop]["members"], key=lambda p: (distance.get(p, 0), p))
    ]
