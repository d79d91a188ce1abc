"""The registers of outages that market and network operators publish."""

from solver.formats.systems.system import System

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
