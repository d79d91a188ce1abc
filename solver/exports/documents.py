"""The JSON objects that the command line prints. Outside scripts rely on their keys."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from solver.exports.outcome import PlanOutcome, apart_from_answers, plain
from solver.model import Result, Violation
from solver.model.negotiation import plan_costs

Document = dict[str, Any]


def _rules(violations: Iterable[Violation]) -> list[Document]:
    return [{"rule": v.rule, "jobs": list(v.jobs), "message": v.message} for v in violations]


def plan_document(outcome: PlanOutcome) -> Document:
    """What `evaluate --json` prints. A plan that breaks a rule is "infeasible", but has flows."""
    scenario, calendar, proposed = outcome.scenario, outcome.scenario.calendar, outcome.proposed
    bound = proposed.ideal_flow if outcome.upper_bound is None else outcome.upper_bound
    document: Document = {
        "status": "infeasible" if proposed.violations else "feasible",
        "total_flow": plain(proposed.total_flow),
        "objective": plain(proposed.total_flow - plan_costs(scenario, outcome.plan)),
        "upper_bound": plain(bound),
        "seconds": 0,
        "current_total_flow": plain(outcome.current.total_flow),
        "ideal_flow": plain(proposed.ideal_flow),
        "violations": _rules(proposed.violations),
        "current_violations": _rules(apart_from_answers(outcome.current)),
        "moved": [job.name for job in outcome.moved],
        "horizon": scenario.horizon,
        "sources": list(scenario.sources),
        "sinks": list(scenario.sinks),
        "unit": scenario.unit,
        "start": calendar.start.isoformat() if calendar else None,
        "period_hours": plain(calendar.period_hours) if calendar else None,
        "starts": outcome.plan,
        "flow": [plain(flow) for flow in proposed.flow],
        "stock": {pile: list(map(plain, levels)) for pile, levels in proposed.stock.items()},
    }
    if outcome.scenario.last_reading:
        document["last_reading"] = outcome.scenario.last_reading
        document["flow_from_last_reading"] = plain(outcome.still_to_ship)
        document["shortfall"] = plain(proposed.shortfall)
    if calendar:
        times = {job: calendar.begins(start).isoformat() for job, start in outcome.plan.items()}
        document["start_times"] = times
    return document


def result_document(outcome: PlanOutcome, result: Result) -> Document:
    """What `solve --json` prints: the plan's document, and how the search went."""
    document = plan_document(outcome) | {
        "status": result.status,
        "objective": None if result.objective is None else plain(result.objective),
        "upper_bound": None if result.upper_bound is None else plain(result.upper_bound),
        "seconds": round(result.seconds, 3),
        "gap": result.gap,
        "algorithm": result.algorithm,
        "backend": result.backend,
        "stopped": result.stopped,
        "skipped": result.skipped,
        "conflict": _rules(result.conflict),
        "notes": list(result.notes),
        "history": [asdict(moment) for moment in result.history],
    }
    if result.total_flow is None:
        for key in ("start_times", "flow_from_last_reading", "shortfall"):
            document.pop(key, None)
        document |= {"total_flow": None, "violations": [], "moved": [], "starts": {}, "flow": []}
        document["stock"] = {}
    return document


def dump(document: Document) -> str:
    """One line of ASCII, which any console can show."""
    return json.dumps(document, allow_nan=False)


def plan_json(outcome: PlanOutcome) -> bytes:
    return f"{dump(plan_document(outcome))}\n".encode()
