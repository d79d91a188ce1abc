"""The planning board: the present plan as a Gantt chart, and what each edit on it does."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from pages.shared.charts.gantt import Editor, Gantt, show_gantt
from pages.shared.charts.gantt.chart import Action
from pages.shared.solving.optimise import optimise_with_settings
from pages.shared.state.shown_plan import shown_plan
from pages.shared.state.workspace import Workspace, workspace
from pages.shared.widgets.actions import attempt
from pages.shared.widgets.notices import notify
from pages.shared.wording.labels import done_notice
from pages.shared.wording.text import count
from solver.analysis.changes import with_accepted, with_pins, with_window
from solver.analysis.part_of_plan import Windows, free_windows, holding_the_rest, windows_within
from solver.analysis.start_options import shifted_plan
from solver.exports.series import chain_series
from solver.model import InputError, allowed_starts, moved_jobs
from solver.model.campaigns import with_whole_campaigns
from solver.model.negotiation import with_held_starts
from solver.model.series import split_name
from solver.model.series_edits import with_done, with_undone

_EDITS: tuple[Action, ...] = ("move", "back", "window", "pin", "done", "optimise", "undo", "redo")
_HEIGHT = "calc(100vh - 216px)"  # what the page has above it


def board_key(ws: Workspace) -> str:
    return f"board_{ws.id}"


def planning_board(ws: Workspace, *, is_running: bool) -> None:
    """Draws the board. It cannot be edited during a run, whose plan would replace any move."""
    gantt = _gantt(ws.key, _chosen_pile(ws), is_running, ws)
    show_gantt(
        gantt, board_key(ws), Editor(ws.evaluator, lambda edit: apply_edit(workspace(), edit))
    )


@st.cache_resource(show_spinner=False, max_entries=8)
def _gantt(key: object, pile: str, is_running: bool, _ws: Workspace) -> Gantt:
    evaluations = {"Current plan": _ws.current}
    if _ws.has_proposal:
        evaluations["Best plan so far" if _ws.live else "Proposed plan"] = _ws.present
    return Gantt(
        _ws.scenario,
        _ws.plan,
        chain_series(_ws.evaluator, evaluations, [pile] if pile else ()),
        look="board",
        costs=shown_plan(_ws).losses.shares(),
        broken=_ws.present.violations,
        time_key=board_key(_ws),
        height=_HEIGHT,
        actions=("pile",) if is_running else ("pile", *_EDITS),
        pile=pile,
    )


def apply_edit(ws: Workspace, edit: Mapping[str, Any]) -> bool:
    """Saves an `Edit` from the browser. If it is refused, tells the user why and returns False."""
    return attempt(lambda: _apply(ws, edit))


def _chosen_pile(ws: Workspace) -> str:
    """The stockpile whose stock is plotted; empty for all together."""
    pile = st.session_state.get(f"plotted_pile_{ws.id}", "")
    return pile if any(pile == other.name for other in ws.scenario.stockpiles) else ""


def _apply(ws: Workspace, edit: Mapping[str, Any]) -> bool:
    if gone := [job for job in edit.get("jobs", ()) if job not in ws.plan]:
        raise InputError(f"The scenario no longer has the job '{gone[0]}'.")
    match edit:
        case {"action": "move", "jobs": jobs, "start": start, "anyway": anyway}:
            return _move(ws, jobs, start, anyway)
        case {"action": "back", "jobs": jobs}:
            return _put_back(ws, jobs)
        case {"action": "window", "jobs": [job], "side": side, "start": start}:
            return _change_window(ws, job, side, start)
        case {"action": "pin", "jobs": jobs, "pinned": pinned}:
            return _pin(ws, jobs, pinned)
        case {"action": "done", "jobs": [job], "done": done}:
            return _mark(ws, job, done)
        case {"action": "optimise", "jobs": jobs}:
            free, jobs = free_windows(ws.scenario), with_whole_campaigns(ws.scenario, jobs)
            return _optimise(ws, {job: free[job] for job in jobs if job in free})
        case {"action": "optimise", "span": [first, last]}:
            return _optimise(ws, windows_within(ws.scenario, ws.plan, first, last))
        case {"action": "pile", "name": name}:
            st.session_state[f"plotted_pile_{ws.id}"] = name
        case {"action": "undo"}:
            return ws.undo()
        case {"action": "redo"}:
            return ws.redo()
    return True


def _named(jobs: Sequence[str]) -> str:
    series, *others = {split_name(job)[0] for job in jobs}
    many = count(len(jobs), "job") if others or not series else f"{series} ({len(jobs):,} times)"
    return jobs[0] if len(jobs) == 1 else many


def _move(ws: Workspace, jobs: Sequence[str], start: int, anyway: bool) -> bool:
    plan = shifted_plan(ws.scenario, ws.plan, jobs, start, anyway=anyway)
    if plan == ws.plan:
        notify(f"The rules allow {_named(jobs)} no start nearer to that one.")
        return False
    return ws.propose(plan, f"Move {_named(jobs)}")


def _put_back(ws: Workspace, jobs: Sequence[str]) -> bool:
    """They go back even if that breaks a rule with another move, which the page then names."""
    back = with_held_starts(ws.scenario, ws.scenario.current_plan)
    return ws.propose(ws.plan | {job: back[job] for job in jobs}, f"Put back {_named(jobs)}")


def _pin(ws: Workspace, jobs: Sequence[str], pinned: bool) -> bool:
    for job in moved_jobs(ws.scenario, ws.plan) if pinned else ():
        # The proposed date would become the current one, where a refusal would then hold the job.
        if job in jobs and ws.scenario.answers_for(job):
            raise InputError(
                f"The date of '{job}' is for its owner to settle. Record their answer on Moves: "
                "an agreed date is held, and a refused job goes back."
            )
    # The rest of a campaign goes where the pinned one is, or the current plan would break a gap.
    along = with_whole_campaigns(ws.scenario, jobs) if pinned else ()
    scenario = ws.scenario.with_current_plan(
        {job: ws.plan[job] for job in along if job not in jobs}
    )
    scenario = with_pins(scenario, {job: ws.plan[job] for job in jobs}, pinned)
    agreed = [j for j in along if scenario.job(j).current_start != ws.scenario.job(j).current_start]
    saved = ws.save(scenario, f"{'Pin' if pinned else 'Unpin'} {_named(jobs)}", ws.plan)
    if saved and agreed:
        notify(f"The current plan now has {_named(agreed)} there, so that is no longer a move.")
    return saved


def _mark(ws: Workspace, name: str, done: bool) -> bool:
    """An occurrence is done where the board shows it, and so are those before it."""
    if not (row := ws.scenario.series_of(name)):
        raise InputError(f"'{name}' is no longer part of a series.")
    if not done:
        return ws.save(with_undone(ws.scenario, name), f"Mark {name} as not done")
    own = [job.name for job in ws.scenario.occurrences[row.name].values()]
    earlier = {job: ws.plan[job] for job in own[: own.index(name)]}
    scenario = with_done(with_accepted(ws.scenario, earlier), name, ws.plan[name])
    if saved := ws.save(scenario, f"Mark {name} as done"):
        notify(done_notice(ws.scenario, scenario, name))
    return saved


def _change_window(ws: Workspace, name: str, side: str, start: int) -> bool:
    """Moves one end of a job's window, and the job too if the window no longer holds it."""
    old = ws.scenario.job(name)
    first, last = (start, old.latest_start) if side == "first" else (old.earliest_start, start)
    scenario = with_window(ws.scenario, name, first, last + old.duration - 1)
    job, now = scenario.job(name), ws.plan[name]
    if not (allowed := allowed_starts(scenario, job).tolist()):
        raise InputError(f"The rules of '{name}' allow it no start in that window.")
    nearest = now if first <= now <= last else min(allowed, key=lambda other: abs(other - now))
    saved = ws.save(scenario, f"Change the window of {name}", {**ws.plan, name: nearest})
    if saved and job.current_start != old.current_start:
        when = scenario.describe_start(job.current_start)
        notify(f"To stay in its window, {name} now starts {when} in the current plan.")
    return saved


def _optimise(ws: Workspace, windows: Windows) -> bool:
    if not windows:
        notify("No job there is free to move.")
        return False
    label = _named(list(windows))
    variant = holding_the_rest(ws.scenario, with_held_starts(ws.scenario, ws.plan), windows)
    return optimise_with_settings(ws, step=f"Optimise {label}", variant=variant, label=label)
