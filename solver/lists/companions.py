"""What a scenario's file holds beside the scenario: the proposal, and the user's list."""

import base64
import json
import os
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from solver.formats.cells.text import Names, as_text
from solver.formats.files import InputFile, StrPath, refusal, write_atomically
from solver.formats.findings import Findings, Note
from solver.formats.options import ImportOptions
from solver.formats.scenario_json import FORMAT, from_json, parse_json, to_json
from solver.formats.scenario_tables import Record, columns_of, start_cell, to_sheets
from solver.formats.sheets.containers import is_workbook, read_workbook
from solver.formats.sheets.encoding import beginning, decode
from solver.formats.sheets.workbook_writer import workbook_bytes
from solver.formats.versions import version_of
from solver.lists.reading.headers import guess_table
from solver.lists.reading.opening import LIST_SHEET
from solver.lists.reading.plan_rows import read_starts
from solver.lists.reading.table import Table, table_of
from solver.lists.source_list import SourceList
from solver.model import InputError, Plan, Scenario, limits
from solver.model.errors import require
from solver.model.scenario import A_SCENARIO

_PIECE = 4000  # characters to a cell
_LIST_HEADER = "Your list, packed for outageflow to update from and write back into. Do not edit."

# Base 64 adds a third, and the scenario's file must itself stay under the limit.
_MOST_PACKED = limits.MAX_FILE_BYTES // 2


@dataclass(frozen=True)
class Companions:
    """The proposal and the list that are saved in a scenario's file, or were found in one."""

    proposal: Plan | None = None  # the proposed starts
    source: SourceList | None = None
    notes: tuple[Note, ...] = ()  # on what a file held, but could not be used

    def moves(self, scenario: Scenario) -> dict[str, int]:
        """The proposed starts that differ from the current ones."""
        current = scenario.current_plan
        return {j: s for j, s in (self.proposal or {}).items() if current.get(j, s) != s}

    @property
    def holds_list(self) -> bool:
        """Whether `source` is a list of the user's, and not just a scenario's own workbook."""
        return bool(self.source and self.source.progress)


def scenario_json(scenario: Scenario, beside: Companions) -> str:
    """The text of the scenario's JSON file, with its companions."""
    extra: dict[str, Any] = {}
    if moves := beside.moves(scenario):
        extra["proposal"] = moves
    if beside.source and beside.holds_list:
        extra["list"] = _pack_list(beside.source)
    return to_json(scenario, extra)


def scenario_sheets(scenario: Scenario, beside: Companions) -> dict[str, list[Record]]:
    """The sheets of the scenario's workbook, with its companions."""
    sheets = to_sheets(scenario)
    if moves := beside.moves(scenario):
        sheets["plan"] = [{"job": j, "start": start_cell(scenario, s)} for j, s in moves.items()]
    if beside.source and beside.holds_list:
        text = _pack_list(beside.source)
        pieces = (text[at : at + _PIECE] for at in range(0, len(text), _PIECE))
        sheets[LIST_SHEET] = [{_LIST_HEADER: f"[{piece}]"} for piece in pieces]
        sheets["settings"][0]["value"] = version_of(scenario, has_companions=True)
        # So that a job that is renamed in Excel is still known.
        for record, job in zip(sheets["jobs"], scenario.job_rows, strict=True):
            record["identity"] = job.key
    return sheets


def read_companions(
    files: Sequence[InputFile], scenario: Scenario, saved: Scenario | None = None
) -> Companions:
    """What the scenario's own file among these holds. The files were read as `scenario`.

    If options may have changed its calendar, give `saved`, the scenario as the file has it, so that
    the proposal keeps its dates.
    """
    for file in files:
        plan, packed = _in_workbook(file) if is_workbook(file) else _in_json(file, saved)
        findings, proposal, source = Findings(), None, None
        if plan:
            proposal = _moves(plan, scenario, findings)
        if packed is not None and (source := _unpack_list(packed)) is None:
            findings.note(
                f"The list kept in {file.name} is damaged, and is left out. The next update "
                "cannot tell your values from the list's"
            )
        if plan or packed is not None:
            return Companions(proposal, source, findings.notes)
    return Companions()


