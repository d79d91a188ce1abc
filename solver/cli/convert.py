"""`outageflow convert`: check the input, and save it as one scenario file."""

import argparse
import sys
from dataclasses import replace

from solver.cli.inputs import add_input_arguments, import_input, import_options, protect_inputs
from solver.formats import to_json, write
from solver.formats.list_choices import to_list_choices


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=".json or .xlsx (default: print it)")
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    imported, choices = import_input(args), to_list_choices(import_options(args))
    scenario = imported.scenario
    if imported.rows and (choices or len(args.inputs) > 1):  # for `update` to read the next alike
        scenario = replace(scenario, list_choices=choices)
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
