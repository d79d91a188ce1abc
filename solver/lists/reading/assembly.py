"""Building a scenario from its tables, with every fault traced to a file and row."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from solver.formats.cells.text import Names
from solver.formats.cells.units import HOUR, describe_period
from solver.formats.findings import Findings, ReadingError
from solver.formats.options import ImportOptions
from solver.lists.reading.amounts import Rates
from solver.lists.reading.answer_rows import (
    AnswerRows,
    answer_rows,
    in_new_periods,
    under_our_names,
    with_replies,
)
from solver.lists.reading.assumptions import (
    note_defaults,
    note_inherited,
    note_likely_slips,
    note_repeats,
    note_stock_and_changes,
    note_stray_dates,
)
from solver.lists.reading.change_rows import ChangeTimes, read_changes
from solver.lists.reading.jobs.equipment import EquipmentMatcher
from solver.lists.reading.jobs.fates import RowLedger
from solver.lists.reading.jobs.job_set import JobSet
from solver.lists.reading.jobs.series_rows import (
    completed,
    series_called_for,
    without_links_to_the_absent,
)
from solver.lists.reading.network_rows import ArcRows, read_crews, read_stockpiles, spelling
from solver.lists.reading.plain_columns import Scale, settled
from solver.lists.reading.plan_rows import read_starts
from solver.lists.reading.selection import select_tables
from solver.lists.reading.stock_rows import (
    CARRIED_FORWARD,
    ReadingRows,
    from_the_new_start,
    reading_rows,
    with_new_readings,
)
from solver.lists.reading.table import Table
from solver.lists.reading.table_set import TableSet
from solver.model import CapacityChange, Fault, InputError, Job, Scenario
from solver.model.data import OPTIONAL_TABLES, PLAIN_SETTINGS, SHEETS
from solver.model.fields import optional_fields
from solver.model.negotiation import with_frozen_agreements
from solver.model.series import unfolded


def assemble(
    tables: Sequence[Table],
    options: ImportOptions,
    findings: Findings,
    per: timedelta | None = None,
) -> Scenario:
    """The scenario that the tables describe. Raises `ReadingError`, with every fault.

    A capacity with no unit is per period of the settings, or per `per` if that is given.
    """
    ledger = RowLedger(tables)
    try:
        chosen = select_tables(tables, options, findings)
        chosen += series_called_for(tables, chosen, findings)
        ledger = RowLedger(chosen)
        own = (table for table in tables if table.kind == "jobs" and table.in_scenario)
        known = {table.text(row, "job") for table in own for row in table.rows}
        assembly = _Assembly(chosen, options, findings, per, known)
        ledger.enter(assembly.jobs.drafts)
        scenario = assembly.scenario(ledger)
    except ReadingError as error:
        rows = {(f.file, f.row) for f in error.faults if ledger.is_skippable(f)}
        fates = [*findings.rows, *ledger.fates(findings)]
        raise ReadingError(error.faults, fates, len(rows)) from None
    findings.rows += ledger.fates(findings)
    return scenario


class _Assembly(TableSet):
    def __init__(
        self,
        tables: Sequence[Table],
        options: ImportOptions,
        findings: Findings,
        per: timedelta | None,
        known: Collection[str],
    ) -> None:
        """Reads what needs no calendar. `known` names the jobs that the scenario already has."""
        super().__init__(tables, options, findings)
        settings = self.settings
        self.nodes, exact = Names(), bool(settings.match_case)
        crew = spelling(Names(), "crews", findings, exact)
        self.crews = [pair for t in self.of("crews") for pair in read_crews(self.reader(t), crew)]
        self.jobs = JobSet(self)
        drafts = self.jobs.drafts
        self.dated = any(draft.moments for draft in drafts)
        # With no jobs to hold them in place, the dates of capacity changes and readings do.
        timed = self.of("capacity_changes") or self.of("stock_readings")
        self.keep_dates = bool(not drafts and settings.start and timed)
        period = settings.period or HOUR
        stated_per = self.stated.period if self.dated or self.keep_dates else None
        self.rates = Rates(period, per or stated_per or period)
        self.network = self._network(
            spelling(self.nodes, "nodes", findings, exact),
            spelling(Names(), "shared machines", findings, exact),
        )
        self.unit = self.network.unit or settings.unit or ""
        listed = Names(record.name for record, _ in self.crews)
        equipment = EquipmentMatcher(self.network.equipment, listed, options, findings)
        self.jobs.match(equipment, listed, crew)
        self.jobs.group(known)
        readers = map(self.reader, self.of("stockpiles"))
        self.piles = [pair for r in readers for pair in read_stockpiles(r, self.nodes, self.unit)]
        self.replies: AnswerRows = []  # to the requests that the scenario has on record

    def scenario(self, ledger: RowLedger) -> Scenario:
        findings = self.findings
        scenario = self._without_faulty(ledger) if self.options.skip_faulty else self._checked()
        findings.raise_faults()
        assert scenario is not None
        self._note(scenario)
        for table in self.of("plan"):
            starts = read_starts(table, scenario, self.options, findings)
            findings.raise_faults()
            findings.note(f"The starts in {table.sheet.label} are the current plan")
            scenario = scenario.with_current_plan(starts)
        if self.replies:
            scenario = with_replies(scenario, self.replies, findings)
        is_measured = any(not table.in_scenario for table in self.of("stock_readings"))
        if self.given.freeze_before is not None or is_measured:
            scenario = with_frozen_agreements(scenario)
        return scenario

    def _without_faulty(self, ledger: RowLedger) -> Scenario | None:
        """The scenario without its faulty rows. Some show only once it is built, so it loops."""
        findings = self.findings
        ledger.skip(findings.faults, findings)
        findings.faults = [fault for fault in findings.faults if not ledger.is_skippable(fault)]
        while True:
            before = findings.copy()
            scenario = self._checked()
            if not ledger.skip(findings.faults, before):
                return scenario
            findings.restore(before)

    def _checked(self) -> Scenario | None:
        """The scenario; None if it has faults, which are then added to the findings."""
        settings, findings = self.settings, self.findings
        network, nodes = self.network, self.nodes
        timeline, placed = self.jobs.place(self.keep_dates)
        has_dates = self.dated or bool(self.stated.start)
        scale = Scale(timeline.calendar, timeline.grid.period, self.unit, has_dates)
        job_rows = list(completed(self.jobs.drafts, self._records("jobs", placed, scale)))
        job_rows = without_links_to_the_absent(job_rows, timeline.horizon, findings)
        jobs = unfolded(job_rows, (), timeline.horizon).jobs if self.of("answers") else ()
        rows: dict[str, Sequence[tuple[Any, Fault]]] = {
            "arcs": network.rows,
            "jobs": placed,
            "crews": self.crews,
            "stockpiles": self.piles,
            "capacity_changes": self._changes(scale, timeline.horizon),
            "answers": self._own_answers(scale, jobs, timeline.horizon),
            "stock_readings": self._readings(scale),
        }
        values = {name: self._records(name, rows[name], scale) for name in SHEETS if name != "jobs"}
        values |= {
            f.name: v for f in PLAIN_SETTINGS if (v := getattr(settings, f.name)) is not None
        }
        values |= settled(settings, PLAIN_SETTINGS, scale, Fault(""), findings)
        stages = Names({arc.stage for arc, _ in network.rows})
        try:
            return Scenario(
                **values,
                jobs=tuple(job_rows),
                horizon=timeline.horizon,
                sources=self.ends(self.given.source, self.stated.source, nodes),
                sinks=self.ends(self.given.sink, self.stated.sink, nodes),
                name=self.name(),
                description=(self.own if self.new_jobs else settings).description or "",
                calendar=timeline.calendar,
                unit=settings.unit or network.unit,
                freeze_before=timeline.freeze_before,
                stage_limits=tuple((stages.find(s) or s, most) for s, most in settings.stage_limit),
                list_choices=settings.list_choice,
                stockpiles_to_be=settings.stockpile_to_be,
            )
        except InputError as error:
            unread = timeline.calendar is None and any(d.unreadable for d in self.jobs.drafts)
            faults = [f for f in error.faults if not (unread and f.kind == "needs_calendar")]
            findings.faults += (self.traced(fault, rows) for fault in faults)
            return None

    def _records(self, name: str, rows: Sequence[tuple[Any, Fault]], scale: Scale) -> Any:
        """The table's records, with their plain columns in periods and in the network's unit."""
        fields, records = optional_fields(SHEETS[name].rows), []
        for record, place in rows:
            values = settled(record, fields, scale, place, self.findings)
            records.append(replace(record, **values) if values else record)
        return records

    def _readings(self, scale: Scale) -> ReadingRows:
        piles = Names(pile.name for pile, _ in self.piles)
        own: ReadingRows = []
        new: ReadingRows = []
        for table in self.of("stock_readings"):
            reader = self.reader(table, serials=scale.calendar is not None)
            (own if table.in_scenario else new).extend(reading_rows(reader, piles, scale))
        start, was = scale.calendar and scale.calendar.start, self.stated.start
        if start and was and start > was and any(row.time < 1 for row, _ in own):
            self.findings.note(CARRIED_FORWARD)
            own = [(row, own[0][1]) for row in from_the_new_start([row for row, _ in own])]
        return with_new_readings(own, new)

    def _own_answers(self, scale: Scale, jobs: Sequence[Job], horizon: int) -> AnswerRows:
        """The answers that the scenario begins with. If it has its own, any others are replies."""
        own: AnswerRows = []
        others: AnswerRows = []
        for table in self.of("answers"):
            rows = list(answer_rows(self.reader(table, serials=scale.calendar is not None)))
            records = zip(self._records("answers", rows, scale), rows, strict=True)
            (own if table.in_scenario else others).extend((r, place) for r, (_, place) in records)
        self.replies = others if own else []
        rows = under_our_names(own or others, ((job.name, job.key) for job in jobs))
        if own and self.rates.period != self.rates.stated_per:
            rows = in_new_periods(rows, jobs)
        if not (own and self.new_jobs):
            return rows
        last = {job.name: horizon - job.duration + 1 for job in jobs}
        lapsed = {a.job for a, _ in rows if not 1 <= (a.start or 1) <= last.get(a.job, 0)}
        for name in sorted(lapsed):
            text = "Answers are dropped if the list lacks the job, or the horizon lacks the date"
            self.findings.note(text, about=name)
        return [(row, place) for row, place in rows if row.job not in lapsed]

    def _note(self, scenario: Scenario) -> None:
        note_defaults(scenario, self.settings, self.findings)
        note_stock_and_changes(scenario, self.findings)
        is_typed = any(table.header_row for table in self.tables)
        if is_typed:
            note_likely_slips(scenario, self.findings)
            note_stray_dates(scenario, self.findings)
        if is_typed or self.given.start or self.given.horizon:
            note_repeats(scenario, self.findings)
        if self.new_jobs and any(table.in_scenario for table in self.tables):
            self._note_inherited(scenario)

    def _note_inherited(self, scenario: Scenario) -> None:
        name = f"'{self.stated.name}'" if self.stated.name else "the scenario"
        note_inherited(scenario, name, self.given.over(self.own), self.findings)
        for kind in OPTIONAL_TABLES:
            if getattr(scenario, kind) and all(table.in_scenario for table in self.of(kind)):
                self.findings.note(f"The {kind.replace('_', ' ')} of {name} are kept")
        if all(table.in_scenario for table in self.of("crews")):
            listed = {crew.name for crew in scenario.crews}
            for crew, limit in scenario.crew_limits.items():
                if crew in listed:
                    text = f"These crews keep their limit on jobs at once from {name}"
                    self.findings.note(text, about=f"{crew}: {limit}")

    def _network(self, node: Callable[[str], str], machine: Callable[[str], str]) -> ArcRows:
        network = ArcRows(node, machine, self.rates)
        for table in self.of("arcs"):
            network.read(self.reader(table))
            if self.dated and not table.unit("capacity") and not self.stated.period:
                period = describe_period(self.rates.period)
                self.findings.note(f"A capacity with no unit is per period ({period})")
        return network

    def _changes(self, scale: Scale, horizon: int) -> list[tuple[CapacityChange, Fault]]:
        serials, rates = scale.calendar is not None, self.rates
        readers = (self.reader(table, serials=serials) for table in self.of("capacity_changes"))
        drafts = [draft for reader in readers for draft in read_changes(reader, rates, scale.unit)]
        arcs = self.network.names
        equipment = EquipmentMatcher(arcs, Names(), self.options, self.findings)
        for draft in drafts:
            if self.network.equipment.find(name := draft.equipment) and not arcs.find(name):
                cause = f"'{name}' is a shared machine, and each of its duties has its own rate"
                self.findings.fault(draft.place, f"{cause}: name the duties' arcs")
            else:
                equipment.match_change(draft)
        return list(ChangeTimes(scale, horizon, rates.stated_per, self.findings).changes(drafts))
