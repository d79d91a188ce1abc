"""Groups equipment into stages, in the order in which coal passes through them."""

import re
from collections import defaultdict
from statistics import fmean

import networkx as nx

from solver.model import Scenario

_UNIT_NUMBER = re.compile(r"[\s_#-]*\d+$|[\s_#-]+[A-Z]$")


def arc_stages(scenario: Scenario) -> dict[str, str]:
    """Each arc's stage, with the arcs ordered from mines to ships.

    Arcs with no stage of their own are grouped by how far along the chain they lie.
    """
    depth = _depths(scenario)
    unlabelled = defaultdict(list)
    for arc in scenario.arcs:
        if not arc.stage:
            unlabelled[depth[arc.name]].append(arc.name)
    guessed = {
        level: _common_kind(unlabelled[level]) or f"Stage {number}"
        for number, level in enumerate(sorted(unlabelled), 1)
    }
    members = defaultdict(list)
    for arc in scenario.arcs:
        members[arc.stage or guessed[depth[arc.name]]].append(arc.name)
    order = sorted(members, key=lambda stage: fmean(depth[name] for name in members[stage]))
    return {name: stage for stage in order for name in members[stage]}


def machine_stages(scenario: Scenario) -> dict[str, str]:
    """Each machine's stage, from mines to ships. A shared machine has those of all its duties."""
    stages: dict[str, dict[str, None]] = defaultdict(dict)
    for arc, stage in arc_stages(scenario).items():
        stages[scenario.arc(arc).machine][stage] = None
    return {machine: " / ".join(own) for machine, own in stages.items()}


def _depths(scenario: Scenario) -> dict[str, int]:
    """How far along the chain each arc lies. A mesh of two-way links counts as one place."""
    places = nx.condensation(nx.DiGraph((arc.tail, arc.head) for arc in scenario.arcs))
    place = places.graph["mapping"]
    generations = nx.topological_generations(places)
    level = {member: number for number, layer in enumerate(generations) for member in layer}
    return {
        arc.name: 2 * level[place[arc.tail]] + (place[arc.tail] != place[arc.head])
        for arc in scenario.arcs
    }


def _common_kind(names: list[str]) -> str:
    """'Stacker' for 'Stacker 1' and 'Stacker 2'; empty if the names differ in more than that."""
    kinds = {_UNIT_NUMBER.sub("", name) for name in names}
    kind = kinds.pop()
    return kind if not kinds and len(kind) > 1 else ""
