"""What each part of `auto` contributes: runs on two threads with that part switched off."""

import argparse
from dataclasses import fields
from functools import partial

from solver.algorithms.auto import solve_auto
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Settings
from solver.algorithms.solve import finish_run, start_run
from solver.algorithms.supervisor import Supervisor
from solver.backends import open_backend
from tests.benchmarks.instances import load


def outcome(scenario, parts, seconds):
    run = start_run(scenario, Settings(open_backend("scip"), seconds, threads=2))
    result = finish_run(run, "auto", partial(solve_auto, parts=parts), Supervisor(run))
    if result.status == "optimal":
        return f"proven in {result.seconds:.1f} s"
    return f"{result.total_flow:,.0f} / {result.upper_bound:,.0f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float)
    parser.add_argument("instances", nargs="+", help="a sample's name, or DATASET/NETWORK/LIST")
    args = parser.parse_args()
    scenarios = [load(name) for name in args.instances]
    variants = {part.name: Parts(**{part.name: False}) for part in fields(Parts)}
    print("Off", *args.instances, sep=" | ")
    for name, parts in {"nothing": Parts(), **variants}.items():
        print(name, *(outcome(s, parts, args.seconds) for s in scenarios), sep=" | ", flush=True)
