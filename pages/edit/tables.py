"""The grids for jobs, equipment and crews."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit import column_config

from pages.edit.draft import EditDraft
from pages.edit.grid import DATE_COLUMNS, NUMBER, Rows
from solver.model import Scenario, formatting

_HINTS = {
    "jobs": "Scroll right for the rules. Point at a heading for help.",
    "arcs": (
        "Each row carries coal from one place to another. A place that nothing leads to is a mine, "
        "and one that nothing leaves is a ship."
    ),
    "crews": "A crew that jobs name, but that is not listed here, does one job at a time.",
}
_TYPES = {"number": "float64", "datetime": "datetime64[s]", "checkbox": "boolean", "text": "string"}
# A column of numbers would drop "4,500" or "40%" without a word.
_AS_TEXT: dict[str, Callable[[float], str]] = {
    "capacity": lambda capacity: f"{capacity:,.15g}",
    "reduction": lambda share: f"{100 * share:.13g}%",
}


def table_editor(draft: EditDraft, table: str) -> None:
    columns = {NUMBER: column_config.NumberColumn(disabled=True, width=45, pinned=True)}
    columns |= {"jobs": _job_columns, "arcs": _arc_columns, "crews": _crew_columns}[table](
        draft.scenario
    )
    types = {name: _TYPES[style["type_config"]["type"]] for name, style in columns.items()}  # type: ignore[index]
    st.data_editor(
        _frame(draft.shown[table], types),
        key=draft.key(table),
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        row_height=30,
        height=400 if len(draft.shown[table]) > 11 else "auto",
        on_change=draft.change_table,
        args=[table],
    )
    st.caption(f"Add a row at the bottom; to remove one, tick it and press Delete. {_HINTS[table]}")


def _frame(rows: Rows, types: dict[str, str]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=list(types), dtype=object)
    for name in _AS_TEXT.keys() & types:
        frame[name] = frame[name].map(partial(_as_text, _AS_TEXT[name]), na_action="ignore")
    return frame.astype(types)


def _as_text(write: Callable[[float], str], cell: float | str) -> str:
    return cell if isinstance(cell, str) else write(cell)


def _job_columns(scenario: Scenario) -> dict[str, Any]:
    text, number, dated = column_config.TextColumn, column_config.NumberColumn, scenario.calendar
    helps = (
        "The job may not start before this.",
        "The job must be done by this.",
        "Its start in the current plan. If empty, the earliest start.",
    )
    columns = {
        "job": text("Job", pinned=True),
        "arc": text("Equipment", help="Separate several with a vertical bar: the job takes all."),
        "duration": number("Hours" if dated else "Periods", help="How long the job takes."),
    }
    for name, hint in zip(DATE_COLUMNS, helps, strict=True):
        title = name.replace("_", " ").capitalize()
        columns[name] = (
            column_config.DatetimeColumn(title, help=hint, format="YYYY-MM-DD HH:mm", step=60)
            if dated
            else number(title, help=hint, step=1)
        )
    columns |= {
        "pinned": column_config.CheckboxColumn("Pinned", help="Stays at its planned start."),
        "reduction": text("Reduction", help="The share of capacity lost, as 40%. Empty is all."),
        "crew": text("Crew", help="A crew does only so many jobs at once: see the Crews tab."),
        "after": text("After", help="Jobs that must finish first, separated by a vertical bar."),
    }
    if dated:
        columns["start_days"] = text("Start days", help="Days it may start on, as Mon-Fri.")
        columns["start_hours"] = text("Start hours", help="Times it may start, as 06:00-14:00.")
    return columns | {"description": text("Description", width=260)}


def _arc_columns(scenario: Scenario) -> dict[str, Any]:
    unit = formatting.rate_unit(scenario)
    return {
        "arc": column_config.TextColumn("Equipment"),
        "from": column_config.TextColumn("From"),
        "to": column_config.TextColumn("To"),
        "capacity": column_config.TextColumn(f"Capacity ({unit})", alignment="right"),
        "stage": column_config.TextColumn("Stage", help="Groups equipment in the charts."),
    }


def _crew_columns(scenario: Scenario) -> dict[str, Any]:
    return {
        "crew": column_config.TextColumn("Crew"),
        "limit": column_config.NumberColumn("Jobs at once", step=1),
    }
