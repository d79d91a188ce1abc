"""Changes to the chain itself. Each returns a new scenario, or raises `InputError`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from solver.analysis.changes import pile_tables
from solver.lists.choices import with_renamed_equipment
from solver.model import Arc, InputError, Job, Scenario
from solver.model.negotiation import with_jobs
from solver.model.routes import route_faults


def with_arc(scenario: Scenario, arc: Arc, replacing: str | None = None) -> Scenario:
    """Adds an arc, or puts it in the place of another, whose jobs and changes it takes over.

    Jobs on a shared machine stay with it, or follow its last duty if that leaves.
    """
    if replacing is None:
        return _rewired(scenario, [*scenario.arcs, arc])
    arcs = [arc if old.name == replacing else old for old in scenario.arcs]
    # An arc that hands its name to its shared machine hands over its jobs too.
    renamed = {replacing: arc.name} if replacing != arc.shared_machine else {}
    renamed |= dict.fromkeys(_machines_gone(scenario, arcs), arc.machine)

    def moved(job: Job) -> Job:
        return replace(job, arcs=tuple(renamed.get(name, name) for name in job.arcs))

    changes = scenario.capacity_changes
    return _rewired(
        scenario,
        arcs,
        jobs=map(moved, scenario.jobs),
        series=tuple(map(moved, scenario.series)),
        capacity_changes=[replace(c, arc=arc.name) if c.arc == replacing else c for c in changes],
        list_choices=with_renamed_equipment(scenario, renamed),
    )


def _machines_gone(scenario: Scenario, arcs: Sequence[Arc]) -> set[str]:
    return scenario.shared_machines.keys() - {arc.shared_machine for arc in arcs}


def _names_lost_with(scenario: Scenario, name: str) -> set[str]:
    return {name, *_machines_gone(scenario, [arc for arc in scenario.arcs if arc.name != name])}


def jobs_only_on(scenario: Scenario, name: str) -> set[str]:
    """The jobs that would have nothing left to work on without this arc."""
    lost = _names_lost_with(scenario, name)
    return {job.name for job in scenario.jobs if lost.issuperset(job.arcs)}


def without_arc(scenario: Scenario, name: str) -> Scenario:
    """Removes an arc, with the jobs that work on nothing else and the links to those jobs."""
    if len(scenario.arcs) == 1:
        raise InputError("a chain needs at least one machine: add another before removing this")
    lost, gone = _names_lost_with(scenario, name), jobs_only_on(scenario, name)
    gone |= {row.name for row in scenario.series if lost.issuperset(row.arcs)}

    def left(jobs: Sequence[Job]) -> tuple[Job, ...]:
        return tuple(
            replace(
                job,
                arcs=tuple(arc for arc in job.arcs if arc not in lost),
                after=tuple(other for other in job.after if other not in gone),
                links=tuple(link for link in job.links if link.job not in gone),
            )
            for job in jobs
            if job.name not in gone
        )

    return _rewired(
        scenario,
        [arc for arc in scenario.arcs if arc.name != name],
        jobs=left(scenario.jobs),
        series=left(scenario.series),
        capacity_changes=[change for change in scenario.capacity_changes if change.arc != name],
    )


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
        stock_readings=tuple(
            replace(row, stockpile=renamed(row.stockpile)) for row in scenario.stock_readings
        ),
    )


def with_node_role(scenario: Scenario, node: str, *, source: bool, sink: bool) -> Scenario:
    """Makes a node a source, a sink or neither. An end loses its stockpile."""
    sources = [place for place in scenario.sources if place != node or source] + [node] * source
    sinks = [place for place in scenario.sinks if place != node or sink] + [node] * sink
    for ends, kind in ((sources, "mine"), (sinks, "ship")):
        if not ends:
            raise InputError(f"'{node}' is the only {kind}: make another place one first")
    piles = [pile for pile in scenario.stockpiles if pile.name != node or not (source or sink)]
    return replace(
        scenario, sources=tuple(sources), sinks=tuple(sinks), **pile_tables(scenario, piles)
    )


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
        stage_limits=tuple(limit for limit in scenario.stage_limits if limit[0] in stages),
        **pile_tables(scenario, (pile for pile in scenario.stockpiles if pile.name in inner)),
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
