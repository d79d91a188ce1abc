"""An outcome as tables, in dates, hours and the scenario's unit where it has them."""

import math

from solver.analysis.stock import coal_in
from solver.exports.outcome import PlanOutcome, plain
from solver.exports.series import total_stock
from solver.formats import csv_bytes, workbook_bytes
from solver.formats.scenario_tables import (
    COLUMNS,
    Record,
    columns_of,
    finish_cell,
    length_cell,
    start_cell,
)
from solver.lists.companions import Companions, scenario_sheets
from solver.lists.source_list import SourceList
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
            "crew": "|".join(job.crews),
            "description": job.description,
        }
        for job in outcome.jobs
    ]


def move_columns(scenario: Scenario) -> tuple[str, ...]:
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
    return [dict(zip(move_columns(scenario), row, strict=True)) for row in rows]


def flow_records(outcome: PlanOutcome) -> list[Record]:
    scenario = outcome.scenario
    unit = f" ({scenario.unit})" if scenario.unit else ""
    columns = {"flow": outcome.proposed.flow, "current_plan": outcome.current.flow}
    if stock := outcome.proposed.stock:
        columns["coal_in"] = _coal_in(outcome)
        columns |= {f"stock {pile}": levels for pile, levels in stock.items()}
    return [
        {
            "period": period,
            **({"begins": start_cell(scenario, period)} if scenario.calendar else {}),
            **{name + unit: plain(values[period - 1]) for name, values in columns.items()},
        }
        for period in range(1, scenario.horizon + 1)
    ]


def _coal_in(outcome: PlanOutcome) -> tuple[float, ...]:
    """What leaves the sources in each period: the flow out, and the rise in stock."""
    arrivals = coal_in(outcome.scenario, outcome.proposed)
    largest = max(total_stock(outcome.scenario.stockpiles, outcome.proposed).max(), arrivals.max())
    digits = 13 - math.ceil(math.log10(largest or 1))  # the rest is the subtraction's error
    return tuple(round(amount, digits) for amount in arrivals.tolist())


def summary_records(outcome: PlanOutcome) -> list[Record]:
    rows = [
        ("Scenario", outcome.scenario.name, ""),
        ("Horizon", outcome.describe_horizon(), ""),
        *((label, plain(value), unit) for label, value, unit in outcome.figures()),
    ]
    rows += [("Stock readings", text, "")] if (text := outcome.describe_readings()) else []
    for load in outcome.loads():
        limit = "no limit" if load.limit is None else f"limit {load.limit:,}"
        rows.append((f"Most jobs at once: {load.subject}", load.proposed, limit))
    rows += (("Broken rule", broken.message, "") for broken in outcome.proposed.violations)
    return [dict(zip(("figure", "value", "unit"), row, strict=True)) for row in rows]


def plan_workbook(outcome: PlanOutcome, source: SourceList | None = None) -> bytes:
    """The plan's sheets, and then the scenario's, so that the workbook can be opened again."""
    own = scenario_sheets(outcome.scenario, Companions(source=source))
    sheets = {
        "summary": summary_records(outcome),
        "plan": plan_records(outcome),
        "moves": move_records(outcome),
        "flow": flow_records(outcome),
        **own,
    }
    columns = {**columns_of(own), "moves": move_columns(outcome.scenario)}
    if not sheets["plan"]:
        columns["plan"] = COLUMNS["plan"]
    return workbook_bytes(sheets, columns)


def plan_csv(outcome: PlanOutcome) -> bytes:
    scenario = outcome.scenario
    rows = [{"job": job, "start": start_cell(scenario, s)} for job, s in outcome.plan.items()]
    return csv_bytes(rows, COLUMNS["plan"])


def moves_csv(outcome: PlanOutcome) -> bytes:
    return csv_bytes(move_records(outcome), move_columns(outcome.scenario))


def flow_csv(outcome: PlanOutcome) -> bytes:
    return csv_bytes(flow_records(outcome))
