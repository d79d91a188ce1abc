"""The planners' rules: where a job may start, and what a plan breaks."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time, timedelta

import numpy as np
from numpy.typing import NDArray

from solver.model import formatting
from solver.model.calendar import WEEKDAYS, Calendar
from solver.model.job_limits import job_limits
from solver.model.negotiation import circulated_start, is_held
from solver.model.records import AGREED, REFUSED, Job, Link, Plan
from solver.model.scenario import Scenario
from solver.model.series import Gap

Periods = NDArray[np.int64]
# The fields of a job that limit its start. `start_rules` names each rule after its field.
START_FIELDS = ("pinned", "start_days", "start_hours")


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks, or that no plan can keep.

    Attributes:
        rule: "window", "pinned", "freeze", "start_days", "start_hours", "move_step", "answer",
            "crew", "after" (for any link), "gap" (in a series), "max_jobs_at_once", "stage_limit",
            "no_overlap" or "max_moves".
        jobs: The names of the jobs involved.
        message: A sentence for the user.
    """

    rule: str
    jobs: tuple[str, ...]
    message: str


def is_frozen(scenario: Scenario, job: Job) -> bool:
    return scenario.freeze_before is not None and job.current_start < scenario.freeze_before


def allowed_starts(scenario: Scenario, job: Job) -> Periods:
    """The starts, ascending, that the job's own rules allow; limits and links aside."""
    if is_frozen(scenario, job):
        starts = np.array([job.current_start])
    else:
        starts = np.arange(job.earliest_start, last_start(scenario, job) + 1)
    for _, kept in start_rules(scenario, job, starts):
        starts = np.where(kept, starts, 0)
    return starts[starts > 0]


def last_start(scenario: Scenario, job: Job) -> int:
    """Jobs finish within the horizon, or the best plan would push work off its end."""
    return min(job.latest_start, scenario.horizon - job.duration + 1)


def start_rules(
    scenario: Scenario, job: Job, starts: Periods
) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    """Each rule, other than its window, on where this job starts, and which `starts` keep it."""
    answers = scenario.answers_for(job.name)
    if held := bool(answers) and is_held(scenario, job):
        yield "answer", starts == circulated_start(scenario, job)
    elif len(answers) > 1:  # asked again: were it free, the hour after the refused one might return
        yield "answer", (starts == circulated_start(scenario, job)) | (starts == job.current_start)
    if is_frozen(scenario, job):  # what has begun is history, whatever the other rules said
        yield "freeze", starts == job.current_start
        return
    if job.pinned:
        yield "pinned", starts == job.current_start
    if scenario.freeze_before is not None:
        yield "freeze", starts >= scenario.freeze_before
    if (step := scenario.move_step or 1) > 1 and not held:
        yield "move_step", (starts - job.current_start) % step == 0
    if scenario.calendar and (job.start_days or job.start_hours):
        day, minute = _weekday_and_minute(scenario.calendar, starts)
        if job.start_days:
            yield "start_days", np.isin(day, job.start_days)
        if job.start_hours:
            first, last = (_minute_of_day(moment) for moment in job.start_hours)
            yield "start_hours", (minute - first) % 1440 <= (last - first) % 1440


def _minute_of_day(moment: time) -> int:
    return moment.hour * 60 + moment.minute


