"""`outageflow convert`: check the input, and save it as one scenario file."""

import argparse
import sys
from dataclasses import replace

from solver.cli.inputs import (
    add_input_arguments,
    build_input,
    check_targets,
    import_options,
    input_files,
    note_kept_list,
    print_notes,
)
from solver.cli.negotiation import add_negotiation_arguments, negotiated
from solver.lists.choices import to_list_choices
from solver.lists.companions import Companions, read_companions, scenario_json, write
from solver.lists.reading.opening import Opened
from solver.lists.source_list import ListReading, is_list, source_list
from solver.model.formatting import joined
from solver.model.negotiation import circulated_plan, with_held_starts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=".json or .xlsx (default: print it)")
    parser.add_argument(
        "--without-list",
        action="store_true",
        help="keep no copy of the list of jobs in the file, as when sending it to someone else",
    )
    add_negotiation_arguments(parser)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    reading = ListReading(input_files(args), import_options(args))
    opened = reading.parse(None)
    imported, choices = build_input(opened, args), to_list_choices(reading.options)
    scenario = imported.scenario
    if imported.rows and (choices or len(args.inputs) > 1):  # for `update` to read the next alike
        scenario = replace(scenario, list_choices=choices)
    beside = read_companions(reading.files, scenario, opened.scenario)
    print_notes(beside.notes)
    if args.without_list:
        beside = replace(beside, source=None)
    elif _has_a_list(opened):
        source = source_list(reading, opened, replace(imported, scenario=scenario))
        beside = Companions(source=source)
    scenario, _ = negotiated(scenario, args)
    if args.keep_close_to or (args.answers and scenario.answers):
        proposal = None if args.keep_close_to else beside.proposal
        plan = with_held_starts(scenario, proposal or circulated_plan(scenario))
        beside = replace(beside, proposal=plan)
    if args.output is None:
        # UTF-8, whatever the console's is
        sys.stdout.buffer.write(scenario_json(scenario, beside).encode())
        return 0
    check_targets([args.output], [*args.inputs, args.keep_close_to, *args.answers])
    write(scenario, args.output, beside)
    counts = {"arc": len(scenario.arcs), "job": len(scenario.jobs)}
    if scenario.stockpiles:
        counts["stockpile"] = len(scenario.stockpiles)
    if scenario.capacity_changes:
        counts["capacity change"] = len(scenario.capacity_changes)
    if scenario.stock_readings:
        counts["stock reading"] = len(scenario.stock_readings)
    if scenario.answers:
        counts["answer"] = len(scenario.answers)
    contents = joined(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    print(f"Wrote {args.output}: {contents}.")
    note_kept_list(beside)
    return 0


def _has_a_list(opened: Opened) -> bool:
    """Our own jobs table beside its network is a part of the scenario, and no list to keep."""
    has_network = any(table.kind == "arcs" and not table.in_scenario for table in opened.tables)
    return any(is_list(table) and (table.foreign or not has_network) for table in opened.tables)
