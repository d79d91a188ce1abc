"""The present plan in four figures, and what the user must know before trusting them."""

import math
from functools import partial

import streamlit as st

from pages.shared.state.new_ends import confirm_ends, describe_new_ends
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.broken_rules import fold_broken_rules, how_many_rules, show_broken_rules
from pages.shared.widgets.notices import show_faults
from pages.shared.wording.text import count, md
from solver.exports.outcome import apart_from_answers, counting_costs
from solver.model import Scenario, formatting, moved_jobs
from solver.model.campaigns import as_moves
from solver.model.result import relative_gap

_NONE = "–"
_ABOUT_DISTANCE = (
    "The optimiser proves a limit that no plan can beat. This is how far below it the plan lies. "
    "The best plan is usually much nearer, so a longer run gains far less."
)


def headline_figures(ws: Workspace) -> None:
    scenario, ideal = ws.scenario, ws.current.ideal_flow
    loss = _difference(ideal, ws.total_flow)
    total = f"{formatting.amount(scenario, ws.total_flow)} over the whole horizon."
    if scenario.stockpiles:
        total += " None of it is borrowed: each stockpile ends no lower than it opened."
    remark = "best plan so far" if ws.live else f"{_which(ws)} plan"
    if today := scenario.last_reading:
        left = _still_to_ship(ws, today)
        remark = f"{formatting.amount(scenario, left, short=True)} still to ship"
        total += (
            f" From the stock reading at {scenario.describe_start(today)}, the {_which(ws)} plan "
            f"ships {formatting.amount(scenario, left)}."
        )
    throughput, lost, gain, distance = st.columns([6, 7, 8, 7])
    throughput.metric(
        "Throughput",
        md(formatting.amount(scenario, ws.total_flow, short=True)),
        delta_description=md(remark),
        help=md(total),
    )
    lost.metric(
        "Lost to maintenance",
        md(formatting.amount(scenario, loss, short=True)),
        delta_description=f"{formatting.percent(loss / (ideal or 1))} of capacity",
        help=md(f"With no maintenance: {formatting.amount(scenario, ideal)}."),
    )
    figure, remark = _gain(ws)
    gain.metric("Gain over current plan", figure, delta_description=remark)
    figure, remark, about = _distance(ws)
    distance.metric("Distance from best", figure, delta_description=md(remark), help=md(about))


def _still_to_ship(ws: Workspace, today: int) -> float:
    """The past is the same in every plan that leaves it alone, so its flows need not be awaited."""
    current = ws.scenario.current_plan
    moved = (min(at, current[job]) for job, at in ws.plan.items() if at != current[job])
    if ws.current.shortfall or min(moved, default=today) < today:
        return math.fsum(ws.present.flow[today - 1 :])
    return math.fsum(ws.current.flow[today - 1 :]) + ws.total_flow - ws.current.total_flow


def _difference(total: float, other: float) -> float:
    """One total less another; 0 if they differ only by the order in which they were added up."""
    return 0 if math.isclose(total, other, rel_tol=1e-12) else total - other


def _which(ws: Workspace) -> str:
    return "proposed" if ws.has_proposal else "current"


def _gain(ws: Workspace) -> tuple[str, str]:
    if not ws.has_proposal:
        return _NONE, "no changes proposed"
    before = ws.current.total_flow
    gain = _difference(ws.total_flow, before)
    jobs = moved_jobs(ws.scenario, ws.plan)
    moved = f"{count(len(jobs), 'job')} moved"
    if (moves := len(as_moves(ws.scenario, ws.plan, jobs))) < len(jobs):  # as Moves counts them
        moved = f"{count(moves, 'move')} of {len(jobs):,} jobs"
    if ws.scenario.max_moves is not None:
        moved += f" (cap {ws.scenario.max_moves:,})"
    share = f"{'+' * (gain > 0)}{formatting.percent(gain / before)}, " if before else ""
    return md(formatting.signed(ws.scenario, gain)), share + moved


