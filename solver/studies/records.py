"""What a study is made of: the settings that its runs share, and the record of each run."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace

from solver.algorithms.paper.cut_selection import PAPER_SELECTION, check_cut_selection
from solver.model import InputError, Result
from solver.model.result import relative_gap
from solver.storage import SolveOptions

FAILED = "failed"
_COUNTS = ("iterations", "nodes", "cuts", "master_seconds", "subproblem_seconds")


@dataclass(frozen=True)
class StudySettings(SolveOptions):
    """What every run of a study has in common, so that their results can be compared.

    The fields are as for `solve`, but `threads` is 1 by default.

    Raises:
        InputError: If a number is out of range, or the cut selection is unknown.
    """

    threads: int = 1

    def __post_init__(self) -> None:
        if not (math.isfinite(self.time_limit) and self.time_limit > 0):
            raise InputError(f"the time limit must be above 0 seconds, not {self.time_limit:g}")
        if self.threads < 1:
            raise InputError(f"the number of threads must be at least 1, not {self.threads}")
        if self.seed < 0:
            raise InputError(f"the seed must be 0 or more, not {self.seed}")
        check_cut_selection(self.cut_selection)


@dataclass(frozen=True)
class StudyRun:
    """The record of one algorithm on one instance, which is a line of a study file.

    Its labels are those of the `Instance`. Its figures are those of the run's `Result` and of its
    last `Progress`; a run that failed has none.

    Attributes:
        status: That of a `Result`, or "failed".
        error: Why it failed.
        notes: The solver's remarks, and the rules in conflict if no plan exists.
        finished: When it ended, in ISO 8601 and UTC.
        fingerprint: A digest of the instance's data, to notice a file that has changed.
        machine: The hardware and versions that it ran on.
        starts: The best plan, in the order of the instance's jobs.
    """

    instance: str
    algorithm: str
    status: str
    _: KW_ONLY
    dataset: str = ""
    network: str = ""
    job_list: str = ""
    total_flow: float | None = None
    upper_bound: float | None = None
    costs: float = 0.0
    seconds: float | None = None
    iterations: int = 0
    nodes: int = 0
    cuts: int = 0
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0
    backend: str = ""
    error: str = ""
    notes: tuple[str, ...] = ()
    skipped: bool = False
    finished: str = ""
    fingerprint: str = ""
    machine: dict[str, str] = field(default_factory=dict, repr=False)
    starts: tuple[int, ...] = field(default=(), repr=False)

    def with_result(self, result: Result) -> "StudyRun":
        """A copy that holds what the run found."""
        counts = {name: getattr(last, name) for last in result.history[-1:] for name in _COUNTS}
        return replace(
            self,
            status=result.status,
            total_flow=result.total_flow,
            upper_bound=result.upper_bound,
            costs=result.costs,
            seconds=result.seconds,
            backend=result.backend,
            notes=(*result.notes, *(violation.message for violation in result.conflict)),
            skipped=result.skipped,
            starts=tuple(result.starts.values()),  # `solve` gives them in the jobs' order
            **counts,
        )

    @property
    def key(self) -> tuple[str, str]:
        """The instance and the algorithm, which identify it in a study."""
        return self.instance, self.algorithm

    @property
    def outcome(self) -> str:
        """The status, or "skipped"."""
        return "skipped" if self.skipped else self.status

    @property
    def objective(self) -> float | None:
        """The total less the costs of moves and changes, which is what the bound is about."""
        return None if self.total_flow is None else self.total_flow - self.costs

    @property
    def gap(self) -> float | None:
        """(bound - objective) / objective; 0 if optimal, and None with no plan."""
        if self.status == "optimal":
            return 0.0
        return relative_gap(self.objective, self.upper_bound)


@dataclass(frozen=True)
class Study:
    """The content of a study file: the settings, and a run for each instance and algorithm."""

    settings: StudySettings
    runs: tuple[StudyRun, ...] = ()

    @property
    def backend(self) -> str:
        """The MIP solver that the runs used, where the settings leave that to the machine."""
        return ", ".join(sorted({run.backend for run in self.runs} - {""})) or self.settings.backend

    def describe_settings(self) -> str:
        """A caption such as "time limit 60 s, threads 1, seed 0, back end scip"."""
        settings, cuts = self.settings, self.settings.cut_selection
        return (
            f"time limit {settings.time_limit:g} s, threads {settings.threads}, "
            f"seed {settings.seed}, back end {self.backend}"
        ) + ("" if cuts == PAPER_SELECTION else f", cut selection {cuts}")

    @property
    def machines(self) -> list[dict[str, str]]:
        """Each distinct set of hardware and versions that the runs used."""
        distinct = {tuple(run.machine.items()): run.machine for run in self.runs if run.machine}
        return list(distinct.values())
