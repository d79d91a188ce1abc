"""What a valid edit does that its author may not expect, and what it does to the proposal."""

from collections import defaultdict
from collections.abc import Iterator

from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import count
from solver.analysis.updating import carry_plan
from solver.model import Plan, Scenario
from solver.model.identity import same_jobs
from solver.model.rules import quote_names
from solver.model.values import similar_names


def surprises(before: Scenario, after: Scenario, plan: Plan | None = None) -> Iterator[str]:
    """A misspelt place would pass for a mine or a ship, and a misspelt crew for a new one.

    `plan` is the present plan before the edit.
    """
    yield from _rounding(before, after, plan or {})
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


def _rounding(before: Scenario, after: Scenario, plan: Plan) -> Iterator[str]:
    """Times that do not fall on the new periods."""
    old, new = before.calendar, after.calendar
    if old is None or new is None or old == new:
        return
    carried, now = carry_plan(plan, before, after), same_jobs(before.jobs, after.jobs)
    rounded: dict[str, list[str]] = defaultdict(list)
    for was, job in ((was, now[was.name]) for was in before.jobs if was.name in now):
        proposed, is_moved = (
            plan.get(was.name, was.current_start),
            carried[job.name] != job.current_start,
        )
        had_move = proposed != was.current_start
        for text, differs in {
            "Planned starts are rounded": old.begins(was.current_start)
            != new.begins(job.current_start),
            "Lengths are rounded up": was.duration * old.period != job.duration * new.period,
            "Windows are rounded": old.begins(was.earliest_start) != new.begins(job.earliest_start)
            or old.ends(was.latest_finish) != new.ends(job.latest_finish),
            "Lags are rounded": [k.lag * old.period for k in was.links if k.lag]
            != [k.lag * new.period for k in job.links if k.lag],
            "Proposed starts are rounded": is_moved
            and old.begins(proposed) != new.begins(carried[job.name]),
            "Proposed moves are lost in the rounding": had_move and not is_moved,
        }.items():
            rounded[text] += [job.name] * differs
    for text, jobs in rounded.items():
        if jobs:
            yield f"{text}, for {count(len(jobs), 'job')}: {quote_names(tuple(jobs), 3)}."
    if any(rounded.values()):
        yield "Undo brings the exact times back."


def carried_plan(ws: Workspace, edited: Scenario, renamed: object = None) -> dict[str, int]:
    """The present plan after the edit. A renamed job is known by its key, not by `renamed`."""
    return carry_plan(ws.plan, ws.scenario, edited)
