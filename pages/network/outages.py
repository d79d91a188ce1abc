"""The outages of some machines, in the plan shown."""

from collections.abc import Collection

import streamlit as st

from pages.network.focus import Focus
from pages.network.showing import Showing
from pages.shared.wording.labels import job_title
from pages.shared.wording.text import count
from solver.model import formatting


def outages_tab(showing: Showing, machines: Collection[str], focus: Focus, where: str) -> None:
    scenario, plan = showing.scenario, showing.plan
    jobs = [job for job in scenario.jobs if any(arc in machines for arc in job.arcs)]
    jobs.sort(key=lambda job: plan[job.name])
    if not jobs:
        st.caption(f"No outages are planned {where}. Import your list on Files, or type on Edit.")
        return
    key = f"network_outages_{showing.key}_{focus.picked}"

    def go_to_outage() -> None:
        for row, _ in st.session_state[key].selection.cells:
            focus.jump_to(plan[jobs[row].name])

    st.caption(f"{count(len(jobs), 'outage')} {where}. Click one to go to its start.")
    st.dataframe(
        {
            "Starts": [formatting.when(scenario, plan[job.name]) for job in jobs],
            "For": [formatting.length(scenario, job.duration) for job in jobs],
            "Job": [job_title(job) for job in jobs],
            "Back at": [formatting.when(scenario, plan[job.name] + job.duration) for job in jobs],
            "Capacity lost": [f"{job.reduction:.0%}" for job in jobs],
        },
        hide_index=True,
        key=key,
        on_select=go_to_outage,
        selection_mode="single-cell",
    )
