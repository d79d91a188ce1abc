"""A campaign is a series with equal gaps. Its occurrences are moved and answered as one."""

from collections.abc import Iterable
from dataclasses import replace

from solver.model.data import ScenarioData
from solver.model.records import Answer, Plan
from solver.model.series import is_block, is_history


def campaigns(scenario: ScenarioData, starts: Plan | None = None) -> dict[str, tuple[str, ...]]:
    """For each occurrence that a campaign has yet to do, all of those in order.

    With `starts`, a campaign counts only if that plan shifts them all alike.
    """
    found: dict[str, tuple[str, ...]] = {}
    for row in filter(is_block, scenario.series):
        own = scenario.occurrences[row.name].values()
        jobs = [job for job in own if not is_history(job, row, scenario.freeze_before or 1)]
        shifts = {starts[job.name] - job.current_start for job in jobs} if starts else {0}
        if len(jobs) > 1 and len(shifts) == 1:
            names = tuple(job.name for job in jobs)
            found |= dict.fromkeys(names, names)
    return found


def with_whole_campaigns(scenario: ScenarioData, jobs: Iterable[str]) -> list[str]:
    """These jobs, each with the rest of its campaign."""
    together = campaigns(scenario)
    return list(dict.fromkeys(name for job in jobs for name in together.get(job, (job,))))


def as_moves(scenario: ScenarioData, starts: Plan, jobs: Iterable[str]) -> list[str]:
    """These jobs, with the first occurrence of a campaign standing for all of it."""
    together = campaigns(scenario, starts)
    return list(dict.fromkeys(together.get(job, (job,))[0] for job in jobs))


def campaign_answers(scenario: ScenarioData, answers: Iterable[Answer]) -> list[Answer]:
    """These answers, and the like for the rest of a campaign where those have none among them."""
    answers, together = list(answers), campaigns(scenario)
    given, current = {answer.job for answer in answers}, scenario.current_plan
    for answer in tuple(answers):
        for job in (job for job in together.get(answer.job, ()) if job not in given):
            start = answer.start and answer.start + current[job] - current[answer.job]
            answers.append(replace(answer, job=job, start=start))
            given.add(job)
    return answers
