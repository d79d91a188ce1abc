"""Primavera P6's XER files, as the sheets TASK and TASKPRED of its workbook export."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

from solver.formats.cells.text import Cell
from solver.formats.files import InputFile
from solver.formats.findings import Findings, RowFate
from solver.formats.sheets.sheet import Grid, RowCollector, Sheet
from solver.formats.sheets.xer_tables import XerTable, xer_tables

_READ = (
    *("PROJECT", "PROJWBS", "TASK", "TASKPRED", "RSRC", "TASKRSRC"),
    *("ACTVTYPE", "ACTVCODE", "TASKACTV", "UDFTYPE", "UDFVALUE"),
)
_LINK_FIELDS = ("pred_task_id", "task_id", "pred_type", "lag_hr_cnt")
_OWN_VALUES = ("udf_text", "udf_date", "udf_number")

# From a header to the column's cells, by the activities' internal numbers.
Columns = dict[str, dict[str, Cell]]


def xer_grids(file: InputFile, encoding: str | None, findings: Findings) -> list[Grid]:
    tables = xer_tables(file, _READ, encoding, findings)
    tasks, links = tables["TASK"], tables["TASKPRED"]
    projects = tables["PROJECT"].lookup("proj_id", "proj_short_name")
    copies = _copies(tables["PROJECT"], {project for (project,) in tasks.values("proj_id")})
    kept, gone = {}, set()
    for line, (key, code, project) in tasks.numbered("task_id", "task_code", "proj_id"):
        if project in copies:
            text = (
                f"{file.name}: these projects are baselines or were not exported, and are left out"
            )
            findings.note(text, about=projects[project] or project)
            label = Sheet(file.name, (), "TASK").label
            findings.rows.append(RowFate(label, line, "left out", code, copies[project]))
            gone.add(key)
        else:
            kept[line] = key, code, projects.get(project) or project
    names = _names(kept)
    columns = _joined_columns(file.name, tables, projects)
    for kind, added in (("Activity code", _codes(tables)), ("User field", _own_fields(tables))):
        columns |= {f"{kind} {h}" if h in columns else h: cells for h, cells in added.items()}
    keys = {key for key, _, _ in kept.values()}
    columns = {header: cells for header, cells in columns.items() if not keys.isdisjoint(cells)}
    grids = [Grid("xer", "TASK", _task_rows(tasks, names, columns))]
    codes = {key: names[line] for line, (key, _, _) in kept.items()}
    rows: list[tuple[int, Sequence[Cell]]] = [
        (line, [*(codes.get(key, f"task_id {key}") for key in (first, then)), kind, _number(lag)])
        for line, (first, then, kind, lag) in links.numbered(*_LINK_FIELDS)
        if not (first in gone and then in gone)
    ]
    if rows:
        grids.append(Grid("xer", "TASKPRED", [(links.line, _LINK_FIELDS), *rows]))
    return grids


def _copies(projects: XerTable, with_tasks: set[str]) -> dict[str, str]:
    """The projects that are not work to be done, and why. A baseline exported alone is."""
    copies = {}
    for key, original, exported in projects.values("proj_id", "orig_proj_id", "export_flag"):
        if original not in ("", key):
            copies[key] = "it is in a baseline"
        elif exported == "N":
            copies[key] = "it is in a project that was not exported"
    return copies if with_tasks - copies.keys() else {}


def _names(tasks: Mapping[int, tuple[str, str, str]]) -> dict[int, str]:
    """By line, the activity's code, after its project's name if another project has it too."""
    uses = Counter(code for code, _ in {task[1:] for task in tasks.values()})
    return {
        line: f"{project}/{code}" if code and uses[code] > 1 else code
        for line, (_, code, project) in tasks.items()
    }


def _task_rows(
    tasks: XerTable, names: Mapping[int, str], columns: Columns
) -> Iterator[tuple[int, Sequence[Cell]]]:
    # Numbers that mean something only inside P6's database could pass for equipment.
    fields = [f for f in tasks.fields if f != "task_code" and not re.search("(^gu|_gu|_)id$", f)]
    typed = [(i, _date) for i, field in enumerate(fields, 1) if re.search(r"_date\d?$", field)]
    typed += [(i, _number) for i, field in enumerate(fields, 1) if field.endswith("_hr_cnt")]
    yield tasks.line, ["task_code", *fields, *columns]
    for line, (key, *texts) in tasks.numbered("task_id", *fields):
        if line in names:
            cells: list[Cell] = [names[line], *texts, *(c.get(key) for c in columns.values())]
            for index, convert in typed:
                cells[index] = convert(texts[index - 1])
            yield line, cells


@lru_cache(maxsize=4096)
def _date(text: str) -> Cell:
    with suppress(ValueError):
        if re.fullmatch(r"[\d-]{10} [\d:]+", text):
            return datetime.fromisoformat(text)
    return text


@lru_cache(maxsize=4096)
def _number(text: str) -> Cell:
    """The decimal mark is that of the computer that exported it, and thousands have no mark."""
    if not re.fullmatch(r"-?\d{1,12}([.,]\d+)?", text):
        return text
    hours = float(text.replace(",", "."))
    return int(hours) if hours.is_integer() else hours


def _joined_columns(
    file: str, tables: Mapping[str, XerTable], projects: Mapping[str, str]
) -> Columns:
    resources = {
        key: name or code
        for key, name, code in tables["RSRC"].values("rsrc_id", "rsrc_name", "rsrc_short_name")
    }
    assigned: dict[str, dict[str, None]] = defaultdict(dict)
    for task, key in tables["TASKRSRC"].values("task_id", "rsrc_id"):
        if key:  # otherwise only a role is assigned
            assigned[task][resources.get(key) or f"rsrc_id {key}"] = None
    RowCollector(file).count_text(name for names in assigned.values() for name in names)
    branches = tables["PROJWBS"].lookup("wbs_id", "wbs_name")
    places = list(tables["TASK"].values("task_id", "wbs_id", "proj_id"))
    return {
        "resource_list": {task: _listed(list(names)) for task, names in assigned.items()},
        "wbs_name": {task: branches[key] for task, key, _ in places if key in branches},
        "proj_short_name": {task: projects[key] for task, _, key in places if key in projects},
    }


def _listed(names: Sequence[str]) -> str:
    return ("|" if any("," in name for name in names) else ",").join(names)


def _codes(tables: Mapping[str, XerTable]) -> Columns:
    """For each type of activity code its values, such as SL1, and what they stand for."""
    types = tables["ACTVTYPE"].lookup("actv_code_type_id", "actv_code_type")
    fields = ("actv_code_id", "actv_code_type_id", "short_name", "actv_code_name")
    codes = {key: rest for key, *rest in tables["ACTVCODE"].values(*fields)}
    columns: Columns = defaultdict(dict)
    for task, key in tables["TASKACTV"].values("task_id", "actv_code_id"):
        if key in codes:
            kind, value, meaning = codes[key]
            header = types.get(kind) or f"actv_code_type_id {kind}"
            columns[header][task] = value or meaning
            if meaning:
                columns[f"{header} description"][task] = meaning
    return columns


def _own_fields(tables: Mapping[str, XerTable]) -> Columns:
    fields = ("udf_type_id", "table_name", "udf_type_label", "udf_type_name")
    headers = {
        key: label or name
        for key, table, label, name in tables["UDFTYPE"].values(*fields)
        if table in ("TASK", "")
    }
    columns: Columns = defaultdict(dict)
    for key, task, text, day, number in tables["UDFVALUE"].values(
        "udf_type_id", "fk_id", *_OWN_VALUES
    ):
        if key in headers:
            columns[headers[key]][task] = text or _date(day) or _number(number)
    return columns
