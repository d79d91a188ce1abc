"""The panel for one job: the throughput for every start in its window, and moving it there."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from pages.shared import charts
from pages.shared.charts import palette
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import callback
from pages.shared.widgets.period_input import period_input, set_period
from pages.shared.wording.labels import equipment, job_ties, with_unit
from pages.shared.wording.text import count, md, plotly_text
from solver.analysis import StartOption, best_start, start_options, with_start
from solver.model import Job, Scenario, formatting
from solver.model.rules import is_frozen

_MOST_RULES = 3


def move_panel(ws: Workspace, job_name: str) -> None:
    """Works on the present plan. A move changes that plan; a pin also changes the scenario."""
    scenario, job = ws.scenario, ws.scenario.job(job_name)
    now = ws.plan[job.name]
    # A pin is the user's own choice, so the chart shows what the job could do without it.
    options = start_options(ws.evaluator, ws.plan, job.name, unpinned=True)
    by_start = {option.start: option for option in options}
    best = best_start(options, now) or by_start[now]
    key = f"move_start_{ws.key}_{job.name}"

    def pick_clicked() -> None:
        if points := st.session_state[f"{key}_chart"].selection.points:
            set_period(scenario, key, int(points[0]["customdata"]))

    st.markdown(_heading(scenario, job, now))
    if len(options) == 1:
        st.write("Its window allows no other start. Widen it on the Edit page to move the job.")
        _buttons(ws, job, options[0])
        return
    chart = st.container()
    settled = job.pinned or _just_changed(ws, job)
    start = period_input(scenario, "New start", now if settled else best.start, key)
    chosen = by_start.get(start)
    with chart:
        figure = _figure(scenario, options, by_start[now], chosen)
        charts.show(figure, key=f"{key}_chart", on_select=pick_clicked, selection_mode="points")
    st.markdown(_verdict(scenario, options, chosen, by_start[now], best))
    _buttons(ws, job, chosen)
    if barred := _why_barred(options):
        st.caption(barred)


def _just_changed(ws: Workspace, job: Job) -> bool:
    return ws.entry.undo_label in [f"{verb} {job.name}" for verb in ("Move", "Pin", "Unpin")]


def _heading(scenario: Scenario, job: Job, start: int) -> str:
    effect = "closed" if job.reduction == 1 else f"down {job.reduction:.0%}"
    length, when = formatting.length(scenario, job.duration), formatting.when(scenario, start)
    what = f"{equipment(job)} {effect} for {length} from {when}"
    what = ". ".join((what, *job_ties(scenario, job)))
    return f"**{md(job.name)}** {md(job.description)}   \n:gray[:small[{md(what)}]]"


def _verdict(
    scenario: Scenario,
    options: list[StartOption],
    chosen: StartOption | None,
    now: StartOption,
    best: StartOption,
) -> str:
    if chosen is None:
        first, last = (formatting.when(scenario, options[end].start) for end in (0, -1))
        return f":orange[Choose a start from {md(first)} to {md(last)}.]"
    if chosen is now:
        text = "It starts here now."
    else:
        gain = chosen.total_flow - now.total_flow
        effect = formatting.signed(scenario, gain) if gain else "No change"
        text = (
            f"**{md(effect)}** if it starts {formatting.shift(scenario, chosen.start - now.start)}."
        )
    if chosen.breaks:
        return f"{text} :orange[Breaks a rule: it {md('; it '.join(_first_few(chosen.breaks)))}.]"
    return f"{text} No allowed start gives more." if chosen.total_flow >= best.total_flow else text


def _first_few(rules: Sequence[str]) -> list[str]:
    if len(rules) <= _MOST_RULES + 1:
        return list(rules)
    return [*rules[:_MOST_RULES], f"breaks {len(rules) - _MOST_RULES:,} more rules"]


def _why_barred(options: list[StartOption]) -> str:
    """The rules that bar most starts, as the chart's crosses do not say."""
    if not (barred := sum(bool(option.breaks) for option in options)):
        return ""
    rules = Counter(rule for option in options for rule in option.breaks).most_common()
    reasons = _first_few([f"{rule} ({count(starts, 'start')})" for rule, starts in rules])
    listed = "".join(f"\n- It {md(reason)}" for reason in reasons)
    return f"Rules bar {barred:,} of its {len(options):,} starts:{listed}"


