"""Files to hand on: a plan as a workbook, CSV, calendar, report or JSON, and the template."""

from solver.exports.outcome import PlanOutcome
from solver.exports.plan_files import OWNER_FORMATS, PLAN_FORMATS, check_plan_path
from solver.exports.template import template_workbook

__all__ = ["OWNER_FORMATS", "PLAN_FORMATS", "PlanOutcome", "check_plan_path", "template_workbook"]
