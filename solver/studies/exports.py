"""Studies and sweeps as workbooks, CSV files and one-file pages."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from pathlib import Path

import plotly.graph_objects as go

from solver.formats import csv_bytes, workbook_bytes
from solver.formats.files import refusal
from solver.studies import views
from solver.studies.figures import algorithm_title, gap_figure, sweep_figure
from solver.studies.records import Study
from solver.studies.sweeps import Point, Sweep, axis_title, shown_value, value_unit
from solver.studies.views import ViewRow

_STYLE = (
    "body{font:15px system-ui,sans-serif;max-width:70em;margin:2em auto;padding:0 1em}"
    "table{border-collapse:collapse}td,th{padding:.2em .7em;border-bottom:1px solid #ccc;"
    "text-align:right}"
)


def check_export_path(path: Path) -> None:
    """Refuses a path that cannot take an export. Call it first, not after hours of solving."""
    if path.suffix.lower() not in (".xlsx", ".csv", ".html"):
        raise refusal(str(path), "an export's name must end in .xlsx, .csv or .html")
    if not path.parent.is_dir():
        raise refusal(str(path), "its folder does not exist")


def study_tables(study: Study) -> dict[str, list[ViewRow]]:
    return {
        "runs": views.run_rows(study.runs),
        "networks": views.network_rows(study.runs),
        "gaps": views.gap_rows(study.runs),
        "setup": views.setup_rows(study),
    }


def study_page(study: Study) -> bytes:
    sections: dict[str, go.Figure | list[ViewRow]] = {
        f"Instances under each gap{dataset and f', dataset {dataset}'}": gap_figure(runs)
        for dataset, runs in views.by_dataset(study.runs).items()
    }
    sections["Each network"] = [
        row | {"algorithm": algorithm_title(row["algorithm"])}
        for row in views.network_rows(study.runs)
    ]
    sections["Settings, hardware and versions"] = [
        {"setting": name.replace("_", " "), "value": str(value)}
        for row in views.setup_rows(study)
        for name, value in row.items()
    ]
    return _page("Study", sections)


def study_files(study: Study, path: Path) -> dict[str, Callable[[], bytes]]:
    """By path, a function that makes each file of an export. CSV takes a file for each table."""
    if path.suffix.lower() == ".xlsx":
        return {str(path): lambda: workbook_bytes(study_tables(study))}
    if path.suffix.lower() == ".html":
        return {str(path): partial(study_page, study)}
    files: dict[str, Callable[[], bytes]] = {}
    for name, rows in study_tables(study).items():
        target = path if name == "runs" else path.with_stem(f"{path.stem}-{name}")
        files[str(target)] = partial(csv_bytes, rows)
    return files


def sweep_rows(sweep: Sweep, points: Sequence[Point]) -> list[ViewRow]:
    has_costs = any(point.costs for point in points)
    return [
        {
            "value": shown_value(sweep, point.value),
            "unit": value_unit(sweep)[0],
            "status": point.status,
            "total_flow": point.total_flow,
            **({"objective": point.objective} if has_costs else {}),
            "upper_bound": point.upper_bound,
            "current_plan_flow": point.current_flow,
            "jobs_moved": point.moved,
            "note": point.note,
            "input": axis_title(sweep),
            "scenario": sweep.scenario.name,
        }
        for point in points
    ]


def sweep_file(sweep: Sweep, points: Sequence[Point], suffix: str) -> bytes:
    rows = sweep_rows(sweep, points)
    if suffix == ".html":
        return _page(sweep.scenario.name, {"Throughput": sweep_figure(sweep, points), "Runs": rows})
    return csv_bytes(rows) if suffix == ".csv" else workbook_bytes({"sweep": rows})


def _page(title: str, sections: Mapping[str, go.Figure | list[ViewRow]]) -> bytes:
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>',
        f"<style>{_STYLE}</style><h1>{escape(title)}</h1>",
    ]
    needs_library = True
    for heading, content in sections.items():
        parts.append(f"<h2>{escape(heading)}</h2>")
        if isinstance(content, go.Figure):
            content.update_layout(template="plotly_white")
            parts.append(content.to_html(full_html=False, include_plotlyjs=needs_library))
            needs_library = False
        else:
            parts.append(_table(content))
    return "\n".join(parts).encode(errors="replace")


def _table(rows: list[ViewRow]) -> str:
    def cell(name: str, value: object) -> str:
        if isinstance(value, float) and 0 < abs(value) < 0.001:
            return f"{value:.1e}"
        if isinstance(value, float):
            return f"{value:,.{0 if name in whole else 3}f}"
        return "" if value is None else escape(str(value))

    names = list(dict.fromkeys(name for row in rows for name in row))
    whole = {name for name in names if all(_is_whole(row.get(name)) for row in rows)}
    head = "".join(f"<th>{escape(name.replace('_', ' '))}</th>" for name in names)
    body = ("".join(f"<td>{cell(name, row.get(name))}</td>" for name in names) for row in rows)
    return f"<table><tr>{'</tr><tr>'.join((head, *body))}</tr></table>"


def _is_whole(value: object) -> bool:
    return not isinstance(value, float) or value.is_integer()
