"""What `solve` and `evaluate` print and write."""

import argparse
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from solver.cli import printable, say
from solver.cli.inputs import protect_inputs
from solver.exports import PLAN_FORMATS, PlanOutcome, check_plan_path
from solver.exports.documents import Document, dump
from solver.exports.outcome import plain
from solver.formats.files import write_atomically
from solver.model import InputError, Scenario, Violation
from solver.model.formatting import amount
from solver.model.rules import quote_names

_MOST_LISTED = 20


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


def check_outputs(args: argparse.Namespace, scenario: Scenario) -> None:
    """Says before a long run what would go wrong after it."""
    for path in args.output:
        check_plan_path(path, scenario)
        protect_inputs(path, args)
        if not os.access(Path(path).parent, os.W_OK):
            say(f"warning: {path}: its folder is missing or read-only")


def write_outputs(paths: Sequence[str], outcome: PlanOutcome, document: Document) -> bool:
    """False if a file could not be written; it then goes to the temporary folder."""
    written = True
    for path in paths:
        suffix = check_plan_path(path, outcome.scenario)
        if suffix != ".json" and document["total_flow"] is None:
            say(f"There is no plan to write to {path}.")
            continue
        data = (
            f"{dump(document)}\n".encode() if suffix == ".json" else PLAN_FORMATS[suffix](outcome)
        )
        try:
            write_atomically(path, data)
            say(f"Wrote {path}")
        except InputError as error:
            say(f"error: {error}{_rescue(data, suffix)}")
            written = False
    return written


def _rescue(data: bytes, suffix: str) -> str:
    try:
        with tempfile.NamedTemporaryFile(prefix="outageflow-", suffix=suffix, delete=False) as file:
            file.write(data)
    except OSError:
        return ""
    return f". It was saved as {file.name} instead"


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
        yield from rule_lines(heading, outcome.current.violations, _MOST_LISTED)


def move_lines(outcome: PlanOutcome, *, every: bool) -> Iterator[str]:
    moved = outcome.moved if every else outcome.moved[:_MOST_LISTED]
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
