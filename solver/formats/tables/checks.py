"""Notes on a scenario that is valid, but may not be what the user meant."""

from collections import Counter

from solver.formats.findings import Findings
from solver.formats.tables.settings import Settings
from solver.formats.tables.vocabulary import squash
from solver.model import Scenario
from solver.model.rules import quote_names


def note_defaults(scenario: Scenario, settings: Settings, findings: Findings) -> None:
    if not settings.source:
        names = quote_names(scenario.sources)
        findings.note(f"The sources are the nodes with no arc in: {names}", "sources")
    if not settings.sink:
        names = quote_names(scenario.sinks)
        findings.note(f"The sinks are the nodes with no arc out: {names}", "sinks")


def note_likely_slips(scenario: Scenario, findings: Findings) -> None:
    """A misspelt node or crew is just another node or crew, so no check can refuse it."""
    fed = {arc.head for arc in scenario.arcs} | set(scenario.sources)
    drained = {arc.tail for arc in scenario.arcs} | set(scenario.sinks)
    spellings = Counter(map(squash, scenario.nodes))
    for node in scenario.nodes:
        if node not in fed or node not in drained:
            findings.note("No flow can pass these nodes, which lack a way in or out", about=node)
        elif spellings[squash(node)] > 1:
            findings.note("These nodes look alike, but count as different", about=node)
    listed = {crew.name for crew in scenario.crews}
    for crew in scenario.crew_limits:
        if crew not in listed:
            findings.note("Crews with no limit given do one job at a time", about=crew)
