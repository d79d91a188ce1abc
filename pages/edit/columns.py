"""The columns of each grid: their headings, help and kinds of cell."""

from collections.abc import Mapping
from typing import Any

from streamlit import column_config

from solver.formats.cells.text import clean
from solver.model import Scenario, formatting

_CREWS_HELP = (
    "All that the job needs from start to finish, separated by a vertical bar: `Fitters|Crane`. "
    "Each does only so many jobs at once: see the Crews tab."
)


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


def _time_column(scenario: Scenario, title: str, hint: str) -> Any:
    if scenario.calendar is None:
        return column_config.NumberColumn(title, help=hint, step=1)
    return column_config.DatetimeColumn(title, help=hint, format="YYYY-MM-DD HH:mm", step=60)


def _amount_column(title: str, hint: str) -> Any:
    return column_config.TextColumn(title, help=hint, alignment="right")


def job_columns(scenario: Scenario, has_breakdowns: bool = False) -> dict[str, Any]:
    text, number, dated = column_config.TextColumn, column_config.NumberColumn, scenario.calendar
    times = {
        "earliest_start": "The job may not start before this.",
        "latest_finish": "The job must be done by this.",
        "planned_start": "Its start in the current plan. If empty, the earliest start.",
    }
    columns = {
        "job": text("Job", pinned=True),
        "arc": text("Equipment", help="Separate several with a vertical bar: the job takes all."),
        "duration": number("Hours" if dated else "Periods", help="How long the job takes."),
    }
    for name, hint in times.items():
        columns[name] = _time_column(scenario, name.replace("_", " ").capitalize(), hint)
    columns |= {
        "pinned": column_config.CheckboxColumn("Pinned", help="Stays at its planned start."),
        "reduction": text("Reduction", help="The share of capacity lost, as 40%. Empty is all."),
        "crew": text("Crews and resources", help=_CREWS_HELP),
        "after": text("After", help=_links_help(scenario), width=170),
    }
    if has_breakdowns:
        hint = "An unplanned outage. It counts towards no limit on jobs at once."
        columns["breakdown"] = column_config.CheckboxColumn("Breakdown", help=hint)
    if dated:
        columns["start_days"] = text("Start days", help="Days it may start on, as Mon-Fri.")
        columns["start_hours"] = text("Start hours", help="Times it may start, as 06:00-14:00.")
    return columns | {"description": text("Description", width=260)}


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


def arc_columns(scenario: Scenario) -> dict[str, Any]:
    unit = formatting.rate_unit(scenario)
    return {
        "arc": column_config.TextColumn("Equipment"),
        "from": column_config.TextColumn("From"),
        "to": column_config.TextColumn("To"),
        "capacity": column_config.TextColumn(f"Capacity ({unit})", alignment="right"),
        "stage": column_config.TextColumn(
            "Stage", help="Groups equipment in the charts, and for a limit on jobs at once."
        ),
    }


def crew_columns(scenario: Scenario) -> dict[str, Any]:
    return {
        "crew": column_config.TextColumn("Crew or resource"),
        "limit": column_config.NumberColumn("Jobs at once", step=1),
    }


def stockpile_columns(scenario: Scenario, places: list[str]) -> dict[str, Any]:
    unit = f" ({scenario.unit})" if scenario.unit else ""
    return {
        "stockpile": column_config.SelectboxColumn(
            "Stockpile", help="A place between the mines and the ships.", options=places
        ),
        "capacity": _amount_column(f"Capacity{unit}", "The most that it holds."),
        "opening": _amount_column(
            f"Opening stock{unit}", "At the start. If empty, half way from minimum to capacity."
        ),
        "minimum": _amount_column(f"Minimum{unit}", "Stock never falls below this. Empty is 0."),
    }


def change_columns(scenario: Scenario, equipment: list[str]) -> dict[str, Any]:
    dated = scenario.calendar is not None
    return {
        "arc": column_config.SelectboxColumn("Equipment", options=equipment),
        "start": _time_column(
            scenario, "Start" if dated else "First period", "When the new capacity begins."
        ),
        "finish": _time_column(
            scenario, "Finish" if dated else "Last period", "After this, capacity is as before."
        ),
        "capacity": _amount_column(
            f"Capacity ({formatting.rate_unit(scenario)})",
            "What it carries in that time: more or less than usual, or 0.",
        ),
        "every": _amount_column(
            "Repeats every" if dated else "Repeats every (periods)",
            f"From start to start{', as 7 d or 12.42 h' if dated else ''}. Empty is just once.",
        ),
    }
