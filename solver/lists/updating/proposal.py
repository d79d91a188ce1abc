"""What becomes of a proposed plan when its scenario is edited or updated."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from solver.algorithms import mend_plan
from solver.lists.updating.horizon import period_offset
from solver.lists.updating.merge import ScenarioUpdate
from solver.lists.updating.report import describe_move
from solver.model import Plan, Scenario, Violation, allowed_starts, moved_jobs, violations
from solver.model.identity import same_jobs, with_names
from solver.model.negotiation import with_jobs

_SECONDS_TO_MEND = 5.0
_WHY_DROPPED = {
    "gone": "The job is gone",
    "re-dated": "The list has given the job another date",
    "begun": "The job has begun",
    "done": "The job is done",
}


@dataclass(frozen=True)
class MendedProposal:
    """The plan for the updated scenario, and what became of each move that was proposed."""

    scenario: Scenario
    plan: dict[str, int]
    carried: dict[str, int]  # the plan before it was mended
    kept: Sequence[str]
    agreed: Sequence[str]  # the list has them at the proposed date
    dropped: Mapping[str, str]  # with the reason
    broken: Sequence[Violation]  # by `plan`
    is_stuck: bool  # mending was tried, and failed

    @property
    def mended(self) -> dict[str, str]:
        """The jobs that moved to keep the rules, and how."""
        return {
            job: describe_move(self.scenario, self.carried[job], start)
            for job, start in self.plan.items()
            if start != self.carried[job]
        }

    def summary(self) -> Iterator[str]:
        for jobs, one, several in (
            (self.kept, "move stays", "moves stay"),
            (self.agreed, "move is in the list now", "moves are in the list now"),
            (self.dropped, "move is dropped", "moves are dropped"),
            (self.mended, "job moves to keep the rules", "jobs move to keep the rules"),
        ):
            if jobs:
                yield f"{len(jobs):,} {one if len(jobs) == 1 else several}"


def mend_proposal(update: ScenarioUpdate, plan: Plan | None = None) -> MendedProposal:
    """Carries over `plan`, or else the current one, and moves few jobs if rules are then broken.

    A current plan that broke rules before is left for the optimiser.
    """
    before, after, names = update.before, update.scenario, update.spellings
    plan = {
        names.get(job, job): start for job, start in {**before.current_plan, **(plan or {})}.items()
    }
    if names:
        before = with_jobs(before, (with_names(job, names) for job in before.jobs))
    proposed, offset = moved_jobs(before, plan), period_offset(before, after) or 0
    carried = carry_plan(plan, before, after)
    broken, mended = violations(after, carried), None
    tried = bool(broken) and not update.changes_nothing
    tried = tried and bool(proposed or not violations(before, plan))
    if tried:
        mended = _mend(after, carried, {change.job for change in update.of("re-dated")})
    final, current = mended or carried, after.current_plan
    there = [job for job in proposed if carried.get(job) == plan[job] + offset]
    reasons = {c.job: _WHY_DROPPED[c.kind] for c in update.changes if c.kind in _WHY_DROPPED}
    return MendedProposal(
        after,
        final,
        carried,
        kept=[job for job in there if final[job] == carried[job] != current[job]],
        agreed=[job for job in there if carried[job] == current[job]],
        dropped={
            job: reasons.get(job, "The job may no longer start then")
            for job in proposed
            if carried.get(job) != plan[job] + offset
        },
        broken=() if mended else broken,
        is_stuck=tried and not mended,
    )


def _mend(scenario: Scenario, starts: Plan, redated: Collection[str]) -> dict[str, int] | None:
    """A nearby plan that keeps the rules. Re-dated jobs stay put if others can make way."""
    jobs = tuple(
        replace(job, pinned=True)
        if job.name in redated and job.current_start in allowed_starts(scenario, job)
        else job
        for job in scenario.jobs
    )
    held = jobs != scenario.jobs and mend_plan(
        replace(scenario, jobs=jobs), starts, _SECONDS_TO_MEND
    )
    return held or mend_plan(scenario, starts, _SECONDS_TO_MEND)


def carry_plan(plan: Plan, before: Scenario, after: Scenario) -> dict[str, int]:
    """The plan, made for `before`, as it applies to `after`.

    A job keeps its proposed date, whatever it is now called, unless its planned start was edited
    or its own rules no longer allow that date. Between two periods, it takes the earlier if it may.
    """
    carried, offset = after.current_plan, period_offset(before, after)
    moved = [
        job for job in before.jobs if plan.get(job.name, job.current_start) != job.current_start
    ]
    same_rules = offset == 0 and (before.horizon, before.freeze_before) == (
        after.horizon,
        after.freeze_before,
    )
    now = same_jobs(before.jobs, after.jobs) if moved else {}
    for old in moved:
        if (job := now.get(old.name)) is None:
            continue
        same_answers = before.answers_for(old.name) == after.answers_for(job.name)
        if same_rules and old == job and same_answers:
            carried[job.name] = plan[old.name]
        elif job.planned_start in (None, *_periods_near(old.current_start, before, after)):
            allowed = allowed_starts(after, job)
            starts = (s for s in _periods_near(plan[old.name], before, after) if s in allowed)
            carried[job.name] = next(starts, job.current_start)
    return carried


def _periods_near(period: int, before: Scenario, after: Scenario) -> tuple[int, ...]:
    """The period of `after` that begins when this one of `before` does, or the two around that."""
    if before.calendar is None or after.calendar is None:
        return (period,)
    moment = before.calendar.begins(period)
    first = after.calendar.period_at(moment)
    return (first,) if after.calendar.begins(first) == moment else (first, first + 1)