def _buttons(ws: Workspace, job: Job, chosen: StartOption | None) -> None:
    now = ws.plan[job.name]
    start = chosen.start if chosen else now
    locked = chosen is None or is_frozen(ws.scenario, job)
    with st.container(horizontal=True):
        if job.pinned:
            st.button("Unpin", icon=":material/keep_off:", on_click=_unpin, args=[ws, job])
        else:
            st.button(
                "Move anyway" if chosen and chosen.breaks else "Move here",
                type="primary",
                disabled=locked or start == now,
                on_click=callback(ws.move, job.name, start),
            )
        st.button(
            "Pin here",
            icon=":material/keep:",
            help="Plans the job at this start, and keeps it there when you optimise.",
            disabled=locked or (job.pinned and start == now),
            on_click=callback(ws.move, job.name, start, pin=True),
        )
        if _just_changed(ws, job):
            st.button("Undo", key="undo_move", type="tertiary", on_click=callback(ws.undo))
    if not locked and start != job.current_start:
        st.caption("Pinning agrees the new date: it joins the current plan, not the list of moves.")


def _unpin(ws: Workspace, job: Job) -> None:
    ws.save(with_start(ws.scenario, job.name, job.current_start, pinned=False), f"Unpin {job.name}")


def _figure(
    scenario: Scenario, options: list[StartOption], now: StartOption, chosen: StartOption | None
) -> go.Figure:
    def points(shown: list[StartOption], **style: object) -> go.Scatter:
        starts = [option.start for option in shown]
        return go.Scatter(
            x=[scenario.calendar.begins(s) for s in starts] if scenario.calendar else starts,
            y=np.array([option.total_flow - now.total_flow for option in shown]),
            customdata=starts,
            hovertext=[_hover(scenario, option, now) for option in shown],
            hovertemplate="%{hovertext}<extra></extra>",
            unselected={"marker": {"opacity": 1}},
            **{"mode": "markers", **style},
        )

    size = 8 if len(options) < 60 else 5
    allowed = {"color": palette.PROPOSED, "size": size}
    barred = {"color": palette.GREY, "size": size, "symbol": "x"}
    present = {"color": palette.GREEN, "size": 12, "symbol": "diamond"}
    ring = {"color": palette.ORANGE, "size": 18, "symbol": "circle-open", "line": {"width": 2}}
    thread = {"color": palette.faded(palette.GREY, 0.5), "width": 1}
    figure = go.Figure(
        [
            points(options, mode="lines", line=thread, showlegend=False),
            points([o for o in options if not o.breaks], name="Allowed", marker=allowed),
            points([o for o in options if o.breaks], name="Breaks rule", marker=barred),
            points([now], name="Now", marker=present),
            points([chosen] if chosen else [], name="Chosen", marker=ring),
        ]
    )
    return figure.update_layout(
        height=230,
        margin={"l": 60, "r": 15, "t": 30, "b": 62, "autoexpand": False},
        legend=charts.LEGEND_ON_TOP | {"font": {"size": 11}, "x": -0.2},
        dragmode="zoom",
        modebar={"remove": ["toimage", "zoom", "pan", "zoomin", "zoomout"]},
        hovermode="closest",
        hoverdistance=100,
        xaxis={"title": {"text": "Start (click one to choose it)", "standoff": 6}},
        yaxis={"title": plotly_text(with_unit(scenario, "Gain")), "fixedrange": True},
    )


def _hover(scenario: Scenario, option: StartOption, now: StartOption) -> str:
    gain = formatting.signed(scenario, option.total_flow - now.total_flow)
    lines = [
        f"Start: {formatting.when(scenario, option.start)}",
        f"Throughput: {formatting.amount(scenario, option.total_flow)} ({gain})",
        *(f"It {rule}" for rule in _first_few(option.breaks)),
    ]
    return "<br>".join(map(plotly_text, lines))
