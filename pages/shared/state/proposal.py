"""What becomes of a proposed plan, and of the run behind it, when the scenario is edited."""

from dataclasses import replace

from solver.model import Job, Plan, Scenario, allowed_starts


def carry_plan(plan: Plan, before: Scenario, after: Scenario) -> dict[str, int]:
    """The plan, made for `before`, as it applies to `after`.

    A job keeps its proposed start unless it is new, its planned start was edited, or its own
    rules no longer allow that start.
    """
    carried = after.current_plan
    offset = _period_offset(before, after)
    if offset is None:
        return carried
    known = {job.name: job for job in before.jobs}
    same_rules = not offset and (before.horizon, before.freeze_before) == (
        after.horizon,
        after.freeze_before,
    )
    for job in after.jobs:
        old = known.get(job.name)
        if old is None or job.name not in plan or plan[job.name] == old.current_start:
            continue
        start = plan[job.name] + offset
        if (same_rules and old == job) or (
            not _replanned(old, job, offset) and start in allowed_starts(after, job)
        ):
            carried[job.name] = start
    return carried


def _replanned(old: Job, new: Job, offset: int) -> bool:
    return new.planned_start is not None and new.planned_start != old.current_start + offset


def _period_offset(before: Scenario, after: Scenario) -> int | None:
    """How period numbers shift between the calendars; None if their periods do not line up."""
    if before.calendar is None or after.calendar is None:
        return 0
    periods, rest = divmod(before.calendar.start - after.calendar.start, after.calendar.period)
    return periods if before.calendar.period == after.calendar.period and not rest else None


def is_copy(scenario: Scenario, original: Scenario) -> bool:
    """Whether it has most of the original's jobs, on the same equipment at the same time."""
    jobs = {(job.name, job.arcs, job.current_start) for job in scenario.jobs}
    shared = sum((job.name, job.arcs, job.current_start) in jobs for job in original.jobs)
    return 2 * shared > len(original.jobs)


def still_answers(solved: Scenario, starts: Plan, scenario: Scenario) -> bool:
    """Whether a run on `solved` holds for `scenario`: unedited, but for accepting a plan."""
    labels = ("name", "description", "unit", "list_choices", "jobs")
    settings = [field for field in Scenario.__dataclass_fields__ if field not in labels]
    if any(getattr(solved, field) != getattr(scenario, field) for field in settings):
        return False
    if solved.jobs == scenario.jobs:
        return True
    if len(solved.jobs) != len(scenario.jobs):
        return False
    return all(
        old == new or (old.name in starts and new == replace(old, planned_start=starts[old.name]))
        for old, new in zip(solved.jobs, scenario.jobs, strict=True)
    )
