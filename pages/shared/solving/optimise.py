"""Starting a run, watching it, stopping it, and saying how it ended."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import charts
from pages.shared.charts.convergence import convergence_figure
from pages.shared.state import services
from pages.shared.state.workspace import Workspace, workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.notices import show_faults
from pages.shared.widgets.polling import polling
from pages.shared.wording.labels import backend_title
from pages.shared.wording.text import count, md
from solver.algorithms import ALGORITHMS
from solver.backends import BACKENDS
from solver.exports.outcome import counting_costs
from solver.model import formatting
from solver.model.negotiation import circulated_plan, cost_amounts
from solver.storage import StoredRun

_LONGEST = 86_400
_DEFAULTS: dict[str, Any] = {
    "time_limit": 30,
    "algorithm": "auto",
    "backend": "auto",
    "threads": None,
    "seed": 0,
}


def optimise_buttons(ws: Workspace, row: DeltaGenerator, own_runs: Sequence[StoredRun]) -> None:
    with row.popover("Settings", icon=":material/tune:", key="solver_settings"):
        _settings(own_runs[0] if own_runs else ws.run)
    if ws.scenario.answers and ws.scenario.change_cost:
        action(
            "Start afresh",
            partial(_start_afresh, ws),
            where=row,
            disabled=bool(own_runs),
            help="Optimises with no regard to the dates that were sent. Agreed and refused jobs "
            "stay where they are. This sets what a change must gain to 0. Sending again sets it to "
            "the usual amount, so type your own again if you had one.",
        )
    action(
        "Optimise",
        partial(optimise_with_settings, ws),
        where=row,
        type="primary",
        icon=":material/play_arrow:",
        disabled=bool(own_runs) or not ws.scenario.jobs,
    )


def _start_afresh(ws: Workspace) -> bool:
    afresh = replace(ws.scenario, change_cost=0.0)
    return optimise_with_settings(ws, scenario=afresh, step="Start afresh")


def optimise_with_settings(ws: Workspace, **options: Any) -> bool:
    """Calls `Workspace.optimise` with these options and with what the user chose in Settings."""
    last = _settings_of(ws.run)
    settings = {key: st.session_state.get(f"solver_{key}", last[key]) for key in last}
    return ws.optimise(**settings, **options)


def _settings_of(run: StoredRun | None) -> dict[str, Any]:
    """The settings of a run, or the defaults. Starting from the last run's outlasts a refresh."""
    if run is None or run.options.algorithm not in ALGORITHMS:
        return _DEFAULTS
    settings = {name: getattr(run.options, name) for name in _DEFAULTS}
    return settings | {"time_limit": min(max(1, round(run.options.time_limit)), _LONGEST)}


def _settings(latest: StoredRun | None) -> None:
    def kept(name: str) -> dict[str, Any]:
        return {"key": f"solver_{name}", "persist_state": "session"}

    for name, value in _settings_of(latest).items():
        st.session_state.setdefault(f"solver_{name}", value)
    st.number_input("Time limit (seconds)", 1, _LONGEST, step=10, **kept("time_limit"))
    with st.expander("Advanced", width=300):
        titles = {name: algorithm.title for name, algorithm in ALGORITHMS.items()}
        method = st.selectbox("Method", titles, format_func=titles.__getitem__, **kept("algorithm"))
        st.caption(ALGORITHMS[method].summary)
        st.selectbox("MIP solver", BACKENDS, format_func=backend_title, **kept("backend"))
        st.number_input("Random seed", 0, 2**31 - 1, **kept("seed"))
        st.number_input("Cores", 1, 256, None, placeholder="All", **kept("threads"))


@polling(1)
def live_run(run_id: int) -> None:
    ws = workspace()
    run = ws.store.runs.get(run_id)
    if run is None or not run.active:
        st.rerun()
    with st.container(border=True):
        status, chart = st.columns([2, 3])
        with status:
            if waiting := hold_up(ws, run):
                st.markdown(waiting)
            else:
                run_progress(run)
                st.markdown(_best_so_far(ws, run))
            stop_button(ws, [run])
        if run.history:
            with chart:
                unit, has_costs = ws.scenario.unit, bool(cost_amounts(ws.scenario))
                figure = convergence_figure({"Run": run.history}, unit, 170, has_costs=has_costs)
                charts.show(figure, key="live_convergence")


