"""What the stockpiles and the capacity changes have to do with a loss, in plain sentences."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from pages.shared.state.shown_plan import ShownPlan
from solver.analysis.losses import Dip, JobCost
from solver.analysis.replanning import is_stock_known
from solver.analysis.stock import StockLimit
from solver.flow import Evaluator
from solver.model import Job, Scenario, formatting
from solver.model.capacities import changed_capacities
from solver.model.readings import stocktakes
from solver.model.rules import quote_names

_MOST_NAMED = 2


def is_covered(cost: JobCost) -> bool:
    """Whether the job costs nothing, and would cost something on its own but for the stock."""
    return bool(cost.covered) and not (cost.share or cost.cost or cost.alone)


def about_readings(shown: ShownPlan) -> str:
    """What the stock readings have to do with the figures; empty if there are none."""
    scenario, taken = shown.scenario, stocktakes(shown.scenario)
    if not taken:
        return ""
    times = scenario.describe_start(taken[-1].period)
    times = f"{len(taken):,} times, last at {times}" if len(taken) > 1 else f"at {times}"
    words = f"Stock was recorded {times}. No job’s effect reaches across a reading."
    if extra := sum(sum(each.measured) - sum(each.expected) for each in taken):
        amount, way = formatting.amount(scenario, abs(extra)), "more" if extra > 0 else "less"
        words += f" The piles held {amount} {way} than expected, which is put down to no job."
    return words


def about_foreseen(shown: ShownPlan) -> str:
    """A warning of the breakdowns that stock can be made ready for; empty if there are none."""
    scenario = shown.scenario
    breakdowns = (job.name for job in scenario.jobs if job.breakdown)
    names = tuple(job for job in breakdowns if not is_stock_known(scenario, shown.plan[job]))
    return bool(names) * (
        f"There is no stock reading at the start of {quote_names(names, 3)}. So the yard is made "
        "ready as if the breakdown were known in advance, and it may cost more than is shown. To "
        "mend that, remove it on Edit, and add it on What-if with everything before it frozen."
    )


def limits_in_dip(scenario: Scenario, dip: Dip) -> str:
    if dip.limits and (limit := dip.limits[0]).first > dip.last:
        when = scenario.describe_start(limit.first)
        if limit.kind == "full":
            return f"The ships cannot catch up before {limit.stockpile} fills up ({when})."
        return f"The coal coming in cannot catch up before {limit.stockpile} runs empty ({when})."
    return _limits(scenario, dip.limits, dip.first, "this dip")


def limits_in_job(shown: ShownPlan, job: Job) -> str:
    """The piles that gave out while the job was under way and losing flow."""
    first = shown.plan[job.name]
    reached: dict[str, StockLimit] = {}
    for dip in shown.dips:
        for limit in dip.limits if job.name in dip.causes else ():
            if limit.first < first + job.duration and limit.last >= first:
                reached.setdefault(limit.stockpile, limit)
    limits = sorted(reached.values(), key=lambda limit: limit.first)
    what = "this closure" if job.reduction == 1 else "this outage"
    return _limits(shown.scenario, limits, first, what)


def _limits(scenario: Scenario, limits: Sequence[StockLimit], first: int, what: str) -> str:
    piles, sentences = {pile.name: pile for pile in scenario.stockpiles}, []
    known = {(name, 1): pile.opening_stock for name, pile in piles.items()}
    known |= {(row.stockpile, row.time): row.stock for row in scenario.stock_readings}
    for limit in limits:
        pile, empty = piles[limit.stockpile], limit.kind == "empty"
        level = pile.minimum if empty else pile.capacity
        opened_so = known.get((pile.name, limit.first)) == level
        if limit.first < first or (opened_so and limit.first == first):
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


def why_free_alone(shown: ShownPlan, job: Job, cost: JobCost) -> str:
    """Why a job would cost nothing if it were the only one."""
    scenario, plan = shown.scenario, shown.plan
    start = plan[job.name]
    if is_covered(cost):
        without = formatting.amount(scenario, cost.covered)
        others = (other for other in scenario.jobs if other.name != job.name)
        if any(-other.duration < plan[other.name] - start < job.duration for other in others):
            without += " on its own"
        return f"The yard covers this outage: with no stockpiles it would cost {without}."
    if cost.covered:
        return "The yard would cover it if there were no other work."
    changed = [
        f"{arc} at {formatting.rate(scenario, capacity)}"
        for arc, capacities in making_room(scenario, job, start).items()
        for capacity in capacities
    ]
    if changed:
        more = " and others" * (len(changed) > _MOST_NAMED)
        return f"A capacity change makes room for it: {', '.join(changed[:_MOST_NAMED])}{more}."
    return "The capacity that it leaves is enough for the full flow."


def making_room(scenario: Scenario, job: Job, start: int) -> dict[str, list[float]]:
    """For a job that is free on its own: the unusual capacities that make it so, by arc.

    Other arcs may have unusual capacities at the time too, so each is tried at its usual one.
    """
    alone = Job(job.name, job.arcs, job.duration, 1, 1, reduction=job.reduction)
    bare = Scenario(
        scenario.arcs, (alone,), scenario.horizon, sources=scenario.sources, sinks=scenario.sinks
    )

    def is_free(arcs: Collection[str]) -> bool:
        changes = tuple(change for change in scenario.capacity_changes if change.arc in arcs)
        evaluator = Evaluator(replace(bare, capacity_changes=changes))
        return math.isclose(
            evaluator.total({job.name: start}),
            evaluator.total({}),
            rel_tol=1e-10 if scenario.shared_machines else 1e-13,
        )

    unusual = {
        arc: list(dict.fromkeys(during[during != scenario.arc(arc).capacity].tolist()))
        for arc, row in changed_capacities(scenario).items()
        for during in [row[start - 1 : start - 1 + job.duration]]
    }
    needed = {arc: capacities for arc, capacities in unusual.items() if capacities}
    if not needed or is_free(()):
        return {}
    while spare := next((arc for arc in needed if is_free(needed.keys() - {arc})), None):
        del needed[spare]
    return needed
