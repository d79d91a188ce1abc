"""What becomes of owners' answers when a new list updates the scenario."""

from collections.abc import Mapping
from dataclasses import replace

from solver.lists.updating.horizon import period_offset
from solver.lists.updating.report import JobChange
from solver.model import Answer, Job, Scenario, allowed_starts
from solver.model.fields import shifted
from solver.model.negotiation import with_frozen_agreements
from solver.model.records import AGREED, ASKED, REFUSED
from solver.model.rules import is_frozen

_NOUNS = {ASKED: "The request to move it", AGREED: "The agreement", REFUSED: "The refusal"}


def with_lasting_answers(
    before: Scenario,
    after: Scenario,
    names: Mapping[str, str],
    progress: Mapping[str, str],
    changes: list[JobChange],
    *,
    knows_last_list: bool,
) -> Scenario:
    """`after`, with the answers of `before` that still mean something. `changes` hears of the rest.

    `names` has the jobs' new names, and `progress` says which have begun or are done.
    """
    if not before.answers:
        return after
    offset, when = period_offset(before, after) or 0, after.describe_start
    # A start is judged by the job's own rules. The freeze is seen to afterwards.
    was_free, free = (
        replace(s, answers=(), move_step=None, freeze_before=None) for s in (before, after)
    )

    def why_it_lapses(old: Job, job: Job, last: Answer, is_redated: bool) -> str:
        held = last.start if last.answer != REFUSED and last.start else old.current_start + offset
        if (state := progress.get(job.name)) == "done":
            return "the job is done"
        if state:
            return f"the job began at {when(job.current_start)}" * (job.current_start != held)
        if last.answer == REFUSED or last.start is None:
            return ""
        # With no last list, one that still has the old date of an accepted move looks re-dated.
        if is_redated and (knows_last_list or old.current_start + offset != last.start):
            return f"the list now has the job at {when(job.current_start)}"
        if not 1 <= last.start <= after.horizon - job.duration + 1:
            return "the job would then lie outside the horizon"
        if last.start - offset in allowed_starts(was_free, old):
            return "the job may no longer start then" * (held not in allowed_starts(free, job))
        return ""

    answers: list[Answer] = []
    for old in (job for job in before.jobs if before.answers_for(job.name)):
        name = names.get(old.name, old.name)
        *earlier, last = (
            replace(shifted(row, offset), job=name) for row in before.answers_for(old.name)
        )
        if not after.has_job(name):
            changes.append(_lapse(after, last, "the job is gone", "answer"))
            continue
        job = after.job(name)
        is_redated = job.planned_start not in (None, old.current_start + offset)
        if is_redated and job.current_start == last.start and progress.get(name) != "done":
            answers += (*earlier, replace(last, answer=AGREED))
            if last.answer != AGREED:
                detail = f"The list has the date that was {last.answer}, so it counts as agreed"
                changes.append(JobChange("answer", name, detail))
        elif why := why_it_lapses(old, job, last, is_redated):
            is_loss = last.answer == AGREED and progress.get(name) != "done"
            changes.append(_lapse(after, last, why, "check" if is_loss else "answer"))
            answers += earlier if last.answer == ASKED and not progress.get(name) else ()
        else:
            answers += (*earlier, last)
            if is_redated and last.answer == REFUSED:
                detail = f"Its move was refused, so it is held at {when(job.current_start)} now"
                changes.append(JobChange("answer", name, detail))
    return under_the_freeze(replace(after, answers=tuple(answers)), changes)


def under_the_freeze(scenario: Scenario, changes: list[JobChange]) -> Scenario:
    """The scenario without the requests that come too late, and with frozen agreements planned."""
    settled, kept = with_frozen_agreements(scenario), []
    for row in scenario.answers:
        job, start = scenario.job(row.job), row.start
        is_late = is_frozen(scenario, job) or (start or 0) < (scenario.freeze_before or 0)
        if row.answer == ASKED and start not in (None, job.current_start) and is_late:
            changes.append(_lapse(scenario, row, "the frozen time has reached it", "answer"))
            continue
        kept.append(row)
        if row.answer == AGREED and settled.job(row.job).current_start != job.current_start:
            when = scenario.describe_start(start or 1)
            detail = f"The frozen time has reached it, so it is now planned as agreed, at {when}"
            changes.append(JobChange("answer", row.job, detail))
    return settled if len(kept) == len(settled.answers) else replace(settled, answers=tuple(kept))


def _lapse(scenario: Scenario, row: Answer, why: str, kind: str) -> JobChange:
    date = f" ({scenario.describe_start(row.start)})" if row.start is not None else ""
    return JobChange(kind, row.job, f"{_NOUNS[row.answer]}{date} lapses, as {why}")
