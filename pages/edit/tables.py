"""The grids for the scenario's tables."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit import column_config

from pages.edit.columns import (
    arc_columns,
    change_columns,
    crew_columns,
    job_columns,
    stockpile_columns,
)
from pages.edit.draft import EditDraft
from pages.edit.grid import NUMBER, Rows

_HINTS = {
    "jobs": (
        "Scroll right for the rules, such as crews (`Fitters|Crane`) and links (`J1`, `J1 SS`, "
        "`J1 FS+72`). Point at a heading for help."
    ),
    "arcs": (
        "Each row carries coal from one place to another. A place that nothing leads to is a mine, "
        "and one that nothing leaves is a ship."
    ),
    "stockpiles": (
        "Stock lets ships load while the railway is shut, and trains unload while the berths are. "
        "With no opening stock, a stockpile opens half full. It must end no lower than it opened."
    ),
    "capacity_changes": (
        "Each row is a time of more or less capacity: a quiet week, a tide, a new machine. "
        "Where two overlap, the one further down wins. "
        "Maintenance takes its share of the capacity then in force."
    ),
    "crews": (
        "List anything that jobs must share, such as fitters or the one crane. One that jobs name, "
        "but that is not listed here, does one job at a time. Removing a row takes it off its jobs."
    ),
}
_TYPES = {
    "number": "float64",
    "datetime": "datetime64[s]",
    "checkbox": "boolean",
    "text": "string",
    "selectbox": "string",
}
# A column of numbers would drop "4,500" or "40%" without a word.
_AS_TEXT: dict[str, Callable[[float], str]] = {
    **dict.fromkeys(("capacity", "opening", "minimum", "every"), lambda amount: f"{amount:,.15g}"),
    "reduction": lambda share: f"{100 * share:.13g}%",
}


def table_editor(draft: EditDraft, table: str) -> None:
    columns = {NUMBER: column_config.NumberColumn(disabled=True, width=45, pinned=True)}
    columns |= _columns(draft, table)
    writers = _AS_TEXT | ({"every": _hours} if draft.scenario.calendar else {})
    types = {name: _TYPES[style["type_config"]["type"]] for name, style in columns.items()}  # type: ignore[index]
    st.data_editor(
        _frame(draft.shown[table], types, writers),
        key=draft.key(table),
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        row_height=30,
        height=400 if len(draft.shown[table]) > 11 else "auto",
        on_change=draft.change_table,
        args=[table, draft.grids[table]],
    )
    st.caption(f"Add a row at the bottom; to remove one, tick it and press Delete. {_HINTS[table]}")


def _columns(draft: EditDraft, table: str) -> dict[str, Any]:
    scenario, arcs = draft.scenario, draft.rows("arcs")
    if table == "stockpiles":
        ends = {*scenario.sources, *scenario.sinks}
        places = [
            row.get(end) for row in arcs for end in ("from", "to") if row.get(end) not in ends
        ]
        return stockpile_columns(scenario, _choices(draft, table, "stockpile", places))
    if table == "capacity_changes":
        equipment = [row.get("arc") for row in arcs]
        return change_columns(scenario, _choices(draft, table, "arc", equipment))
    if table == "jobs":
        # By the rows as first shown: a grid forgets its changes if a column goes.
        return job_columns(scenario, any("breakdown" in row for row in draft.shown[table]))
    return {"arcs": arc_columns, "crews": crew_columns}[table](scenario)


def _choices(draft: EditDraft, table: str, column: str, names: list[Any]) -> list[str]:
    """The names, and any others that the rows hold, which would otherwise not be shown."""
    draft.offer(table, names)
    held = (row.get(column) for row in draft.shown[table])
    return list(dict.fromkeys(filter(None, (*names, *held))))


def _frame(
    rows: Rows, types: dict[str, str], writers: dict[str, Callable[[float], str]]
) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=list(types), dtype=object)
    for name in writers.keys() & types:
        frame[name] = frame[name].map(partial(_as_text, writers[name]), na_action="ignore")
    return frame.astype(types)


def _as_text(write: Callable[[float], str], cell: float | str) -> str:
    return cell if isinstance(cell, str) else write(cell)


def _hours(hours: float) -> str:
    return f"{hours:.15g} h" if hours % 24 else f"{hours / 24:.15g} d"
