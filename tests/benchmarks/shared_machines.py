"""Valuing, moving and solving on a scenario with shared machines, once and ten times as long."""

import argparse
import random
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import timedelta
from functools import partial

from solver import evaluate, read, solve
from solver.algorithms import compile_kernels
from solver.flow import Evaluator
from solver.model import allowed_starts, moved_jobs
from solver.model.fields import shifted
from solver.model.identity import with_names
from tests.benchmarks.evaluator import fastest_of
from tests.benchmarks.runs import peak_megabytes


def at_rate(scenario, rate):
    duties = {arc for arcs in scenario.shared_machines.values() for arc in arcs}

    def scaled(row, arc):
        return replace(row, capacity=round(row.capacity * rate, 6)) if arc in duties else row

    return replace(
        scenario,
        arcs=[scaled(arc, arc.name) for arc in scenario.arcs],
        capacity_changes=[scaled(change, change.arc) for change in scenario.capacity_changes],
    )


def repeated(scenario, times):
    """Its jobs and capacity changes again and again, whole weeks apart so that start days hold."""
    week = timedelta(weeks=1) // scenario.calendar.period if scenario.calendar else 1
    stride, jobs, changes = -(-scenario.horizon // week) * week, [], []

    def copy(row, turn):
        ended = replace(row, until=row.until or scenario.horizon) if row.every else row
        return shifted(ended, turn * stride)

    for turn in range(times):
        names = {j.name: f"{turn}: {j.name}" for j in (*scenario.jobs, *scenario.series) if turn}
        jobs += (with_names(copy(row, turn), names) for row in scenario.job_rows)
        changes += (copy(change, turn) for change in scenario.capacity_changes)
    return replace(
        scenario,
        horizon=scenario.horizon + (times - 1) * stride,
        jobs=jobs,
        series=(),
        capacity_changes=changes,
        max_moves=scenario.max_moves and times * scenario.max_moves,
    )


def seconds_after_a_move(scenario):
    """The median, over some moves of single jobs."""
    evaluator, plan, rng = Evaluator(scenario), scenario.current_plan, random.Random(0)
    evaluator.total(plan)
    seconds = []
    for job in rng.choices(scenario.jobs, k=9):
        plan[job.name] = int(rng.choice(allowed_starts(scenario, job)))
        began = time.perf_counter()
        evaluator.total(plan)
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def measure(args, times):
    compile_kernels()
    scenario = repeated(at_rate(read(*args.files), args.rate), times)
    idle = peak_megabytes()
    valuing, current = fastest_of(3, lambda: evaluate(scenario))
    figures = {
        "valuing the current plan, s": valuing,
        "memory for that, MB": peak_megabytes() - idle,
        "from a move to the exact total, s": seconds_after_a_move(scenario),
    }
    print(f"{times} × the horizon: the current plan carries {current.total_flow:,.0f}", flush=True)
    for seed in range(args.seeds if times == 1 else 1):
        limit = times * args.seconds
        result = solve(scenario, backend="scip", time_limit=limit, threads=2, seed=seed)
        print(
            f"  auto, seed {seed}: {result.total_flow:,.0f}, bound {result.upper_bound:,.0f}, "
            f"gap {result.gap:.2%}, {len(moved_jobs(scenario, result.starts))} moves, "
            f"{result.seconds:.1f} s",
            *result.notes,
            flush=True,
        )
        figures.setdefault("memory for auto, MB", peak_megabytes() - idle)
    return figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="a scenario, and any tables to put on it")
    parser.add_argument("--rate", type=float, default=1.0, help="scales the shared machines' rates")
    parser.add_argument("--seconds", type=float, default=30.0, help="for auto, on each horizon")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--times", type=int, default=10, help="as long; 1 skips the comparison")
    args = parser.parse_args()
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh_process:
        one, *more = fresh_process.map(partial(measure, args), sorted({1, args.times}))
    for name, figure in one.items():
        longer = (f" and {m[name]:.2f}, {m[name] / max(figure, 1e-3):.1f} times" for m in more)
        print(f"{name}: {figure:.2f}", *longer, sep="")
