"""What an update does to each job, in the scheduler's words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from solver.lists.reading.jobs.draft import FAULTY, NO_EQUIPMENT, OUTSIDE
from solver.lists.reading.jobs.fates import ListedRow
from solver.lists.reading.opening import Imported
from solver.lists.source_list import SourceList, listed_rows
from solver.model import Job, Scenario, formatting
from solver.model.fields import optional_fields
from solver.model.rules import describe_link, quote_names

# The fields of a job that are merged, and reported, in one and the same way.
PLAIN_RULES = optional_fields(
    Job,
    *("planned_start", "pinned", "description", "crew", "resources", "after", "links"),
    *("identity", "by_hand", "left_out"),
)
# In the order that they are shown.
KINDS = {
    "check": "To check",
    "new": "New",
    "gone": "Gone",
    "re-dated": "Re-dated",
    "begun": "Begun",
    "done": "Done",
    "changed": "Otherwise changed",
    "answer": "Owners' answers",
    "kept": "Kept, though the list differs",
}
_PHRASES = {
    "every": ("repeats every", "no longer repeats"),
    "until": ("repeats until", "has no end to its repeats"),
}
_PLACES = {NO_EQUIPMENT: "on no equipment of the network", OUTSIDE: "outside the horizon"}


@dataclass(frozen=True)
class JobChange:
    kind: str  # a key of `KINDS`
    job: str  # empty for the scenario as a whole
    detail: str


def describe_job(scenario: Scenario, job: Job) -> str:
    length, when = formatting.length(scenario, job.duration), scenario.describe_start
    every = f", every {formatting.length(scenario, job.every)}" if job.every else ""
    return f"{', '.join(job.arcs)} for {length} from {when(job.current_start)}{every}"


def describe_window(scenario: Scenario, job: Job) -> str:
    closes = job.latest_finish + bool(scenario.calendar)
    return f"{scenario.describe_start(job.earliest_start)} to {scenario.describe_start(closes)}"


def describe_move(scenario: Scenario, old: int, new: int) -> str:
    when = scenario.describe_start
    return f"From {when(old)} to {when(new)}, {formatting.shift(scenario, new - old)}"


def differences(scenario: Scenario, old: Job, new: Job) -> Iterator[str]:
    """How the job has changed, in phrases such as "lasts 8 h, not 6 h"; start and window aside."""
    if old.arcs != new.arcs:
        yield f"on {', '.join(new.arcs)}, not {', '.join(old.arcs)}"
    if old.duration != new.duration:
        lengths = (formatting.length(scenario, job.duration) for job in (new, old))
        yield "lasts {}, not {}".format(*lengths)
    if old.reduction != new.reduction:
        yield f"takes {new.reduction:.0%} of the capacity, not {old.reduction:.0%}"
    if old.crews != new.crews:
        yield f"needs {', '.join(new.crews) or 'no crew'}"
    for link in new.predecessors:
        if link not in old.predecessors:
            yield describe_link(scenario, link)
    for link in old.predecessors:
        if all(link.job != other.job for other in new.predecessors):
            yield f"no longer waits for '{link.job}'"
    for rule in PLAIN_RULES:
        if rule.name != "reduction" and getattr(old, rule.name) != getattr(new, rule.name):
            label, value = rule.label.lower(), formatting.field_value(scenario, new, rule)
            phrases = _PHRASES.get(rule.name, (f"has its {label} set to", f"has no {label}"))
            yield f"{phrases[0]} {value}" if value else phrases[1]
    if old.description != new.description:
        yield f"is described as '{new.description}'"


def typed_values(
    scenario: Scenario, job: Job, listed: Job, has_own_window: bool
) -> Iterator[tuple[str, str]]:
    """The kind and the wording of each rule that the job has, and that `listed` lacks."""
    if has_own_window:
        yield "window", f"the window {describe_window(scenario, job)}"
    if job.pinned and not listed.pinned:
        yield "pin", f"the pin at {scenario.describe_start(job.current_start)}"
    if job.crews != listed.crews:
        yield "crew", f"the crew {', '.join(job.crews) or 'left empty'}"
    for link in job.predecessors:
        if link not in listed.predecessors:
            yield "link", f"the link to '{link.job}'"
    differing = (r for r in PLAIN_RULES if getattr(job, r.name) != getattr(listed, r.name))
    nouns = ("repeats" if r.name in _PHRASES else r.label.lower() for r in differing if r.in_lists)
    if others := list(dict.fromkeys(nouns)):
        yield "other rule", f"the {' and '.join(others)}"


def sentence(parts: list[str]) -> str:
    text = "; ".join(parts)
    return text[:1].upper() + text[1:]


def new_rows_left_out(
    listed: Imported, last: SourceList | None, told: Iterable[ListedRow]
) -> Iterator[JobChange]:
    """Names the rows that are left out and that are new this week, as nobody has seen them yet.

    The rows that are `told` belong to known jobs, and are reported with those.
    """
    known = set(told)
    rows = [row for row in listed_rows(listed) if row.is_unread and row not in known]
    rows = [row for row in rows if not (last and last.has_seen(row))]
    for row in rows:
        if row.why == FAULTY:
            detail = f"Row {row.row} is left out, so this work is not in the plan: {row.fault}"
            yield JobChange("check", row.order, detail)
    # An export has hundreds of these, so they are worth a word only when known to be new.
    for why, place in _PLACES.items() if last and last.left_out is not None else ():
        if orders := tuple(dict.fromkeys(row.order for row in rows if row.why == why)):
            yield JobChange("check", "", f"New work {place} is left out: {quote_names(orders, 20)}")
