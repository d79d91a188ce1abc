"""What a Gantt chart shows, and that as the JSON which the browser draws. All text is plain."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from pages.shared.charts import palette
from pages.shared.charts.gantt.plots import (
    LegendEntry,
    Plot,
    chain_plots,
    plot_data,
    plot_legend,
    strip_data,
)
from pages.shared.widgets.component import calendar_data
from pages.shared.wording.labels import arc_title, equipment, job_answer, job_series, job_ties
from solver.analysis.stages import machine_stages
from solver.exports.series import ChainSeries
from solver.model import Job, Plan, Scenario, Violation, formatting
from solver.model.campaigns import campaigns
from solver.model.negotiation import circulated_start, is_held
from solver.model.rules import is_frozen, last_start
from solver.model.series import is_done

Action = Literal["move", "back", "window", "pin", "done", "optimise", "undo", "redo", "pile"]

_PALETTE = {
    "bar": palette.PROPOSED,
    "origin": palette.CURRENT,
    "locked": palette.PINNED,
    "frozen": palette.SKY,
    "chosen": palette.ORANGE,
    "gain": palette.GREEN,
    "loss": palette.LOSS,
}
_SETTLED = {"done": "done", "held": "agreed or refused"}


@dataclass(frozen=True)
class Gantt:
    """The jobs of `plan` as bars; the scenario's other jobs are left out."""

    scenario: Scenario
    plan: Plan
    series: ChainSeries = field(default_factory=ChainSeries)
    plots: Sequence[Plot] | None = None  # in place of those of `series`
    look: Literal["board", "plain", "lecture", "plots"] = "plain"
    rows_by: Literal["equipment", "job"] = "equipment"
    arcs: Collection[str] | None = None  # the only ones to get a row
    costs: Mapping[str, float] | None = None  # parts of a loss; jobs with none are faint
    costs_within: str = ""  # what they are parts of, if not the whole plan's loss
    broken: Sequence[Violation] = ()
    shows_moves: bool = True
    span: tuple[int, int] | None = None  # the first and last period on show at first
    time_key: str = ""  # charts with the same one zoom together
    height: str = "auto"  # in CSS
    actions: Sequence[Action] = ()
    pile: str = ""  # the one whose stock is plotted, or else all

    @cached_property
    def json(self) -> str:
        """The chart as js/types.d.ts describes it. It is cached, as the board is redrawn often."""
        scenario = self.scenario
        stage_of = {
            machine: stage
            for machine, stage in machine_stages(scenario).items()
            if self.arcs is None
            or any(
                name in self.arcs for name in (machine, *scenario.shared_machines.get(machine, ()))
            )
        }
        outages = list(self._outages({arc: row for row, arc in enumerate(stage_of)}))
        plots = chain_plots(self.series) if self.plots is None else self.plots
        legend = [*plot_legend(plots, self.series), *self._bar_legend(outages)]
        chart = {
            "version": self.version,
            "horizon": scenario.horizon,
            "calendar": calendar_data(scenario.calendar),
            "frozenBefore": scenario.freeze_before or 1,
            "moveStep": scenario.move_step or 1,
            "equipment": [{"name": arc_title(a), "stage": stage} for a, stage in stage_of.items()],
            "outages": outages,
            "links": [
                {"earlier": link.job, "later": job.name, "kind": link.kind}
                for job in scenario.jobs
                for link in job.predecessors
            ],
            "plots": list(map(plot_data, plots)),
            "strips": strip_data(self.series),
            "stripsNote": self.series.note,
            "legend": list(map(vars, dict.fromkeys(legend))),
            "palette": _PALETTE | ({"bar": palette.PINNED} if self.look == "lecture" else {}),
            "look": self.look,
            "rowsBy": self.rows_by,
            "span": self.span,
            "timeKey": self.time_key,
            "actions": self.actions,
            "piles": [pile.name for pile in scenario.stockpiles],
            "pile": self.pile,
            "height": self.height,
        }
        return json.dumps(chart, separators=(",", ":"))

    @cached_property
    def version(self) -> str:
        """A fingerprint of the scenario and plan, so that the browser can drop stale offers."""
        # Of the text, since Python gives -1 and -2 one hash, and a link's lag may be either.
        return str(hash(repr((self.scenario, self.plan))))

    def _outages(self, row_of: Mapping[str, int]) -> Iterator[dict[str, Any]]:
        scenario, breaks = self.scenario, defaultdict(list)
        for breach in self.broken:
            for name in breach.jobs:
                breaks[name].append(breach.message)
        blocks = campaigns(scenario)
        for job in scenario.jobs:
            rows = [row_of[name] for name in scenario.machines_of(job) if name in row_of]
            if job.name not in self.plan or not rows:
                continue
            cost = None if self.costs is None else self.costs.get(job.name, 0)
            series = scenario.series_of(job.name)
            extras = {
                "duty": _duties(scenario, job),
                "series": series and series.name,
                "repeats": job_series(scenario, job),
                "isInBlock": job.name in blocks,
                "about": job.description,
                "lock": self._lock(job),
                "owner": job.owner,
                "answer": job_answer(scenario, job),
                "cost": cost is not None and self._describe_cost(cost),
                "faint": cost == 0,
                "ties": job_ties(scenario, job),
                "breaks": breaks.get(job.name),
            }
            yield {
                "name": job.name,
                "rows": rows,
                "start": self.plan[job.name],
                "origin": job.current_start if self.shows_moves else self.plan[job.name],
                "length": job.duration,
                "first": job.earliest_start,
                "last": last_start(scenario, job),
                "effect": _effect(job),
                **{name: value for name, value in extras.items() if value},
            }

    def _lock(self, job: Job) -> str:
        """A held job that is off its start has no lock, so that it can be dragged there."""
        if is_frozen(self.scenario, job):
            return "frozen"
        if (series := self.scenario.series_of(job.name)) and is_done(job, series):
            return "done"
        if job.pinned:
            return "pinned"
        is_there = self.plan[job.name] == circulated_start(self.scenario, job)
        return "held" * (is_there and is_held(self.scenario, job))

    def _describe_cost(self, cost: float) -> str:
        within = self.costs_within and f" in {self.costs_within}"
        if not cost:
            return f"Costs nothing{within}"
        return f"Its part of the loss{within} is {formatting.amount(self.scenario, cost)}"

    def _bar_legend(self, outages: Sequence[dict[str, Any]]) -> Iterator[LegendEntry]:
        if any("faint" in outage for outage in outages):
            yield LegendEntry(self._describe_cost(0), palette.PROPOSED, "faint")
        if any(outage.get("lock") == "pinned" for outage in outages):
            yield LegendEntry("Pinned", palette.PINNED, "pinned")
        locks = {outage.get("lock") for outage in outages}
        if settled := [label for lock, label in _SETTLED.items() if lock in locks]:
            yield LegendEntry(", ".join(settled).capitalize(), palette.PINNED, "solid")
        if any("series" in outage for outage in outages):
            yield LegendEntry("Repeats", palette.PROPOSED, "dotted")
        if self.scenario.freeze_before and outages:
            yield LegendEntry("Frozen time", palette.SKY, "faint")
        if any("breaks" in outage for outage in outages):
            yield LegendEntry("Breaks a rule", palette.LOSS, "outline")


def _duties(scenario: Scenario, job: Job) -> str:
    """The duties that a job is on, where it leaves others of their shared machine running."""
    arcs, machines = scenario.arcs_of(job), scenario.shared_machines
    return ", ".join(
        arc for arc in arcs if set(machines.get(scenario.arc(arc).machine, ())).difference(arcs)
    )


def _effect(job: Job) -> str:
    effect = "closed" if job.reduction == 1 else f"down {100 * job.reduction:.10g}%"
    return f"{equipment(job)} {effect}"
