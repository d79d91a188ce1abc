"""Saving a scenario."""

import os
from pathlib import Path

from solver.formats.files import StrPath, refusal, write_atomically
from solver.formats.scenario_json import to_json
from solver.formats.scenario_tables import columns_of, to_sheets
from solver.formats.sheets.workbook_writer import workbook_bytes
from solver.model import Scenario
from solver.model.errors import require
from solver.model.scenario import A_SCENARIO


def write(scenario: Scenario, path: StrPath) -> None:
    """Save a scenario. A failure leaves the old file as it was.

    Args:
        scenario: What to save.
        path: Where. Its extension, .json or .xlsx, chooses the format.

    Raises:
        InputError: If the extension is another, or the file cannot be written.
    """
    require(scenario, Scenario, A_SCENARIO)
    match Path(path).suffix.lower():
        case ".json":
            write_atomically(path, to_json(scenario).encode())
        case ".xlsx":
            sheets = to_sheets(scenario)
            write_atomically(path, workbook_bytes(sheets, columns_of(sheets)))
        case _:
            raise refusal(os.fspath(path), "a scenario is saved as .json or .xlsx")
