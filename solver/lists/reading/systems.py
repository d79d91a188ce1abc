"""What each source of lists means by its headers, statuses and constraints. Only data."""

from collections.abc import Mapping
from dataclasses import dataclass, field


def listed(text: str) -> list[str]:
    return [item for item in text.split(", ") if item]


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """Lists of words are texts with commas between; case and punctuation do not count.

    Attributes:
        name: What the user is told was recognised; empty for a list of no known system.
        headers: For each of our columns, its headers there, the likeliest first. One that plain
            lists do not have is a sign of the system, and is understood in any list.
        vague: Those of `headers` that mean this only once the system is recognised.
        signs: Sets of ordinary headers that together show the system.
        computed: Headers of dates that its scheduler works out, and that are nobody's rule.
        due_dates: Headers of finishes that are only aimed at, so that a duration overrules them.
        units: The unit of a duration or lag under a header that states none.
        statuses: For "cancelled", "done" and "begun", the whole statuses that mean it.
        status_words: The same for words that mean it among others.
        own_statuses: The same for whole statuses that mean something else in other systems.
        constraints: For each kind of constraint, its names. The kinds are "earliest_start",
            "latest_start", "earliest_finish", "latest_finish", "start_on", "finish_on" and "free".
        row_types: For "milestone", "summary" and "effort", the types of row that are no job.
        link_kinds: For "FS", "SS", "FF" and "SF", their other names.
        spare_sheets: Sheets of its workbooks that look like lists of jobs, and are not.
        assignment_sheets: Sheets that give the jobs' resources, one to a row.
        working_time: Its durations count working time, so the dates say how long work takes.
        dates_are_days: Its dates have no time of day, though a spreadsheet may show 00:00.
        links_by_row: Its links refer to a row's ID, or else to its place in the list.
        hides_link_kinds: A link that shows only a name may be of any kind.
        has_bands: Its headings are rows with dates, but with no description.
    """

    name: str
    headers: Mapping[str, str] = field(default_factory=dict)
    vague: str = ""
    signs: tuple[str, ...] = ()
    computed: str = ""
    due_dates: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    statuses: Mapping[str, str] = field(default_factory=dict)
    status_words: Mapping[str, str] = field(default_factory=dict)
    own_statuses: Mapping[str, str] = field(default_factory=dict)
    constraints: Mapping[str, str] = field(default_factory=dict)
    row_types: Mapping[str, str] = field(default_factory=dict)
    link_kinds: Mapping[str, str] = field(default_factory=dict)
    spare_sheets: str = ""
    assignment_sheets: str = ""
    working_time: bool = False
    dates_are_days: bool = False
    links_by_row: bool = False
    hides_link_kinds: bool = False
    has_bands: bool = False


# Every row of our own table is a job, as it stands. Lists hold more, and in their own way.
OWN = System("")

