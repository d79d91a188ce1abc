"""Where the negotiation stands, and the next step."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.moves.record import send, waiting
from pages.shared.solving.headline import conflict_alert
from pages.shared.solving.optimise import (
    ended_run,
    live_run,
    run_alerts,
    run_outcome,
)
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.broken_rules import how_many_rules, show_broken_rules
from pages.shared.wording.labels import with_unit
from pages.shared.wording.text import count, md
from solver.analysis.since_sent import changes_summary, refusals, unsent_changes
from solver.model import Violation, allowed_starts, formatting, moved_jobs
from solver.model.campaigns import as_moves
from solver.model.negotiation import is_held
from solver.model.records import AGREED, ASKED, REFUSED
from solver.storage import StoredRun


def status(ws: Workspace, own_runs: Sequence[StoredRun]) -> None:
    if own_runs:
        live_run(own_runs[0].id)
        return
    run, scenario = ended_run(ws), ws.scenario
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(f"{_figures(ws)}  \n{_next_step(ws, run)}", width="stretch")
        if scenario.answers:
            with st.popover("This round", key=f"round_{ws.revision}"):
                _round_settings(ws)
        if unsent_changes(scenario, ws.plan):
            action(
                "Send the changes" if scenario.answers else "Send the proposal",
                partial(send, ws),
                on=ws.key,
                type="primary",
                icon=":material/send:",
                disabled=bool(ws.violations),
            )
    run_alerts(run)
    if ws.has_proposal or scenario.answers:
        _broken_rules(ws)
    else:
        conflict_alert(ws)


def _figures(ws: Workspace) -> str:
    scenario = ws.scenario
    text = "**No move is proposed.**"
    if ws.has_proposal:
        gain = formatting.signed(scenario, ws.total_flow - ws.current.total_flow)
        moves = as_moves(scenario, ws.plan, moved_jobs(scenario, ws.plan))
        text = f"**{count(len(moves), 'move')}, for {md(gain)}.**"
    last = {row.job: row.answer for row in scenario.last_answers}
    said = Counter(map(last.get, as_moves(scenario, ws.plan, last)))
    words = {AGREED: "agreed", REFUSED: "refused", ASKED: "waiting for an answer"}
    tally = formatting.joined(f"{said[key]:,} {words[key]}" for key in words if said[key])
    return f"{text} {tally}." if tally else text


def _next_step(ws: Workspace, run: StoredRun | None) -> str:
    scenario = ws.scenario
    if not scenario.answers and not ws.has_proposal:
        return run_outcome(ws, run) or "Optimise, and this page lists the moves by owner."
    if ws.violations:
        return "A plan that breaks a rule cannot be sent."
    if not scenario.answers:
        return "Sending records these dates, and gives you a sheet to pass on to each owner."
    if changes := changes_summary(scenario, ws.plan):
        return changes
    hint = ""
    if run and run.starts:
        hint = "Optimising found no change that is worth making. "
    elif refusals(scenario).keys() - (refusals(ws.scenario_of(ws.run)) if ws.run else ()):
        hint = "Optimise to make up for the refusals. "
    if waiting(scenario):
        return hint or "Pass each owner their sheet, and record the answers as they come."
    if ws.has_proposal:
        return f"{hint}Every move is settled, so you can accept the proposal on Plan."
    return f"{hint}Every move is settled. The answers hold their jobs until you close the round."


def _broken_rules(ws: Workspace) -> None:
    if stuck := [broken for broken in ws.violations if _is_stuck(ws, broken)]:
        heading = f"**The answers break {how_many_rules(stuck)}, and optimising cannot mend that.**"
        show_broken_rules(f"{heading} Change an answer, ask for another date, or Undo.", stuck)
    elif ws.violations:
        heading = f"**The plan breaks {how_many_rules(ws.violations)}.**"
        show_broken_rules(f"{heading} Optimise to mend it.", ws.violations)
        conflict_alert(ws)


def _is_stuck(ws: Workspace, broken: Violation) -> bool:
    """Whether an answer holds one of its jobs, and none of them may go anywhere else."""
    jobs = [ws.scenario.job(name) for name in broken.jobs]
    return any(is_held(ws.scenario, job) for job in jobs) and all(
        set(allowed_starts(ws.scenario, job)) <= {ws.plan[job.name]} for job in jobs
    )


def _round_settings(ws: Workspace) -> None:
    scenario = ws.scenario
    cost = st.number_input(
        md(with_unit(scenario, "Changing a date that was sent must gain at least")),
        min_value=0.0,
        value=float(scenario.change_cost),
        step=float(f"{scenario.change_cost / 5 or 1:.1g}"),
        format="%.10g",
        key=f"change_cost_{ws.revision}",
        width=340,
    )
    st.caption("The higher this is, the closer Optimise stays to what the owners have.", width=340)
    action("Save", lambda: ws.save(replace(scenario, change_cost=cost), "Set the change cost"))
    st.divider()
    closed = replace(scenario, answers=(), change_cost=0.0)
    action("Close the round", partial(ws.save, closed, "Close the round", ws.plan))
    st.caption("Forgets what was sent and answered, so every job may move again.", width=340)
