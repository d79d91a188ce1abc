"""Changes to the chain itself. Each returns a new scenario, or raises `InputError`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from solver.lists.choices import with_renamed_equipment
from solver.model import Arc, InputError, Scenario
from solver.model.negotiation import with_jobs
from solver.model.routes import route_faults


def with_arc(scenario: Scenario, arc: Arc, replacing: str | None = None) -> Scenario:
    """Adds an arc, or puts it in the place of another, whose jobs and changes it takes over."""
    if replacing is None:
        return _rewired(scenario, [*scenario.arcs, arc])

    def renamed(name: str) -> str:
        return arc.name if name == replacing else name

    return _rewired(
        scenario,
        [arc if old.name == replacing else old for old in scenario.arcs],
        jobs=[replace(job, arcs=tuple(map(renamed, job.arcs))) for job in scenario.jobs],
        capacity_changes=[replace(c, arc=renamed(c.arc)) for c in scenario.capacity_changes],
        list_choices=with_renamed_equipment(scenario, {replacing: arc.name}),
    )


def without_arc(scenario: Scenario, name: str) -> Scenario:
    """Removes an arc, with the jobs that work on nothing else and the links to those jobs."""
    if len(scenario.arcs) == 1:
        raise InputError("a chain needs at least one machine: add another before removing this")
    gone = {job.name for job in scenario.jobs if job.arcs == (name,)}
    jobs = [
        replace(
            job,
            arcs=tuple(arc for arc in job.arcs if arc != name),
            after=tuple(other for other in job.after if other not in gone),
            links=tuple(link for link in job.links if link.job not in gone),
        )
        for job in scenario.jobs
        if job.name not in gone
    ]
    arcs = [arc for arc in scenario.arcs if arc.name != name]
    changes = [change for change in scenario.capacity_changes if change.arc != name]
    return _rewired(scenario, arcs, jobs=jobs, capacity_changes=changes)


def with_node_name(scenario: Scenario, node: str, name: str) -> Scenario:
    if name != node and name in scenario.nodes:
        raise InputError(f"there is already a place called '{name}'")

    def renamed(place: str) -> str:
        return name if place == node else place

    return replace(
        scenario,
        arcs=tuple(replace(a, tail=renamed(a.tail), head=renamed(a.head)) for a in scenario.arcs),
        sources=tuple(map(renamed, scenario.sources)),
        sinks=tuple(map(renamed, scenario.sinks)),
        stockpiles=tuple(replace(pile, name=renamed(pile.name)) for pile in scenario.stockpiles),
        stockpiles_to_be=tuple(replace(p, name=renamed(p.name)) for p in scenario.stockpiles_to_be),
    )


def with_node_role(scenario: Scenario, node: str, *, source: bool, sink: bool) -> Scenario:
    """Makes a node a source, a sink or neither. An end loses its stockpile."""
    sources = [place for place in scenario.sources if place != node or source] + [node] * source
    sinks = [place for place in scenario.sinks if place != node or sink] + [node] * sink
    for ends, kind in ((sources, "mine"), (sinks, "ship")):
        if not ends:
            raise InputError(f"'{node}' is the only {kind}: make another place one first")
    piles = [pile for pile in scenario.stockpiles if pile.name != node or not (source or sink)]
    return replace(scenario, sources=tuple(sources), sinks=tuple(sinks), stockpiles=tuple(piles))


def _rewired(scenario: Scenario, arcs: Sequence[Arc], **tables: Any) -> Scenario:
    """The scenario with these arcs, less the stockpiles and limits that have lost their place."""
    sources, sinks = _ends_after(scenario, arcs)
    inner = {end for arc in arcs for end in (arc.tail, arc.head)} - {*sources, *sinks}
    stages = {arc.stage for arc in arcs}
    return with_jobs(
        scenario,
        tables.pop("jobs", scenario.jobs),
        arcs=tuple(arcs),
        sources=tuple(sources),
        sinks=tuple(sinks),
        stockpiles=tuple(pile for pile in scenario.stockpiles if pile.name in inner),
        stage_limits=tuple(limit for limit in scenario.stage_limits if limit[0] in stages),
        **tables,
    )


def _ends_after(scenario: Scenario, arcs: Sequence[Arc]) -> tuple[list[str], list[str]]:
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
    """The sinks after an edit: old ones that the chain does not go past, and new loose ends."""
    passed = _last_places(before) - _last_places(after)
    kept = [place for place in ends if place in after and place not in passed]
    return kept + [place for place in after if place not in before and not after.succ[place]]


def _last_places(graph: nx.DiGraph) -> set[str]:
    """The places from which coal can go nowhere, or only round a loop."""
    return {place for loop in nx.attracting_components(graph) for place in loop}
