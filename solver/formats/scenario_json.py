"""The scenario file: JSON, versioned, with times as period numbers."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from datetime import datetime, time, timedelta
from functools import cache
from typing import Any

from solver.formats.files import check_row_count, refusal
from solver.formats.versions import check_version, version_of
from solver.model import Calendar, Fault, InputError, Link, Scenario, limits
from solver.model.data import TABLES
from solver.model.fields import MOMENTS, Kind, fields_of

FORMAT = "outageflow-scenario"

_MOST_VALUES = 50 * limits.MAX_JOBS


def _text(value: Any) -> str:
    value = str(value) if type(value) is int else value
    str.encode(value)  # refuses other types, and half a surrogate pair, which nothing can store
    return value


def _whole(value: Any) -> int:
    if type(value) not in (int, float) or value != int(value):
        raise ValueError
    return int(value)


def _number(value: Any) -> float:
    if type(value) not in (int, float) or float(value) != float(value):
        raise ValueError
    return value


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError
    return value


def _list_of(read: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    return lambda value: tuple(map(read, value if isinstance(value, list) else [value]))


def _hours(value: Any) -> tuple[time, time]:
    first, last = (time.fromisoformat(moment) for moment in value)
    return first, last


def _calendar(value: Any) -> Calendar:
    start = datetime.fromisoformat(value["start"])
    return Calendar(start, timedelta(minutes=_whole(value["period_minutes"])))


def _link(value: Any) -> Link:
    readers: dict[str, Callable[[Any], Any]] = {"job": _text, "kind": _text, "lag": _whole}
    return Link(**{key: readers[key](entry) for key, entry in _object(value).items()})


def _stage_limits(value: Any) -> tuple[tuple[str, int], ...]:
    return tuple((_text(stage), _whole(most)) for stage, most in _object(value).items())


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError
    return value


# For each kind of field: what reads its value, and what to ask for if that fails.
_READERS: Mapping[Kind, tuple[Callable[[Any], Any], str]] = {
    **dict.fromkeys((Kind.TEXT, Kind.NAME), (_text, "text")),
    **dict.fromkeys((Kind.COUNT, Kind.LENGTH, *MOMENTS), (_whole, "a whole number")),
    **dict.fromkeys((Kind.SHARE, Kind.AMOUNT, Kind.RATE, Kind.REPEAT), (_number, "a number")),
    Kind.FLAG: (_flag, "true or false"),
    Kind.NAMES: (_list_of(_text), "a list of names"),
    Kind.DAYS: (_list_of(_whole), "a list of days, 0 (Monday) to 6"),
    Kind.HOURS: (_hours, 'two times, as ["06:00", "14:00"]'),
    Kind.LIMITS: (_stage_limits, 'like {"Ship loaders": 2}'),
    Kind.LINKS: (_list_of(_link), 'a list like [{"job": "J1", "kind": "SS", "lag": 4}]'),
    Kind.CALENDAR: (_calendar, 'like {"start": "2027-03-01T00:00", "period_minutes": 60}'),
}
_KEYS = {"tail": "from", "head": "to"}
# A series is a row of "jobs", followed by those of its occurrences that differ from it.
_TABLES = {name: table for name, table in TABLES.items() if name != "series"}


def _plain(value: Any) -> Any:
    if isinstance(value, Calendar):
        minutes = value.period // timedelta(minutes=1)
        return {"start": value.start.isoformat(), "period_minutes": minutes}
    if isinstance(value, Link):
        return _entries(value)
    if isinstance(value, time):
        return f"{value:%H:%M}"
    return value.item()  # a NumPy number


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=_plain)


@cache
def _keyed(kind: Any) -> dict[str, Any]:
    """The class's fields, by their keys in the file. A `Link` has no declarations."""
    declared = (fields if kind is Link else fields_of)(kind)
    return {_KEYS.get(f.name, f.name): f for f in declared if f.name != "series"}


def _entries(record: Any) -> dict[str, Any]:
    """The fields that are not at their default, under their keys in the file."""
    keyed = _keyed(record.__class__).items()
    return {key: value for key, f in keyed if (value := getattr(record, f.name)) != f.default}


def record_json(record: object) -> str:
    return _dump(_entries(record))


