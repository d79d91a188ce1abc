"""The columns of each kind of table, and the headers that other systems give them."""

import re
from collections.abc import Collection
from functools import cache, lru_cache

from solver.formats.cells.text import short_text
from solver.formats.cells.units import is_unit, is_unit_or_mass
from solver.lists.reading.systems import OWN, PLAIN, SYSTEMS, System, listed
from solver.model import Job
from solver.model.data import OPTIONAL_TABLES, SHEETS
from solver.model.fields import fields_of

_EQUIPMENT = (
    "arcs, arc name, arc id, equipment, assetnum, asset, machine, functional loc, "
    "functional location, techn platz, 设备, 设备名称, 设备编号"
)
_PILES = (
    "stockpiles, stockpile name, pile, pad, stockyard, yard, node, halde, lager, lagerplatz, "
    "堆场, 料堆, 煤堆, 垛位, 堆场名称"
)
JOB_TIMES = (
    *("earliest_start", "latest_start", "latest_finish", "planned_start", "planned_finish"),
    *("constraint_date", "second_constraint_date", "other_start", "other_finish"),
    *("actual_start", "actual_finish", "expected_finish"),
)
# In the order in which the Files page offers them.
_JOB_COLUMNS = (
    *("job", "arc", "duration", "planned_start", "planned_finish", "earliest_start"),
    *("latest_finish", "latest_start", "status", "description"),
    *(field.column for field in fields_of(Job) if field.column and field.in_lists),
    *("duration_unit", "start_time", "finish_time", "constraint_date", "constraint_type"),
    *("id", "summary"),
)
_ONLY_OURS = tuple(field.column for field in fields_of(Job) if not field.in_lists)
# What only other systems' lists hold. Our own table's spare columns may well have these headers.
LIST_COLUMNS = (
    *("actual_start", "actual_finish", "expected_finish", "percent_complete", "other_start"),
    *("other_finish", "second_constraint_date", "second_constraint_type", "successors"),
    *("operation", "unique_id", "outline_level", "outline_number", "milestone", "row_type"),
    *("active", "deleted", "done", "parent", "is_task", "link_type", "lag"),
)
DATE_WORDS = ("date", "day", "datum", "日期")
TIME_WORDS = ("time", "uhrzeit", "zeit", "时间")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def _job_headers(column: str, system: System = PLAIN) -> str:
    """A column's headers: the system's own, then plain lists', then other systems' clear ones."""
    own, plain = (listed(s.headers.get(column, "")) for s in (system, PLAIN))
    clear = (
        header
        for other in SYSTEMS
        for header in listed(other.headers.get(column, ""))
        if header not in listed(other.vague) and not column.startswith("other_")
    )
    return ", ".join(dict.fromkeys([*own, *plain, *clear]))


# The other headers that each column is known by, the likeliest first.
_OTHER_HEADERS = {
    "settings": {"setting": "", "value": ""},
    "crews": {
        "crew": "crew name, team, work centre, work center, main workctr, 班组",
        "limit": "crew limit, max jobs, jobs at once, 上限",
    },
    "plan": {"job": _job_headers("job"), "start": f"new start, {_job_headers('planned_start')}"},
    "arcs": {
        "arc": f"{_EQUIPMENT}, name, section, id, 名称",
        "from": "from node, tail, source, origin, von, 起点",
        "to": "to node, head, target, destination, nach, 终点",
        "capacity": "cap, rate, throughput, kapazität, 能力, 容量, 通过能力",
        "stage": "group, 环节",
        "shared_machine": "shared machines",
    },
    "jobs": {c: _job_headers(c) for c in (*_JOB_COLUMNS, *_ONLY_OURS, *LIST_COLUMNS)},
    "stockpiles": {
        "stockpile": _PILES,
        "capacity": "stockpile capacity, storage capacity, live capacity, max stock, "
        "maximum stock, max capacity, maximum, max, size, cap, kapazität, lagerkapazität, "
        "höchstbestand, 容量, 堆存能力, 库容, 最大库存",
        "opening": "opening stock, opening level, opening balance, opening inventory, "
        "initial stock, initial level, initial, starting stock, start stock, current stock, "
        "stock on hand, stock, anfangsbestand, bestand, 期初库存, 初始库存, 库存",
        "minimum": "minimum stock, min stock, minimum level, min level, min, safety stock, "
        "dead stock, mindestbestand, 最低库存, 最小库存, 安全库存",
    },
    "capacity_changes": {
        "arc": f"{_EQUIPMENT}, section, anlage",
        "start": "start date, starts, begin, begins, from date, date from, valid from, "
        "effective from, first period, from, beginn, von, 开始时间, 开始日期, 开始",
        "finish": "finish date, end date, end, ends, until, to date, date to, valid to, "
        "valid until, effective to, last period, to, ende, bis, 结束时间, 结束日期, 结束",
        "capacity": "new capacity, changed capacity, available capacity, new rate, rate, cap, "
        "throughput, kapazität, 能力, 容量, 通过能力",
        "every": "repeat every, repeats every, repeat, repeats, recurrence, frequency, interval, "
        "cycle, alle, wiederholung, intervall, 重复, 重复周期, 周期, 间隔",
        "until": "repeat until, repeats until, last repeat, wiederholen bis, 重复至",
        "start_time": "",
        "finish_time": "end time",
    },
    "stock_readings": {
        "stockpile": _PILES,
        "time": "measured at, date time, timestamp, reading time, period, uhrzeit, zeit, 时间",
        "date": "reading date, survey date, date measured, measured on, as at, as of, today, "
        "when, day, datum, 日期, 盘点日期",
        "stock": "measured stock, measured, reading, stock reading, actual stock, current stock, "
        "stock on hand, stock level, level, inventory, surveyed, tonnes, tonnage, quantity, "
        "bestand, 库存, 实际库存",
        "expected": "expected stock, planned stock, sollbestand, 计划库存",
    },
    "answers": {
        "job": _job_headers("job"),
        "answer": "your answer, reply, response, antwort, 答复, 回复",
        "start": "new start, start asked for, proposed start",
        "note": "notes, your note, comment, comments, remark, remarks, bemerkung, 备注",
    },
}
# What owners write for each answer. Words that could mean either, such as "x", are left out.
ANSWER_WORDS = {
    "asked": "asked, sent, pending, waiting, awaiting reply, offen, 待定, 待答复",
    "agreed": "agreed, agree, yes, y, true, ok, okay, accept, accepted, approve, approved, "
    "confirm, confirmed, ✓, ✔, √, ja, zugestimmt, einverstanden, oui, sí, sim, "
    "同意, 已同意, 是, 接受, 可以",
    "refused": "refused, refuse, no, n, false, reject, rejected, decline, declined, denied, "
    "disagree, not agreed, not accepted, not approved, not ok, ✗, ✘, nein, abgelehnt, non, não, "
    "拒绝, 已拒绝, 不同意, 否, 不接受, 不可以",
}
# Every column that is read. A declared one needs no other header than its own name.
HEADERS = _OTHER_HEADERS | {
    name: headers | {f.column: headers.get(f.column, "") for f in fields_of(table.rows) if f.column}
    for name, table in SHEETS.items()
    for headers in [_OTHER_HEADERS.get(name, {})]
}
# Tables that only add to a list of jobs.
SIDE_HEADERS = {
    "links": {
        "predecessor": "pred_task_id, predecessor id, predecessor activity id, pred, pred id, "
        "predecessor activity, from activity, from task, predecessors, after, vorgänger",
        "successor": "successor id, successor activity id, succ, succ id, successor activity, "
        "to activity, to task, task_id, activity id, job, order, task, nachfolger",
        "link_type": "pred_type, relationship type, relationship, type, kind",
        "lag": "lag_hr_cnt",
        "deleted": "delete_record_flag, delete this row",
    },
    "assignments": {
        "job": "task_id, activity id, task name",
        "resource": "resource name, rsrc__rsrc_name, rsrc_id, resource id",
    },
}


