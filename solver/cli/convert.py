"""`outageflow convert`: check the input, and save it as one scenario file."""

import argparse
import sys

from solver.cli.inputs import add_input_arguments, protect_inputs, read_input
from solver.formats import to_json, write


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=".json or .xlsx (default: print it)")
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    scenario = read_input(args)
    if args.output is None:
        sys.stdout.buffer.write(to_json(scenario).encode())  # UTF-8, whatever the console's is
        return 0
    protect_inputs(args.output, args)
    write(scenario, args.output)
    counts = {"arc": len(scenario.arcs), "job": len(scenario.jobs)}
    for noun, rows in (
        ("stockpile", scenario.stockpiles),
        ("capacity change", scenario.capacity_changes),
    ):
        counts |= {noun: len(rows)} if rows else {}
    *others, last = (f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    print(f"Wrote {args.output}: {', '.join(others)} and {last}.")
    return 0
