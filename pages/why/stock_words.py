"""What the stockpiles and the capacity changes have to do with a loss, in plain sentences."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from pages.why.subject import Subject
from solver.analysis import Dip, JobCost, StockLimit
from solver.flow import Evaluator
from solver.model import Job, Scenario, formatting
from solver.model.capacities import changed_capacities

_MOST_NAMED = 2


def is_covered(cost: JobCost) -> bool:
    """Whether the job costs nothing, and would cost something on its own but for the stock."""
    return bool(cost.covered) and not (cost.share or cost.cost or cost.alone)


def limits_in_dip(scenario: Scenario, dip: Dip) -> str:
    if dip.limits and (limit := dip.limits[0]).first > dip.last:
        when = formatting.when(scenario, limit.first)
        if limit.kind == "full":
            return f"The ships cannot catch up before {limit.stockpile} fills up ({when})."
        return f"The coal coming in cannot catch up before {limit.stockpile} runs empty ({when})."
    return _limits(scenario, dip.limits, dip.first, "this dip")


def limits_in_job(subject: Subject, job: Job) -> str:
    """The piles that gave out while the job was under way and losing flow."""
    first = subject.plan[job.name]
    reached: dict[str, StockLimit] = {}
    for dip in subject.dips:
        for limit in dip.limits if job.name in dip.causes else ():
            if limit.first < first + job.duration and limit.last >= first:
                reached.setdefault(limit.stockpile, limit)
    limits = sorted(reached.values(), key=lambda limit: limit.first)
    what = "this closure" if job.reduction == 1 else "this outage"
    return _limits(subject.scenario, limits, first, what)


def _limits(scenario: Scenario, limits: Sequence[StockLimit], first: int, what: str) -> str:
    piles, sentences = {pile.name: pile for pile in scenario.stockpiles}, []
    for limit in limits:
        pile, empty = piles[limit.stockpile], limit.kind == "empty"
        opened_so = limit.first == 1 and pile.opening_stock == (
            pile.minimum if empty else pile.capacity
        )
        if limit.first < first or opened_so:
            sentences.append(f"{pile.name} was already {limit.kind} when {what} began.")
        else:
            after = formatting.length(scenario, limit.first - first + 1)
            verb = "ran empty" if empty else "filled up"
            sentences.append(f"{pile.name} {verb} {after} into {what}.")
    if (rest := len(sentences) - _MOST_NAMED) > 1:
        sentences[_MOST_NAMED:] = [f"{rest:,} more stockpiles were at their limits too."]
    if any(limit.kind == "empty" and piles[limit.stockpile].minimum for limit in limits):
        sentences.append("Empty means down to the minimum stock.")
    return " ".join(sentences)


def why_free_alone(subject: Subject, job: Job, cost: JobCost) -> str:
    """Why a job would cost nothing if it were the only one."""
    scenario, start = subject.scenario, subject.plan[job.name]
    if cost.covered:
        without = formatting.amount(scenario, cost.covered)
        if is_covered(cost):
            return f"The yard covers this outage: with no stockpiles it would cost {without}."
        return "The yard would cover it if there were no other work."
    changed = [
        f"{arc} at {formatting.rate(scenario, capacity)}"
        for arc, row in changed_capacities(scenario).items()
        for capacity in dict.fromkeys(row[start - 1 : start - 1 + job.duration].tolist())
        if capacity != scenario.arc(arc).capacity
    ]
    if changed and (usual := _usual(subject.key, scenario)).total({job.name: start}) < usual.total(
        {}
    ):
        more = " and others" * (len(changed) > _MOST_NAMED)
        return f"A capacity change makes room for it: {', '.join(changed[:_MOST_NAMED])}{more}."
    return "Other equipment has the capacity to cover for it."


@st.cache_resource(max_entries=4, show_spinner=False)
def _usual(key: object, _scenario: Scenario) -> Evaluator:
    return Evaluator(replace(_scenario, stockpiles=(), capacity_changes=()))
