"""The rows of a Gantt chart: which there are, in what order, and under which stage."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

from pages.shared.charts import palette
from pages.shared.wording.labels import arc_title, equipment
from pages.shared.wording.text import plotly_text, shorten
from solver.analysis import arc_stages
from solver.model import Job, Scenario

Rows = Literal["auto", "job", "equipment", "stage"]

MOST_JOB_ROWS = 14


@dataclass(frozen=True)
class Layout:
    labels: list[str]
    stages: list[str]
    places: list[tuple[Job, int]]  # a job on several arcs has a place in each of their rows


def lay_out(
    scenario: Scenario, jobs: Collection[str] | None, arcs: Collection[str] | None, rows: Rows
) -> Layout:
    stage_of = arc_stages(scenario)
    stage_order = {stage: place for place, stage in enumerate(dict.fromkeys(stage_of.values()))}
    arc_order = {arc.name: place for place, arc in enumerate(scenario.arcs)}
    shown = [job for job in scenario.jobs if jobs is None or job.name in jobs]
    if rows == "auto":
        rows = "job" if len(shown) <= MOST_JOB_ROWS else "equipment"
    pairs = [(job, arc) for job in shown for arc in job.arcs if arcs is None or arc in arcs]
    pairs.sort(key=lambda pair: (stage_order[stage_of[pair[1]]], arc_order[pair[1]]))
    stages: dict[str, str] = {}
    members: dict[tuple[str, str], Job] = {}
    for job, arc in pairs:
        label = {
            "job": f"{job.name} · {equipment(job)}",
            "equipment": arc_title(arc),
            "stage": stage_of[arc],
        }[rows]
        stages.setdefault(label, "" if rows == "stage" else stage_of[arc])
        members[label, job.name] = job
    row_of = {label: row for row, label in enumerate(stages)}
    places = [(job, row_of[label]) for (label, _), job in members.items()]
    return Layout(list(stages), list(stages.values()), places)


def stage_marks(layout: Layout) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """A rule between stages, and each stage's name at the right."""
    rules, names, top = [], [], -0.5
    for stage, members in groupby(layout.stages):
        bottom = top + len(list(members))
        line = {"color": palette.faded(palette.GREY, 0.4), "width": 1}
        across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1}
        rules.append(across | {"y0": bottom, "y1": bottom, "line": line})
        if stage:
            beside = {"xref": "paper", "x": 1, "xanchor": "left", "y": (top + bottom) / 2}
            text = plotly_text(shorten(stage, 17))
            names.append(beside | {"text": text, "showarrow": False, "font": {"size": 11}})
        top = bottom
    return rules, names
