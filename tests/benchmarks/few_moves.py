"""`auto` on the year samples with few moves, after refusals, and in short periods."""

import argparse
import random
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path

from solver import Answer, evaluate, read, solve
from solver.algorithms import compile_kernels
from solver.model import moved_jobs
from solver.model.negotiation import circulated_plan, with_answers, with_sent

SAMPLES = Path(__file__).parents[2] / "sample_networks"
SETTINGS = {
    "20": {"max_moves": 20},
    "50": {"max_moves": 50, "max_jobs_at_once": 11, "no_overlap": True},
    "100": {"max_moves": 100},
    "cost": {"move_cost": 20_000},
}


def report(name, scenario, result):
    current = evaluate(scenario).total_flow
    gain, most = result.objective - current, result.upper_bound - current
    moves = len(moved_jobs(scenario, result.starts))
    print(
        f"{name}: gains {gain:,.0f} of {most:,.0f} ({gain / most:.1%}), {moves} moves", flush=True
    )
    return gain


def refuse_five(scenario, starts, run):
    """The refusals are drawn from the forty longest jobs that move."""
    sent = replace(with_sent(scenario, starts), change_cost=20_000)
    longest = sorted(moved_jobs(scenario, starts), key=lambda job: -scenario.job(job).duration)
    refusals = [Answer(job, "refused") for job in random.Random(0).sample(longest[:40], 5)]
    answered = with_answers(sent, refusals)
    expected, result = circulated_plan(answered), run(answered, time_limit=5)
    changes = sum(result.starts[job] != start for job, start in expected.items())
    print(f"  after five refusals: {changes} other dates change, in {result.seconds:.1f} s")


def measure(path, case, run):
    scenario, name = read(path), f"{path.stem}, {case}"
    if case == "periods":
        hourly = report(f"{name}, hours", scenario, result := run(scenario, time_limit=20))
        refuse_five(scenario, result.starts, run)
        fine = read(path, period=timedelta(minutes=15))
        gain = report(f"{name}, 15 minutes", fine, run(fine, time_limit=20))
        print(f"  that is {gain / hourly:.1%} of the hourly gain")
        return
    scenario = replace(scenario, **SETTINGS[case])
    report(name, scenario, result := run(scenario, time_limit=30))
    if case == "cost":
        refuse_five(scenario, result.starts, run)


if __name__ == "__main__":
    every_case = [*SETTINGS, "periods"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=every_case, default=every_case)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    compile_kernels()
    for sample in ("year", "stockyard_year"):
        for case in args.cases:
            run = partial(solve, backend="scip", threads=2, seed=args.seed)
            measure(SAMPLES / f"{sample}.json", case, run)