def squash(header: str) -> str:
    """The same for "Earliest start", "earliest_start" and "EARLIESTSTART"."""
    return re.sub(r"[\W_]", "", short_text(header))


@lru_cache(maxsize=4096)
def split_header(header: str, kind: str | None = None) -> tuple[str, str]:
    """The squashed name and the unit of a header such as "Capacity (t/h)" or "duration_days".

    In the optional kinds of table, any header may end in a unit: "Opening stock kt".
    """
    text = short_text(header).removeprefix("(*)")
    text = re.sub(r"%(?=[ _]?[^\W_])", "percent ", text)
    if unit := _BRACKETS.search(text):
        return squash(_BRACKETS.sub("", text)), unit[1].strip().removeprefix("in ")
    quantity = re.match(r"(duration|capacity|rate|reduction)[ _,]*(?:in[ _])?(.+)", text)
    if quantity:
        rest = quantity[2].replace("_", " ")
        if is_unit(rest):
            return quantity[1], rest
    last = re.fullmatch(r"(.+?)[ _,]+(?:in[ _])?([^ _,]+)", text)
    if kind in OPTIONAL_TABLES and last and is_unit_or_mass(last[2]):
        return squash(last[1]), last[2]
    return squash(text), text if text in ("hours", "hrs", "days") else ""


@cache
def ranks(kind: str, system: System = OWN) -> dict[str, list[tuple[int, str]]]:
    """From a squashed header to the columns that it may be, and how likely."""
    columns = (HEADERS | SIDE_HEADERS)[kind]
    if kind == "jobs":
        names = (*_JOB_COLUMNS, *(_ONLY_OURS if system is OWN else LIST_COLUMNS))
        columns = {column: _job_headers(column, system) for column in names}
    found: dict[str, list[tuple[int, str]]] = {}
    for column, others in columns.items():
        headers = [split_header(header)[0] for header in listed(others)]
        own = [] if kind == "jobs" and squash(column) in headers else [squash(column)]
        for rank, header in enumerate(dict.fromkeys([*own, *headers])):
            found.setdefault(header, []).append((rank, column))
    return found


@cache
def _signs(system: System) -> list[set[str]]:
    def names(*texts: str) -> set[str]:
        return {split_header(header)[0] for text in texts for header in listed(text)}

    ordinary = names(*PLAIN.headers.values(), *HEADERS["jobs"], system.vague)
    marks = names(*system.headers.values()) - ordinary
    return [*({mark} for mark in marks), *map(names, system.signs)]


def recognise(names: Collection[str]) -> System:
    """The system that a table of jobs with these squashed headers comes from."""
    found = set(names)
    # "Job" and "Duration" head hand-kept lists too, which have a plain start.
    is_kept_by_hand = "arc" not in found and not found.isdisjoint(("start", "startdate", "date"))
    if "job" in found and not found.isdisjoint(("arc", "duration")) and not is_kept_by_hand:
        return OWN
    scores = {system: sum(sign <= found for sign in _signs(system)) for system in SYSTEMS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else PLAIN


WORK_CENTRES = (
    *("mainworkctr", "mainworkcenter", "mainworkcentre", "workcenter", "workcentre", "mnwkctr"),
    *("operworkcenter", "verantwarbpl"),
)
