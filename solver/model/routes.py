"""Checks on the network as a graph: its ends, and that coal can get from one to the other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import networkx as nx

from solver.model.data import ScenarioData
from solver.model.errors import Fault
from solver.model.limits import MAX_CAPACITY_RATIO
from solver.model.records import Arc


def route_faults(
    arcs: Sequence[Arc], sources: Sequence[str], sinks: Sequence[str]
) -> Iterator[Fault]:
    graph = nx.DiGraph((arc.tail, arc.head) for arc in arcs)
    if ends := list(_end_faults(graph, sources, sinks)):
        yield from ends
        return
    layers = list(nx.bfs_layers(graph, list(sources)))
    if not any(node in sinks for layer in layers for node in layer):
        furthest = layers[-1][0]
        row = next(i for i, arc in enumerate(arcs) if furthest in (arc.head, arc.tail))
        cause = (
            f"there is no path from source ({', '.join(sources)}) to sink ({', '.join(sinks)}): "
            f"flow gets no further than '{furthest}'"
        )
        yield Fault(cause, "arcs", row, kind="no_path")


def thin_capacity_faults(scenario: ScenarioData) -> Iterator[Fault]:
    widest = widest_route(at_their_highest(scenario), scenario.sources, scenario.sinks)
    rows = [("arcs", i, f"arc '{a.name}'", a.capacity) for i, a in enumerate(scenario.arcs)]
    rows += [
        ("capacity_changes", i, f"the capacity change on '{change.arc}'", change.capacity)
        for i, change in enumerate(scenario.capacity_changes)
    ]
    for table, index, subject, capacity in rows:
        if 0 < capacity < widest / MAX_CAPACITY_RATIO:
            cause = (
                f"{subject} has capacity {capacity:g}, too small to solve reliably "
                f"beside a route that carries {widest:g}: set it to 0, or check its unit"
            )
            yield Fault(cause, table, index)


def at_their_highest(scenario: ScenarioData) -> list[Arc]:
    """The arcs, each with the highest capacity that a change gives it, if that is more."""
    arcs = {arc.name: arc for arc in scenario.arcs}
    for change in scenario.capacity_changes:
        if change.capacity > arcs[change.arc].capacity:
            arcs[change.arc] = replace(arcs[change.arc], capacity=change.capacity)
    return list(arcs.values())


def _end_faults(graph: nx.DiGraph, sources: Sequence[str], sinks: Sequence[str]) -> Iterator[Fault]:
    for role, nodes, way in (("source", sources, "in"), ("sink", sinks, "out")):
        if not nodes:
            cause = f"there is no path from source to sink: every node has an arc {way}"
            yield Fault(f"{cause}, so the {role} must be named", "arcs", 0, kind="no_path")
        for node in nodes:
            if node not in graph:
                cause = f"there is no path from source to sink: no arc has {role} '{node}'"
                yield Fault(cause, "arcs", kind="no_path")
    for node in sources:
        if node in sinks:
            yield Fault(f"'{node}' is both a source and a sink", "arcs")


def widest_route(arcs: Sequence[Arc], sources: Sequence[str], sinks: Sequence[str]) -> float:
    """The most that any one path from a source to a sink can carry."""
    graph = nx.DiGraph()
    reached, ends = set(sources), set(sinks)
    for arc in sorted(arcs, key=lambda arc: -arc.capacity):
        graph.add_edge(arc.tail, arc.head)
        frontier = [arc.head] if arc.tail in reached else []
        while frontier:
            node = frontier.pop()
            if node in ends:
                return arc.capacity
            if node not in reached:
                reached.add(node)
                frontier.extend(graph.successors(node))
    return 0.0
