"""What the commands print and write: plans, owners' moves and the user's own list."""

import argparse
import os
import tempfile
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from solver.cli import printable, say
from solver.cli.inputs import check_targets, import_options, kept_list
from solver.exports import OWNER_FORMATS, PLAN_FORMATS, PlanOutcome, check_plan_path
from solver.exports.documents import Document, dump
from solver.exports.outcome import apart_from_answers, plain
from solver.exports.owners import Owner, find_owner
from solver.formats import load_file
from solver.formats.files import refusal, write_atomically
from solver.lists.recall import recall
from solver.lists.source_list import ListReading
from solver.lists.write_back import ListExport, list_exports
from solver.model import InputError, Scenario, Violation
from solver.model.formatting import amount
from solver.model.limits import OUT_OF_MEMORY
from solver.model.negotiation import circulated_plan
from solver.model.records import REFUSED
from solver.model.rules import quote_names

MOST_LISTED = 20

_NOT_TEXT = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".json", ".ics", ".html", ".xml")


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
        help=f"write the moves of one owner, stage or crew, as one of "
        f"{', '.join(OWNER_FORMATS)}; may be repeated",
    )
    parser.add_argument(
        "--write-back",
        metavar="FILE",
        help="write a copy of the list of jobs with the plan's dates in its own columns",
    )
    parser.add_argument(
        "--list", metavar="FILE", help="the list for --write-back, if INPUT does not hold it"
    )


def _owner_and_file(text: str) -> tuple[str, str]:
    owner, _, path = map(str.strip, text.rpartition("="))
    if not (owner and path):
        raise argparse.ArgumentTypeError(f"'{text}' is not like 'Ship loaders=moves.xlsx'")
    return owner, path


class OutputFile(NamedTuple):
    path: str
    make: Callable[[PlanOutcome], bytes] | None  # None for the result object


def output_files(args: argparse.Namespace, scenario: Scenario) -> list[OutputFile]:
    """The files that the options ask for. Anything wrong with them is refused before the run."""
    files = []
    for path in dict.fromkeys(args.output):
        suffix = check_plan_path(path, scenario)
        files.append(OutputFile(path, None if suffix == ".json" else PLAN_FORMATS[suffix]))
    for name, path in args.moves_for:
        make = OWNER_FORMATS[check_plan_path(path, scenario, OWNER_FORMATS)]
        files.append(OutputFile(path, partial(_for_owner, make, find_owner(scenario, name))))
    if args.write_back or args.list:
        files.append(OutputFile(args.write_back, _list_writer(args, scenario)))
    check_targets([file.path for file in files], [*args.inputs, args.keep_close_to, *args.answers])
    for path, _ in files:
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
    """Writes the files. False if one could not be made or written."""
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
    if machines := tuple(scenario.shared_machines):
        yield f"{'Shared machines':<28}{quote_names(machines)}"
    if scenario.series:
        count = sum(map(len, scenario.occurrences.values()))
        yield f"{'Series':<28}{len(scenario.series):,}, with {count:,} occurrences"
    if readings := outcome.describe_readings():
        yield f"{'Stock readings':<28}{readings}"
    for label, value, unit in outcome.figures():
        yield f"{label:<28}{plain(value)} {unit}".rstrip()
    if any(answer.start for answer in scenario.answers):
        changed = sum(outcome.plan[job] != s for job, s in circulated_plan(scenario).items())
        aside = ", besides refused moves" * any(a.answer == REFUSED for a in scenario.answers)
        yield f"{'Dates changed since sent':<28}{changed:,}{aside}"
    yield from rule_lines("This plan breaks these rules:", outcome.proposed.violations)
    if outcome.moved:
        heading = "The current plan breaks these rules:"
        yield from rule_lines(heading, apart_from_answers(outcome.current), MOST_LISTED)


def move_lines(outcome: PlanOutcome, *, every: bool) -> Iterator[str]:
    if not outcome.moved:
        return
    moved = outcome.moved if every else outcome.moved[:MOST_LISTED]
    when, plan = outcome.scenario.describe_start, outcome.plan
    rows = [("Job", "Equipment", "Current start", "New start")]
    rows += ((j.name, "|".join(j.arcs), when(j.current_start), when(plan[j.name])) for j in moved)
    widths = [min(max(map(len, column)), 40) for column in zip(*rows, strict=True)]
    yield from ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    if len(outcome.moved) > len(moved):
        yield f"and {len(outcome.moved) - len(moved)} more"
    yield ""


