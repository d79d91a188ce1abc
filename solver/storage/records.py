"""What the store hands out."""

from dataclasses import dataclass, field
from typing import Literal

from solver.model import Plan, Progress, Result, Scenario

RunState = Literal["queued", "running", "finished", "stopped", "interrupted", "failed"]


@dataclass(frozen=True)
class SavedScenario:
    """A scenario's entry in the store, at its present revision."""

    id: int
    name: str
    revision: int
    undo_label: str | None  # the edit that undo would take back
    redo_label: str | None
    last_run: int  # the newest run that the revision's proposed plan has taken into account


@dataclass(frozen=True)
class RunOptions:
    """The arguments of `solve`. A `variant` is solved in place of the saved scenario."""

    algorithm: str = "auto"
    backend: str = "auto"
    time_limit: float = 60.0
    threads: int | None = None
    seed: int = 0
    label: str = ""
    cut_selection: str = "all"
    start_from: Plan | None = field(default=None, repr=False)
    variant: Scenario | None = field(default=None, repr=False)


@dataclass(frozen=True)
class StoredRun:
    """One solve. `starts` and `total_flow` are its best plan so far, whatever its state.

    `options.variant` is not loaded with it: `Store.scenario_of` gives what was solved.
    """

    id: int
    scenario_id: int
    revision: int
    group: str | None
    options: RunOptions
    state: RunState
    stop_requested: bool
    process: int | None
    error: str | None
    total_flow: float | None
    starts: dict[str, int] = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    result: Result | None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")
