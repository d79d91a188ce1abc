"""Plain-text labels for jobs, runs, columns and axes. They hold the user's text: escape them."""

from solver.model import Job, Scenario
from solver.model.rules import describe_link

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


def job_ties(scenario: Scenario, job: Job) -> list[str]:
    """Short sentences on the crews that a job needs, and the first few jobs that it waits for."""
    links = [f"It {describe_link(scenario, link)}" for link in job.predecessors]
    if len(links) > _MOST_LINKS + 1:
        links[_MOST_LINKS:] = [f"It has {len(links) - _MOST_LINKS:,} more links"]
    return [f"Needs {', '.join(job.crews)}", *links] if job.crews else links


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
