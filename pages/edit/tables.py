"""The grids for the scenario's tables."""

from functools import partial

import pandas as pd
import streamlit as st
from streamlit import column_config

from pages.edit.columns import editable_fields, grid_column, shown_cell
from pages.edit.draft import EditDraft
from pages.edit.grid import NUMBER
from pages.shared.widgets.actions import action
from solver.formats.scenario_tables import COLUMNS
from solver.model import Scenario
from solver.model.data import SHEETS
from solver.model.fields import Field
from solver.model.records import ANSWERS
from solver.model.series import SERIES_FIELDS
from solver.model.series_edits import usual_occurrence

_HINTS = {
    "jobs": (
        "Scroll right for the rules, such as crews (`Fitters|Crane`) and links (`J1`, `J1 SS`, "
        "`J1 FS+72`). Point at a heading for help. For work that repeats, add a column."
    ),
    "arcs": f"{SHEETS['arcs'].help} For a stacker-reclaimer, use the column Shared machine.",
    "stockpiles": (
        "Stock lets ships load while the railway is shut, and trains unload while the berths are. "
        "With no opening stock, a stockpile opens half full. It must end no lower than it opened."
    ),
    "stock_readings": (
        "The plan goes on from the stock that was measured, and everything before the last reading "
        "is frozen. A pile must still end the horizon no lower than it opened. "
        "From today, on Plan, adds these rows and fills in the expected stock for you."
    ),
    "capacity_changes": (
        "Each row is a time of more or less capacity: a quiet week, a tide, a new machine. "
        "Where two overlap, the one further down wins. "
        "Maintenance takes its share of the capacity then in force. "
        "Repeats go on to the end of the plan, unless you fill in the column Repeats until."
    ),
    "answers": (
        "A refused job is held at its planned start, and an agreed one at the start asked for. "
        "Removing a row sets its job free."
    ),
    "crews": (
        "List anything that jobs must share, such as fitters or the one crane. One that jobs name, "
        "but that is not listed here, does one job at a time. Removing a row takes it off its jobs."
    ),
}


def table_editor(draft: EditDraft, table: str) -> None:
    choices = _choices(draft, table)
    scenario, rows = draft.scenario, draft.shown[table]
    # By the rows as first shown: a grid forgets its changes if a column goes.
    used = {*COLUMNS[table], *draft.added_columns[table]}.union(*rows)
    fields = editable_fields(scenario, table)
    columns = {NUMBER: column_config.NumberColumn(disabled=True, width=45, pinned=True)}
    cells = {NUMBER: pd.Series([row.get(NUMBER) for row in rows], dtype="float64")}
    for field in (field for field in fields if field.column in used):
        name = field.column
        columns[name], cell_type = grid_column(scenario, field, choices.get(name))
        values = [shown_cell(scenario, field, row.get(name)) for row in rows]
        cells[name] = pd.Series(values, dtype=object).astype(cell_type)
    st.data_editor(
        pd.DataFrame(cells),
        key=draft.key(table),
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        row_height=30,
        height=400 if len(rows) > 11 else "auto",
        on_change=draft.change_table,
        args=[table, draft.grids[table]],
    )
    hint = _HINTS.get(table, SHEETS[table].help)
    if table == "jobs" and scenario.series:
        hint = _about_series(scenario)
    words, buttons = st.columns([6, 1])
    words.caption(f"Add a row at the bottom; to remove one, tick it and press Delete. {hint}")
    with buttons.container(horizontal_alignment="right", gap=None):
        if table == "stockpiles" and scenario.stockpiles and "stock_readings" not in draft.tables:
            add = partial(draft.added_tables.add, "stock_readings")
            action("Add stock readings", add, type="tertiary", help=SHEETS["stock_readings"].help)
        _offer_columns(draft, table, [field for field in fields if field.column not in used])


def _about_series(scenario: Scenario) -> str:
    """A series' row goes on showing its pattern, even when its occurrences have left that."""
    moved = sum(
        job.current_start != usual_occurrence(scenario, job.name).current_start
        for job in scenario.job_rows
        if scenario.series_of(job.name)
    )
    own = f", with {moved:,} moved from the pattern" if moved else ""
    return f"Scroll right for the rules. A row that repeats is spelled out under Occurrences{own}."


def _offer_columns(draft: EditDraft, table: str, unused: list[Field]) -> None:
    """A column that no row uses takes no room until it is asked for."""
    if table == "jobs" and any(field.name == "every" for field in unused):  # it brings the rest
        unused = [field for field in unused if field.name not in SERIES_FIELDS[1:]]
    if unused:
        with st.popover("Add a column", type="tertiary"):
            for field in unused:
                add = partial(draft.add_column, table, field.column)
                action(field.label, add, on=table, help=field.help)


def _choices(draft: EditDraft, table: str) -> dict[str, list[str]]:
    """The names to choose from, for the column that holds a place, equipment or an answer."""
    scenario, arcs = draft.scenario, draft.rows("arcs")
    if table == "stockpiles":
        column, ends = "stockpile", {*scenario.sources, *scenario.sinks}
        names = [row.get(end) for row in arcs for end in ("from", "to") if row.get(end) not in ends]
    elif table == "stock_readings":
        column, names = "stockpile", [row.get("stockpile") for row in draft.rows("stockpiles")]
    elif table == "capacity_changes":
        column, names = "arc", [row.get("arc") for row in arcs]
    elif table == "answers":
        return {"answer": list(ANSWERS)}
    else:
        return {}
    draft.offer(table, names)
    held = (row.get(column) for row in draft.shown[table])  # these would otherwise not be shown
    return {column: list(dict.fromkeys(filter(None, (*names, *held))))}
