"""SAP PM's lists of orders and operations (IW38, IW39, IW37N, IW49N), and its field names."""

from solver.formats.systems.system import System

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
