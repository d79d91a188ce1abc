"""Solving one block: a MIP that looks for a better plan, and the cuts it turns out to lack."""

import numpy as np

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.bounding.block_model import BlockModel
from solver.algorithms.bounding.blocks import Block, Blocks
from solver.backends.interface import LEAST_VIOLATION, Deadline
from solver.flow.arrays import Floats, FloatTable, Ints, ints
from solver.flow.preflow import solve_patterns

_NODES_AN_ATTEMPT = 200  # when work, not time, is limited


def search_block(blocks: Blocks, block: Block, annealer: Annealer, deadline: Deadline) -> None:
    run = blocks.run
    best, tolerance = run.incumbent, blocks.tolerance(block)
    value = blocks.value(block, best)
    starts = _fix_by_reduced_costs(blocks, block, value - tolerance - block.dual.lower_bound)
    master = BlockModel(run, blocks.relaxation, block, starts)
    master.add_minimum_cuts(annealer.state.pool)
    master.model.rows += [master.minimum_cut(period, arcs) for period, arcs in block.cuts]

    def on_bound(bound: float, _: int) -> None:
        blocks.raise_lower_bound(block, min(value - tolerance, -bound))
        blocks.report()

    nodes = run.settings.work_limit and _NODES_AN_ATTEMPT * 2**block.attempts
    search = run.search(
        deadline=deadline,
        gap=tolerance,
        cutoff=tolerance - value,
        node_limit=nodes,
        on_bound=on_bound,
    )
    outcome = run.settings.backend.search(master.model, search)
    on_bound(outcome.bound, outcome.nodes)
    run.count(iterations=1, nodes=outcome.nodes)
    block.attempts += not outcome.finished
    if outcome.values is not None and not run.deadline.passed:
        plan = annealer.complete(master.outages.plan(outcome.values), ints(starts), block.periods)
        lacking = _add_lacking_cuts(
            blocks, block, plan, outcome.values[master.loss], master.outages.rises(outcome.values)
        )
        if outcome.finished and not lacking:
            blocks.mark_solved(block, plan)
    elif outcome.finished:
        block.solved = True


def _fix_by_reduced_costs(blocks: Blocks, block: Block, room: float) -> dict[int, Ints]:
    """The jobs that matter in the block, less each start with a reduced cost above `room`."""
    problem, periods = blocks.run.problem, block.periods
    rules = problem.rules
    tied = (np.diff(rules.need_first) > 0) | problem.capped
    tied[rules.earlier] = tied[rules.later] = True
    tied &= (problem.opens < periods.stop) & (problem.closes > periods.start)
    starts = {
        job: problem.starts[job] for job in sorted(block.jobs.union(np.flatnonzero(tied).tolist()))
    }
    for job, reduced_costs in block.dual.reduced_costs.items():
        starts[job] = problem.starts[job][reduced_costs <= max(0.0, room) + problem.noise]
    return starts


def _add_lacking_cuts(
    blocks: Blocks, block: Block, plan: Ints, losses: Floats, rises: FloatTable
) -> bool:
    """Where the plan loses more than the MIP thought, note the cut and the jobs that close it."""
    run, periods = blocks.run, block.periods
    problem, network = run.problem, run.problem.network
    known = {(period, arcs.tobytes()) for period, arcs in block.cuts}
    size_before = len(block.cuts) + len(block.jobs)
    with run.working_on("subproblem"):
        closed = network.closed(plan, periods.start, periods.stop)
        left = network.left(closed, slice(periods.start, periods.stop))
        flows, sides = solve_patterns(network.graph, network.with_stock_changes(left, rises))
        flows -= np.maximum(rises, 0).sum(axis=1)
    for row in np.flatnonzero(network.peaks[periods] - flows > losses + LEAST_VIOLATION).tolist():
        period, crossing = periods[row], network.crossing(sides[row])
        arcs = np.flatnonzero(crossing)
        if (period, arcs.tobytes()) not in known:
            block.cuts.append((period, arcs))
            run.count(cuts=1)
        running = np.flatnonzero((plan <= period) & (period < plan + problem.duration))
        block.jobs.update(job for job in running.tolist() if crossing[network.slices_of(job)].any())
    return len(block.cuts) + len(block.jobs) > size_before
