"""Files to hand on: a plan as a workbook, CSV, calendar, report or JSON, and the template."""

import os
from collections.abc import Callable, Collection
from pathlib import Path

from solver.exports.calendar_file import calendar_of, plan_calendar
from solver.exports.documents import plan_json
from solver.exports.outcome import PlanOutcome
from solver.exports.owner_sheets import owner_csv, owner_workbook
from solver.exports.owners import Owner
from solver.exports.report import plan_report
from solver.exports.tables import plan_csv, plan_workbook
from solver.exports.template import template_workbook
from solver.formats.files import StrPath, refusal
from solver.model import Scenario

PLAN_FORMATS: dict[str, Callable[[PlanOutcome], bytes]] = {
    ".csv": plan_csv,
    ".json": plan_json,
    ".xlsx": plan_workbook,
    ".ics": plan_calendar,
    ".html": plan_report,
}
OWNER_FORMATS: dict[str, Callable[[PlanOutcome, Owner], bytes]] = {
    ".xlsx": owner_workbook,
    ".csv": owner_csv,
    ".ics": plan_calendar,
}


def check_plan_path(
    path: StrPath, scenario: Scenario, formats: Collection[str] = PLAN_FORMATS
) -> str:
    """The path's extension, if a plan of this scenario can be written in that format."""
    suffix = Path(path).suffix.lower()
    if suffix not in formats:
        raise refusal(os.fspath(path), f"the name must end in one of {', '.join(formats)}")
    if suffix == ".ics":
        calendar_of(scenario)
    return suffix
