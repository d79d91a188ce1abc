"""Notes on a scenario that is valid, but may not be what the user meant."""

from collections import Counter
from datetime import timedelta

from solver.formats.findings import Findings
from solver.lists.reading.settings import ScenarioSettings
from solver.lists.reading.vocabulary import squash
from solver.model import Scenario
from solver.model.capacities import changed_periods
from solver.model.rules import quote_names
from solver.model.series import numbers_due, occurrence

_FAR = timedelta(days=180)


def note_defaults(scenario: Scenario, settings: ScenarioSettings, findings: Findings) -> None:
    if not settings.source:
        names = quote_names(scenario.sources)
        findings.note(f"The sources are the nodes with no arc in: {names}", "sources")
    if not settings.sink:
        names = quote_names(scenario.sinks)
        findings.note(f"The sinks are the nodes with no arc out: {names}", "sinks")
    if not scenario.jobs:
        findings.note("There are no maintenance jobs: the input has only a network")


def note_stock_and_changes(scenario: Scenario, findings: Findings) -> None:
    for pile in scenario.stockpiles:
        if pile.opening is None:
            level = "half way from its minimum to full" if pile.minimum else "half full"
            findings.note(f"A stockpile with no opening stock opens {level}", about=pile.name)
    for change in scenario.capacity_changes:
        is_early = change.finish < 1 and not changed_periods(change, scenario.horizon).size
        if is_early or change.start > scenario.horizon:
            text = "These capacity changes lie outside the horizon, and have no effect"
            findings.note(text, about=f"{change.arc} from {scenario.describe_start(change.start)}")
    if (last := scenario.last_reading or 1) > 1:
        when = scenario.describe_start(last)
        findings.note(f"Everything before the last stock reading, {when}, is frozen")


def note_repeats(scenario: Scenario, findings: Findings) -> None:
    """Says what each repeating row came to, since a slip in one cell is multiplied."""
    endless, last = "With no 'until', these repeat to the horizon's end", scenario.horizon
    for row in scenario.series:
        own, due = scenario.occurrences[row.name], numbers_due(row, last)
        count = f"{len(own):,} time{'s' * (len(own) > 1)}"
        findings.note("These jobs repeat", about=f"{row.name}: {count}")
        if row.until is None:
            findings.note(endless, about=row.name)
        elif due and numbers_due(row, row.until + row.duration).stop > due.stop:
            findings.note("The horizon ends before these series do", "horizon", about=row.name)
        for job in (
            occurrence(row, n, {}) for n in (due.start - 1, due.stop) if n and n not in own
        ):
            if 1 - job.duration < job.current_start <= min(row.until or last, last):
                text = "These occurrences lie partly outside the horizon, so they are left out"
                findings.note(text, "horizon", about=job.name)
        for job in (job for number, job in own.items() if number not in due):
            text = "These occurrences lie beyond their series' dates, but are kept"
            findings.note(text, about=job.name)
    for change in scenario.capacity_changes:
        if change.every and change.until is None:
            findings.note(endless, about=f"the capacity change on {change.arc}")


def note_inherited(
    scenario: Scenario, name: str, own: ScenarioSettings, findings: Findings
) -> None:
    """Notes the cap and the freeze that a new list takes over from its scenario."""
    if scenario.max_moves is not None and own.max_moves is None:
        findings.note(f"As in {name}, at most {scenario.max_moves:,} jobs may move", "max_moves")
    if scenario.freeze_before and own.freeze_before is None:
        until = scenario.describe_start(scenario.freeze_before)
        findings.note(f"As in {name}, everything before {until} is frozen", "freeze_before")


def note_stray_dates(scenario: Scenario, findings: Findings) -> None:
    """Notes jobs that lie far from all the others, as those with a mistyped year do."""
    jobs = [job for job in scenario.jobs if not scenario.series_of(job.name)]
    if scenario.calendar is None or len(jobs) < 3:
        return
    starts = sorted(job.current_start for job in jobs)
    middle, quarter = starts[len(starts) // 2], (len(starts) + 1) // 4
    far = _FAR / scenario.calendar.period + 3 * (starts[-1 - quarter] - starts[quarter])
    for job in jobs:
        if abs(job.current_start - middle) > far:
            text = "These jobs lie many months from the others, so check their year"
            findings.note(text, about=job.name)


def note_likely_slips(scenario: Scenario, findings: Findings) -> None:
    """Notes nodes and crews that look misspelt. They are valid, so no check can refuse them."""
    fed = {arc.head for arc in scenario.arcs} | set(scenario.sources)
    drained = {arc.tail for arc in scenario.arcs} | set(scenario.sinks)
    spellings = Counter(map(squash, scenario.nodes))
    for node in scenario.nodes:
        if node not in fed or node not in drained:
            findings.note("No flow can pass these nodes, which lack a way in or out", about=node)
        elif spellings[squash(node)] > 1:
            findings.note("These nodes look alike, but count as different", about=node)
    for machine, duties in scenario.shared_machines.items():
        if len(duties) == 1:
            findings.note("These shared machines have only one duty", about=machine)
    listed = {crew.name for crew in scenario.crews}
    for crew in scenario.crew_limits:
        if crew not in listed:
            findings.note("Crews with no limit given do one job at a time", about=crew)
