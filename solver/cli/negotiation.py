"""The options that bring in a plan that was sent to owners, and their answers."""

import argparse
from dataclasses import replace

from solver.cli import say
from solver.cli.inputs import import_options, read_starts
from solver.formats import Note, load_file
from solver.lists.answers import read_answers
from solver.model import Answer, Fault, InputError, Scenario
from solver.model.negotiation import with_answers, with_sent
from solver.model.records import AGREED, ASKED
from solver.model.rules import quote_names

_NAME_THE_PLAN = "name the plan that was sent with --keep-close-to FILE"


def add_negotiation_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("after a plan has been sent to the jobs' owners").add_argument
    add(
        "--keep-close-to",
        metavar="FILE",
        help="the plan that was sent; each date that differs from it costs --change-cost",
    )
    add(
        "--answers",
        action="append",
        default=[],
        metavar="FILE",
        help="a table of job and answer, or an owner's sheet as it came back; may be repeated",
    )


def negotiated(scenario: Scenario, args: argparse.Namespace) -> tuple[Scenario, tuple[Note, ...]]:
    """The scenario with the sent plan and the answers on record, and what was assumed."""
    sent, notes = read_starts(args.keep_close_to, scenario, args)
    if args.keep_close_to:
        try:
            scenario = with_sent(scenario, scenario.current_plan | sent)
        except InputError as error:
            raise InputError(
                Fault(f.cause, file=args.keep_close_to) for f in error.faults
            ) from None
    if args.answers:
        # An owner may also agree to a date that the sent plan leaves as it is.
        unmoved = [
            Answer(job, ASKED, start=start)
            for job, start in sent.items()
            if not scenario.answers_for(job) and start == scenario.job(job).current_start
        ]
        files, asked = list(map(load_file, args.answers)), with_answers(scenario, unmoved)
        scenario, said = read_answers(files, asked, import_options(args))
        unasked = set(unmoved)
        scenario = replace(scenario, answers=tuple(a for a in scenario.answers if a not in unasked))
        for note in said:
            say(f"answers: {note}")
    return scenario, notes


def check_plan_was_sent(scenario: Scenario, args: argparse.Namespace) -> None:
    """Refuses a cost of changes, or an agreement, that has no sent plan to refer to."""
    if args.keep_close_to:
        return
    if undated := tuple(a.job for a in scenario.answers if a.answer == AGREED and not a.start):
        cause = f"there is no date for the agreed move of {quote_names(undated)}"
        raise InputError(f"{cause}: {_NAME_THE_PLAN}")
    if args.change_cost and scenario.change_cost and not any(a.start for a in scenario.answers):
        raise InputError(f"--change-cost is for changing dates that were sent: {_NAME_THE_PLAN}")
