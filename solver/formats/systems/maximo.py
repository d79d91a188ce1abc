"""IBM Maximo's lists of work orders, under the names of its fields or their titles."""

from solver.formats.systems.system import System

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
