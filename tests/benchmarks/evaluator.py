"""The evaluator against a loop over networkx, on the largest benchmark network."""

import time

import networkx as nx

from solver import evaluate
from solver.flow import Evaluator
from tests.benchmarks.instances import load
from tests.oracles import running_at


def networkx_loop(scenario):
    """One graph, with only its capacities changed between periods. No arcs are parallel here."""
    graph, total, plan = nx.DiGraph(), 0, scenario.current_plan
    for period in range(1, scenario.horizon + 1):
        closed = {arc for job in running_at(scenario, plan, period) for arc in job.arcs}
        for arc in scenario.arcs:
            graph.add_edge(arc.tail, arc.head, capacity=0 if arc.name in closed else arc.capacity)
        total += nx.maximum_flow_value(graph, *scenario.sources, *scenario.sinks)
    return total


def fastest_of(repeats, work):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - began)
    return min(times), answer


if __name__ == "__main__":
    scenario = load("0/8/0")
    slow, expected = fastest_of(3, lambda: networkx_loop(scenario))
    print(f"networkx {slow:.2f} s")
    for label, work in (
        ("a new evaluator", lambda: Evaluator(scenario).total(scenario.current_plan)),
        ("with the rules checked too", lambda: evaluate(scenario).total_flow),
    ):
        fast, total = fastest_of(3, work)
        assert total == expected
        print(f"{label}: {fast * 1000:.0f} ms, {slow / fast:.0f} times faster")
