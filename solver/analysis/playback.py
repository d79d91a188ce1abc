"""What every machine does through a plan: `Evaluator.period` for many periods at once."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from solver.flow import Evaluator
from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints
from solver.flow.expanded import lay_out
from solver.flow.period import arcs_in_cut, slice_flows, without_cycles
from solver.model import Plan, Scenario
from solver.model.capacities import changed_capacities

_NO_TIME = 1e-6  # of a period


@dataclass(frozen=True)
class TimeSplit:
    """The shares of each period that a shared machine spends on each thing. They add up to 1."""

    duties: dict[str, Floats]
    idle: Floats
    out: Floats  # taken by jobs on the whole machine

    @property
    def is_used_up(self) -> Flags:
        return (self.idle == 0) & (self.out < 1)


@dataclass(frozen=True)
class ArcHistory:
    """Each table has a row for each period asked for, and a column for each arc."""

    flow: FloatTable
    in_force: FloatTable  # the capacity before any outage
    capacity: FloatTable  # what the running jobs leave of it
    in_cut: FlagTable


def arc_history(evaluator: Evaluator, plan: Plan, periods: Ints) -> ArcHistory:
    """Every arc's flow and capacity in these periods, which count from 1 and are in order."""
    scenario, network, starts = evaluator.scenario, evaluator.network, evaluator.indexed(plan)
    profile, closed = evaluator.profile(starts), network.closed(starts)
    has_loops = not nx.is_directed_acyclic_graph(
        nx.DiGraph((arc.tail, arc.head) for arc in scenario.arcs)
    )
    flow = np.zeros((len(periods), len(scenario.arcs)))
    in_cut = np.zeros(flow.shape, np.bool_)
    layout = lay_out(network)
    solved: dict[object, int] = {}
    for row, index in enumerate((periods - 1).tolist()):
        pattern = closed[index].tobytes(), network.regime[index]
        like = solved.setdefault(pattern if profile.rates is None else profile.row_of(index), row)
        if like != row:
            flow[row], in_cut[row] = flow[like], in_cut[like]
            continue
        left = np.where(closed[index], 0.0, network.capacity_in(index))
        flows, side = slice_flows(network, layout, profile, index, left)
        flows = flows[: len(network.slice_arc)]
        flows = without_cycles(network.graph, flows) if has_loops else flows
        flow[row] = np.bincount(network.slice_arc, flows, len(scenario.arcs))
        in_cut[row] = arcs_in_cut(network, profile, index, side)
    return ArcHistory(network.to_user(flow), *_capacities(scenario, plan, periods), in_cut)


def time_splits(
    evaluator: Evaluator, plan: Plan, periods: Ints, history: ArcHistory
) -> dict[str, TimeSplit]:
    """By shared machine, given the `history` of these periods."""
    scenario, network = evaluator.scenario, evaluator.network
    if not network.has_shared_machines:
        return {}
    machines, closed = network.machines, network.closed(evaluator.indexed(plan))[periods - 1]
    shares = history.flow / np.where(history.in_force > 0, history.in_force, np.inf)
    column, found = {arc.name: index for index, arc in enumerate(scenario.arcs)}, {}
    for index, name in enumerate(machines.names):
        time = machines.time_of == index
        left = ~closed[:, time] @ network.capacities[0, time] / machines.whole_time
        duties = {duty: shares[:, column[duty]] for duty in scenario.shared_machines[name]}
        idle = left - sum(duties.values())
        found[name] = TimeSplit(duties, np.where(idle > _NO_TIME, idle, 0.0), (1 - left).round(9))
    return found


def _capacities(scenario: Scenario, plan: Plan, periods: Ints) -> tuple[FloatTable, FloatTable]:
    column = {arc.name: index for index, arc in enumerate(scenario.arcs)}
    in_force = np.tile([float(arc.capacity) for arc in scenario.arcs], (len(periods), 1))
    for arc, capacities in changed_capacities(scenario).items():
        in_force[:, column[arc]] = capacities[periods - 1]
    lost = np.zeros(in_force.shape)
    for job in scenario.jobs:
        first, end = np.searchsorted(periods, (plan[job.name], plan[job.name] + job.duration))
        for arc in scenario.arcs_of(job):
            during = lost[first:end, column[arc]]
            np.maximum(during, job.reduction, out=during)
    return in_force, in_force * (1 - lost)
