"""What happens in one period, in words and tables."""

import numpy as np
import streamlit as st

from pages.shared.state.shown_plan import ShownPlan
from pages.shared.wording.labels import with_unit
from pages.shared.wording.text import md, rounded
from solver.analysis.playback import TimeSplit, arc_history, time_splits
from solver.flow import PeriodFlow
from solver.model import Plan, Scenario, Stockpile, formatting
from solver.model.rules import quote_names

_MOST_CHANGES_NAMED = 2

Splits = dict[str, TimeSplit]


def splits_in(shown: ShownPlan, period: int) -> Splits:
    """Each shared machine's use of one period."""
    if not shown.scenario.shared_machines:
        return {}
    periods = np.array([period])
    history = arc_history(shown.evaluator, shown.plan, periods)
    return time_splits(shown.evaluator, shown.plan, periods, history)


def duty_title(machine: str, duty: str) -> str:
    """What is left of "SR1 stacking" beside its machine's name: "stacking"."""
    return duty.removeprefix(f"{machine} ").strip(" -:") or duty


def period_in_words(scenario: Scenario, state: PeriodFlow, ideal: float, splits: Splits) -> str:
    """A few sentences of Markdown. `ideal` is the period's flow with no maintenance."""

    def rate(value: float) -> str:
        return md(formatting.rate(scenario, value))

    if scenario.stockpiles:
        rise = sum(state.stock_change.values())
        way = _trend(rise, sum(pile.capacity for pile in scenario.stockpiles))
        rise = 0.0 if way == "steady" else rise
        arriving = state.flow + rise if state.flow + rise > 1e-9 * state.flow else 0.0
        stock = md(formatting.amount(scenario, sum(state.stock.values())))
        sentences = [
            f"Coal in is **{rate(arriving)}** and coal out **{rate(state.flow)}**.",
            f"Stock is **{way}**{f' by {rate(abs(rise))}, to' if rise else ' at'} {stock}.",
        ]
    else:
        most = md(formatting.number(ideal))
        sentences = [f"Flow is **{rate(state.flow)}**, of {most} with no maintenance."]
    changed = [arc for arc in scenario.arcs if state.in_force[arc.name] != arc.capacity]
    sentences += (
        f"{md(arc.name)} is at {rate(state.in_force[arc.name])} "
        f"(usually {md(formatting.number(arc.capacity))})."
        for arc in changed[:_MOST_CHANGES_NAMED]
    )
    busy = tuple(name for name, split in splits.items() if split.is_used_up[0])
    machines = {name: scenario.arc(name).machine for name in state.cut}
    limits = tuple(dict.fromkeys(own if own in busy else name for name, own in machines.items()))
    if limits:
        sentences.append(f"Bottleneck: {md(quote_names(limits, 3))}.")
    if busy:
        sentences.append(f"No time to spare on {md(quote_names(busy, 3))}.")
    return " ".join(sentences)


def period_tables(scenario: Scenario, plan: Plan, state: PeriodFlow, splits: Splits) -> None:
    titles = [f"Outages now ({len(state.running)})", "Equipment"]
    titles += ["Stockpiles"] * bool(scenario.stockpiles) + ["Shared machines"] * bool(splits)
    jobs_tab, arcs_tab, *others = st.tabs(titles)
    if scenario.stockpiles:
        with others[0]:
            _piles_table(scenario, state)
    if splits:
        with others[-1]:
            _time_table(splits)
    jobs = [scenario.job(name) for name in state.running]
    running = {
        "Job": state.running,
        "Equipment": [", ".join(job.arcs) for job in jobs],
        "Description": [job.description for job in jobs],
        "Capacity lost": [f"{job.reduction:.0%}" for job in jobs],
        "Back at": [scenario.describe_start(plan[job.name] + job.duration) for job in jobs],
    }
    if jobs:
        jobs_tab.dataframe(running, hide_index=True)
    else:
        jobs_tab.caption("No maintenance is under way.")
    arcs = sorted(scenario.arcs, key=lambda arc: arc.name not in state.cut)
    unit = formatting.rate_unit(scenario)
    rates = {
        f"Flow ({unit})": [rounded(state.arc_flow[arc.name]) for arc in arcs],
        "Capacity now": [state.capacity[arc.name] for arc in arcs],
        "Full capacity": [state.in_force[arc.name] for arc in arcs],
    }
    if scenario.capacity_changes:
        rates["Usual capacity"] = [arc.capacity for arc in arcs]
    arcs_tab.dataframe(
        {
            "Equipment": [arc.name for arc in arcs],
            "Bottleneck": [arc.name in state.cut for arc in arcs],
            **rates,
        },
        hide_index=True,
        column_config={name: st.column_config.NumberColumn(format="localized") for name in rates},
    )


def _time_table(splits: Splits) -> None:
    rows = [
        {
            "Machine": name,
            "Working": ", ".join(
                f"{duty_title(name, duty)} {share[0]:.0%}" for duty, share in split.duties.items()
            ),
            "Idle": f"{split.idle[0]:.0%}",
            "Out": f"{split.out[0]:.0%}",
            "No time to spare": bool(split.is_used_up[0]),
        }
        for name, split in splits.items()
    ]
    st.dataframe(rows, hide_index=True)


def _piles_table(scenario: Scenario, state: PeriodFlow) -> None:
    stock_title, rows = with_unit(scenario, "Stock"), []
    for pile in scenario.stockpiles:
        stock = state.stock[pile.name]
        rows.append(
            {
                "Stockpile": pile.name,
                "State": pile_state(pile, stock, state.stock_change[pile.name]).capitalize(),
                "Level": (stock - pile.minimum) / (pile.capacity - pile.minimum or 1),
                stock_title: rounded(stock),
                "Minimum": pile.minimum,
                "Capacity": pile.capacity,
            }
        )
    amount = st.column_config.NumberColumn(format="localized")
    columns = dict.fromkeys((stock_title, "Minimum", "Capacity"), amount)
    columns["Level"] = st.column_config.ProgressColumn(
        format="percent", color="blue", help="From its minimum to its capacity."
    )
    st.dataframe(rows, hide_index=True, column_config=columns)


def pile_state(pile: Stockpile, level: float, change: float) -> str:
    """A pile's state as a period ends: "full", "empty", "rising", "falling" or "steady"."""
    if pile.capacity > pile.minimum and level in (pile.minimum, pile.capacity):
        return "full" if level == pile.capacity else "empty"
    return _trend(change, pile.capacity)


def _trend(change: float, scale: float) -> str:
    """One of "rising", "falling" and "steady". A change far below `scale` is only rounding."""
    return "steady" if abs(change) <= 1e-10 * scale else "rising" if change > 0 else "falling"
