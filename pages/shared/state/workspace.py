"""The scenario that this tab has open, with its plans, and every way of changing it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import streamlit as st

from pages.shared.state import services
from pages.shared.state.new_ends import note_new_ends
from pages.shared.state.proposal import bound_holds, is_copy, still_answers
from pages.shared.widgets.actions import attempt, outdate_buttons
from pages.shared.widgets.notices import has_refusal, notify
from solver.analysis.changes import with_accepted, with_ready_piles
from solver.flow import Evaluation, Evaluator
from solver.lists.source_list import SourceList
from solver.lists.updating import carry_plan
from solver.model import Plan, Result, Scenario, Violation, violations
from solver.model.negotiation import plan_costs, with_held_starts
from solver.samples import load_sample
from solver.storage import RunOptions, SavedScenario, StorageError, StoredRun

DEFAULT_SAMPLE = "owners"


class Workspace:
    """One revision of a scenario. Changes return False, and queue the reason, if not saved.

    The store refuses a change while the scenario is being optimised, and if a run or another tab
    has moved it on since this was made.
    """

    def __init__(self, entry: SavedScenario) -> None:
        self.store, self.entry = services.store(), entry
        self.id, self.revision = entry.id, entry.revision
        self.run = self.store.runs.latest(entry.id, answered=True)
        self._run_id = self.run.id if self.run else 0
        self.key: tuple[object, ...] = (
            str(self.store.folder),
            entry.revision,
            entry.name,
            self._run_id,
        )
        self.live: StoredRun | None = None  # the run under way whose best plan so far this shows

    def with_best_of(self, run: StoredRun) -> "Workspace":
        """For display only: the workspace as it would be if the run ended now."""
        if not run.starts:
            return self
        shown = Workspace(self.entry)
        shown.live, shown.key = run, (*self.key, run.id, hash(tuple(run.starts.values())))
        shown.plan = carry_plan(run.starts, self.scenario_of(run), self.scenario)
        return shown

    @cached_property
    def scenario(self) -> Scenario:
        return services.revision_scenario(self.store.folder, self.revision, self.entry.name)

    @cached_property
    def evaluator(self) -> Evaluator:
        return services.revision_evaluator(self.store.folder, self.revision, self.entry.name)

    @cached_property
    def list_id(self) -> int | None:
        return self.store.list_id(self.entry)

    @property
    def source_list(self) -> SourceList | None:
        """The list that the jobs were imported or last updated from, if there is one."""
        if self.list_id is None:
            return None
        return services.source_list(self.store.folder, self.list_id)

    @cached_property
    def plan(self) -> dict[str, int]:
        """The present plan: the latest result with any moves made since, or the current plan."""
        if self.run and self.run.id > self.entry.last_run and self.run.starts:
            return carry_plan(self.run.starts, self.scenario_of(self.run), self.scenario)
        return {**self.scenario.current_plan, **(self.store.proposal(self.revision) or {})}

    @cached_property
    def has_proposal(self) -> bool:
        return self.plan != self.scenario.current_plan

    @property
    def current(self) -> Evaluation:
        return services.evaluation(self.key[:2], self.evaluator, None)

    @property
    def present(self) -> Evaluation:
        if not self.has_proposal:
            return self.current
        return services.evaluation(self.key, self.evaluator, self.plan)

    @cached_property
    def total_flow(self) -> float:
        """The present plan's total. After one move, this is much quicker than `present`."""
        if self.live or not self.has_proposal:
            return self.present.total_flow
        return self.evaluator.quick_total(self.plan)

    @property
    def objective(self) -> float:
        """The present plan's total, less what its moves and changes cost."""
        return self.total_flow - plan_costs(self.scenario, self.plan)

    @cached_property
    def violations(self) -> list[Violation]:
        return list(violations(self.scenario, self.plan))

    @cached_property
    def _whole_run(self) -> StoredRun | None:
        """The latest run on all the jobs. One on only some proves nothing about the scenario."""
        latest = self.live or self.run
        if latest and latest.options.label:
            return self.store.runs.latest(self.id, answered=True, whole=True)
        return latest

    @property
    def result(self) -> Result | None:
        return self._whole_run.result if self._whole_run else None

    @cached_property
    def out_of_date(self) -> bool:
        """Whether the scenario has been edited since the latest result was made."""
        run = self._whole_run
        if run is None or run.revision == self.revision:
            return False
        return not still_answers(self.scenario_of(run), run.starts, self.scenario)

    @cached_property
    def upper_bound(self) -> float | None:
        """A figure that no plan's `objective` beats, if one is known."""
        run = self._whole_run
        if run is None or self.out_of_date:
            return None
        if run.revision != self.revision and not bound_holds(self.scenario_of(run), self.scenario):
            return None
        if run is self.live and run.history:
            # Its plan may be newer than its bound, and rounding must not put it above.
            return max(run.history[-1].upper_bound, self.objective)
        return run.result.upper_bound if run.result else None

    def scenario_of(self, run: StoredRun) -> Scenario:
        variant = self.store.runs.variant(run.id) if run.group else None
        return variant or services.revision_scenario(
            self.store.folder, run.revision, self.entry.name
        )

    def commit(
        self,
        scenario: Scenario,
        label: str,
        plan: Plan | None = None,
        source: SourceList | None = None,
        run: RunOptions | None = None,
    ) -> "Workspace":
        """Like `save`, but raises `StorageError` if refused, and returns the new workspace."""
        scenario = with_ready_piles(scenario)
        if scenario.name != self.entry.name:
            scenario = replace(scenario, name=self.entry.name)
        plan = carry_plan(self.plan, self.scenario, scenario) if plan is None else plan
        current = scenario.current_plan
        moves = {job: plan[job] for job in current if plan.get(job, current[job]) != current[job]}
        entry = self.store.save(
            self.id, self.revision, scenario, label, moves or None, self._run_id, source, run
        )
        if entry.name == scenario.name:
            key = self.store.folder, entry.revision, entry.name
            services.revision_scenario(*key, scenario)
            services.revision_evaluator(*key, self.evaluator)
        saved = _show(entry)
        with suppress(StorageError):  # the edit itself is saved
            note_new_ends(self.store, self.id, self.scenario, scenario)
        return saved

    def save(self, scenario: Scenario, label: str, plan: Plan | None = None) -> bool:
        """Saves an edit that can be undone. The present plan follows it, unless one is given."""
        return attempt(lambda: self.commit(scenario, label, plan))

    def propose(self, plan: Plan, label: str) -> bool:
        return self.save(self.scenario, label, plan)

    def accept(self) -> bool:
        """Makes the present plan the current one. Agreements and refusals stand."""
        label = "Accept the proposed plan"
        return attempt(lambda: self.commit(with_accepted(self.scenario, self.plan), label, {}))

    def undo(self) -> bool:
        return attempt(lambda: _show(self.store.undo(self.id, self.revision)))

    def redo(self) -> bool:
        return attempt(lambda: _show(self.store.redo(self.id, self.revision)))

    def optimise(
        self,
        scenario: Scenario | None = None,
        plan: Plan | None = None,
        step: str = "Optimise",
        **options: Any,
    ) -> bool:
        """Queues a run that starts from the present plan, and whose result will replace it.

        It is one step of Undo, named `step`, together with any new `scenario` and `plan`. A run on
        some of the jobs has a `variant` that holds the rest still, and a `label` for them.
        Agreed and refused jobs start where they are held.
        """
        services.dispatcher()
        scenario = scenario or self.scenario
        plan = with_held_starts(scenario, self.plan if plan is None else plan)
        run = RunOptions(start_from=None if plan == scenario.current_plan else plan, **options)
        return attempt(lambda: self.commit(scenario, step, plan, run=run))

    def submit_group(self, group: str, runs: Sequence[RunOptions]) -> bool:
        """Queues runs that leave the present plan alone; `latest_group` finds them again."""
        services.dispatcher()
        return attempt(lambda: self.store.runs.add(self.entry, runs, group))

    def own_runs(self) -> list[StoredRun]:
        """This scenario's runs from `optimise` that are running or waiting."""
        runs = self.store.runs.active()
        return [run for run in runs if run.scenario_id == self.id and run.group is None]

    def latest_group(self, group: str) -> list[StoredRun]:
        return self.store.runs.latest_group(self.id, group)

    def stop(self, runs: Iterable[StoredRun]) -> bool:
        return attempt(lambda: self.store.runs.request_stop([run.id for run in runs]))