def _in_workbook(file: InputFile) -> tuple[Table | None, str | None]:
    def choose(titles: Sequence[str]) -> list[str]:
        is_ours = {"arcs", "settings"} <= set(map(str.lower, titles))
        return [title for title in titles if is_ours and title.lower() in ("plan", LIST_SHEET)]

    sheets = {sheet.title.lower(): sheet for sheet in read_workbook(file, choose)}
    plan = guess_table(sheets["plan"], {}, "plan") if "plan" in sheets else None
    if LIST_SHEET not in sheets:
        return plan, None
    return plan, "".join(as_text(row.cell(0))[1:-1] for row in sheets[LIST_SHEET].rows[1:])


def _in_json(file: InputFile, saved: Scenario | None) -> tuple[Table | None, object]:
    if not beginning(file.data).startswith("{"):
        return None, None
    text = decode(file, None, Findings())
    document = parse_json(text, file.name) if '"proposal"' in text or '"list"' in text else {}
    if document.get("format") != FORMAT:
        return None, None
    plan = None
    if moves := document.get("proposal"):
        starts = (
            {"job": j, "start": start_cell(saved, s) if saved else s} for j, s in moves.items()
        )
        plan = table_of(file.name, "plan", list(enumerate(starts, 1)), numbered=False)
    return plan, document.get("list")


def _moves(plan: Table, scenario: Scenario, findings: Findings) -> dict[str, int] | None:
    """The proposal's moves that still fit, as the jobs may have been edited in the file since."""
    names = Names(name for job in scenario.jobs for name in (job.name, job.key))
    rows = [row for row in plan.rows if names.find(plan.text(row, "job"))]
    for name in (plan.text(row, "job") for row in plan.rows):
        if not names.find(name):
            findings.note("The proposal's jobs that the scenario lacks are left out", about=name)
    found = Findings()
    try:
        starts = read_starts(replace(plan, rows=rows), scenario, ImportOptions(), found)
        found.raise_faults()
        scenario.with_current_plan(starts)
    except InputError as error:
        findings.note(f"The proposal does not fit, and is left out ({error.faults[0]})")
        return None
    return Companions(starts).moves(scenario) or None


def write(scenario: Scenario, path: StrPath, beside: Companions | None = None) -> None:
    """Save a scenario. A failure leaves the old file as it was.

    The path's extension, .json or .xlsx, chooses the format. `beside` has a proposal and a list of
    jobs to keep in the file too.

    Raises:
        InputError: If the extension is another, or the file cannot be written.
    """
    require(scenario, Scenario, A_SCENARIO)
    beside = beside or Companions()
    match Path(path).suffix.lower():
        case ".json":
            write_atomically(path, scenario_json(scenario, beside).encode())
        case ".xlsx":
            sheets = scenario_sheets(scenario, beside)
            write_atomically(path, workbook_bytes(sheets, columns_of(sheets)))
        case _:
            raise refusal(os.fspath(path), "a scenario is saved as .json or .xlsx")


def fits_in_a_file(source: SourceList) -> bool:
    """Whether the list's files fit in a scenario's file. What it says of each job always does."""
    files = [file.data for file in source.files]
    return sum(map(len, files)) <= _MOST_PACKED or (
        sum(len(zlib.compress(data, 1)) for data in files) <= _MOST_PACKED
    )


def _pack_list(source: SourceList) -> str:
    """The list as one text: a line of JSON and then the files, compressed and in base 64."""
    if not fits_in_a_file(source):
        source = replace(source, reading=replace(source.reading, files=()))
    # A path would tell whoever gets the file about the sender's folders.
    names = {file.name: file.name.replace("\\", "/").rpartition("/")[2] for file in source.files}
    if len(set(names.values())) == len(names):
        source = replace(source, reading=source.reading.with_file_names(names))
    sizes = [(file.name, len(file.data)) for file in source.files]
    head = json.dumps([source.record(), to_json(source.scenario), sizes]).encode()
    data = b"".join((head, b"\n", *(file.data for file in source.files)))
    return base64.b64encode(zlib.compress(data)).decode()


def _unpack_list(text: object) -> SourceList | None:
    """The reverse of `_pack_list`; None if the text is damaged."""
    try:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(base64.b64decode(str(text)), limits.MAX_UNPACKED_BYTES)
        if not unpacker.eof:
            return None
        head, _, data = data.partition(b"\n")
        record, document, sizes = json.loads(head)
        files = []
        for name, size in sizes:
            files.append(InputFile(str(name), data[:size]))
            data = data[size:]
        return SourceList.of_record(record, from_json(document), files)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, zlib.error):
        return None
