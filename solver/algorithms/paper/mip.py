"""`mip`: the whole model, with a flow for every arc and period, in one MIP."""

import numpy as np

from solver.algorithms.core.outage_model import OutageModel
from solver.algorithms.core.run import Run
from solver.algorithms.paper.subproblems import add_flow_network, share_machines
from solver.backends.interface import ZERO
from solver.flow.arrays import Floats, ints


def whole_model(run: Run) -> OutageModel:
    network, graph, horizon = run.problem.network, run.problem.network.graph, run.problem.horizon
    outages = OutageModel(run, horizon * (2 * len(graph.tail) + len(graph.first)))
    for period in run.deadline.watch(range(horizon)):
        capacity = network.capacity_in(period)
        stacked = {
            node: outages.rise_terms(period, pile, -1.0)
            for pile, node in enumerate(network.piles.node.tolist())
        }
        flow = add_flow_network(outages.model, graph, capacity, stacked)
        share_machines(outages.model, network.machines, network.regime[period], flow)
        for arc in np.flatnonzero(outages.plus[period] != ZERO).tolist():
            lost = outages.closure_terms(period, ints([arc]), capacity[[arc]])
            outages.model.add_row([(flow[arc], 1), *lost], capacity[arc])
    return outages


def solve_mip(run: Run) -> None:
    def on_solution(values: Floats) -> None:
        run.iterations += 1
        run.offer(outages.plan(values))

    def on_bound(bound: float, nodes: int) -> None:
        run.nodes = nodes
        run.tighten(bound)

    with run.working_on("master"):
        outages = whole_model(run)
        outages.charge_costs()
        search = run.search(on_solution=on_solution, on_bound=on_bound)
        outcome = run.settings.backend.search(outages.model, search)
        if outcome.values is not None:
            run.offer(outages.plan(outcome.values))
        on_bound(outcome.bound, outcome.nodes)
