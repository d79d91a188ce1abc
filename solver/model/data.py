"""A scenario's tables and settings before they are checked."""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from solver.model.calendar import Calendar
from solver.model.identity import with_distinct_keys
from solver.model.records import Arc, CapacityChange, Crew, Job, Stockpile


@dataclass(frozen=True)
class ScenarioData:
    """The fields of a `Scenario`, which may hold faults. Only the checks see one as such."""

    arcs: tuple[Arc, ...]
    jobs: tuple[Job, ...]
    horizon: int
    _: KW_ONLY
    sources: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()
    crews: tuple[Crew, ...] = ()
    name: str = "Scenario"
    description: str = ""
    calendar: Calendar | None = None
    unit: str = ""
    freeze_before: int | None = None
    max_moves: int | None = None
    stockpiles: tuple[Stockpile, ...] = ()
    capacity_changes: tuple[CapacityChange, ...] = ()
    max_jobs_at_once: int | None = None
    stage_limits: tuple[tuple[str, int], ...] = ()
    no_overlap: bool = False
    list_choices: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    stockpiles_to_be: tuple[Stockpile, ...] = ()

    def __post_init__(self) -> None:
        for field in ("arcs", "jobs", "crews", "stockpiles", "capacity_changes", "list_choices"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
        object.__setattr__(self, "jobs", with_distinct_keys(self.jobs))
        object.__setattr__(self, "stage_limits", tuple(dict(self.stage_limits).items()))
        tails = dict.fromkeys(arc.tail for arc in self.arcs)
        heads = dict.fromkeys(arc.head for arc in self.arcs)
        piles = (pile for pile in self.stockpiles_to_be if pile.name in heads or pile.name in tails)
        object.__setattr__(self, "stockpiles_to_be", tuple(piles))
        sources = self.sources or [node for node in tails if node not in heads]
        sinks = self.sinks or [node for node in heads if node not in tails]
        for field, nodes in (("sources", sources), ("sinks", sinks)):
            unique = (nodes,) if isinstance(nodes, str) else tuple(dict.fromkeys(nodes))
            object.__setattr__(self, field, unique)

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """The nodes' names, in the order that the arcs first give them."""
        return tuple(dict.fromkeys(node for arc in self.arcs for node in (arc.tail, arc.head)))

    @cached_property
    def _arcs_by_name(self) -> dict[str, Arc]:
        return {arc.name: arc for arc in self.arcs}

    @cached_property
    def _jobs_by_name(self) -> dict[str, Job]:
        return {job.name: job for job in self.jobs}

    def arc(self, name: str) -> Arc:
        """Look up an arc.

        Args:
            name: The arc's exact name.

        Returns:
            The arc.

        Raises:
            KeyError: If there is none of that name.
        """
        return self._arcs_by_name[name]

    def job(self, name: str) -> Job:
        """Look up a job.

        Args:
            name: The job's exact name.

        Returns:
            The job.

        Raises:
            KeyError: If there is none of that name.
        """
        return self._jobs_by_name[name]

    def has_job(self, name: str) -> bool:
        """Tell whether there is such a job.

        Args:
            name: The job's exact name.

        Returns:
            True if there is.
        """
        return name in self._jobs_by_name

    @property
    def current_plan(self) -> dict[str, int]:
        """Each job at its planned start, or its earliest where it has none."""
        return {job.name: job.current_start for job in self.jobs}

    @property
    def crew_limits(self) -> dict[str, int]:
        """The limit of each crew that has a job; 1 unless `crews` says otherwise."""
        listed = {crew.name: crew.limit for crew in self.crews}
        return {crew: listed.get(crew, 1) for job in self.jobs for crew in job.crews}

    def describe_start(self, period: int) -> str:
        """The beginning of a period, in the user's terms.

        Args:
            period: Its number, from 1.

        Returns:
            Such as "Mon 2027-03-01 06:00", or "period 7" with no calendar.
        """
        if self.calendar is None:
            return f"period {period}"
        return f"{self.calendar.begins(period):%a %Y-%m-%d %H:%M}"

    def describe_length(self, periods: int) -> str:
        """A length of time, in the user's terms.

        Args:
            periods: How many periods.

        Returns:
            Such as "36 h", or "3 periods" with no calendar.
        """
        if self.calendar is None:
            return f"{periods:,} period{'' if periods == 1 else 's'}"
        return f"{periods * self.calendar.period_hours:,.8g} h"