PLAIN = System(
    "",
    headers={
        "job": "order, order number, work order, wo, job name, job id, job no, work order number, "
        "work order no, wo number, wo no, order no, auftrag, 工单, 工单号, 作业, 任务, 任务名称, "
        "name, task name, task, activity, 名称, possession no",
        "arc": "arcs, arc name, arc id, equipment, asset, machine, 设备, 设备名称, 设备编号, "
        "location, resources, 资源名称, equipment name, equipment id, asset name, asset id",
        "duration": "estimated duration, length, hours, hrs, days, dauer, 工期, 时长, 持续时间, "
        "planned duration",
        "planned_start": "planned start date, scheduled start, sched start, start date, start, "
        "target start, planned, outage start, shutdown start, shut start, 计划开始, 计划开始时间, "
        "开始时间, 开始, scheduled start date, start date time, begin, beginn, "
        "计划开始日期, 开始日期, date from, from date, date off, date out, possession start",
        "planned_finish": "planned finish date, planned end, scheduled finish, sched finish, "
        "end date, finish, finish date, end, target finish, outage end, shutdown end, shut end, "
        "return to service, back in service, 计划结束, 计划完成, 计划结束时间, 结束时间, 完成时间, "
        "结束, planned end date, scheduled end, scheduled finish date, scheduled end date, "
        "end date time, finish date time, ende, 计划结束日期, 计划完成日期, 结束日期, 完成日期, "
        "date to, to date, date on, date in, possession end",
        "earliest_start": "earliest, release, window start, not before, start no earlier than, "
        "最早开始, 最早开始时间, earliest allowed start date",
        "latest_finish": "latest end, deadline, window end, due date, finish no later than, "
        "最晚完成, 最晚结束, 最迟完成, 最晚完成时间, latest allowed finish date",
        "latest_start": "start no later than, 最晚开始, 最迟开始",
        "status": "状态, user status, order status, work order status, job status, outage status, "
        "wo status, task status, work status, approval status, current status, state, progress",
        "description": "short text, kurztext, scope of work, scope, work description, notes, 描述, "
        "检修内容",
        "reduction": "capacity reduction, capacity loss, derate, 降容",
        "pinned": "pin, fixed, locked, 固定",
        "crew": "team, gang, 班组, crews, work center, work centre",
        "owner": "asset owner, track owner, job owner, equipment owner, outage owner, "
        "responsible, responsible party, verantwortlich, verantwortlicher, eigentümer, "
        "责任单位, 责任部门, 产权单位",
        "after": "predecessors, predecessor, depends on, 前置任务",
        "every": "repeat every, repeats every",
        "until": "repeat until, repeats until",
        "min_gap": "least gap, minimum gap",
        "max_gap": "most gap, maximum gap",
        "successors": "successor, 后续任务",
        "link_type": "relationship type, dependency type, predecessor type",
        "start_time": "planned start time, scheduled start time, outage start time, startzeit",
        "finish_time": "end time, planned finish time, planned end time, scheduled finish time, "
        "scheduled end time, outage end time, endzeit",
        "actual_start": "actual start date, actual start time, 实际开始, 实际开始时间",
        "actual_finish": "actual finish date, actual end, actual end date, actual finish time, "
        "actual end time, 实际完成, 实际完成时间, 实际结束, 实际结束时间",
        "percent_complete": "% complete, % done, pct complete, 完成百分比",
        "id": "task id, 标识号",
        "done": "completed, complete, finished",
        "deleted": "cancelled, canceled, withdrawn",
    },
    statuses={
        "cancelled": "can, cancel, void, dropped, not accepted, not approved, not required, "
        "not proceeding, not going ahead, called off, "
        "no longer required, duplicate, 撤销, 已撤销, 已撤回, 已拒绝, 驳回, 已驳回",
        "done": "close, closed, closed out, 已完成, 完成, 完工, 已完工, 已关闭, 关闭",
        "begun": "wip, partly complete, partially complete, partly completed, partially completed, "
        "partially confirmed, in arbeit, 进行中, 执行中, 已开工, 已开始, 检修中",
    },
    status_words={
        "cancelled": "canc, cancelled, canceled, deleted, withdrawn, rejected, declined, denied, "
        "cncl, cnld, cxl, retracted, revoked, "
        "refused, abandoned, superseded, obsolete, voided, storniert, abgesagt, abgelehnt, "
        "zurückgezogen, gelöscht, annulé, annulée, cancelado, cancelada, anulado, 取消, 作废",
        "done": "comp, complete, completed, done, finished, erledigt, abgeschlossen, terminé, "
        "terminée, completado, completada, terminado, concluído, concluída",
        "begun": "in progress, inprogress, started, under way, underway, ongoing, commenced, "
        "inpr, inprog, in execution, begonnen, in bearbeitung, en cours, en curso, em andamento",
    },
    row_types={"milestone": "milestone", "summary": "summary"},
    link_kinds={
        "FS": "finish to start, finish start",
        "SS": "start to start, start start",
        "FF": "finish to finish, finish finish",
        "SF": "start to finish, start finish",
    },
    links_by_row=True,
)
SAP = System(
    "SAP PM",
    headers={
        "job": "order, order number, maintenance order, aufnr, auftrag, ordre, orden, ordem",
        "operation": "oper/act, operation/activity, opac, vornr, operation, activity, op, oper, "
        "vorgang, vrg",
        "arc": "equipment, equnr, functional loc, functional location, func loc, funct location, "
        "tplnr, techn platz, technischer platz, technical object",
        "duration": "normal duration, norm duration, dauno, dauer normal",
        "duration_unit": "norm duratn un, normal duration unit, unit of duration, daune, un, unit",
        "planned_start": "planned start date, bas start date, basic start date, basic start, "
        "bsc start, gstrp, eckstarttermin, eckstart, sched start, scheduled start, start date, "
        "start, earl start date, earliest start date",
        "planned_finish": "planned finish date, basic fin date, basic finish date, basic finish, "
        "basic fin, basic end date, gltrp, eckendtermin, eckende, sched finish, scheduled finish, "
        "end date, finish date, finish, earliestenddate, earl finish date, earliest finish date",
        "other_start": "sched start, scheduled start, gstrs",
        "other_finish": "sched finish, scheduled finish, gltrs",
        "start_time": "bas start time, basic start time, gsuzp, eckstartzeit",
        "finish_time": "basic fin time, basic finish time, basic end time, gluzp, eckendzeit",
        "actual_start": "act start date, act start, gstri, iststarttermin, iststart",
        "actual_finish": "act finish date, act finish, actual order finish date, gltri, getri, "
        "istendtermin, istende",
        "status": "system status, sys status, systemstatus, sttxt, op system status, user status, "
        "anwenderstatus, anwendstatus, astxt",
        "description": "order description, short text, ktext, kurztext, opr short text, "
        "operation short text",
        "crew": "main workctr, main work center, main work centre, mn wk ctr, oper workcenter, "
        "verantw arbpl",
        "deleted": "deletion flag, löschvormerkung",
    },
    vague="operation, activity, op, oper, vorgang, un, unit, ordre, orden, ordem, "
    "earliest start date, earliest finish date, order description, act start, act finish",
    computed="latest start, earliest start, latest finish, earl start date, earliest start date, "
    "earliestenddate, earl finish date, earliest finish date, lat start date, latest start date, "
    "lat finish date, latest finish date",
    # In English, German, French, Spanish and Portuguese. Alone, CONF may be a confirmed date.
    status_words={
        "cancelled": "dlfl, dlt, ncmp, lövm, lökz, tsup, ptbo, mrel",
        "done": "cnf, teco, clsd, rück, tabg, abgs, tclo, lanc conf, ctec, lib noti, lib conf",
        "begun": "pcnf, trüc, cnfp, notp, cnpa",
    },
    dates_are_days=True,
)
MAXIMO = System(
    "Maximo",
    headers={
        "job": "wonum, work order",
        "arc": "assetnum, asset, location",
        "duration": "estdur",
        "planned_start": "schedstart, scheduled start, targstartdate, target start",
        "planned_finish": "schedfinish, scheduled finish, targcompdate, target finish",
        "other_start": "targstartdate, target start",
        "other_finish": "targcompdate, target finish",
        "earliest_start": "sneconstraint",
        "latest_finish": "fnlconstraint",
        "actual_start": "actstart",
        "actual_finish": "actfinish",
        "crew": "crewid, amcrew",
        "after": "predessorwos",  # as Maximo spells it
        "parent": "parent, parent wo",
        "is_task": "istask",
    },
    vague="parent, parent wo",
    due_dates="targcompdate, target finish",
    units={"h": "estdur"},
    signs=("work order, scheduled start", "work order, target start"),
    statuses={"done": "wcomp, fcomp, fldcomp, histedit"},
    status_words={"begun": "inprg"},
)
P6 = System(
    "Primavera P6",
    headers={
        "job": "task_code, activity id",
        "arc": "equipment, asset, machine, resource_list, resources, resource names, "
        "primary resource",
        "duration": "target_drtn_hr_cnt, original duration, planned duration, "
        "at completion duration, total_drtn_hr_cnt, remaining duration, remain_drtn_hr_cnt",
        "planned_start": "start_date, start, planned start, target_start_date, early_start_date, "
        "early start",
        "planned_finish": "end_date, finish, planned finish, target_end_date, early_end_date, "
        "early finish",
        "other_start": "planned start, target_start_date, early_start_date, early start",
        "other_finish": "planned finish, target_end_date, early_end_date, early finish",
        "actual_start": "act_start_date",
        "actual_finish": "act_end_date",
        "expected_finish": "reend_date, remaining early finish",
        "percent_complete": "activity % complete, complete_pct, physical % complete, "
        "phys_complete_pct",
        "status": "status_code, activity status",
        "description": "activity name, task_name",
        "after": "predecessor details, pred_details, pred_list",
        "successors": "successor details, succ_details, successors, succ_list",
        "constraint_date": "cstr_date, primary constraint date",
        "constraint_type": "cstr_type, primary constraint",
        "second_constraint_date": "cstr_date2, secondary constraint date",
        "second_constraint_type": "cstr_type2, secondary constraint",
        "row_type": "task_type, activity type",
        "deleted": "delete_record_flag, delete this row",
    },
    vague="resource names, early start, early finish, remaining duration, physical % complete, "
    "task_type, activity type",
    computed="late start, late finish, late_start_date, late_end_date",
    units={"h": "target_drtn_hr_cnt, total_drtn_hr_cnt, remain_drtn_hr_cnt, lag_hr_cnt"},
    statuses={"done": "tk_complete", "begun": "tk_active"},
    own_statuses={"begun": "active"},
    constraints={
        "earliest_start": "start on or after, cs_msoa",
        "latest_start": "start on or before, cs_msob",
        "earliest_finish": "finish on or after, cs_meoa",
        "latest_finish": "finish on or before, cs_meob",
        "start_on": "start on, mandatory start, cs_mso, cs_mandstart",
        "finish_on": "finish on, mandatory finish, cs_meo, cs_mandfin",
        "free": "cs_alap",
    },
    row_types={
        "milestone": "start milestone, finish milestone, tt_mile, tt_finmile",
        "summary": "wbs summary, tt_wbs",
        "effort": "level of effort, tt_loe",
    },
    link_kinds={"FS": "pr_fs", "SS": "pr_ss", "FF": "pr_ff", "SF": "pr_sf"},
    spare_sheets="rsrc, projcost, userdata",
    assignment_sheets="taskrsrc",
    working_time=True,
    hides_link_kinds=True,
    has_bands=True,
)
MS_PROJECT = System(
    "MS Project",
    headers={
        "job": "name, task name, vorgangsname, nom de la tâche, nombre de tarea",
        "arc": "equipment, asset, machine, resource names, ressourcennamen, noms ressources, "
        "nombres de los recursos",
        "duration": "durée, duración",
        "planned_start": "start date, start, anfang, anfangstermin, début, comienzo",
        "planned_finish": "finish date, finish, ende, fertig stellen, endtermin, fin",
        "latest_finish": "deadline, stichtag",
        "percent_complete": "% complete, % abgeschlossen, % work complete, physical % complete",
        "after": "predecessors, vorgänger, prédécesseurs, predecesoras, unique id predecessors, "
        "wbs predecessors",
        "successors": "nachfolger, unique id successors, wbs successors",
        "constraint_date": "einschränkungstermin",
        "constraint_type": "einschränkungsart",
        "id": "nr",
        "unique_id": "uid, einmalige nr",
        "summary": "sammelvorgang",
        "outline_level": "gliederungsebene, 大纲级别",
        "outline_number": "wbs",
        "active": "aktiv",
    },
    vague="nr, uid, wbs, aktiv, anfang, fin, début, comienzo, durée, duración, endtermin, "
    "stichtag, physical % complete",
    signs=(
        "name, duration, predecessors",
        "task name, duration, start, finish",
        "id, name, duration, start, finish",
        "name, outline level",
        "task mode",
        "任务名称, 工期, 前置任务",
    ),
    computed="early start, early finish, late start, late finish",
    constraints={
        "earliest_start": "start no earlier than, snet, anfang nicht früher als, 不得早于...开始",
        "latest_start": "start no later than, snlt, anfang nicht später als, 不得晚于...开始",
        "earliest_finish": "finish no earlier than, fnet, ende nicht früher als, 不得早于...完成",
        "latest_finish": "finish no later than, fnlt, ende nicht später als, 不得晚于...完成",
        "start_on": "must start on, mso, muss anfangen am, 必须开始于",
        "finish_on": "must finish on, mfo, muss enden am, 必须完成于",
        "free": "as soon as possible, as late as possible, asap, alap, so früh wie möglich, "
        "so spät wie möglich, 越早越好, 越晚越好",
    },
    # In German, French, Spanish and Portuguese.
    link_kinds={
        "FS": "ea, fd, fc, ti",
        "SS": "aa, dd, cc, ii",
        "FF": "ee, tt",
        "SF": "ae, df, cf, it",
    },
    spare_sheets="resource_table, resource_table1",
    assignment_sheets="assignment_table, assignment_table1",
    working_time=True,
    links_by_row=True,
)
OUTAGE_REGISTER = System(
    "an outage register",
    headers={
        "job": "outage id, event id, outage number, outage no, outage mrid, outage ref, "
        "outage reference, ticket number, ticket id",
        "arc": "equipment, asset, facility code, facility, facility name, equipment id, "
        "network asset, duid, unit name, unit, resource name",
        "planned_start": "curtailment start date time",
        "planned_finish": "curtailment end date time",
        "status": "outage status code",
        "description": "description of outage, outage description, outage reason, reason",
    },
    vague="facility, facility name, unit, unit name, resource name, reason",
    statuses={"cancelled": "wdrawn, utp, unlikely to proceed, dismissed, recalled"},
    own_statuses={"begun": "implemented"},
)


SYSTEMS = (SAP, MAXIMO, P6, MS_PROJECT, OUTAGE_REGISTER)
