"""The columns of each grid: their headings, help and kinds of cell."""

from collections.abc import Mapping
from typing import Any

from streamlit import column_config

from solver.formats.cells.text import clean
from solver.formats.scenario_tables import how_to_type
from solver.model import Scenario, formatting
from solver.model.data import SHEETS
from solver.model.fields import MOMENTS, Field, Kind, fields_of
from solver.model.series import SERIES_FIELDS

_CREWS_HELP = (
    "All that the job needs from start to finish, separated by a vertical bar: `Fitters|Crane`. "
    "Each does only so many jobs at once: see the Crews tab."
)
_UNDATED_HEADINGS = {"Duration": "Periods", "Start": "First period", "Finish": "Last period"}
_LOOKS: dict[str, dict[str, Any]] = {
    "job": {"pinned": True},
    "after": {"width": 170},
    "description": {"width": 260},
}
# These go in columns of text, since a column of numbers drops "4,500" or "40%" without a word.
_QUANTITIES = (Kind.AMOUNT, Kind.RATE, Kind.REPEAT, Kind.SHARE)
_UNITS = ((168, "week"), (24, "day"))
# With a calendar these are text too, as they are thought of in days and weeks.
_INTERVALS = ("every", "min_gap", "max_gap")


def editable_fields(scenario: Scenario, table: str) -> list[Field]:
    needs_dates = () if scenario.calendar else (Kind.DAYS, Kind.HOURS)
    fields = [
        field
        for field in fields_of(SHEETS[table].rows)
        if field.column and not field.is_bookkeeping and field.kind not in needs_dates
    ]
    if table != "jobs":
        return fields
    # That a job repeats must be seen without scrolling.
    dates = 1 + [field.name for field in fields].index("planned_start")
    return fields[:dates] + sorted(
        fields[dates:], key=lambda field: field.name not in SERIES_FIELDS
    )


def _is_interval(scenario: Scenario, field: Field) -> bool:
    return bool(scenario.calendar) and field.kind is Kind.LENGTH and field.name in _INTERVALS


def heading(scenario: Scenario, field: Field) -> str:
    """The field's label, with the unit that a bare number is in."""
    if scenario.calendar is None and field.label in _UNDATED_HEADINGS:
        return _UNDATED_HEADINGS[field.label]
    if field.name == "duration":
        return "Hours"
    if _is_interval(scenario, field):
        return field.label
    units = {
        Kind.AMOUNT: scenario.unit,
        Kind.RATE: formatting.rate_unit(scenario),
        Kind.LENGTH: "hours" if scenario.calendar else "periods",
        Kind.REPEAT: "" if scenario.calendar else "periods",
    }
    return f"{field.label} ({unit})" if (unit := units.get(field.kind)) else field.label


def grid_column(scenario: Scenario, field: Field, choices: list[str] | None) -> tuple[Any, str]:
    """The column for `st.data_editor`, and the pandas type of its cells."""
    label, looks = heading(scenario, field), _LOOKS.get(field.column, {})
    looks = looks | {"help": _help(scenario, field)}
    if choices is not None:
        return column_config.SelectboxColumn(label, options=choices, **looks), "string"
    if _is_interval(scenario, field):
        return column_config.TextColumn(label, alignment="right", **looks), "string"
    if field.kind is Kind.FLAG:
        return column_config.CheckboxColumn(label, **looks), "boolean"
    if field.kind in MOMENTS and scenario.calendar:
        looks |= {"format": "YYYY-MM-DD HH:mm", "step": 60}
        return column_config.DatetimeColumn(label, **looks), "datetime64[s]"
    if field.kind in (Kind.COUNT, Kind.LENGTH, *MOMENTS):
        step = None if field.kind is Kind.LENGTH else 1
        return column_config.NumberColumn(label, step=step, **looks), "float64"
    looks |= {"alignment": "right"} if field.kind in _QUANTITIES else {}
    return column_config.TextColumn(label, **looks), "string"


def shown_cell(scenario: Scenario, field: Field, cell: Any) -> Any:
    """A quantity as the text that its column shows, such as "4,500", "40%" or "7 d"."""
    if isinstance(cell, str) or clean(cell) is None:
        return cell
    if _is_interval(scenario, field):
        size, unit = next(((n, u) for n, u in _UNITS if cell and not cell % n), (1, "hour"))
        return f"{cell / size:.15g} {unit}{'s' * (cell != size)}"
    if field.kind not in _QUANTITIES:
        return cell
    if field.kind is Kind.SHARE:
        return f"{100 * cell:.13g}%"
    if field.kind is Kind.REPEAT and scenario.calendar:
        return f"{cell:.15g} h" if cell % 24 else f"{cell / 24:.15g} d"
    return f"{cell:,.15g}"


def _help(scenario: Scenario, field: Field) -> str:
    """It must not depend on any table's rows: a grid whose help changes forgets its edits."""
    if field.kind is Kind.REPEAT and scenario.calendar:
        return f"{field.help} Write it as 7 d or 12.42 h."
    if _is_interval(scenario, field):
        return f"{field.help} Write it as 6 weeks, 3 days or 12 h."
    own = {"crew": _CREWS_HELP, "after": _links_help(scenario)}
    return own.get(field.name) or how_to_type(field)


def _links_help(scenario: Scenario) -> str:
    lag, lead, wait, early = ("3d", "4h", "3 days", "4 hours")
    if scenario.calendar is None:
        lag, lead, wait, early = ("3", "2", "3 periods", "2 periods")
    return (
        "The jobs that this one waits for, separated by a vertical bar. It may start:\n"
        "- `J1` once J1 has finished\n"
        f"- `J1 FS+{lag}` {wait} after J1 finishes (a lag)\n"
        f"- `J1 FS-{lead}` {early} before J1 finishes (a lead)\n"
        "- `J1 SS` once J1 has started\n"
        f"- `J1 SS+{lag}` {wait} after J1 starts\n\n"
        "It may always start later. `FF` and `SF` hold back its finish in the same way."
    )


def empty_job_cells(row: Mapping[str, object], scenario: Scenario) -> list[str]:
    """The headings of the cells that a job cannot do without, and that this row leaves empty."""
    filled = {column for column, cell in row.items() if clean(cell) is not None}
    needed = {"job": "Job", "arc": "Equipment"}
    needed["duration"] = "Hours" if scenario.calendar else "Periods"
    starts = filled & {"earliest_start", "planned_start"}
    if not ((scenario.calendar and "planned_start" in starts) or (row.get("pinned") and starts)):
        if scenario.calendar and filled.isdisjoint(("earliest_start", "latest_finish")):
            needed["planned_start"] = "Planned start (or Earliest start and Latest finish)"
        else:
            needed |= {"earliest_start": "Earliest start", "latest_finish": "Latest finish"}
    return [heading for column, heading in needed.items() if column not in filled]