def _distance(ws: Workspace) -> tuple[str, str, str]:
    """The figure, the remark below it, and its help."""
    if ws.violations:
        return _NONE, "the plan breaks a rule", _ABOUT_DISTANCE
    if (bound := ws.upper_bound) is None:
        return _NONE, "optimise to find out", _ABOUT_DISTANCE
    result, value, counting = ws.result, ws.objective, counting_costs(ws.scenario)
    best = result.objective if result and result.status == "optimal" else None
    gap = relative_gap(value, bound)
    if not gap or (best is not None and not _difference(best, value)):
        remark = "after the costs of moves" if counting else "no plan does better"
        return "Proven best", remark, f"No plan that keeps the rules does better{counting}."
    room = formatting.amount(ws.scenario, bound - value, short=True)
    remark = f"at most {room}, after costs" if counting else f"at most {room} more"
    about = f"No plan does better by more than {room}{counting}. {_ABOUT_DISTANCE}"
    return formatting.percent(gap), remark, about


def new_ends_alert(ws: Workspace, lead: str = "") -> bool:
    """Warns, within a row, of a mine or ship that may be a slip. Returns whether it did."""
    if not (text := describe_new_ends(ws.store, ws.id, ws.scenario)):
        return False
    warning = f"{lead} :orange[:material/warning: **Check the chain.**] {md(text)}"
    st.markdown(warning, width="stretch")
    action("Keep the chain as it is", partial(confirm_ends, ws.store, ws.id), on=text)
    return True


def conflict_alert(ws: Workspace) -> None:
    if ws.result and _is_in_conflict(ws):
        answers = ", or change an answer on Moves" * bool(ws.scenario.answers)
        heading = (
            f"**No plan can keep all the rules.** Relax one of these on the Edit page{answers}:"
        )
        show_faults(heading, (rule.message for rule in ws.result.conflict))


def _is_in_conflict(ws: Workspace) -> bool:
    return ws.result is not None and ws.result.status == "infeasible" and not ws.out_of_date


def plan_alerts(ws: Workspace, *, with_conflict: bool = True) -> None:
    """A result that is out of date, rules in conflict, and rules that a plan breaks."""
    if ws.out_of_date:
        st.info(
            "The last result is **out of date**: the scenario was edited after it. "
            "The figures here include the edit. Optimise again to make the most of it.",
            icon=":material/history:",
        )
    if _is_in_conflict(ws):
        if with_conflict:
            conflict_alert(ws)
        return
    if broken := ws.present.violations:
        heading = f"**The {_which(ws)} plan breaks {how_many_rules(broken)}.**"
        advice = "Optimising finds a plan that keeps every rule, if there is one."
        show_broken_rules(f"{heading} {advice}", broken)
    elif broken := apart_from_answers(ws.current):
        label = f"The current plan breaks {how_many_rules(broken)}; the proposed plan breaks none"
        fold_broken_rules(label, broken)


def replanning_rules(scenario: Scenario) -> None:
    """Lists the scenario-wide rules, which hold the optimiser back but show in no table."""
    rules = []
    if scenario.move_cost:
        rules.append(f"A move must gain {formatting.amount(scenario, scenario.move_cost)}.")
    if (step := scenario.move_step or 1) > 1:
        rules.append(f"Jobs move in steps of {formatting.length(scenario, step)}.")
    if scenario.max_moves is not None:
        rules.append(f"At most {count(scenario.max_moves, 'job')} may move.")
    if scenario.freeze_before:
        until = scenario.describe_start(scenario.freeze_before)
        rules.append(f"Everything before {until} is frozen.")
    limits = []
    if scenario.max_jobs_at_once is not None:
        limits.append(
            f"At most {count(scenario.max_jobs_at_once, 'job')} may be under way at once."
        )
    if scenario.stage_limits:
        stages = ", ".join(f"{stage} {most:,}" for stage, most in scenario.stage_limits)
        limits.append(f"Most jobs at once by stage: {stages}.")
    if scenario.no_overlap:
        limits.append("Jobs on one machine may not overlap.")
    for said, tab in ((rules, "Settings and replanning"), (limits, "Jobs at once")):
        if said:
            st.caption(f":material/lock: {md(' '.join(said))} See Edit, under {tab}.")
    if scenario.answers:
        cost = formatting.amount(scenario, scenario.change_cost)
        close = f"Changing the plan that was sent must gain {md(cost)} for each date."
        free = "Optimise is free to change any date that was sent and has no answer."
        st.caption(f":material/lock: {close if scenario.change_cost else free} See Moves.")