def record_from_json(kind: type, text: str) -> Any:
    """The record that `record_json` wrote; None if the text is no such record."""
    causes: list[str] = []
    with suppress(InputError):
        arguments = _arguments(kind, parse_json(text, None), causes)
        return None if causes else kind(**arguments)
    return None


def to_json(scenario: Scenario, beside: Mapping[str, Any] | None = None) -> str:
    """One record a line, so that two versions of a file compare well.

    `beside` has the file's "proposal" and "list", which `companions` writes and reads.
    """
    version = version_of(scenario, has_companions=bool(beside))
    head = {"format": FORMAT, "version": version, "name": scenario.name}
    settings = head | _entries(scenario)
    if scenario.stage_limits:
        settings["stage_limits"] = dict(scenario.stage_limits)
    lines = [f'  "{key}": {_dump(value)}' for key, value in settings.items() if key not in TABLES]
    for table in _TABLES:
        records = scenario.job_rows if table == "jobs" else getattr(scenario, table)
        rows = ",\n".join(f"    {record_json(record)}" for record in records)
        if rows or TABLES[table].since == 1:
            lines.append(f'  "{table}": [\n{rows}\n  ]' if rows else f'  "{table}": []')
    lines += (f'  "{key}": {_dump(value)}' for key, value in (beside or {}).items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def parse_json(text: str, file: str | None) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if entries.setdefault(key, value) != value:
                raise refusal(file, f"the key {key!r} is given twice, with different values")
        return entries

    if sum(map(text.count, ",[{")) > _MOST_VALUES:
        raise refusal(file, f"the file is over the limit of {_MOST_VALUES:,} values")
    try:
        return json.loads(text.removeprefix("\ufeff"), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg} (column {error.colno})"
        raise refusal(file, cause, error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise refusal(file, "the JSON is nested too deeply, or has an endless number") from None


def _arguments(kind: type, entries: Any, causes: list[str]) -> dict[str, Any]:
    if not isinstance(entries, dict):
        causes.append(f"expected an object in braces, not {entries!r:.40}")
        return {}
    wanted = _keyed(kind)
    causes += (f"there is no such key as {key!r}" for key in entries if key not in wanted)
    arguments = {}
    for key, field in wanted.items():
        if (value := entries.get(key)) is None:
            causes += [f"'{key}' is missing"] if field.is_required and not field.rows else []
            continue
        read, expected = _READERS[field.kind]
        try:
            arguments[field.name] = read(value)
        except (ValueError, TypeError, KeyError, OverflowError):
            causes.append(f"'{key}' must be {expected}, not {value!r:.40}")
    return arguments


def from_json(text: str, file: str | None = None) -> Scenario:
    """Raises `InputError`, with every fault, unless the text is a valid scenario."""
    document = parse_json(text, file)
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise refusal(file, f'this JSON is not a scenario: it lacks "format": "{FORMAT}"')
    check_version(document.pop("version", None), file)
    document.pop("list", None)
    proposal = document.pop("proposal", None) or {}
    faults: list[Fault] = []
    tables: dict[str, Any] = {}
    for table, declared in _TABLES.items():
        rows, tables[table] = document.pop(table, None) or [], []
        if not isinstance(rows, list):
            raise refusal(file, f"'{table}' must be a list")
        check_row_count(file, table, len(rows))
        for index, entries in enumerate(rows):
            causes: list[str] = []
            arguments = _arguments(declared.rows, entries, causes)
            faults += (Fault(cause, table, index, file) for cause in causes)
            tables[table] += [] if causes else [declared.rows(**arguments)]
    causes = []
    settings = _arguments(Scenario, document, causes)
    if faults := [Fault(cause, file=file) for cause in causes] + faults:
        raise InputError(faults)
    try:
        scenario = Scenario(**tables, **settings)
    except InputError as error:
        raise InputError(replace(fault, file=file) for fault in error.faults) from None
    if not isinstance(proposal, dict) or not all(
        type(start) is int and 1 <= start <= scenario.horizon for start in proposal.values()
    ):
        cause = "'proposal' must give jobs start periods within the horizon, like {\"J1\": 6}"
        raise refusal(file, cause)
    return scenario
