"""MS Project's table of tasks, exported, pasted or read from its XML."""

from solver.formats.systems.system import System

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
