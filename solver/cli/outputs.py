"""What `solve` and `evaluate` print and write."""

import argparse
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from solver.cli import printable, say
from solver.cli.inputs import protect_inputs
from solver.cli.write_back import add_write_back_arguments, list_writer
from solver.cli.writing import write_files
from solver.exports import OWNER_FORMATS, PLAN_FORMATS, PlanOutcome, check_plan_path
from solver.exports.documents import Document, dump
from solver.exports.outcome import plain
from solver.exports.owners import Owner, find_owner
from solver.formats.files import refusal
from solver.model import Scenario, Violation
from solver.model.formatting import amount
from solver.model.rules import quote_names

MOST_LISTED = 20


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help=f"write the plan, as one of {', '.join(PLAN_FORMATS)}; may be repeated",
    )
    parser.add_argument(
        "--moves-for",
        type=_owner_and_file,
        action="append",
        default=[],
        metavar="OWNER=FILE",
        help=f"write the moves of one stage or crew, as one of {', '.join(OWNER_FORMATS)}; "
        "may be repeated",
    )
    add_write_back_arguments(parser)


def _owner_and_file(text: str) -> tuple[str, str]:
    owner, _, path = map(str.strip, text.rpartition("="))
    if not (owner and path):
        raise argparse.ArgumentTypeError(f"'{text}' is not like 'Ship loaders=moves.xlsx'")
    return owner, path


class OutputFile(NamedTuple):
    path: str
    make: Callable[[PlanOutcome], bytes] | None  # None for the result object


def output_files(args: argparse.Namespace, scenario: Scenario) -> list[OutputFile]:
    """Says before a long run what would go wrong after it."""
    files = []
    for path in dict.fromkeys(args.output):
        suffix = check_plan_path(path, scenario)
        files.append(OutputFile(path, None if suffix == ".json" else PLAN_FORMATS[suffix]))
    for name, path in args.moves_for:
        make = OWNER_FORMATS[check_plan_path(path, scenario, OWNER_FORMATS)]
        files.append(OutputFile(path, partial(_for_owner, make, find_owner(scenario, name))))
    if args.write_back or args.list:
        files.append(OutputFile(args.write_back, list_writer(args, scenario)))
    targets = Counter(os.path.realpath(file.path) for file in files)
    for path, _ in files:
        protect_inputs(path, args)
        if targets[os.path.realpath(path)] > 1:
            raise refusal(path, "this is named for more than one output")
        if not os.access(Path(path).parent, os.W_OK):
            say(f"warning: {path}: its folder is missing or read-only")
    return files


def _for_owner(
    make: Callable[[PlanOutcome, Owner], bytes], owner: Owner, outcome: PlanOutcome
) -> bytes:
    moved = len(owner.among(outcome.moved))
    say(f"{owner.kind.title()} '{owner.name}': {moved:,} of {len(owner.jobs):,} jobs moved")
    return make(outcome, owner)


def write_outputs(
    files: Sequence[OutputFile],
    outcome: PlanOutcome,
    document: Callable[[], Document],
    *,
    has_plan: bool = True,
) -> bool:
    """False if a file could not be made or written."""
    makers: dict[str, Callable[[], bytes]] = {}
    for path, make in files:
        if make is None:
            makers[path] = lambda: f"{dump(document())}\n".encode()
        elif has_plan:
            makers[path] = partial(make, outcome)
        else:
            say(f"There is no plan to write to {path}.")
    return write_files(makers)


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(line))


def rule_lines(
    heading: str, violations: Sequence[Violation], most: int | None = None
) -> Iterator[str]:
    if violations:
        yield from ("", heading, *(f"  {broken.message}" for broken in violations[:most]))
    if most is not None and len(violations) > most:
        yield f"  and {len(violations) - most} more"


def figure_lines(outcome: PlanOutcome) -> Iterator[str]:
    yield f"{'Horizon':<28}{outcome.describe_horizon()}"
    scenario = outcome.scenario
    if piles := scenario.stockpiles:
        room = amount(scenario, sum(pile.capacity for pile in piles))
        yield f"{'Stockpiles':<28}{len(piles)}, holding up to {room}"
    if changes := scenario.capacity_changes:
        arcs = quote_names(tuple(dict.fromkeys(change.arc for change in changes)))
        yield f"{'Capacity changes':<28}{len(changes):,}, on {arcs}"
    for label, value, unit in outcome.figures():
        yield f"{label:<28}{plain(value)} {unit}".rstrip()
    yield from rule_lines("This plan breaks these rules:", outcome.proposed.violations)
    if outcome.moved:
        heading = "The current plan breaks these rules:"
        yield from rule_lines(heading, outcome.current.violations, MOST_LISTED)


def move_lines(outcome: PlanOutcome, *, every: bool) -> Iterator[str]:
    moved = outcome.moved if every else outcome.moved[:MOST_LISTED]
    when = outcome.scenario.describe_start
    rows = [
        ("Job", "Equipment", "Current start", "New start"),
        *(
            (j.name, "|".join(j.arcs), when(j.current_start), when(outcome.plan[j.name]))
            for j in moved
        ),
    ]
    if moved:
        widths = [min(max(map(len, column)), 40) for column in zip(*rows, strict=True)]
        yield from ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    if len(outcome.moved) > len(moved):
        yield f"and {len(outcome.moved) - len(moved)} more"
    if moved:
        yield ""
