"""Settling by their content the columns of a jobs table that headers leave in doubt."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, time

from solver.formats.cells.dates import date_readings, is_time_of_day
from solver.formats.cells.rules import says_no, says_yes
from solver.formats.cells.text import Cell, Names, as_text, is_placeholder, short_text
from solver.formats.cells.units import time_unit
from solver.formats.findings import Findings
from solver.lists.reading.jobs.equipment import resource_names
from solver.lists.reading.systems import listed
from solver.lists.reading.table import CLOCKS, Table
from solver.lists.reading.vocabulary import (
    DATE_WORDS,
    JOB_TIMES,
    TIME_WORDS,
    WORK_CENTRES,
    squash,
)
from solver.model.series import SERIES_FIELDS

_ROWS_SAMPLED = 300
_FLAGS = ("summary", "milestone", "active", "deleted", "done")
_DATE_OR_TIME = re.compile("|".join((*DATE_WORDS, *TIME_WORDS, "termin")))
_NODE_CODE = re.compile(r"\d+|\d\d?([.-]\d\d?){2}")
_REPEAT = re.compile(r"\d|ly$|day|week|night|month|year|annual|lich$|每")
_PACKED_CLOCK = re.compile(r"([01]?\d|2[0-4])[0-5]\d")
# These head the ends of arcs too, so they count only above dates or times.
_FROM_AND_TO = {"from": "planned_start", "to": "planned_finish"}
_ENDS = (re.compile("start|begin|开始"), re.compile("fin|end|结束|完成"))


def is_date(cell: Cell) -> bool:
    if isinstance(cell, date):
        return True
    return bool(date_readings(cell)) and not _NODE_CODE.fullmatch(as_text(cell))


def _sample(table: Table, index: int) -> list[Cell]:
    """Some of the column's filled cells, from all over the list, since its top may be history."""
    rows = table.rows[:: len(table.rows) // _ROWS_SAMPLED + 1]
    cells = (row.cell(index) for row in rows)
    return [cell for cell in cells if cell is not None and not is_placeholder(cell)]


def _holds_clocks(table: Table, index: int) -> bool:
    cells = _sample(table, index)
    if cells and table.foreign and not set(DATE_WORDS).isdisjoint(table.names):
        cells = [time() if _PACKED_CLOCK.fullmatch(as_text(cell)) else cell for cell in cells]
    return 2 * sum(map(is_time_of_day, cells)) > len(cells)


def _holds_dates(table: Table, index: int) -> bool:
    cells = _sample(table, index)
    return 2 * sum(map(is_date, cells)) > len(cells)


def settle_times(table: Table, chosen: Mapping[str, str]) -> Table:
    """Which columns hold dates, and which hold their times of day."""
    columns, headers = _with_true_repeats(table, chosen), list(table.headers)
    for place, name in enumerate(table.names):
        end = _FROM_AND_TO.get(name)
        is_open = end not in chosen and place not in columns.values()
        if end and is_open and (_holds_dates(table, place) or _holds_clocks(table, place)):
            columns.setdefault(end, place)
    for column in JOB_TIMES:
        clock = CLOCKS[column]
        if column not in chosen and column in columns and _holds_clocks(table, columns[column]):
            columns.setdefault(clock, columns.pop(column))
        lacks_date = column not in columns and column not in chosen
        if lacks_date and (index := _date_column(table, column, columns)) is not None:
            columns = {c: i for c, i in columns.items() if i != index} | {column: index}
        lacks_clock = column in columns and clock not in columns and clock not in chosen
        if lacks_clock and (index := _clock_column(table, columns[column], columns)) is not None:
            columns[clock] = index
            headers += [""] * (index + 1 - len(headers))
    return replace(table, columns=columns, headers=headers)


def _with_true_repeats(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """The columns, without those of a series where their headers mean something else."""
    columns = dict(table.columns)
    lacks_length = columns.keys().isdisjoint(("duration", "planned_finish", "finish_time"))
    if lacks_length and table.header("until") == "until" and "until" not in chosen:
        columns["planned_finish"] = columns.pop("until")  # as in "From, Until"
    if "every" in columns.keys() - chosen and table.foreign and not _lists_series(table):
        del columns["every"]
    unused = set() if "every" in columns else {*SERIES_FIELDS} - chosen.keys()
    return {column: index for column, index in columns.items() if column not in unused}


def _lists_series(table: Table) -> bool:
    """Whether a list's "Every" asks for repeats, and does not describe work that it spells out.

    A maintenance system has raised an order for each repeat already, and so may a person have.
    """
    rows = [row for row in table.rows if _REPEAT.search(short_text(table.cell(row, "every")))]
    work = {
        (table.text(row, "description") or table.text(row, "job"), table.text(row, "arc"))
        for row in rows
    }
    cells = _sample(table, table.columns["every"])
    is_meant = len(work) == len(rows) or {"min_gap", "max_gap"} & table.columns.keys()
    return bool(is_meant) and not table.system.name and 2 * len(rows) >= len(cells)


def _date_column(table: Table, column: str, columns: Mapping[str, int]) -> int | None:
    clock = columns.get(CLOCKS[column])
    if clock is not None and _sample(table, clock) and not _holds_clocks(table, clock):
        return clock  # "Start time" holds the dates
    free = [index for index in table.fitting(column) if index not in columns.values()]
    has_start = not columns.keys().isdisjoint(("earliest_start", "constraint_date"))
    if column == "planned_start" and (clock is not None or not has_start):
        free += [index for index, name in enumerate(table.names) if name in DATE_WORDS]
    elif clock is None:
        return None
    dated = (i for i in free if i not in columns.values() and not _holds_clocks(table, i))
    return next(dated, None)


def _clock_column(table: Table, day: int, columns: Mapping[str, int]) -> int | None:
    """The column of times for a column of dates: "Start time" for "Start date", or the next."""
    names = [*table.names, ""]
    stem, beside = _DATE_OR_TIME.sub("", names[day]), names[day + 1]
    near = [i for i, name in enumerate(names) if name and _DATE_OR_TIME.sub("", name) == stem]
    is_same_end = any(end.search(stem) and end.search(beside) for end in _ENDS)
    if not _DATE_OR_TIME.sub("", beside) or is_same_end:
        near.append(day + 1)
    return next((i for i in near if i not in columns.values() and _holds_clocks(table, i)), None)


def refine_jobs(table: Table, chosen: Mapping[str, str], arcs: Names, crews: Names) -> Table:
    columns = dict(table.columns)
    if table.foreign:
        for column in (*_computed(table), *_false_flags(table)):
            if column not in chosen:
                del columns[column]
        _settle_repeats(table, chosen, columns)
    # A work centre runs many jobs at once, so the default limit of 1 would be an invented rule.
    is_centre = "crew" not in chosen and table.header("crew") in WORK_CENTRES
    if is_centre and not _hits(table, columns["crew"], crews):
        del columns["crew"]
    spares = {}
    if table.header("arc") != "arc":
        first, *others = _equipment_columns(table, chosen, columns, arcs) or (None,)
        columns |= {} if first is None else {"arc": first}
        spares["arc"] = tuple(others)
    if "status" not in chosen:
        spares["status"] = tuple(i for i in table.fitting("status") if i not in columns.values())
    return replace(table, columns=columns, spares=spares)


def _hits(table: Table, index: int, names: Names) -> int:
    texts = [as_text(cell)[:1000] for cell in _sample(table, index)]
    known = {text for text in set(texts) if any(map(names.find, [text, *resource_names(text)]))}
    return sum(text in known for text in texts)


def _equipment_columns(
    table: Table, chosen: Mapping[str, str], columns: Mapping[str, int], arcs: Names
) -> list[int]:
    """The columns that may name a row's equipment, with those that hold known arcs first."""
    taken = {i for column, i in columns.items() if column not in ("arc", "description", "job")}
    headed = [index for index in table.fitting("arc") if index not in taken]
    if "arc" in chosen:
        own = [columns["arc"]] if "arc" in columns else []
        return own and [*own, *(i for i in headed if table.lists_resources(i) and i not in own)]
    job = columns.get("job")
    free = (index for index in range(len(table.headers)) if index not in taken and index != job)
    hits = {index: _hits(table, index, arcs) for index in free}
    others = sorted((i for i in hits if hits[i] and i not in headed), key=lambda i: -hits[i])
    is_named = job is not None and table.system.working_time
    named = [job] if job is not None and is_named and _hits(table, job, arcs) else []
    found = [*(index for index in headed if hits.get(index)), *others, *named]
    last = [i for i in (columns.get("description"), job if is_named else None) if i is not None]
    # P6 has no equipment column, and its activities' names are then worth a question.
    return list(dict.fromkeys([*found, *headed])) or last[:1]


def _computed(table: Table) -> list[str]:
    """The window columns to ignore, as the source system worked them out and nobody set them.

    A window that a person set has both its ends, with room between them.
    """
    computed = set(map(squash, listed(table.system.computed)))
    ends = ("earliest_start", "latest_start", "latest_finish")
    doubted = [column for column in ends if table.header(column) in computed]
    if "latest_start" not in doubted:
        return []
    pairs = [[table.text(row, end)[:10] for end in ends[:2]] for row in table.rows[:_ROWS_SAMPLED]]
    pairs = [pair for pair in pairs if all(pair)]
    return [] if 2 * sum(first != last for first, last in pairs) > len(pairs) else doubted


def _false_flags(table: Table) -> list[str]:
    """The columns of yes and no that hold something else, as "Summary" may hold prose."""

    def is_flag(cell: Cell) -> bool:
        return says_yes(cell) or says_no(cell) or short_text(cell) == "d"

    samples = {c: _sample(table, table.columns[c]) for c in _FLAGS if c in table.columns}
    return [c for c, cells in samples.items() if 2 * sum(map(is_flag, cells)) < len(cells)]


def _settle_repeats(table: Table, chosen: Mapping[str, str], columns: dict[str, int]) -> None:
    """Picks among SAP's repeated headers: a description or a unit follows what it belongs to."""
    after = {column: index + 1 for column, index in columns.items() if index + 1 < len(table.names)}
    is_described = "job" in after and table.names[after["job"]] == table.header("description")
    if is_described and "description" in columns and "description" not in chosen:
        columns["description"] = after["job"]
    is_open = "duration" in after and "duration_unit" not in {*columns, *chosen}
    if is_open and after["duration"] not in columns.values():
        cells = _sample(table, after["duration"])
        if cells and all(time_unit(short_text(cell)) for cell in cells):
            columns["duration_unit"] = after["duration"]


def with_assignments(jobs: Table, tables: Sequence[Table], findings: Findings) -> Table:
    """The list of jobs, with the resources that another sheet of its workbook gives them."""
    uses = Counter(jobs.text(row, "job") for row in jobs.rows)
    assigned: dict[str, list[str]] = defaultdict(list)
    for table in tables:
        if table.kind == "assignments" and table.sheet.file == jobs.sheet.file:
            label = table.sheet.label
            findings.note(f"{label} gives the jobs their resources, and nothing else")
            for row in table.rows:
                job = table.text(row, "job")
                if uses[job] == 1:
                    assigned[job].append(table.text(row, "resource"))
                else:
                    text = f"{label}: rows that name no one job of {jobs.sheet.title} are not used"
                    findings.note(text, about=f"row {row.number}")
    return replace(jobs, assigned={job: "|".join(names) + "|" for job, names in assigned.items()})
