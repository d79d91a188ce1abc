"""Primavera P6: its workbook export, its XER files, and rows pasted from its table."""

from solver.formats.systems.system import System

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
