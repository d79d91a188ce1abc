"""The columns of each kind of table, and the headers that other systems give them."""

import re
from functools import lru_cache

from solver.formats.cells.text import short_text
from solver.formats.cells.units import is_unit, tonnes_in
from solver.formats.versions import OPTIONAL_TABLES

# The columns that this project writes.
COLUMNS = {
    "arcs": ("arc", "from", "to", "capacity", "stage"),
    "jobs": (
        *("job", "arc", "duration", "earliest_start", "latest_finish", "planned_start"),
        *("reduction", "pinned", "crew", "after", "start_days", "start_hours", "description"),
    ),
    "crews": ("crew", "limit"),
    "stockpiles": ("stockpile", "capacity", "opening", "minimum"),
    "capacity_changes": ("arc", "start", "finish", "capacity", "every"),
    "plan": ("job", "start"),
    "settings": ("setting", "value"),
}

_JOB = (
    "order, order number, wonum, work order, wo, task_code, activity id, job name, job id, "
    "job no, auftrag, 工单, 工单号, 作业, 任务, 任务名称, name, task name, task, activity, 名称"
)
_EQUIPMENT = (
    "arcs, arc name, arc id, equipment, assetnum, asset, machine, functional loc, "
    "functional location, techn platz, 设备, 设备名称, 设备编号"
)
_START = (
    "planned start, planned start date, bas start date, basic start date, basic start, "
    "schedstart, scheduled start, sched start, target_start_date, start_date, start, "
    "targstartdate, target start, eckstarttermin, planned, outage start, shutdown start, "
    "shut start, 计划开始, 计划开始时间, 开始时间, 开始"
)
# Every column that is read, with its other headers, the likeliest first.
HEADERS = {
    "settings": {"setting": "", "value": ""},
    "crews": {
        "crew": "crew name, team, work centre, work center, main workctr, 班组",
        "limit": "crew limit, max jobs, jobs at once, 上限",
    },
    "plan": {"job": _JOB, "start": f"new start, {_START}"},
    "arcs": {
        "arc": f"{_EQUIPMENT}, name, section, id, 名称",
        "from": "from node, tail, source, origin, von, 起点",
        "to": "to node, head, target, destination, nach, 终点",
        "capacity": "cap, rate, throughput, kapazität, 能力, 容量, 通过能力",
        "stage": "group, 环节",
    },
    "jobs": {
        "job": _JOB,
        "arc": f"{_EQUIPMENT}, location, resource names, resource_list, resources, 资源名称",
        "duration": "estdur, target_drtn_hr_cnt, original duration, estimated duration, "
        "normal duration, length, hours, hrs, days, dauer, 工期, 时长, 持续时间",
        "planned_start": _START,
        "planned_finish": "planned finish date, planned end, basic fin date, basic finish date, "
        "basic finish, schedfinish, scheduled finish, sched finish, target_end_date, end_date, "
        "finish, finish date, end, targcompdate, target finish, eckendtermin, outage end, "
        "shutdown end, shut end, return to service, back in service, 计划结束, 计划完成, "
        "计划结束时间, 结束时间, 完成时间, 结束",
        "earliest_start": "earliest, release, window start, not before, sneconstraint, "
        "start no earlier than, 最早开始, 最早开始时间",
        "latest_finish": "latest end, deadline, window end, due date, fnlconstraint, "
        "finish no later than, 最晚完成, 最晚结束, 最迟完成, 最晚完成时间",
        "latest_start": "start no later than, 最晚开始, 最迟开始",
        "status": "system status, status_code, activity status, user status, 状态",
        "description": "task_name, activity name, short text, kurztext, scope of work, scope, "
        "work description, notes, 描述, 检修内容",
        "reduction": "capacity reduction, capacity loss, derate, 降容",
        "pinned": "pin, fixed, locked, 固定",
        "crew": "crewid, team, gang, 班组, main workctr, main work center, "
        "main work centre, work center",
        "after": "predecessors, predecessor, pred_list, depends on, 前置任务",
        "start_days": "",
        "start_hours": "",
        "duration_unit": "norm duratn un, normal duration unit, unit of duration",
        "start_time": "bas start time, basic start time",
        "finish_time": "basic fin time, basic finish time, end time",
        "constraint_date": "cstr_date, primary constraint date",
        "constraint_type": "cstr_type, primary constraint",
        "id": "task id, 标识号",
        "summary": "",
    },
    "stockpiles": {
        "stockpile": "stockpiles, stockpile name, pile, pad, stockyard, yard, node, halde, lager, "
        "lagerplatz, 堆场, 料堆, 煤堆, 垛位, 堆场名称",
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
        "start_time": "",
        "finish_time": "end time",
    },
}

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def squash(header: str) -> str:
    """The same for "Earliest start", "earliest_start" and "EARLIESTSTART"."""
    return re.sub(r"[\W_]", "", short_text(header))


@lru_cache(maxsize=4096)
def split_header(header: str, kind: str | None = None) -> tuple[str, str]:
    """The squashed name and the unit of a header such as "Capacity (t/h)" or "duration_days".

    In the optional kinds of table, any header may end in a unit: "Opening stock kt".
    """
    text = short_text(header).removeprefix("(*)")
    if unit := _BRACKETS.search(text):
        return squash(_BRACKETS.sub("", text)), unit[1].strip().removeprefix("in ")
    quantity = re.match(r"(duration|capacity|rate|reduction)[ _,]*(?:in[ _])?(.+)", text)
    if quantity:
        rest = quantity[2].replace("_", " ")
        if is_unit(rest):
            return quantity[1], rest
    last = re.fullmatch(r"(.+?)[ _,]+(?:in[ _])?([^ _,]+)", text)
    if kind in OPTIONAL_TABLES and last and (is_unit(last[2]) or tonnes_in(last[2])):
        return squash(last[1]), last[2]
    return squash(text), text if text in ("hours", "hrs", "days") else ""


def _ranks(columns: dict[str, str]) -> dict[str, list[tuple[int, str]]]:
    ranks: dict[str, list[tuple[int, str]]] = {}
    for column, others in columns.items():
        for rank, header in enumerate([column, *filter(None, others.split(", "))]):
            ranks.setdefault(squash(header), []).append((rank, column))
    return ranks


# For each kind of table: from a squashed header to the columns that it may be, and how likely.
RANKS = {kind: _ranks(columns) for kind, columns in HEADERS.items()}
WORK_CENTRES = ("mainworkctr", "mainworkcenter", "mainworkcentre", "workcenter")
