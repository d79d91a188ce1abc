"""Throughput against one input: a capacity, the yard's size, the jobs' windows or a crew."""

import streamlit as st

from pages.shared.frame.header import page_header
from pages.shared.state.workspace import workspace
from pages.shared.widgets.polling import polling
from pages.sweep.controls import sweep_controls
from pages.sweep.outcome import sweep_outcome
from pages.sweep.runs import GROUP

ws = workspace()
page_header("Try a range")
runs = ws.latest_group(GROUP)
sweep_controls(ws, runs)


@polling(1)
def live() -> None:
    now = ws.latest_group(GROUP)
    done = sum(not run.active for run in now)
    if done == len(now):
        st.rerun()
    text = f"{done} of {len(now)} worked out. You can leave this page and come back."
    st.progress(done / len(now), text)
    sweep_outcome(ws, now)


if not runs:
    st.info(
        "See what more capacity, a bigger yard, more freedom to move jobs or a larger crew would "
        "be worth. The plan is optimised afresh for each value in the range; your own is "
        "not changed."
    )
elif any(run.active for run in runs):
    live()
else:
    sweep_outcome(ws, runs)
