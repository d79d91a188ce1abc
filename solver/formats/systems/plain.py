"""Our own table of jobs, and the lists that people keep by hand."""

from solver.formats.systems.system import System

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
        "after": "predecessors, predecessor, depends on, 前置任务",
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
