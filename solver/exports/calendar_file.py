"""The plan as an iCalendar file, for Outlook and other calendars."""

import re
import uuid
from datetime import UTC, datetime

from solver.exports.outcome import PlanOutcome
from solver.formats.plans import JOB_PROPERTY, encode_job
from solver.model import Calendar, InputError, Scenario


def calendar_of(scenario: Scenario) -> Calendar:
    if scenario.calendar is None:
        raise InputError("a calendar file (.ics) needs dates: give the scenario a start date")
    return scenario.calendar


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", " ", text)


def plan_calendar(outcome: PlanOutcome) -> bytes:
    """An event for each job, in local time with no zone."""
    import icalendar  # slow to import, and seldom needed

    scenario, calendar = outcome.scenario, calendar_of(outcome.scenario)
    file = icalendar.Calendar()
    file.add("prodid", "-//outageflow//maintenance plan//EN")
    file.add("version", "2.0")
    file.add("x-wr-calname", _printable(scenario.name))
    now = datetime.now(UTC)
    for job in outcome.jobs:
        start, equipment = outcome.plan[job.name], ", ".join(job.arcs)
        details = [job.description, f"Crew: {job.crew}" if job.crew else ""]
        if job.reduction < 1:
            details.append(f"Takes {job.reduction:.0%} of the capacity")
        if start != job.current_start:
            details.append(f"Moved from {scenario.describe_start(job.current_start)}")
        event = icalendar.Event()
        # A job keeps its identity from one export to the next, so calendars update its event.
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, f"{scenario.name}|{job.name}")))
        event.add("dtstamp", now)
        event.add("dtstart", calendar.begins(start))
        event.add("dtend", calendar.ends(start + job.duration - 1))
        event.add("summary", _printable(f"{job.name}: {equipment}"))
        event.add("location", _printable(equipment))
        event.add("description", _printable("\n".join(filter(None, details))))
        event.add("transp", "TRANSPARENT")  # an outage does not make the reader busy
        event.add(JOB_PROPERTY, encode_job(job.name))
        file.add_component(event)
    return file.to_ical()
