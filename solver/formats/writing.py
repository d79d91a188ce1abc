"""Saving a scenario."""

import os
from pathlib import Path

from solver.formats.companions import Companions, scenario_json, scenario_sheets
from solver.formats.files import StrPath, refusal, write_atomically
from solver.formats.scenario_tables import columns_of
from solver.formats.sheets.workbook_writer import workbook_bytes
from solver.model import Scenario
from solver.model.errors import require
from solver.model.scenario import A_SCENARIO


def write(scenario: Scenario, path: StrPath, beside: Companions | None = None) -> None:
    """Save a scenario. A failure leaves the old file as it was.

    Args:
        scenario: What to save.
        path: Where. Its extension, .json or .xlsx, chooses the format.
        beside: A proposal and a list of jobs to keep in the file, as `solver.formats.Companions`.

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
