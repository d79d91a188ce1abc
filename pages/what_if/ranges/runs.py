"""A sweep as a group of queued runs, which outlasts a refresh or a restart."""

import json
from collections.abc import Sequence

import streamlit as st

from pages.shared.state import services
from pages.shared.state.workspace import Workspace
from solver import studies
from solver.storage import RunOptions, StoredRun
from solver.studies import Point, Sweep, sweep_points

GROUP = "sweep"


def submit_sweep(ws: Workspace, sweep: Sweep, seconds: float) -> None:
    runs = [
        RunOptions(
            time_limit=seconds,
            label=json.dumps([sweep.kind, sweep.target, value]),
            start_from=ws.plan,
            variant=sweep.at(value),
        )
        for value in sweep.values
    ]
    ws.submit_group(GROUP, runs)


def sweep_of(ws: Workspace, runs: Sequence[StoredRun]) -> Sweep:
    kinds, targets, values = zip(*(json.loads(run.options.label) for run in runs), strict=True)
    scenario = services.revision_scenario(ws.store.folder, runs[0].revision, ws.entry.name)
    return Sweep(scenario, kinds[0], values, targets[0])


def points_of(ws: Workspace, runs: Sequence[StoredRun]) -> list[Point]:
    ended = tuple(run.id for run in runs if not run.active)
    return _points((ws.store.folder, ended), sweep_of(ws, runs), runs)


@st.cache_resource(show_spinner=False, max_entries=8)
def _points(key: object, _sweep: Sweep, _runs: Sequence[StoredRun]) -> list[Point]:
    records = []
    for value, run in zip(_sweep.values, _runs, strict=True):
        name, result = _sweep.name_at(value), run.result
        if result:
            starts = [result.starts[job.name] for job in _sweep.scenario.jobs if result.starts]
            record = studies.StudyRun(
                name,
                result.algorithm,
                result.status,
                total_flow=result.total_flow,
                upper_bound=result.upper_bound,
                notes=tuple(violation.message for violation in result.conflict),
                starts=tuple(starts),
            )
            records.append(record)
        elif run.state in ("failed", "interrupted"):
            error = run.error or "The run was interrupted."
            records.append(studies.StudyRun(name, run.options.algorithm, "failed", error=error))
    return sweep_points(_sweep, records)
