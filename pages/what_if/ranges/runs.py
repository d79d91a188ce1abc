"""A sweep as a group of queued runs, which outlasts a refresh or a restart."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import streamlit as st

from pages.shared.state import services
from pages.shared.state.workspace import Workspace
from solver.model.negotiation import with_held_starts
from solver.storage import RunOptions, StoredRun
from solver.storage.encoding import SWEEP_GROUP
from solver.storage.records import SweptValue
from solver.studies import Point, StudyRun, Sweep, sweep_points
from solver.studies.records import FAILED
from solver.studies.sweeps import Kind


def submit_sweep(ws: Workspace, sweep: Sweep, seconds: float) -> None:
    runs = [
        RunOptions(
            time_limit=seconds,
            swept=SweptValue(sweep.kind, sweep.target, value),
            start_from=with_held_starts(ws.scenario, ws.plan),
            variant=sweep.at(value),
        )
        for value in sweep.values
    ]
    ws.submit_group(SWEEP_GROUP, runs)


def sweep_of(ws: Workspace, runs: Sequence[StoredRun]) -> Sweep:
    swept = [run.options.swept for run in runs if run.options.swept]
    scenario = services.revision_scenario(ws.store.folder, runs[0].revision, ws.entry.name)
    return Sweep(scenario, cast(Kind, swept[0].kind), [one.value for one in swept], swept[0].target)


def points_of(ws: Workspace, runs: Sequence[StoredRun]) -> list[Point]:
    ended = tuple(run.id for run in runs if not run.active)
    return _points((ws.store.folder, ended), sweep_of(ws, runs), runs)


@st.cache_resource(show_spinner=False, max_entries=8)
def _points(key: object, _sweep: Sweep, _runs: Sequence[StoredRun]) -> list[Point]:
    records = []
    for value, run in zip(_sweep.values, _runs, strict=True):
        blank = StudyRun(_sweep.name_at(value), run.options.algorithm, FAILED)
        if run.result:
            records.append(blank.with_result(run.result))
        elif run.state in ("failed", "interrupted"):
            records.append(replace(blank, error=run.error or "The run was interrupted."))
    return sweep_points(_sweep, records)
