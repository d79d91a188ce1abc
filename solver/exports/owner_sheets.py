"""The sheet that an owner gets: their moves, the case for each, and room for an answer."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from solver.analysis.moves import Moves, some_names
from solver.exports.outcome import PlanOutcome, plain
from solver.exports.owners import Owner
from solver.formats import csv_bytes, workbook_bytes
from solver.formats.scenario_tables import Record, finish_cell, start_cell
from solver.lists.plans import MOVES_SHEET
from solver.model import Job, Plan, formatting
from solver.model.negotiation import circulated_plan, is_held
from solver.model.records import AGREED, REFUSED

_TO_FILL = {"Answer": (AGREED, REFUSED), "Note": ()}


@dataclass(frozen=True)
class OwnerSheets:
    """Makes the sheets for one plan.

    `told` is the plan that the owners had before this one, so that a sheet can say what is new.
    `listed` has the dates in their own list, which the current plan may have left behind.
    """

    moves: Moves
    told: Plan
    listed: Plan

    @classmethod
    def of(cls, outcome: PlanOutcome) -> "OwnerSheets":
        """For a plan that has yet to be sent."""
        scenario, moves = outcome.scenario, Moves(outcome.evaluator, outcome.plan)
        return cls(moves, circulated_plan(scenario), scenario.current_plan)

    def jobs(self, owner: Owner | None = None) -> list[Job]:
        """The jobs, or one owner's, that move or were asked to, in order of their starts."""
        scenario, plan = self.moves.scenario, self.moves.plan
        jobs = (
            job
            for job in (owner.among(scenario.jobs) if owner else scenario.jobs)
            if {self.listed[job.name], self.told[job.name], job.current_start} != {plan[job.name]}
            or scenario.answers_for(job.name)
        )
        return sorted(jobs, key=lambda job: plan[job.name])

    def csv(self, owner: Owner) -> bytes:
        return csv_bytes(list(self._records(owner)), self._columns)

    def workbook(self, owner: Owner) -> bytes:
        sheets, columns = {MOVES_SHEET: list(self._records(owner))}, {MOVES_SHEET: self._columns}
        return workbook_bytes(sheets, columns, to_fill=_TO_FILL, wrapped=("Why", "Description"))

    def archive(self, owners: Mapping[str, Owner]) -> bytes:
        """A ZIP file with a workbook under each of these names, as no owner wants the others'."""
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for name, owner in owners.items():
                archive.writestr(name, self.workbook(owner))
        return out.getvalue()

    @property
    def _columns(self) -> tuple[str, ...]:
        unit = self.moves.scenario.unit
        return (
            *("Job", "Equipment", "Current start", "New start", "New finish", "Move"),
            *("Crews", "Description", "Request", f"Worth ({unit})" if unit else "Worth", "Why"),
            *_TO_FILL,
        )

    def _records(self, owner: Owner) -> Iterator[Record]:
        """A row for each job, but only one for a campaign whose occurrences all move alike."""
        scenario, jobs = self.moves.scenario, self.jobs(owner)
        names, plan = {job.name for job in jobs}, self.moves.plan
        self.moves.weigh(names)
        for job in jobs:
            before, start = self.listed[job.name], plan[job.name]
            request, why = self._request(job)
            first, *rest = members = self.moves.members(job.name)
            if rest and names.issuperset(members):
                if job.name != first:
                    continue
                last = scenario.describe_start(plan[rest[-1]])
                why += f" This holds for all {len(members)} occurrences, the last at {last}."
            is_moved = start != job.current_start
            row = (
                job.name,
                ", ".join(job.arcs),
                start_cell(scenario, before),
                start_cell(scenario, start),
                finish_cell(scenario, start + job.duration - 1),
                formatting.shift(scenario, start - before),
                ", ".join(job.crews),
                job.description,
                request,
                plain(float(f"{self.moves.worth(job.name):.10g}")) if is_moved else None,
                why,
                *(None for _ in _TO_FILL),
            )
            yield dict(zip(self._columns, row, strict=True))

    def _request(self, job: Job) -> tuple[str, str]:
        """Where the job stands in this round, in a word and in a few sentences."""
        scenario, start, told = self.moves.scenario, self.moves.plan[job.name], self.told[job.name]
        answers, when = scenario.answers_for(job.name), scenario.describe_start
        if is_held(scenario, job):
            if answers[-1].answer == AGREED:
                return "Settled", "You agreed to this date. No answer is needed."
            return "Settled", "You refused the move, so the job stays. No answer is needed."
        if start == job.current_start:
            if told == start:
                return "Settled", "This date is already in the plan. No answer is needed."
            return "Withdrawn", f"We no longer ask for {when(told)}. No answer is needed."
        case = " ".join(self._case(job))
        if refused := [row.start for row in answers if row.answer == REFUSED and row.start]:
            return "Changed", f"You refused {when(refused[-1])}, so we ask for this date. {case}"
        if told == start:
            return "Still open", case
        if told == job.current_start:
            return "New", case
        return "Changed", f"This replaces our request for {when(told)}. {case}"

    def _case(self, job: Job) -> Iterator[str]:
        moves, worth = self.moves, self.moves.worth(job.name)
        if worth > 0:
            amount = formatting.amount(moves.scenario, worth)
            yield f"The chain ships {amount} more if this job moves."
            if cover := moves.cover(job.name):
                yield f"It then shares the outage of '{cover}' ({self._equipment(cover)})."
        if clashes := moves.clashes(job.name, job.current_start):
            yield f"If it stayed, it would break a rule: it {clashes[0].words}."
            others = moves.goes_back_with(job.name)
            if others and (together := moves.worth_together([job.name, *others])) > 0:
                amount = formatting.amount(moves.scenario, together)
                yield f"Moving it with {some_names(others)} gains {amount} in all."
        elif worth <= 0:
            yield "This move gains nothing by itself."
        if needs := tuple(need.job for need in moves.needs(job.name)):
            yield f"It depends on moving {some_names(needs)} too."

    def _equipment(self, job: str) -> str:
        return ", ".join(self.moves.scenario.job(job).arcs)


def owner_csv(outcome: PlanOutcome, owner: Owner) -> bytes:
    return OwnerSheets.of(outcome).csv(owner)


def owner_workbook(outcome: PlanOutcome, owner: Owner) -> bytes:
    return OwnerSheets.of(outcome).workbook(owner)