def _list_writer(args: argparse.Namespace, scenario: Scenario) -> Callable[[PlanOutcome], bytes]:
    """What makes the file of --write-back. A list that cannot be written is refused now."""
    if not args.write_back:
        raise InputError("--list names the list for --write-back: add --write-back FILE")
    check_targets([args.write_back], map(vars(args).get, ("list", "plan", "start_from")))
    export = _export(args, scenario)
    suffix = Path(args.write_back).suffix.lower()
    if export.is_workbook and suffix != export.suffix:
        what = "a workbook" if export.is_in_place else "a workbook of its moved jobs"
        cause = f"{export.file.name} comes back as {what}, so the name must end in {export.suffix}"
        raise refusal(args.write_back, cause)
    if not export.is_workbook and suffix != export.suffix and suffix in _NOT_TEXT:
        raise refusal(args.write_back, f"{export.file.name} is text, and stays so: end in .csv")
    export.check(scenario)
    return partial(_written, export)


def _export(args: argparse.Namespace, scenario: Scenario) -> ListExport:
    """The list to write into: that of --list, one among the inputs, or the scenario's own."""
    options, last = import_options(args), kept_list(args, scenario)
    if args.list and os.path.realpath(args.list) not in map(os.path.realpath, args.inputs):
        # Rows that gave the scenario no job are no reason to refuse: they stay as they are.
        reading, _ = recall([load_file(args.list)], options, scenario)
        lenient = replace(reading.options, skip_faulty=True, skip_unknown=True, add_jobs=False)
        exports = list_exports(replace(reading, options=lenient), scenario, last)
    else:
        exports = list_exports(
            ListReading([load_file(path) for path in args.inputs], options), None
        )
        if args.list:
            exports = [e for e in exports if Path(e.file.name).samefile(args.list)]
        elif last and last.files:
            # A scenario's workbook can take the dates itself, if the name does not suit its list.
            exports = [*list_exports(last.reading, last.scenario, last), *exports]
            suited = [e for e in exports if e.suffix == Path(args.write_back).suffix.lower()]
            exports = [e for e in suited or exports if e.is_list] or suited
    if not exports:
        if args.list:
            raise refusal(args.list, "this holds no list of jobs")
        raise InputError("no input is a list of jobs to write back: name it with --list FILE")
    if len(exports) > 1:
        names = " and ".join(export.file.name for export in exports)
        raise InputError(f"{names} are lists of jobs: name one with --list FILE")
    return exports[0]


def _written(export: ListExport, outcome: PlanOutcome) -> bytes:
    written = export.write(outcome.scenario, outcome.plan)
    say(f"{export.file.name}: new dates for {len(written.moved):,} of {len(export.jobs):,} jobs")
    for kind, texts in (("note", written.notes), ("warning", written.warnings)):
        for text in texts:
            say(f"{kind}: {text}")
    return written.data


def write_files(files: Mapping[str, Callable[[], bytes]]) -> bool:
    """Makes and writes each file, by path. One that fails stops no other, but gives False."""
    results = [_write(path, make) for path, make in files.items()]
    return all(results)


def _write(path: str, make: Callable[[], bytes]) -> bool:
    try:
        data = make()
    except Exception as error:
        if os.environ.get("OUTAGEFLOW_DEBUG"):
            traceback.print_exc()
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        cause = OUT_OF_MEMORY if isinstance(error, MemoryError) else cause
        say(f"error: {path} could not be made: {cause}")
        return False
    try:
        write_atomically(path, data)
    except InputError as error:
        say(f"error: {error}{_rescue(data, Path(path).suffix)}")
        return False
    say(f"Wrote {path}")
    return True


def _rescue(data: bytes, suffix: str) -> str:
    """Saves the data in a temporary file, so that a run is not lost, and says where."""
    try:
        with tempfile.NamedTemporaryFile(prefix="outageflow-", suffix=suffix, delete=False) as file:
            file.write(data)
    except OSError:
        return ""
    return f". It was saved as {file.name} instead"
