"""Choosing what to compare, and starting and stopping it."""

import os
from collections.abc import Sequence

import streamlit as st

from pages.shared.workspace import Workspace
from solver.algorithms import ALGORITHMS, PAPER_ALGORITHMS
from solver.backends import BACKENDS
from solver.storage import Run, RunOptions
from solver.studies import Settings
from solver.studies.figures import algorithm_title

GROUP = "compare"
DEFAULT_ALGORITHMS = (*PAPER_ALGORITHMS, "auto")
_BACKEND_TITLES = {"auto": "Automatic", "scip": "SCIP", "gurobi": "Gurobi"}


def compare_controls(ws: Workspace, runs: Sequence[Run]) -> None:
    """The choices start as those of the last comparison, so that they outlast a refresh."""
    last = runs[0].options if runs else RunOptions(time_limit=10, threads=1)
    before = Settings(last.time_limit, last.threads or 1, last.seed, last.backend)
    key = f"compare_{ws.id}"
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        chosen = algorithm_picker(
            key, [run.options.algorithm for run in runs] or DEFAULT_ALGORITHMS
        )
        settings = settings_inputs(key, before)
    if any(run.active for run in runs):
        if row.button("Stop", icon=":material/stop:"):
            ws.stop(runs)
            st.rerun()
    elif row.button("Compare", type="primary", icon=":material/play_arrow:", disabled=not chosen):
        ws.submit_group(GROUP, [RunOptions(name, **vars(settings)) for name in chosen])
        st.rerun()


def algorithm_picker(key: str, default: Sequence[str]) -> list[str]:
    chosen = st.pills(
        "Algorithms",
        list(ALGORITHMS),
        selection_mode="multi",
        default=[name for name in default if name in ALGORITHMS],
        format_func=algorithm_title,
        help="\n".join(f"- **{one.title}**: {one.summary}" for one in ALGORITHMS.values()),
        key=f"{key}_algorithms",
    )
    return [name for name in ALGORITHMS if name in chosen]


def settings_inputs(key: str, default: Settings) -> Settings:
    """The time limit, with the settings that few change folded away beside it."""
    seconds = st.number_input(
        "Seconds each",
        min_value=min(1.0, float(default.time_limit)),
        max_value=max(86400.0, float(default.time_limit)),
        value=float(default.time_limit),
        step=5.0,
        format="%g",
        key=f"{key}_seconds",
        width=130,
    )
    with st.popover("Settings"):
        threads = st.number_input(
            "Cores for each run",
            1,
            max(os.cpu_count() or 1, default.threads),
            default.threads,
            help="The paper's algorithms use one core, so one is the fair choice.",
            key=f"{key}_threads",
        )
        backend = st.selectbox(
            "MIP solver",
            BACKENDS,
            BACKENDS.index(default.backend),
            format_func=lambda name: _BACKEND_TITLES.get(name, name),
            key=f"{key}_backend",
        )
        seed = st.number_input("Random seed", 0, 2**31 - 1, default.seed, key=f"{key}_seed")
    return Settings(seconds, threads, seed, backend)
