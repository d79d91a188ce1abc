"""One period's subproblem, solved in the paper's two ways: as an LP, and by preflow-push."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.algorithms.core.run import Run
from solver.backends.interface import Model, OutOfTime, Terms
from solver.flow.arrays import Flags, Floats, Ints
from solver.flow.network import Machines, Network
from solver.flow.preflow import SINK, SOURCE, Graph, max_flow, workspace
from solver.flow.profile import Profile

Sides = NDArray[Any]
"""A cut: for each node, whether it is on the source's side.

With shared machines a node may be there in part, and the price of each machine's time follows.
"""
Subproblem = Callable[[Floats, int], Sides]
"""From the slices' capacities, and the period's regime, to a minimum cut."""

_DIGITS = 12  # of a weight, so that cuts which differ only by an LP's noise are the same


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


def weights_of(network: Network, sides: Sides, periods: Ints | int | slice) -> Sides:
    """How much of each arc's capacity counts in a cut, or in each of several.

    These make the dual of the period's LP feasible, so the cut is valid whatever the `sides` are.
    """
    if not network.has_shared_machines:
        return network.crossing(sides)
    graph, machines = network.graph, network.machines
    prices = sides[..., len(graph.first) - 1 :]
    paid = prices[..., machines.duty_of] * machines.usage[network.regime[periods]]
    weights = np.maximum(0.0, sides[..., graph.tail] - sides[..., graph.head] - paid)
    return np.where(machines.time_of < 0, weights, prices[..., machines.time_of]).round(_DIGITS)


def ideal_sides(network: Network, ideal: Profile, period: int) -> Sides:
    """The cut that holds the period down with no maintenance."""
    if ideal.worth is None:
        return ideal.source_side(period)
    graph, machines = network.graph, network.machines
    sides = _shares(1 - ideal.worth[ideal.row_of(period)])
    usage, prices = machines.usage[network.regime[period]], np.zeros(len(machines.names))
    duties = np.flatnonzero(usage)  # a machine's time is worth what its best duty would gain
    gains = sides[graph.tail[duties]] - sides[graph.head[duties]]
    np.maximum.at(prices, machines.duty_of[duties], gains / usage[duties])
    return np.append(sides, prices)


def _shares(sides: Floats) -> Floats:
    sides[[SOURCE, SINK]] = 1.0, 0.0
    return np.clip(sides, 0.0, 1.0)


def linear_subproblem(run: Run) -> Subproblem:
    """A machine's row depends on its duties' rates, so there is an LP for each set of those."""
    usage = run.problem.network.machines.usage
    programs: dict[bytes, _PeriodProgram] = {}

    def solve(capacity: Floats, regime: int) -> Sides:
        if (rates := usage[regime].tobytes()) not in programs:
            programs[rates] = _PeriodProgram(run, regime)
        return programs[rates].solve(capacity)

    return solve


class _PeriodProgram:
    def __init__(self, run: Run, regime: int) -> None:
        self._run, network, model = run, run.problem.network, Model()
        self._loaded = network.capacities[regime].copy()
        flow = add_flow_network(model, network.graph, self._loaded, {})
        share_machines(model, network.machines, regime, flow)
        self._columns, self._program = np.array(flow), run.settings.backend.linear_program(model)
        self._nodes_with_rows = SINK + 1 + np.flatnonzero(np.diff(network.graph.first)[SINK + 1 :])

    def solve(self, capacity: Floats) -> Sides:
        changed = np.flatnonzero(capacity != self._loaded)
        self._program.set_upper(self._columns[changed], capacity[changed])
        self._loaded[:] = capacity
        solution = self._program.solve(self._run.deadline)
        if solution is None:
            raise OutOfTime
        # The nodes' duals are potentials: 0 on the source's side of the cut, -1 on the sink's.
        sides, rows = np.ones(len(self._run.problem.network.graph.first) - 1), self._nodes_with_rows
        sides[rows] += solution.duals[: len(rows)]
        sides, prices = _shares(sides), solution.duals[len(rows) :]
        return np.append(sides, np.maximum(0.0, prices)) if len(prices) else sides > 0.5


def preflow_subproblem(run: Run) -> Subproblem:
    graph = run.problem.network.graph
    work = workspace(graph)

    def solve(capacity: Floats, _: int) -> Flags:
        source_side = np.empty(len(graph.first) - 1, np.bool_)
        max_flow(graph, capacity, work, source_side)
        return source_side

    return solve
