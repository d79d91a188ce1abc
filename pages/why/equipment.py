"""The tab with how long each piece of equipment is the bottleneck, and what more would give."""

import streamlit as st

from pages.shared import charts
from pages.shared.charts import palette
from pages.shared.state.shown_plan import ShownPlan
from pages.shared.wording.labels import arc_title, with_unit
from pages.why.displays import flow_column, ranking_figure
from solver.analysis.bottlenecks import Bottleneck, bottlenecks
from solver.analysis.changes import usual_capacity
from solver.analysis.stages import arc_stages
from solver.model import formatting


@st.cache_resource(max_entries=8, show_spinner="Trying more capacity on each piece of equipment…")
def _bottlenecks(key: object, extra: int, _shown: ShownPlan) -> dict[str, Bottleneck]:
    return bottlenecks(_shown.evaluator, _shown.plan, extra / 100)


def equipment_tab(shown: ShownPlan) -> None:
    scenario = shown.scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "Equipment is a **bottleneck** while any less of it would lower the throughput. More "
            "of it helps only until something else is the limit. No job is moved to use it.",
            width="stretch",
        )
        extra = st.number_input(
            "Extra capacity (%)", 1, 100, 10, 5, width=160, key="why_extra", persist_state="session"
        )
    found = _bottlenecks(shown.key, extra, shown)
    hours = scenario.calendar.period_hours if scenario.calendar else 1
    time = f"{'Hours' if scenario.calendar else 'Periods'} as a bottleneck"
    gain = f"Gain from {extra}% more"
    by_gain = sorted(found, key=lambda name: -found[name].gain)

    left, right = st.columns(2, gap="medium")
    with left:
        lengths = [item.periods * hours for item in found.values()]
        titles = list(map(arc_title, found))
        charts.show(ranking_figure(titles, {time: (lengths, palette.BOTTLENECK)}, time))
    with right:
        gains = {gain: ([found[name].gain for name in by_gain], palette.GAIN)}
        titles = list(map(arc_title, by_gain))
        charts.show(ranking_figure(titles, gains, with_unit(scenario, gain)))

    stages = {scenario.arc(arc).machine: stage for arc, stage in arc_stages(scenario).items()}
    rows = [
        {
            "Equipment": name,
            "Stage": stages[name],
            "capacity": usual_capacity(scenario, name),
            time: item.periods * hours,
            "Share of the time": item.periods / scenario.horizon,
            "gain": item.gain,
        }
        for name, item in found.items()
    ]
    explanation = "With the same plan, and the extra capacity on this equipment alone."
    capacity = "Capacity"
    if scenario.capacity_changes:
        explanation += " Its capacity changes are raised by the same share."
        capacity = "Usual capacity"
    about_capacity = None
    if scenario.shared_machines:
        explanation += " A shared machine is that much faster at all its duties."
        about_capacity = "For a shared machine, that of its fastest duty."
    config = {
        "capacity": st.column_config.NumberColumn(
            f"{capacity} ({formatting.rate_unit(scenario)})",
            help=about_capacity,
            format="localized",
        ),
        time: st.column_config.NumberColumn(format="localized"),
        "Share of the time": st.column_config.ProgressColumn(format="percent", color="orange"),
        "gain": flow_column(scenario, gain, explanation, found[by_gain[0]].gain),
    }
    st.dataframe(rows, hide_index=True, column_config=config, key="bottlenecks")