def stop_button(ws: Workspace, runs: Sequence[StoredRun], **style: Any) -> None:
    action(
        "Stop",
        partial(ws.stop, runs),
        on=[run.id for run in runs],
        kind="cancel",
        icon=":material/stop:",
        disabled=all(run.stop_requested for run in runs if run.active),
        **style,
    )


def hold_up(ws: Workspace, run: StoredRun) -> str | None:
    """Markdown that says why a run shows no progress yet; None if nothing holds it up."""
    dispatcher = services.dispatcher()
    if run.state == "running":
        if dispatcher.trouble:
            kept = "The run keeps its best plan until then, so leave the dashboard running."
            return f":red[**Not being saved.**] {md(dispatcher.trouble)} {kept}"
        return None if run.history else f"**Starting…** {md(dispatcher.compiling or '')}"
    if dispatcher.trouble:
        return f"**Waiting.** {md(dispatcher.trouble)}"
    if ahead := sum(other.id < run.id for other in ws.store.runs.active()):
        return f"**Waiting** behind {count(ahead, 'run')}. They go one at a time."
    return "**Starting…**"


def run_progress(run: StoredRun, note: str = "") -> None:
    now, limit = run.history[-1], run.options.time_limit
    doing = "Stopping" if run.stop_requested else f"Optimising {md(run.options.label)}".strip()
    if now.total_flow is None:
        note = "Looking for a plan that keeps every rule."
    text = f"**{doing}** · {now.seconds:.0f} of {limit:g} s. {note}"
    st.progress(min(1.0, now.seconds / (limit or 1)), text)


def _best_so_far(ws: Workspace, run: StoredRun) -> str:
    now = run.history[-1]
    if now.total_flow is None or now.gap is None:
        return ""
    gain = formatting.signed(ws.scenario, now.total_flow - ws.current.total_flow)
    whose = " for those jobs" * bool(run.options.label) + md(counting_costs(ws.scenario))
    return (
        f"Best so far: **{md(gain)}** on the current plan, within "
        f"**{md(formatting.percent(now.gap))}** of the best possible{whose}. Stopping keeps it."
    )


def ended_run(ws: Workspace) -> StoredRun | None:
    """The latest run, if the scenario has not been changed since it."""
    run = ws.store.runs.latest(ws.id)
    if ws.store.runs.latest(ws.id, answered=True) != ws.run:
        st.rerun()  # it ended while this page was being drawn
    return run if run and run.revision == ws.revision else None


def run_alerts(run: StoredRun | None) -> None:
    """What went wrong with a run."""
    if run is None:
        return
    if run.state == "failed":
        st.error(f"**The run failed.** {md(run.error)}")
    elif run.state == "interrupted":
        st.warning(f"**The run was interrupted.** {_what_is_kept(run)} {md(run.error or '')}")
    elif run.state == "finished" and run.result and run.result.status == "unknown":
        st.warning("No plan that keeps every rule was found in time. Allow longer, in Settings.")
    elif run.result and run.result.conflict and run.options.label:
        jobs = md(run.options.label)
        heading = f"**Moving only {jobs} cannot keep these rules.** Select more, or relax one:"
        show_faults(heading, (rule.message for rule in run.result.conflict), "warning")


def run_outcome(ws: Workspace, run: StoredRun | None) -> str:
    """A line of Markdown, where the figures alone would not show what a run achieved."""
    if not (run and run.state == "finished" and run.result and run.starts):
        return ""
    counting = md(counting_costs(ws.scenario))
    if not run.options.label:
        nothing = f"Optimising found no better plan than the current one{counting}."
        return "" if ws.has_proposal or ws.plan != circulated_plan(ws.scenario) else nothing
    before = ws.evaluator.total(ws.scenario.current_plan | (ws.store.proposal(ws.revision) or {}))
    gain = ws.present.total_flow - before
    effect = f"**{md(formatting.signed(ws.scenario, gain))}**" if gain else "no gain"
    verdict = "do better, after the costs of moves" if counting else "carry more"
    proven = f" No other starts for them {verdict}." * (run.result.status == "optimal")
    return f"Optimised {md(run.options.label)}, with the rest left alone: {effect}.{proven}"


def run_footnotes(run: StoredRun | None) -> None:
    if run and run.state == "stopped":
        st.caption(f"The run was stopped. {_what_is_kept(run)}")
    for note in run.result.notes if run and run.result else ():
        st.caption(md(note))


def _what_is_kept(run: StoredRun) -> str:
    return "Its best plan so far is shown." if run.starts else "It had found no plan yet."
