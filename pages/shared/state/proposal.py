"""Whether a scenario is still, in effect, the one that a run solved or a list was imported into."""

from dataclasses import replace

from solver.model import Job, Plan, Scenario, allowed_starts
from solver.model.fields import fields_of, without
from solver.model.negotiation import change_cost, circulated_start, cost_amounts, is_held
from solver.model.records import REFUSED


def is_copy(scenario: Scenario, original: Scenario) -> bool:
    """Whether it has most of the original's jobs, on the same equipment at the same time."""
    jobs = {(job.key, job.arcs, job.current_start) for job in scenario.jobs}
    shared = sum((job.key, job.arcs, job.current_start) in jobs for job in original.jobs)
    return 2 * shared > len(original.jobs)


def still_answers(solved: Scenario, starts: Plan, scenario: Scenario) -> bool:
    """Whether a run on `solved` needs no repeating for `scenario`.

    That is so if nothing has been edited, or a plan has only been sent, agreed to or accepted.
    """
    declared = (f.name for f in fields_of(Scenario) if f.affects_result and not f.is_bookkeeping)
    # A run that found no plan may have been stopped by any answer.
    apart = ("jobs", "series", *(("answers", "change_cost") if starts else ()))
    if any(getattr(solved, f) != getattr(scenario, f) for f in declared if f not in apart):
        return False
    if _refused(solved) != _refused(scenario) or len(_rows(solved)) != len(_rows(scenario)):
        return False
    if scenario.answers and scenario.change_cost < solved.change_cost:
        return False

    def is_same(old: Job, new: Job) -> bool:
        old, new = without(old, "owner"), without(new, "owner")
        return new in (old, replace(old, planned_start=starts.get(old.name, old.planned_start)))

    pairs = zip(_rows(solved), _rows(scenario), strict=True)
    return all(old == new or is_same(old, new) for old, new in pairs)


def _rows(scenario: Scenario) -> tuple[Job, ...]:
    return (*scenario.jobs, *scenario.series)


def _refused(scenario: Scenario) -> set[str]:
    return {row.job for row in scenario.last_answers if row.answer == REFUSED}


def bound_holds(solved: Scenario, scenario: Scenario) -> bool:
    """Whether the bound of a run that `still_answers` is a bound for `scenario` too.

    It is, unless some plan has become allowed or cheaper.
    """
    if solved.current_plan != scenario.current_plan:  # all of these count from the current plan
        counted = solved.move_step or solved.answers or cost_amounts(solved)
        return not counted and solved.max_moves is None
    for old, new in zip(solved.jobs, scenario.jobs, strict=True):
        if solved.answers_for(old.name) != scenario.answers_for(new.name):
            was, now = allowed_starts(solved, old), allowed_starts(scenario, new)
            if not set(now.tolist()) <= set(was.tolist()):
                return False
        if paid := change_cost(solved, old):
            is_no_cheaper = is_held(scenario, new) or scenario.change_cost >= paid
            if not is_no_cheaper or circulated_start(solved, old) != circulated_start(
                scenario, new
            ):
                return False
    return True
