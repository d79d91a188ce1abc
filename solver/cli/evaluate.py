"""`outageflow evaluate`: a plan's flow, and the rules that it breaks."""

import argparse
import time

from solver.cli import BAD_INPUT, NO_PLAN
from solver.cli.inputs import add_input_arguments, import_input, read_starts
from solver.cli.negotiation import add_negotiation_arguments, check_plan_was_sent, negotiated
from solver.cli.outputs import (
    add_output_arguments,
    figure_lines,
    output_files,
    print_lines,
    write_outputs,
)
from solver.exports import PlanOutcome
from solver.exports.documents import dump, plan_document


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plan", metavar="FILE", help="any plan that solve writes (default: the current plan)"
    )
    add_output_arguments(parser)
    add_negotiation_arguments(parser)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    imported = import_input(args)
    scenario, sent_notes = negotiated(imported.scenario, args)
    check_plan_was_sent(scenario, args)
    starts, notes = read_starts(args.plan, scenario, args)
    files = output_files(args, scenario)
    began = time.monotonic()
    outcome = PlanOutcome(scenario, starts)
    document = plan_document(outcome)
    document["seconds"] = round(time.monotonic() - began, 3)
    document["assumptions"] = [note.text for note in imported.notes + sent_notes + notes]
    written = write_outputs(files, outcome, lambda: document)
    print_lines([dump(document)] if args.json else figure_lines(outcome))
    if not written:
        return BAD_INPUT
    return NO_PLAN if outcome.proposed.violations else 0
