"""What a valid edit does that its author may not expect, and what it does to the proposal."""

from collections.abc import Iterator

from pages.edit.renames import NewNames
from pages.shared.state.workspace import Workspace
from solver.analysis.updating import carry_plan
from solver.model import Scenario, allowed_starts
from solver.model.values import similar_names


def surprises(before: Scenario, after: Scenario) -> Iterator[str]:
    """A misspelt place would pass for a mine or a ship, and a misspelt crew for a new one."""
    ends = {*before.sources, *before.sinks}
    if node := next((node for node in (*after.sources, *after.sinks) if node not in ends), None):
        text = f"Nothing leaves '{node}', so it now counts as a ship."
        if node in after.sources:
            text = f"Nothing leads to '{node}', so it now counts as a mine."
        yield text + _likely(node, set(after.nodes))
    known = {*before.crew_limits, *(crew.name for crew in after.crews)}
    if crew := next((crew for crew in after.crew_limits if crew not in known), None):
        text = f"'{crew}' is not under Crews, so it does one job at a time."
        is_list = any(mark in crew for mark in ",;+&/")
        yield text + (" Separate several with |." if is_list else _likely(crew, known))


def _likely(name: str, known: set[str]) -> str:
    likely = similar_names(name, known - {name})
    return f" Did you mean '{likely[0]}'?" if likely else ""


def carried_plan(ws: Workspace, edited: Scenario, renamed: NewNames) -> dict[str, int]:
    """The present plan after the edit. A renamed job keeps its proposed start."""
    before = ws.scenario
    plan = carry_plan(ws.plan, before, edited)
    for old, new in renamed.items() if before.calendar == edited.calendar else ():
        if new and before.has_job(old) and edited.has_job(new):
            job, start = edited.job(new), ws.plan[old]
            same_date = job.current_start == before.job(old).current_start
            if same_date and start in allowed_starts(edited, job):
                plan[new] = start
    return plan
