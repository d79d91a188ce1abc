"""The INPUT... of a command, and the options that say how to read it."""

import argparse
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields
from itertools import groupby
from pathlib import Path
from typing import Any

from solver.cli import say
from solver.formats import (
    ImportOptions,
    InputFile,
    Note,
    ReadingError,
    RowFate,
    count_rows,
    load_file,
)
from solver.formats.files import refusal
from solver.formats.findings import flag
from solver.formats.options import DATE_ORDERS, DECIMALS, DEFAULT_MOVE_DAYS
from solver.lists.companions import Companions, fits_in_a_file, read_companions
from solver.lists.plans import read_plan
from solver.lists.reading.opening import Imported, Opened, open_files
from solver.lists.source_list import SourceList
from solver.model import Fault, InputError, Scenario
from solver.model.data import PLAIN_SETTINGS
from solver.model.fields import Kind

# Other kinds of setting are passed on as text, and read as the cells of a settings sheet are.
_VALUES: dict[Kind, dict[str, Any]] = {
    Kind.FLAG: {"action": "store_true"},
    Kind.COUNT: {"type": int, "metavar": "N"},
}


def name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' has no '='")
    return name.strip(), value.strip()


def _stage_limit(text: str) -> tuple[str, int]:
    stage, most = name_and_value(text)
    if not most.isdecimal():
        raise argparse.ArgumentTypeError(f"'{most}' is not a whole number of jobs")
    return stage, int(most)


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a scenario (.json, .xlsx), tables in any order (.csv, .xlsx, the benchmark's files), "
        "or a scenario and tables to put on it: jobs, stockpiles, capacity changes, stock readings",
    )
    add = parser.add_argument_group(
        "settings that override or supply those of the files"
    ).add_argument
    add("--horizon", metavar="N|DATE", help="the number of periods, or when the last one ends")
    for role in ("source", "sink"):
        add(f"--{role}", dest=f"{role}s", action="append", metavar="NODE", help="may be repeated")
    add("--start", metavar="DATE", help="when period 1 begins, as 2027-03-01 or 2027-03-01T06:00")
    add("--period", metavar="LENGTH", help="the length of a period: 30min, 1h, 12h, 1d")
    add("--unit", help="the unit of flow, such as t")
    add("--name", help="the scenario's name")
    add("--freeze-before", metavar="N|DATE", help="change nothing before this period or time")
    add(
        "--stage-limit",
        dest="stage_limits",
        type=_stage_limit,
        action="append",
        metavar="STAGE=N",
        help="the most jobs under way in one stage; may be repeated",
    )
    for setting in PLAIN_SETTINGS:
        meaning = setting.help[0].lower() + setting.help[1:].rstrip(".").replace("%", "%%")
        value = _VALUES.get(setting.kind, {"metavar": setting.kind.name})
        add(flag(setting.name), default=None, help=meaning, **value)

    add = parser.add_argument_group("reading tables").add_argument
    add(
        "--move-days",
        type=float,
        metavar="N",
        help=f"how far a job with no window may move, either way (default: {DEFAULT_MOVE_DAYS:g})",
    )
    add("--date-order", choices=DATE_ORDERS, help="how to read 3/4/2027: day or month first")
    add("--decimal", choices=DECIMALS, help="the decimal mark, where 1,250 could be either")
    add("--encoding", metavar="NAME", help="of text that is not Unicode: gb18030, cp1252, ...")
    add("--sheet", dest="sheets", action="append", metavar="NAME", help="read only these sheets")
    add(
        "--column",
        dest="columns",
        type=name_and_value,
        action="append",
        metavar="COLUMN=HEADER",
        help="read a column from this header, or with no header ignore it; may be repeated",
    )
    add(
        "--equipment",
        type=name_and_value,
        action="append",
        metavar="NAME=ARC",
        help="match an equipment name to an arc, or with no arc ignore it; may be repeated",
    )
    add("--skip-unknown", action="store_true", help="leave out work on equipment that is no arc")
    add("--skip-outside", action="store_true", help="leave out work outside the horizon")
    add("--skip-faulty", action="store_true", help="leave out a list's rows that have a fault")
    add("--add-jobs", action="store_true", help="keep the scenario's jobs beside the table's")


def import_options(args: argparse.Namespace) -> ImportOptions:
    given = {f.name: v for f in fields(ImportOptions) if (v := getattr(args, f.name)) is not None}
    pairs = ("columns", "equipment", "stage_limits")
    given.update({name: dict(given.get(name, ())) for name in pairs})
    return ImportOptions(**given)


def print_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        say(f"assumed: {note}")


def print_rows(rows: Sequence[RowFate]) -> None:
    """How many rows of each list became jobs, and why the others did not."""
    for sheet, group in groupby(rows, lambda fate: fate.sheet):
        fates = list(group)
        say(f"read: {sheet}: {count_rows(fates)}")
        for reason, count in Counter(f.reason for f in fates if f.outcome == "left out").items():
            say(f"  {count:,} left out: {reason}")


def input_files(args: argparse.Namespace) -> list[InputFile]:
    files = []
    faults: list[Fault] = []
    for path in args.inputs:
        try:
            files.append(load_file(path))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return files


def import_input(args: argparse.Namespace) -> Imported:
    """Reads INPUT..., and says on standard error what was assumed."""
    return build_input(open_files(input_files(args), import_options(args)), args)


def build_input(opened: Opened, args: argparse.Namespace) -> Imported:
    try:
        imported = opened.build(import_options(args))
    except ReadingError as error:
        print_rows(error.rows)
        raise
    print_rows(imported.rows)
    print_notes(imported.notes)
    return imported


def kept_list(args: argparse.Namespace, scenario: Scenario) -> SourceList | None:
    """The list that INPUT holds, if it is just a scenario's file. A pipe cannot be read again."""
    path, *others = args.inputs
    if others or not Path(path).is_file():
        return None
    return read_companions([load_file(path)], scenario).source


def note_kept_list(beside: Companions) -> None:
    if beside.source and beside.holds_list and beside.source.files:
        names = " and ".join(Path(file.name).name for file in beside.source.files)
        if fits_in_a_file(beside.source):
            say(f"note: the file holds a copy of {names}, for the next update and --write-back")
        else:
            say(f"warning: {names} is too large to go in the file, so write-back needs --list")


def read_starts(
    path: str | None, scenario: Scenario, args: argparse.Namespace
) -> tuple[dict[str, int], tuple[Note, ...]]:
    """The plan in a file, if one is named, and what was assumed."""
    if path is None:
        return {}, ()
    last = kept_list(args, scenario)
    starts, notes = read_plan(load_file(path), scenario, import_options(args), last)
    print_notes(notes)
    return starts, notes


def check_targets(outputs: Sequence[str], inputs: Iterable[str | None]) -> None:
    """Refuses an output that would overwrite an input, or another output."""
    read = {os.path.realpath(path) for path in inputs if path}
    targets = Counter(map(os.path.realpath, outputs))
    for path in outputs:
        if os.path.realpath(path) in read:
            raise refusal(path, "this is one of the inputs, and would be overwritten")
        if targets[os.path.realpath(path)] > 1:
            raise refusal(path, "this is named for more than one output")
