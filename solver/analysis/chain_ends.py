"""Which places are mines and which are ships, once the equipment between them has changed."""

from collections.abc import Sequence

import networkx as nx

from solver.model import Arc, Scenario
from solver.model.routes import route_faults


def ends_after(scenario: Scenario, arcs: Sequence[Arc]) -> tuple[list[str], list[str]]:
    """The sources and the sinks, chosen so that a half-built chain is a valid one.

    A new place at a loose end becomes an end, and stops being one when the chain is carried past
    it. An old place that is cut off becomes one only if coal would otherwise have no way through:
    taking out a conveyor must not turn its far end into a mine.
    """
    before = nx.DiGraph((arc.tail, arc.head) for arc in scenario.arcs)
    after = nx.DiGraph((arc.tail, arc.head) for arc in arcs)
    sources = _far_ends(before.reverse(), after.reverse(), scenario.sources)
    sinks = _far_ends(before, after, scenario.sinks)
    loose_starts = [place for place in after if not after.pred[place] and place not in sinks]
    loose_ends = [place for place in after if not after.succ[place] and place not in sources]
    for more_sources, more_sinks in (
        ([], []),
        ([], loose_ends),
        (loose_starts, []),
        (loose_starts, loose_ends),
    ):
        ends = [*sources, *more_sources], [*sinks, *more_sinks]
        if not any(route_faults(arcs, *ends)):
            return ends
    return sources, sinks


def _far_ends(before: nx.DiGraph, after: nx.DiGraph, ends: Sequence[str]) -> list[str]:
    passed = _last_places(before) - _last_places(after)
    kept = [place for place in ends if place in after and place not in passed]
    return kept + [place for place in after if place not in before and not after.succ[place]]


def _last_places(graph: nx.DiGraph) -> set[str]:
    """Those from which coal can go nowhere, or only round a loop."""
    return {place for loop in nx.attracting_components(graph) for place in loop}
