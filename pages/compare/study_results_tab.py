"""The tab with a study's progress, and its results in the paper's two views."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from pages.compare.new_study_tab import upload
from pages.compare.run_settings import settings_caption
from pages.shared import charts
from pages.shared.widgets.actions import action
from pages.shared.widgets.notices import show_faults
from pages.shared.wording.labels import OUTCOMES, dataset_title
from pages.shared.wording.text import count, md
from solver.formats import csv_bytes, workbook_bytes
from solver.model import InputError
from solver.runs.machine import machine_text
from solver.studies import Study, StudyRun, read_study, views
from solver.studies.exports import study_page, study_tables
from solver.studies.figures import algorithm_title, gap_figure
from solver.studies.saved import SavedStudies

# A column's heading and number format, where its name in the exports would not do.
_COLUMNS = {
    "mean_seconds": ("Mean time", "%.2f s"),
    "mean_gap_percent": ("Mean gap", "%.3f%%"),
    "worst_gap_percent": ("Worst gap", "%.3f%%"),
    "master_percent": ("Time in master", "%.0f%%"),
    "total_flow": ("Total", "localized"),
    "objective": ("After costs", "localized"),
    "upper_bound": ("Bound", "localized"),
    "gap_percent": ("Gap", "%.3f%%"),
    "seconds": ("Time", "%.2f s"),
    "master_seconds": ("Master", "%.2f s"),
    "subproblem_seconds": ("Subproblems", "%.2f s"),
}
_WIDEST_GAPS = {"All": None, "5%": 5.0, "1%": 1.0, "0.2%": 0.2}


def study_results_tab(saved: SavedStudies) -> None:
    label = "Results saved by `outageflow bench`"
    if not (names := saved.studies()):
        st.info(
            "A study runs several algorithms over many instances, to see which does best where. "
            "Start one under **New study**, or add results made on the command line."
        )
        upload(label, ["jsonl"], saved.add_results, "study")
        return
    row = st.container(horizontal=True, vertical_alignment="bottom")
    name = row.selectbox("Study", names, key="study", width=340)
    work = saved.work_on(name)
    running = bool(work and work.running)
    study = _read(saved.path(name))
    with row:
        if study:
            _stop_or_resume(saved, name, study)
            _downloads(saved.path(name), name)
        with st.popover("Add results", icon=":material/upload:"):
            upload(label, ["jsonl"], saved.add_results, "study")
        # With a key for each study, it is closed by the time that the next one takes its place.
        with st.popover("Delete", icon=":material/delete:", disabled=running, key=f"delete_{name}"):
            action(f"Delete “{md(name)}” for good", partial(saved.delete, name))
    if running:
        _live(saved, name)
    elif study:
        if work and work.error:
            st.error(f"The study ended early: {md(work.error)}")
        _views(study)


@st.fragment(run_every=2)
def _live(saved: SavedStudies, name: str) -> None:
    work = saved.work_on(name)
    if not (work and work.running):
        st.rerun()
    text = f"{work.done} of {count(work.planned, 'run')} done. You can leave this page."
    st.progress(work.done / max(1, work.planned), text)
    if (study := _read(saved.path(name))) and study.runs:
        _views(study)


def _read(path: Path) -> Study | None:
    try:
        return _read_version(path, path.stat().st_size, path.stat().st_mtime_ns)
    except (InputError, OSError) as error:
        show_faults("These results cannot be read.", getattr(error, "faults", [error]))
        return None


@st.cache_resource(show_spinner=False, max_entries=2)
def _read_version(path: Path, size: int, changed: int) -> Study:
    return read_study(path)


def _stop_or_resume(saved: SavedStudies, name: str, study: Study) -> None:
    work, recipe = saved.work_on(name), saved.recipe(name)
    if work and work.running:
        action("Stop", work.stop, on=name, kind="cancel", icon=":material/stop:")
    elif recipe and (left := recipe.planned - sum(not run.error for run in study.runs)) > 0:
        action(
            f"Resume: {left:,} to run",
            partial(saved.start, name, recipe, study.settings),
            on=name,
            type="primary",
            icon=":material/play_arrow:",
            disabled=bool(saved.running()),
        )


def _downloads(path: Path, name: str) -> None:
    """Each is made when it is asked for, from what has been saved by then."""

    def tables() -> dict[str, list[views.ViewRow]]:
        return study_tables(read_study(path))

    with st.popover("Export", icon=":material/download:"):
        for label, ending, content in (
            ("All tables (Excel)", ".xlsx", lambda: workbook_bytes(tables())),
            ("Each network (CSV)", "-networks.csv", lambda: csv_bytes(tables()["networks"])),
            ("Gap curves (CSV)", "-gaps.csv", lambda: csv_bytes(tables()["gaps"])),
            ("Each run (CSV)", ".csv", lambda: csv_bytes(tables()["runs"])),
            ("Curves and table (web page)", ".html", lambda: study_page(read_study(path))),
            ("Results file", ".jsonl", path.read_bytes),
        ):
            st.download_button(label, content, name + ending, on_click="ignore", type="tertiary")


def _views(study: Study) -> None:
    if not study.runs:
        st.info("No run has ended yet.")
        return
    datasets = views.by_dataset(study.runs)
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    options = ["Instances under each gap", "Each network", "Each run"]
    view = row.segmented_control(
        "View", options, default=options[0], required=True, key="study_view"
    )
    dataset = next(iter(datasets))
    if len(datasets) > 1 or dataset:
        dataset = row.selectbox(
            "Dataset",
            list(datasets),
            format_func=dataset_title,
            key="study_dataset",
            width=240,
        )
    runs = datasets[dataset]
    if view == options[0]:
        widest = row.segmented_control("Gaps up to", _WIDEST_GAPS, default="All", required=True)
        figure = gap_figure(runs, _WIDEST_GAPS[widest]).update_layout(height=340)
        charts.show(figure, key="study_gaps")
        st.caption(
            "Higher and further left is better; the height at 0% is the share proven. "
            "The gap is (bound − total) / total."
        )
    elif view == options[1]:
        _table(views.network_rows(runs), ["dataset"])
        st.caption(
            "Mean time counts unproven runs too, but not those that failed or were skipped. Time "
            "in master is of master and subproblems together."
        )
    else:
        _table(views.run_rows(runs), ["dataset", "network", "job_list", "backend"])
    _footnotes(study, runs)


def _table(rows: list[views.ViewRow], hidden: list[str]) -> None:
    table = pd.DataFrame(rows).drop(columns=hidden)
    table["algorithm"] = table["algorithm"].map(algorithm_title)
    if "status" in table:
        outcomes = OUTCOMES | {"skipped": "Skipped"}  # not only for size; the notes say why
        table["status"] = [outcomes.get(status, status) for status in table["status"]]
    columns: dict[str, Any] = {name: name.capitalize() for name in table.columns}
    for name, (heading, number_format) in _COLUMNS.items():
        columns[name] = st.column_config.NumberColumn(heading, format=number_format)
    st.dataframe(table, hide_index=True, column_config=columns, placeholder="", row_height=28)


def _footnotes(study: Study, runs: Sequence[StudyRun]) -> None:
    if failed := [f"{run.instance}, {run.algorithm}: {run.error}" for run in runs if run.error]:
        show_faults(f"{count(len(failed), 'run')} failed.", failed, "warning")
    if skipped := [
        f"{run.instance}, {run.algorithm}: {run.notes[0]}" for run in runs if run.skipped
    ]:
        heading = f"{count(len(skipped), 'run')} skipped"
        if all(run.gap is not None for run in runs if run.skipped):
            heading += ", with the gap of the current plan"
        st.expander(heading, icon=":material/warning:").text("\n".join(skipped))
    st.caption(
        f"{count(len(study.runs), 'run')}. {settings_caption(study.settings, [study.backend])}"
    )
    with st.expander("Hardware and versions"):
        for machine in study.machines:
            st.text(machine_text(machine))
