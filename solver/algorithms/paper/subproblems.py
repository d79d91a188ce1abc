"""One period's subproblem, solved in the paper's two ways: as an LP, and by preflow-push."""

from collections.abc import Callable, Mapping

import numpy as np

from solver.algorithms.core.run import Run
from solver.backends.interface import Model, OutOfTime, Terms
from solver.flow.arrays import Flags, Floats
from solver.flow.network import Machines
from solver.flow.preflow import SINK, Graph, max_flow, workspace

Subproblem = Callable[[Floats], Flags]
"""From the slices' capacities to the source side of a minimum cut."""


def add_flow_network(
    model: Model, graph: Graph, capacity: Floats, gains: Mapping[int, Terms]
) -> range:
    """Add a flow column for each slice, and a conservation row for each node that has a slice.

    `gains` are what some nodes receive other than by a slice.
    """
    flow = model.add_columns(len(graph.tail))
    model.upper[flow.start :] = capacity.tolist()
    model.objective[flow.start :] = (graph.head == SINK).astype(float).tolist()
    balance = [list(gains.get(node, ())) for node in range(len(graph.first) - 1)]
    for column, tail, head in zip(flow, graph.tail.tolist(), graph.head.tolist(), strict=True):
        balance[head].append((column, 1.0))
        balance[tail].append((column, -1.0))
    for terms in balance[SINK + 1 :]:
        model.add_row(terms, 0, equal=True)
    return flow


def share_machines(model: Model, machines: Machines, regime: int, flow: range) -> None:
    """Add a row for each machine: its duties take no more time than its slices of time carry."""
    for machine in range(len(machines.names)):
        duties = np.flatnonzero(machines.duty_of == machine).tolist()
        terms = [(flow[arc], float(machines.usage[regime, arc])) for arc in duties]
        terms += [(flow[arc], -1.0) for arc in np.flatnonzero(machines.time_of == machine).tolist()]
        model.add_row(terms, 0)


def linear_subproblem(run: Run) -> Subproblem:
    graph, model = run.problem.network.graph, Model()
    loaded = run.problem.network.capacity_in(0).copy()
    columns = np.array(add_flow_network(model, graph, loaded, {}))
    program = run.settings.backend.linear_program(model)
    nodes_with_rows = SINK + 1 + np.flatnonzero(np.diff(graph.first)[SINK + 1 :])

    def solve(capacity: Floats) -> Flags:
        changed = np.flatnonzero(capacity != loaded)
        program.set_upper(columns[changed], capacity[changed])
        loaded[:] = capacity
        solution = program.solve(run.deadline)
        if solution is None:
            raise OutOfTime
        # The duals are node potentials: 0 on the source's side of the cut, -1 on the sink's.
        potential = np.zeros(len(graph.first) - 1)
        potential[SINK] = -1
        potential[nodes_with_rows] = solution.duals
        return potential > -0.5

    return solve


def preflow_subproblem(run: Run) -> Subproblem:
    graph = run.problem.network.graph
    work = workspace(graph)

    def solve(capacity: Floats) -> Flags:
        source_side = np.empty(len(graph.first) - 1, np.bool_)
        max_flow(graph, capacity, work, source_side)
        return source_side

    return solve
