"""Building a scenario from its tables, with every fault traced to a file and row."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from solver.formats.cells.dates import SERIALS
from solver.formats.cells.text import Names, split_names
from solver.formats.cells.units import HOUR, describe_period
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.formats.tables.checks import (
    note_defaults,
    note_inherited,
    note_likely_slips,
    note_stray_dates,
)
from solver.formats.tables.job_links import link_equipment, link_predecessors
from solver.formats.tables.job_rows import JobDraft, read_jobs
from solver.formats.tables.network_rows import ArcRows, read_crews, spelling
from solver.formats.tables.plan_rows import read_starts
from solver.formats.tables.reader import TableReader
from solver.formats.tables.selection import select_tables
from solver.formats.tables.settings import ScenarioSettings, option_settings, read_settings
from solver.formats.tables.table import Table
from solver.formats.tables.timeline import Timeline, choose_timeline, holds
from solver.model import Fault, InputError, Job, Scenario


def assemble(tables: Sequence[Table], options: ImportOptions, findings: Findings) -> Scenario:
    return _Assembly(select_tables(tables, options, findings), options, findings).scenario()


class _Assembly:
    def __init__(self, tables: Sequence[Table], options: ImportOptions, findings: Findings) -> None:
        self.tables, self.options, self.findings = tables, options, findings
        self.given, self.stated = option_settings(options, findings), ScenarioSettings()
        self.own = ScenarioSettings()  # from tables that come beside the scenario, if there is one
        for table in sorted(self._of("settings"), key=lambda table: not table.in_scenario):
            found = read_settings(table, options, findings)
            self.stated = found.over(self.stated)
            self.own = self.own if table.in_scenario else found.over(self.own)
        self.settings = self.given.over(self.stated)
        self.new_jobs = [table for table in self._of("jobs") if not table.in_scenario]
        if not self._of("arcs"):
            cause = "there is no network: add an arcs table (arc, from, to, capacity) or a scenario"
            findings.fault(Fault("", file=tables[0].sheet.file if tables else None), cause)
            findings.raise_faults()

    def _of(self, kind: str) -> list[Table]:
        return [table for table in self.tables if table.kind == kind]

    def _reader(self, table: Table) -> TableReader:
        horizon = self.settings.horizon
        long = isinstance(horizon, int) and horizon >= SERIALS.start
        serials = table.header_row is not None and not long
        return TableReader(table, self.options, self.findings, serials=serials)

    def scenario(self) -> Scenario:
        settings, findings = self.settings, self.findings
        nodes, exact = Names(), bool(settings.match_case)
        crew = spelling(Names(), "crews", findings, exact)
        crews = [pair for t in self._of("crews") for pair in read_crews(self._reader(t), crew)]
        drafts = self._drafts()
        network = self._network(nodes, any(draft.moments for draft in drafts))
        arcs = Names(arc.name for arc in network.arcs)
        link_equipment([d for d in drafts if not d.left_out], arcs, self.options, findings)
        timeline, jobs = self._jobs(drafts)
        jobs = [(replace(job, crew=crew(job.crew)) if job.crew else job, at) for job, at in jobs]
        places = {
            "arcs": network.places,
            "jobs": [place for _, place in jobs],
            "crews": [place for _, place in crews],
        }
        try:
            scenario = Scenario(
                tuple(network.arcs),
                tuple(job for job, _ in jobs),
                timeline.horizon,
                sources=self._ends(self.given.source, self.stated.source, nodes),
                sinks=self._ends(self.given.sink, self.stated.sink, nodes),
                crews=tuple(record for record, _ in crews),
                name=self._name(),
                description=(self.own if self.new_jobs else settings).description or "",
                calendar=timeline.calendar,
                unit=settings.unit or network.unit,
                freeze_before=timeline.freeze_before,
                max_moves=settings.max_moves,
            )
        except InputError as error:
            unread = timeline.calendar is None and any(draft.unreadable for draft in drafts)
            faults = [f for f in error.faults if not (unread and "need a calendar" in f.cause)]
            findings.faults += (self._traced(fault, places) for fault in faults)
        findings.raise_faults()
        note_defaults(scenario, settings, findings)
        if any(table.header_row for table in self.tables):
            note_likely_slips(scenario, findings)
            note_stray_dates(scenario, findings)
        if self.new_jobs and any(table.in_scenario for table in self.tables):
            self._note_inherited(scenario)
        for table in self._of("plan"):
            starts = read_starts(table, scenario, self.options, findings)
            findings.raise_faults()
            findings.note(f"The starts in {table.sheet.label} are the current plan")
            scenario = scenario.with_current_plan(starts)
        return scenario

    def _note_inherited(self, scenario: Scenario) -> None:
        name = f"'{self.stated.name}'" if self.stated.name else "the scenario"
        note_inherited(scenario, name, self.given.over(self.own), self.findings)
        if all(table.in_scenario for table in self._of("crews")):
            listed = {crew.name for crew in scenario.crews}
            for crew, limit in scenario.crew_limits.items():
                if crew in listed:
                    text = f"These crews keep their limit on jobs at once from {name}"
                    self.findings.note(text, about=f"{crew}: {limit}")

    def _drafts(self) -> list[JobDraft]:
        drafts = [draft for table in self._of("jobs") for draft in read_jobs(self._reader(table))]
        listed = {draft.name for draft in drafts if not draft.table.in_scenario}
        return [d for d in drafts if not (d.table.in_scenario and d.name in listed)]

    def _network(self, nodes: Names, dated: bool) -> ArcRows:
        period = self.settings.period or HOUR
        stated_per = self.stated.period if dated and self.stated.period else period
        node = spelling(nodes, "nodes", self.findings, bool(self.settings.match_case))
        network = ArcRows(node, period, stated_per)
        for table in self._of("arcs"):
            network.read(self._reader(table))
            if dated and not table.unit("capacity") and not self.stated.period:
                text = f"A capacity with no unit is per period ({describe_period(period)})"
                self.findings.note(text)
        return network

    def _jobs(self, drafts: Sequence[JobDraft]) -> tuple[Timeline, list[tuple[Job, Fault]]]:
        options, findings = self.options, self.findings
        kept = [draft for draft in drafts if not draft.left_out]
        inherited = self.stated.horizon and not (self.own.horizon or self.own.start)
        movable = bool(self.new_jobs and inherited) and not options.skip_outside
        timeline = choose_timeline(kept, self.stated, self.given, movable, findings)
        grid, horizon = timeline.grid, timeline.horizon
        for draft, span in zip(kept, timeline.spans, strict=True):
            if span and options.skip_outside and not holds(span, grid, horizon):
                findings.note("Work outside the horizon is left out", about=draft.name)
                draft.left_out = True
        link_predecessors(drafts, findings)
        jobs = []
        for draft, span in zip(kept, timeline.spans, strict=True):
            if span is None:  # already a fault; with stand-in times, the other checks go on
                jobs.append((Job(draft.name, draft.arcs, 1, 1, 1, **draft.rules), draft.place))
            elif not draft.left_out:
                job = grid.job(draft, span, horizon, options.move_days, findings)
                jobs.append((job, draft.place))
        return timeline, jobs

    def _ends(self, given: Sequence[str], stated: Sequence[str], nodes: Names) -> tuple[str, ...]:
        new_network = not any(table.in_scenario for table in self._of("arcs"))
        if (
            new_network
            and not (self.own.source or self.own.sink)
            and not all(map(nodes.find, stated))
        ):
            stated = ()
        names = [
            name
            for text in given or stated
            for name in (
                [text] if nodes.find(text) or not given else split_names(text, "|,") or [text]
            )
        ]
        return tuple(nodes.find(name) or name for name in names)

    def _name(self) -> str:
        file = (self.new_jobs or self.tables)[0].sheet.file
        path = PurePath(file)
        own = path.stem if path.suffix.lower() in (".csv", ".xlsx", ".txt", ".tsv") else path.name
        return (
            self.given.name
            or (self.own.name if self.new_jobs else self.stated.name)
            or own
            or "Scenario"
        )

    def _traced(self, fault: Fault, places: Mapping[str, Sequence[Fault]]) -> Fault:
        rows = places.get(fault.table or "", ())
        if fault.index is not None and fault.index < len(rows):
            return replace(rows[fault.index], cause=fault.cause)
        tables = self._of(fault.table or "")
        return replace(tables[0].place(), cause=fault.cause) if tables else fault