def _weekday_and_minute(calendar: Calendar, starts: Periods) -> tuple[Periods, Periods]:
    origin = calendar.start.weekday() * 1440 + _minute_of_day(calendar.start.time())
    minutes = origin + (starts - 1) * (calendar.period // timedelta(minutes=1))
    return minutes // 1440 % 7, minutes % 1440


def describe_start_rule(scenario: Scenario, job: Job, rule: str) -> str:
    """What the rule asks of the job, to follow the job's name in a sentence."""
    when = scenario.describe_start
    if rule == "window":
        first, last = job.earliest_start, last_start(scenario, job)
        if first == last:
            return f"must start at {when(first)}"
        return f"must start between {when(first)} and {when(last)}"
    if rule == "pinned":
        return f"is pinned to {when(job.current_start)}"
    if rule == "answer":
        return _describe_answer(scenario, job)
    if rule == "move_step":
        return f"may move only in steps of {formatting.length(scenario, scenario.move_step or 1)}"
    if rule == "freeze" and is_frozen(scenario, job):
        return f"is frozen at {when(job.current_start)}"
    if rule == "freeze":
        return f"cannot start in the frozen time before {when(scenario.freeze_before or 1)}"
    if rule == "start_hours" and job.start_hours:
        return f"may start only from {job.start_hours[0]:%H:%M} to {job.start_hours[1]:%H:%M}"
    return f"may start only on {', '.join(WEEKDAYS[day] for day in job.start_days)}"


def _describe_answer(scenario: Scenario, job: Job) -> str:
    answer, when = scenario.answers_for(job.name)[-1].answer, scenario.describe_start
    current, sent = when(job.current_start), when(circulated_start(scenario, job))
    if answer == AGREED:
        return f"is agreed for {sent}"
    if answer == REFUSED:
        return f"must stay at {current}, as its move was refused"
    return f"must stay at {current} or go to {sent}, which was asked for after a refusal"


def moved_jobs(scenario: Scenario, starts: Plan) -> list[str]:
    return [job.name for job in scenario.jobs if starts[job.name] != job.current_start]


def violations(scenario: Scenario, starts: Plan) -> list[Violation]:
    """Every rule that the plan, which gives a start for each job, breaks."""
    found = [
        *_start_violations(scenario, starts),
        *_link_violations(scenario, starts),
        *_limit_violations(scenario, starts),
    ]
    moved = moved_jobs(scenario, starts)
    if scenario.max_moves is not None and len(moved) > scenario.max_moves:
        message = f"{len(moved)} jobs move, but at most {scenario.max_moves} may"
        found.append(Violation("max_moves", tuple(moved), message))
    return found


def _start_violations(scenario: Scenario, starts: Plan) -> Iterator[Violation]:
    for job in scenario.jobs:
        start = starts[job.name]
        broken = [
            rule for rule, kept in start_rules(scenario, job, np.array([start])) if not kept[0]
        ]
        in_window = job.earliest_start <= start <= last_start(scenario, job)
        if not in_window and not is_frozen(scenario, job):
            broken.insert(0, "window")
        for rule in broken:
            asked = describe_start_rule(scenario, job, rule)
            message = f"'{job.name}' {asked}, but starts at {scenario.describe_start(start)}"
            yield Violation(rule, (job.name,), message)


def start_gap(scenario: Scenario, job: Job, link: Link) -> int:
    """The least number of periods from the start of the link's earlier job to that of `job`."""
    return link.start_gap(scenario.job(link.job).duration, job.duration)


def describe_link(scenario: Scenario, link: Link) -> str:
    """What the link asks of the later job, to follow its name in a sentence."""
    if isinstance(link, Gap):
        gap = formatting.length(scenario, abs(link.lag))
        if link.is_most:
            return f"must start at most {gap} before '{link.job}'"
        return f"must start at least {gap} after '{link.job}'"
    ends, end = ({"F": "finish", "S": "start"}[letter] for letter in link.kind)
    if link == Link(link.job):
        return f"must wait for '{link.job}'"
    length = scenario.describe_length(abs(link.lag))
    event = f"'{link.job}' {'finishes' if ends == 'finish' else 'starts'}"
    if link.lag < 0:
        return f"may {end} at most {length} before {event}"
    return f"cannot {end} until {f'{length} after ' * (link.lag > 0)}{event}"


def _link_violations(scenario: Scenario, starts: Plan) -> Iterator[Violation]:
    for job, link in scenario.links:
        early = starts[link.job] + start_gap(scenario, job, link) - starts[job.name]
        if early <= 0:
            continue
        asked, length = describe_link(scenario, link), scenario.describe_length(early)
        message = f"'{job.name}' {asked}, but starts {length} too soon"
        if isinstance(link, Gap) and link.is_most:  # people think of the later one as late
            asked = f"must start at most {formatting.length(scenario, -link.lag)} after"
            message = f"'{link.job}' {asked} '{job.name}', but starts {length} too late"
        yield Violation("gap" if isinstance(link, Gap) else "after", (link.job, job.name), message)


def _limit_violations(scenario: Scenario, starts: Plan) -> Iterator[Violation]:
    for limit in job_limits(scenario):
        begin = np.array([starts[job.name] for job in limit.jobs])
        end = begin + [job.duration for job in limit.jobs]
        moments = np.unique(begin)
        busy = np.searchsorted(np.sort(begin), moments, "right")
        busy -= np.searchsorted(np.sort(end), moments, "right")
        for moment in moments[busy > limit.most]:
            running = np.flatnonzero((begin <= moment) & (moment < end))
            names = tuple(limit.jobs[index].name for index in running)
            message = (
                f"{limit}, but has {len(names)} at "
                f"{scenario.describe_start(int(moment))}: {quote_names(names)}"
            )
            yield Violation(limit.rule, names, message)


def quote_names(names: tuple[str, ...], most: int = 8) -> str:
    quoted = ", ".join(f"'{name}'" for name in names[:most])
    return quoted if len(names) <= most else f"{quoted} and {len(names) - most} more"