def workspace() -> Workspace:
    return st.session_state.get("workspace") or refresh_workspace()


def load_workspace(scenario_id: int) -> Workspace:
    """Any saved scenario, without opening it in this tab."""
    return Workspace(services.store().entry(scenario_id))


def open_scenario(scenario_id: int) -> bool:
    return attempt(lambda: _show(services.store().entry(scenario_id)))


def add_scenario(
    scenario: Scenario, plan: Plan | None = None, source: SourceList | None = None
) -> int | None:
    """Saves and opens a new scenario, with `plan` as its proposed plan, and returns its id.

    `source` is the list that its jobs came from. A copy of the open scenario shares that one's.
    """
    shown: Workspace | None = st.session_state.get("workspace")
    try:
        shared = shown.list_id if shown and is_copy(scenario, shown.scenario) else None
        entry = services.store().add(scenario, plan, source or shared)
    except StorageError as error:
        notify(str(error), "error")
        return None
    return _show(entry).id


def refresh_workspace() -> Workspace:
    """Catches up with the store. The scenario's id is kept in the URL, to outlast a refresh."""
    store = services.store()
    entries = store.scenarios() or [store.add(load_sample(DEFAULT_SAMPLE))]
    shown: Workspace | None = st.session_state.get("workspace")
    wanted = str(shown.id) if shown else st.query_params.get("scenario")
    entry = next((entry for entry in entries if str(entry.id) == wanted), entries[0])
    if wanted and str(entry.id) != wanted:
        notify(f"That scenario no longer exists, so '{entry.name}' is open instead.", "warning")
    elif shown and shown.revision != entry.revision:
        if not has_refusal():  # which says the same
            notify("This scenario was changed in another tab.", "warning")
        outdate_buttons()
    if st.query_params.get("scenario") != str(entry.id):
        st.query_params["scenario"] = str(entry.id)
    return _show(entry)


def _show(entry: SavedScenario) -> Workspace:
    shown: Workspace | None = st.session_state.get("workspace")
    if shown is None or shown.id != entry.id:
        outdate_buttons()
    st.session_state["workspace"] = opened = Workspace(entry)
    return opened
