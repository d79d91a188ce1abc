"""The figures in the report and the workbook, against networkx."""

import io
import re
from dataclasses import replace

import openpyxl
import pytest

from solver import Job
from solver.exports import PLAN_FORMATS, PlanOutcome
from solver.samples import load_sample
from tests.oracles import running_at
from tests.yards import oracle_total, terminals


@pytest.mark.parametrize("seed", range(6))
def test_the_summary_the_flows_and_the_shares(seed):
    scenario = terminals(seed, pads=1 + seed % 3, jobs=8)
    plan = {job.name: job.latest_start - n % 4 for n, job in enumerate(scenario.jobs)}
    total, current, ideal = (oracle_total(scenario, p) for p in (plan, scenario.current_plan, {}))
    outcome = PlanOutcome(scenario, plan, upper_bound=ideal)
    book = openpyxl.load_workbook(io.BytesIO(PLAN_FORMATS[".xlsx"](outcome)))
    summary = {label: value for label, value, _ in book["summary"].values}
    periods = range(1, scenario.horizon + 1)
    expected = {
        "Throughput": total,
        "Current plan": current,
        "Gain over the current plan": total - current,
        "Lost to maintenance": ideal - total,
        "Jobs moved": 6,
        "Most jobs at once: The whole site": max(
            len(running_at(scenario, plan, t)) for t in periods
        ),
    }
    assert {label: summary[label] for label in expected} == pytest.approx(expected)
    columns = {name: values for name, *values in zip(*book["flow"].values, strict=True)}
    assert (sum(columns["flow"]), sum(columns["current_plan"])) == pytest.approx((total, current))
    rise = sum(columns[f"stock {p.name}"][-1] - p.opening_stock for p in scenario.stockpiles)
    assert sum(columns["coal_in"]) == pytest.approx(total + rise)

    report = PLAN_FORMATS[".html"](outcome).decode()
    costly = report.partition("Outages that cost most")[2].partition("</table>")[0]
    shares = {job: float(s) for job, s in re.findall(r"<td>(j\d)<.*<td>([\d.]+)</td>", costly)}
    assert sum(shares.values()) == pytest.approx(ideal - total, rel=1e-3)
    assert oracle_total(scenario, {job: plan[job] for job in shares}) == total


def test_a_breakdown_does_not_count_towards_the_sites_limit():
    toy = load_sample("toy")
    broken = Job("Derailment", "Rail line", 12, 1, 1, breakdown=True)
    outcome = PlanOutcome(replace(toy, jobs=[*toy.jobs, broken], max_jobs_at_once=2), {})
    site = next(outcome.loads())
    assert (site.proposed, site.limit, outcome.proposed.violations) == (2, 2, ())
