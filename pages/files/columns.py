"""The preview of a table, and the controls that correct how it is read."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from pages.files.upload import Upload
from pages.shared.wording.text import count, md
from solver.formats.cells.text import as_text
from solver.formats.sheets.sheet import SheetRow
from solver.lists.reading.table import Table, distinct_headers
from solver.lists.reading.vocabulary import HEADERS
from solver.model.data import SHEETS
from solver.model.fields import fields_of

_KINDS = {
    "jobs": "Maintenance jobs",
    "arcs": "The network",
    "crews": "Crew limits",
    "stockpiles": "Stockpiles",
    "capacity_changes": "Capacity changes",
    "stock_readings": "Stock readings",
    "answers": "Owners' answers",
    "plan": "A plan",
    "settings": "Settings",
    "": "Nothing: ignore it",
}
_LABELS = {
    **{f.column: f.label for table in SHEETS.values() for f in fields_of(table.rows)},
    "crew": "Crew",
    "start": "Start",
    "after": "After (predecessors)",
    "id": "Row ID",
    "start_time": "Time of start",
    "finish_time": "Time of finish",
    "summary": "Is a summary task",
}
_FIRST_SHOWN = 10
_RULES = ("crew", "pinned")
_PREVIEW_ROWS = 200


def column_label(column: str) -> str:
    return _LABELS.get(column, column.replace("_", " ").capitalize())


def table_preview(upload: Upload, table: Table, *, expanded: bool) -> None:
    """`table` is as it was guessed."""
    label = table.sheet.label
    kind = "" if upload.reading.sheet(table).kind == "" else table.kind
    what = "not recognised" if kind is None else _KINDS[kind].lower()
    title = f"**{md(label)}**: {what}, {count(len(table.rows), 'row')}"
    # Once the user has corrected something, it stays open for them to go on.
    touched = label in upload.touched
    with st.expander(title, expanded=expanded or touched, icon=":material/table:"):
        preview = cells_frame(table, table.rows[:_PREVIEW_ROWS])
        st.dataframe(preview, height=180 if len(table.rows) > 4 else "auto")
        row = st.container(horizontal=True, vertical_alignment="bottom")
        _layout_controls(upload, table, kind, row)
        if kind:
            everything = len(HEADERS[kind]) <= _FIRST_SHOWN or row.toggle(
                "Show every column that can be read", key=f"files {upload.id} {label} all"
            )
            _column_pickers(upload, table, kind, everything)


def cells_frame(table: Table, rows: Sequence[SheetRow]) -> pd.DataFrame:
    headers = distinct_headers(table)
    cells = [[as_text(row.cell(index)) for index in range(len(headers))] for row in rows]
    return pd.DataFrame(cells, pd.Index([row.number for row in rows], name="Row"), headers)


def _layout_controls(
    upload: Upload, table: Table, kind: str | None, row: st.delta_generator.DeltaGenerator
) -> None:
    label = table.sheet.label

    def set_layout(kind: str | None, header_row: int | None) -> None:
        upload.correct(label, kind=kind, header_row=header_row, columns={})

    chosen_row = upload.reading.sheet(table).header_row
    row.selectbox(
        "This table holds",
        _KINDS,
        None if kind is None else list(_KINDS).index(kind),
        _KINDS.__getitem__,
        width=220,
        **upload.on_change(f"{label} kind {kind}", lambda new: set_layout(new, chosen_row)),
    )
    row.number_input(
        "Headers are in row",
        min_value=1,
        value=chosen_row or table.header_row,
        width=150,
        **upload.on_change(f"{label} row {table.header_row}", partial(set_layout, kind)),
    )


def _column_pickers(upload: Upload, table: Table, kind: str, everything: bool) -> None:
    label, headers = table.sheet.label, distinct_headers(table)
    corrected = upload.reading.sheet(table).columns
    columns = upload.reading.with_columns(table).columns

    def choose(column: str, header: str) -> None:
        upload.correct(label, columns={**corrected, column: header})

    shown = [
        column
        for place, column in enumerate(HEADERS[kind])
        if everything or place < _FIRST_SHOWN or column in (*_RULES, *columns, *corrected)
    ]
    for first in range(0, len(shown), 5):
        for column, cell in zip(shown[first : first + 5], st.columns(5), strict=False):
            name = f"{label} {kind} {table.header_row} {column}"
            cell.selectbox(
                column_label(column),
                ["", *headers],
                columns.get(column, -1) + 1,
                lambda header: header or "–",
                **upload.on_change(name, partial(choose, column)),
            )
