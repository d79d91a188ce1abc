"""What the user said about a list, and how a scenario remembers it for the next one.

`Scenario.list_choices` holds a JSON array for each choice, since names may hold any character:
["date_order", "dmy"], ["equipment", "SL-01", "Ship loader 1"], ["sheet", "Orders", "header_row", 4]
or ["sheet", "Orders", "columns", "arc", "Location"]. The sheet of a text file has no title.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from solver.formats.cells.text import Names, fold, split_names
from solver.formats.options import ImportOptions
from solver.model import Job, Scenario

# The options that hold from one week to the next. The others become the scenario's own settings.
_REMEMBERED: dict[str, type | tuple[type, ...]] = {
    "move_days": (int, float),
    **dict.fromkeys(("date_order", "decimal", "encoding", "sheets", "columns", "equipment"), str),
    **dict.fromkeys(("skip_unknown", "skip_outside", "skip_faulty"), bool),
}


@dataclass(frozen=True)
class SheetChoices:
    """Corrections to how one sheet, or text file, was guessed."""

    kind: str | None = None  # "" to ignore it
    header_row: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # to one of `distinct_headers`, or ""


def to_list_choices(
    options: ImportOptions, sheets: Mapping[str, SheetChoices] | None = None
) -> tuple[str, ...]:
    """The choices as `Scenario.list_choices` holds them. `sheets` are by title."""
    entries = [entry for name in _REMEMBERED for entry in _entries(name, getattr(options, name))]
    for title, sheet in (sheets or {}).items():
        for name, value in vars(sheet).items():
            entries += (("sheet", title, *entry) for entry in _entries(name, value))
    return tuple(json.dumps(entry, ensure_ascii=False) for entry in entries)


def _entries(name: str, value: Any) -> Iterator[tuple[Any, ...]]:
    if isinstance(value, Mapping):
        yield from ((name, *pair) for pair in value.items())
    elif isinstance(value, list | tuple):
        yield from ((name, item) for item in value)
    elif value is not None and value is not False:
        yield name, value


def from_list_choices(texts: Iterable[str]) -> tuple[ImportOptions, dict[str, SheetChoices]]:
    """The reverse of `to_list_choices`. A text that was spoilt by hand is passed over."""
    values: dict[str, Any] = {"columns": {}, "equipment": {}, "sheets": []}
    sheets: dict[str, SheetChoices] = {}
    for text in texts:
        with suppress(ValueError, RecursionError):
            match json.loads(text):
                case ["sheet", str(title), *rest]:
                    sheets[title] = _with_choice(sheets.get(title, SheetChoices()), rest)
                case ["columns" | "equipment" as name, str(key), str(value)]:
                    values[name][key] = value
                case ["sheets", str(title)]:
                    values["sheets"].append(title)
                case ["columns" | "equipment", *_]:
                    pass
                case [str(name), value] if isinstance(value, _REMEMBERED.get(name, ())):
                    choice: Any = {name: value}
                    ImportOptions(**choice)  # raises if it is out of range
                    values |= choice
    return ImportOptions(**{**values, "sheets": tuple(values["sheets"])}), sheets


def with_renamed_equipment(scenario: Scenario, renamed: Mapping[str, str]) -> tuple[str, ...]:
    """The scenario's choices once these machines have new names, which its list knows nothing of.

    Matches to such a machine follow it, and its old name becomes a match too.
    """
    if not (renamed := {old: new for old, new in renamed.items() if old != new}):
        return scenario.list_choices
    options, sheets = from_list_choices(scenario.list_choices)
    arcs = Names(scenario.equipment)
    matches = {
        name: "|".join(renamed.get(arcs.find(arc) or arc, arc) for arc in split_names(meant))
        for name, meant in options.equipment.items()
    }
    if scenario.list_choices or not all(job.by_hand for job in scenario.jobs):
        said = set(map(fold, matches))
        matches |= {old: new for old, new in renamed.items() if fold(old) not in said}
    matches = {name: meant for name, meant in matches.items() if fold(name) != fold(meant)}
    return to_list_choices(replace(options, equipment=matches), sheets)


def on_renamed_equipment(jobs: Iterable[Job], scenario: Scenario) -> Iterator[Job]:
    """Jobs from before some of the scenario's machines were renamed, on their present names."""
    arcs = set(scenario.equipment)
    matches = from_list_choices(scenario.list_choices)[0].equipment
    for job in jobs:
        if not arcs.issuperset(job.arcs):
            names = (arc if arc in arcs else matches.get(arc) or arc for arc in job.arcs)
            job = replace(job, arcs=tuple(names))
        yield job


def _with_choice(sheet: SheetChoices, choice: list[Any]) -> SheetChoices:
    match choice:
        case ["kind", str(kind)]:
            return replace(sheet, kind=kind)
        case ["header_row", int(row)]:
            return replace(sheet, header_row=row)
        case ["columns", str(column), str(header)]:
            return replace(sheet, columns={**sheet.columns, column: header})
    return sheet
