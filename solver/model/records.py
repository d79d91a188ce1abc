"""The rows of a scenario's tables. `Scenario` checks them; periods count from 1, inclusive."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import time

Plan = Mapping[str, int]
"""The start period of each job, by job name."""
A_PLAN = "a plan: a mapping from job names to start periods, such as a result's starts"


@dataclass(frozen=True)
class Arc:
    """A track section or machine that carries flow one way between two nodes.

    Attributes:
        name: Unique among the arcs.
        tail: The node that the flow leaves.
        head: The node that the flow reaches.
        capacity: The most that it carries in one period.
        stage: A label such as "Ship loaders", for grouping in charts.
    """

    name: str
    tail: str
    head: str
    capacity: float
    _: KW_ONLY
    stage: str = ""


LINK_KINDS = ("FS", "SS", "FF", "SF")


@dataclass(frozen=True)
class Link:
    """What a job must wait for.

    Attributes:
        job: The name of the earlier job.
        kind: The end of the earlier job that counts, and then that of the later: "FS" for finish
            to start, "SS", "FF" or "SF".
        lag: The least number of periods from the one to the other. A lead is negative.
    """

    job: str
    kind: str = "FS"
    lag: int = 0

    def start_gap(self, earlier_duration: int, later_duration: int) -> int:
        """The link as a distance between starts.

        Args:
            earlier_duration: The periods that the earlier job lasts.
            later_duration: The periods that the later job lasts.

        Returns:
            The least number of periods from the earlier job's start to the later one's.
        """
        earlier_end, later_end = (end == "F" for end in self.kind)
        return earlier_end * earlier_duration + self.lag - later_end * later_duration


@dataclass(frozen=True)
class Job:
    """Maintenance that takes capacity from its arcs for some consecutive periods.

    Attributes:
        name: Unique among the jobs.
        arcs: The names of the arcs that it works on.
        duration: How many periods it lasts.
        earliest_start: The first period in which it may start.
        latest_start: The last period in which it may start.
        planned_start: Its start in the current plan; if None, `earliest_start`.
        reduction: The share of each arc's capacity that it takes; 1 closes the arc. Of jobs that
            overlap on an arc, the largest counts.
        pinned: Whether it must keep its current start.
        crew: The name of the crew that does it.
        after: The names of the jobs that must finish before it starts.
        start_days: The weekdays on which it may start, with 0 for Monday; empty allows every day.
            Needs a calendar.
        start_hours: The first and last time of day at which it may start; they may lie either
            side of midnight. Needs a calendar.
        description: Free text.
        links: Its links that have a lag or a lead, or are not from finish to start. One that is
            neither goes to `after`.
        resources: The other crews that it needs for its whole length, such as the one crane.
            With no `crew`, the first of them becomes that.
        breakdown: Whether it is an unplanned outage, which counts towards no limit on jobs at once.
        identity: What it was first called, if that is not its name now. See `key`.
        by_hand: Whether it was added by hand, so that a list which lacks it does not remove it.
            Jobs that differ only in this or in `identity` are equal.
    """

    name: str
    arcs: tuple[str, ...]
    duration: int
    earliest_start: int
    latest_start: int
    _: KW_ONLY
    planned_start: int | None = None
    reduction: float = 1.0
    pinned: bool = False
    crew: str | None = None
    after: tuple[str, ...] = ()
    start_days: tuple[int, ...] = ()
    start_hours: tuple[time, time] | None = None
    description: str = ""
    links: tuple[Link, ...] = ()
    resources: tuple[str, ...] = ()
    breakdown: bool = False
    identity: str = field(default="", compare=False)
    by_hand: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if self.identity == self.name:
            object.__setattr__(self, "identity", "")
        for attribute in ("arcs", "after", "resources"):
            names = getattr(self, attribute)
            unique = (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))
            object.__setattr__(self, attribute, unique)
        object.__setattr__(self, "start_days", tuple(sorted(set(self.start_days))))
        # One form for one meaning, so that a job equals itself when read back from a table.
        if self.links != ():
            links = dict.fromkeys([self.links] if isinstance(self.links, Link) else self.links)
            plain = [link.job for link in links if link == Link(link.job)]
            object.__setattr__(self, "after", tuple(dict.fromkeys((*self.after, *plain))))
            object.__setattr__(self, "links", tuple(k for k in links if k != Link(k.job)))
        if self.resources:
            first, *others = self.crews or (None,)
            object.__setattr__(self, "crew", first)
            object.__setattr__(self, "resources", tuple(others))

    @property
    def key(self) -> str:
        """What it is known by from week to week, whatever it is called: unique among the jobs."""
        return self.identity or self.name

    def renamed(self, name: str) -> "Job":
        """The same job under another name.

        Args:
            name: The new name. Links to the job must be changed to match.

        Returns:
            A copy with the same `key`.
        """
        return replace(self, name=name, identity=self.key)

    @property
    def crews(self) -> tuple[str, ...]:
        """Its crew and its resources."""
        return tuple(dict.fromkeys(filter(None, (self.crew, *self.resources))))

    @property
    def predecessors(self) -> tuple[Link, ...]:
        """All that it waits for: `after` and `links`."""
        return (*map(Link, self.after), *self.links)

    @property
    def latest_finish(self) -> int:
        """The last period in which it may be running."""
        return self.latest_start + self.duration - 1

    @property
    def current_start(self) -> int:
        """Its planned start, or its earliest if it has none."""
        return self.earliest_start if self.planned_start is None else self.planned_start


@dataclass(frozen=True)
class Crew:
    """A team, or a resource such as a crane, that can do only so many jobs at once.

    Attributes:
        name: As in `Job.crew` or `Job.resources`.
        limit: The most jobs of this crew that may run in one period.
    """

    name: str
    limit: int = 1


@dataclass(frozen=True)
class Stockpile:
    """A node that carries stock from one period to the next, and ends no lower than it opened.

    Attributes:
        name: The node's name. It cannot be a source or a sink.
        capacity: The most that it holds.
        opening: The stock when period 1 begins; if None, half way from `minimum` to `capacity`.
        minimum: The least that it holds.
    """

    name: str
    capacity: float
    _: KW_ONLY
    opening: float | None = None
    minimum: float = 0.0

    @property
    def opening_stock(self) -> float:
        """The opening stock, stated or assumed."""
        return (self.minimum + self.capacity) / 2 if self.opening is None else self.opening


@dataclass(frozen=True)
class CapacityChange:
    """An arc's capacity for a time, higher or lower than usual. Where two overlap, the later wins.

    Attributes:
        arc: The arc's name.
        start: The first period. Any part outside the horizon has no effect.
        finish: The last period.
        capacity: The most that the arc then carries in one period, before any job's reduction.
        every: Repeats the change to the end of the horizon, this many periods from start to start.
            It may hold a fraction, as a tide does: each repeat starts in the nearest period.
    """

    arc: str
    start: int
    finish: int
    capacity: float
    _: KW_ONLY
    every: float | None = None
