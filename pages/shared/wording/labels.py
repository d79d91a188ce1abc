"""Plain-text labels for jobs, runs, columns and axes. They hold the user's text: escape them."""

from collections.abc import Sequence

from solver.model import Job, Scenario, formatting
from solver.model.rules import describe_link
from solver.model.series import is_block, split_name

_MOST_LINKS = 2
_BACKENDS = {"auto": "Automatic", "scip": "SCIP (free)", "gurobi": "Gurobi (needs a licence)"}
_DATASETS = {
    "0": "dataset0",
    "1": "dataset1 (paper’s set 2)",
    "2": "dataset2 (paper’s set 1)",
}
OUTCOMES = {
    "queued": "Waiting",
    "running": "Running",
    "stopped": "Stopped",
    "interrupted": "Interrupted",
    "failed": "Failed",
    "optimal": "Proven best",
    "feasible": "Not proven",
    "skipped": "Skipped: too large",
    "infeasible": "No plan exists",
    "unknown": "No plan found",
}


def backend_title(name: str) -> str:
    return _BACKENDS.get(name, name)


def dataset_title(name: str) -> str:
    """A title for a folder of the public benchmark, which the paper numbers the other way round."""
    return _DATASETS.get(name, name or "(none)")


def arc_title(name: str) -> str:
    """An arc's name, with "arc" before a bare number, which would be taken for an amount."""
    return f"arc {name}" if name.isdecimal() else name


def equipment(job: Job) -> str:
    return ", ".join(map(arc_title, job.arcs))


def job_on_equipment(job: Job) -> str:
    return f"{job.name} ({equipment(job)})"


def work(job: Job) -> str:
    """What a job is and where, for those who do not know it by its number."""
    described = job.description.casefold()
    if described and (len(job.arcs) > 1 or job.arcs[0].casefold() in described):
        return job.description
    return ": ".join(filter(None, (equipment(job), job.description)))


def job_title(job: Job) -> str:
    return f"{job.name} · {work(job)}"


def move_title(jobs: Sequence[str]) -> str:
    """The one job that moves, or the campaign whose occurrences these are."""
    return jobs[0] if len(jobs) == 1 else f"{split_name(jobs[0])[0]} (all {len(jobs):,})"


def job_ties(scenario: Scenario, job: Job) -> list[str]:
    """Short sentences on the crews that a job needs, and the first few jobs that it waits for."""
    links = [f"It {describe_link(scenario, link)}" for link in job.predecessors]
    if len(links) > _MOST_LINKS + 1:
        links[_MOST_LINKS:] = [f"It has {len(links) - _MOST_LINKS:,} more links"]
    return [f"Needs {', '.join(job.crews)}", *links] if job.crews else links


def interval(scenario: Scenario, periods: int) -> str:
    """A length of time, in weeks if it is whole ones."""
    weeks, rest = (
        divmod(periods * scenario.calendar.period_hours, 168) if scenario.calendar else (0, 1)
    )
    return (
        f"{weeks:g} week{'s' * (weeks != 1)}"
        if weeks and not rest
        else formatting.length(scenario, periods)
    )


def job_series(scenario: Scenario, job: Job) -> str:
    """A sentence on the series that a job is an occurrence of; empty if there is none."""
    if not (row := scenario.series_of(job.name)):
        return ""
    last = max(scenario.occurrences[row.name])
    every = interval(scenario, row.every or 1).removeprefix("1 ")
    text = f"{split_name(job.name)[1]:,} of {last:,}, due every {every}"
    if is_block(row):
        return f"{text}, and they move as a block"
    ends = (("at least", row.min_gap), ("at most", row.max_gap))
    gaps = [f"{word} {interval(scenario, gap)}" for word, gap in ends if gap is not None]
    return f"{text}, {' and '.join(gaps)} apart" if gaps else text


def done_notice(before: Scenario, after: Scenario, job: str) -> str:
    """What marking an occurrence as done has done, to it and to the rest of its series."""
    old, new = before.series_of(job), after.series_of(job)
    is_first = not new or next(iter(after.occurrences[new.name].values())).name == job
    text = f"{job} is done." if is_first else f"{job} and those before it are done."
    if old and new and (shift := new.current_start - old.current_start):
        text += f" The rest are now due {formatting.shift(after, shift)}."
    return text


def job_answer(scenario: Scenario, job: Job) -> str:
    """What became of the last request to move a job, with its note. Empty if none was made."""
    if not (answers := scenario.answers_for(job.name)):
        return ""
    last = answers[-1]
    date = f" for {scenario.describe_start(last.start)}" if last.start else ""
    return f"{last.answer.capitalize()}{date}{f': {last.note}' * bool(last.note)}"


def site_title(node: str) -> str:
    return node or "The whole yard"


def group_title(kind: str, name: str) -> str:
    """The title of jobs that are counted together: a site's, stage's, crew's or machine's."""
    return "Whole site" if kind == "site" else f"{kind.capitalize()}: {name}"


def with_unit(scenario: Scenario, label: str) -> str:
    return f"{label} ({scenario.unit})" if scenario.unit else label
