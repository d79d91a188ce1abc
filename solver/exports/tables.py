"""An outcome as tables, in dates, hours and the scenario's unit where it has them."""

from solver.exports.outcome import PlanOutcome, plain
from solver.formats import COLUMNS, csv_bytes, to_sheets, workbook_bytes
from solver.formats.scenario_tables import Record, finish_cell, length_cell, start_cell
from solver.model import Scenario


def plan_records(outcome: PlanOutcome) -> list[Record]:
    scenario, plan = outcome.scenario, outcome.plan
    return [
        {
            "job": job.name,
            "start": start_cell(scenario, plan[job.name]),
            "finish": finish_cell(scenario, plan[job.name] + job.duration - 1),
            "arc": "|".join(job.arcs),
            "moved": plan[job.name] != job.current_start,
            "current_start": start_cell(scenario, job.current_start),
            "crew": job.crew,
            "description": job.description,
        }
        for job in outcome.jobs
    ]


def _move_columns(scenario: Scenario) -> tuple[str, ...]:
    shift = f"shift ({'h' if scenario.calendar else 'periods'})"
    return "job", "arc", "current_start", "new_start", shift, "description"


def move_records(outcome: PlanOutcome) -> list[Record]:
    scenario, plan = outcome.scenario, outcome.plan
    rows = (
        (
            job.name,
            "|".join(job.arcs),
            start_cell(scenario, job.current_start),
            start_cell(scenario, plan[job.name]),
            length_cell(scenario, plan[job.name] - job.current_start),
            job.description,
        )
        for job in outcome.moved
    )
    return [dict(zip(_move_columns(scenario), row, strict=True)) for row in rows]


def flow_records(outcome: PlanOutcome) -> list[Record]:
    scenario = outcome.scenario
    unit = f" ({scenario.unit})" if scenario.unit else ""
    flows = zip(outcome.proposed.flow, outcome.current.flow, strict=True)
    return [
        {
            "period": period,
            **({"begins": start_cell(scenario, period)} if scenario.calendar else {}),
            f"flow{unit}": plain(flow),
            f"current_plan{unit}": plain(current),
        }
        for period, (flow, current) in enumerate(flows, 1)
    ]


def summary_records(outcome: PlanOutcome) -> list[Record]:
    rows = [
        ("Scenario", outcome.scenario.name, ""),
        ("Horizon", outcome.describe_horizon(), ""),
        *((label, plain(value), unit) for label, value, unit in outcome.figures()),
        *(("Broken rule", broken.message, "") for broken in outcome.proposed.violations),
    ]
    return [dict(zip(("figure", "value", "unit"), row, strict=True)) for row in rows]


def plan_csv(outcome: PlanOutcome) -> bytes:
    scenario = outcome.scenario
    rows = [{"job": job, "start": start_cell(scenario, s)} for job, s in outcome.plan.items()]
    return csv_bytes(rows, COLUMNS["plan"])


def moves_csv(outcome: PlanOutcome) -> bytes:
    return csv_bytes(move_records(outcome), _move_columns(outcome.scenario))


def flow_csv(outcome: PlanOutcome) -> bytes:
    return csv_bytes(flow_records(outcome))


def plan_workbook(outcome: PlanOutcome) -> bytes:
    """The plan's sheets, and then the scenario's, so that the workbook can be opened again."""
    sheets = {
        "summary": summary_records(outcome),
        "plan": plan_records(outcome),
        "moves": move_records(outcome),
        "flow": flow_records(outcome),
        **to_sheets(outcome.scenario),
    }
    columns = {**COLUMNS, "moves": _move_columns(outcome.scenario)}
    if sheets["plan"]:
        del columns["plan"]
    return workbook_bytes(sheets, columns)
