"""Rows as the editing grid shows them, and the grid's changes applied to those rows."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

Rows = list[dict[str, Any]]

NUMBER = "#"
WAS = "was"  # in a row that has just been renamed, its name in the saved scenario
_DATE_COLUMNS = ("earliest_start", "latest_finish", "planned_start", "start", "finish")


def apply_changes(rows: Rows, changes: Mapping[str, Any]) -> Rows:
    """`changes` is the state of a `st.data_editor` that was given `rows`."""
    edits = {int(index): cells for index, cells in changes["edited_rows"].items()}
    deleted = set(changes["deleted_rows"])
    kept = [
        {**row, **_parsed(edits[index])} if index in edits else row
        for index, row in enumerate(rows)
        if index not in deleted
    ]
    return kept + [_parsed(cells) for cells in changes["added_rows"]]


def _parsed(cells: Mapping[str, Any]) -> dict[str, Any]:
    """The browser sends dates as text."""
    return {
        name: datetime.fromisoformat(value).replace(tzinfo=None)
        if name in _DATE_COLUMNS and isinstance(value, str) and value
        else value
        for name, value in cells.items()
        if name != "_index"
    }


def row_label(rows: Rows, index: int) -> str:
    if number := rows[index].get(NUMBER):
        return f"row {number}"
    return f"new row {sum(not row.get(NUMBER) for row in rows[: index + 1])}"
