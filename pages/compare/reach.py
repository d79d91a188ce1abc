"""Saying when a scenario is beyond the paper's four algorithms."""

from collections.abc import Sequence

from pages.shared.wording.text import count
from solver.algorithms import PAPER_ALGORITHMS
from solver.model import Scenario, formatting
from solver.model.rules import allowed_starts
from solver.storage import StoredRun

# The master has a variable for each start. Some benchmark instances with more are proven in
# seconds, but not the default sample, which has 7,900.
_MANY_STARTS = 7000
_ADVICE = "To see them finish, try **Prepared cases**."


def forecast(scenario: Scenario) -> str:
    """Before a run. Empty unless the scenario is clearly too large."""
    starts = sum(len(allowed_starts(scenario, job)) for job in scenario.jobs)
    if starts < _MANY_STARTS:
        return ""
    return (
        f"This scenario is large for the paper’s four: its {count(len(scenario.jobs), 'job')} have "
        f"{starts:,} possible starts. They may well not prove a best plan in seconds. {_ADVICE}"
    )


def verdict(runs: Sequence[StoredRun]) -> str:
    """After a comparison. Empty unless those of the paper's four all had their time, in vain."""
    papers = [run for run in runs if run.options.algorithm in PAPER_ALGORITHMS]
    results = [run.result for run in papers if run.state == "finished" and run.result]
    if not papers or len(results) < len(papers):
        return ""
    if any(result.status in ("optimal", "infeasible") for result in results):
        return ""
    gaps = [result.gap for result in results if result.gap is not None]
    nearest = f": the smallest gap left is {formatting.percent(min(gaps))}" if gaps else ""
    seconds = papers[0].options.time_limit
    return f"Too large for the paper’s algorithms in {seconds:g} s{nearest}. {_ADVICE}"
