"""The rows of a scenario's tables. `Scenario` checks them; periods count from 1, inclusive."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import time
from typing import Annotated

from solver.model.fields import Field, Kind, documented

Plan = Mapping[str, int]
"""The start period of each job, by job name."""
A_PLAN = "a plan: a mapping from job names to start periods, such as a result's starts"


@documented
@dataclass(frozen=True)
class Arc:
    """A track section or machine that carries flow one way between two nodes."""

    name: Annotated[
        str, Field(Kind.NAME, "Equipment", "Its name, which no other has.", column="arc")
    ]
    tail: Annotated[str, Field(Kind.NAME, "From", "The place that coal leaves.", column="from")]
    head: Annotated[str, Field(Kind.NAME, "To", "The place that coal reaches.", column="to")]
    capacity: Annotated[float, Field(Kind.RATE, "Capacity", "The most that it carries.")]
    _: KW_ONLY
    stage: Annotated[
        str, Field(Kind.TEXT, "Stage", "Groups equipment for charts, limits and owners' moves.")
    ] = ""
    shared_machine: Annotated[
        str,
        Field(
            Kind.NAME,
            "Shared machine",
            "Rows with the same name here are duties of one machine, and share its time.",
            since=3,
        ),
    ] = ""

    @property
    def machine(self) -> str:
        """The name of the machine that does this: its shared machine's, or else its own."""
        return self.shared_machine or self.name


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
        """The least number of periods from the earlier job's start to the later one's."""
        earlier_end, later_end = (end == "F" for end in self.kind)
        return earlier_end * earlier_duration + self.lag - later_end * later_duration


@documented
@dataclass(frozen=True)
class Job:
    """Maintenance that takes capacity from its arcs for some consecutive periods.

    Where jobs overlap on an arc, the largest reduction counts. A shared machine's name in `arcs`
    stands for all its duties, and for its time. Start days and hours need a calendar. A link from
    finish to start with no lag is moved from `links` to `after`, and with no `crew` the first of
    the `resources` becomes that. Jobs that differ only in `identity` or `by_hand` are equal.

    A job with `every` is a series. A `Scenario` replaces it with "Name #1", "Name #2" and so on.
    """

    name: Annotated[
        str, Field(Kind.NAME, "Job", "A name or work order that no other job has.", column="job")
    ]
    arcs: Annotated[
        tuple[str, ...], Field(Kind.NAMES, "Equipment", "All that it takes out.", column="arc")
    ]
    duration: Annotated[int, Field(Kind.LENGTH, "Duration", "How long it takes.")]
    earliest_start: Annotated[int, Field(Kind.START, "Earliest start", "When its window opens.")]
    # Schedulers think of a deadline, so tables give the latest finish that follows from this.
    latest_start: Annotated[
        int, Field(Kind.START, "Latest finish", "When its window closes.", column="latest_finish")
    ]
    _: KW_ONLY
    planned_start: Annotated[
        int | None,
        Field(Kind.START, "Planned start", "Its start in the current plan. Empty is the earliest."),
    ] = None
    reduction: Annotated[
        float, Field(Kind.SHARE, "Reduction", "The share of capacity lost. Empty is all of it.")
    ] = 1.0
    pinned: Annotated[bool, Field(Kind.FLAG, "Pinned", "Keeps it at its planned start.")] = False
    crew: Annotated[
        str | None,
        Field(Kind.NAME, "Crews and resources", "Who does it. In a table, Fitters|Crane is both."),
    ] = None
    after: Annotated[
        tuple[str, ...], Field(Kind.NAMES, "After", "The jobs that must finish before it starts.")
    ] = ()
    start_days: Annotated[
        tuple[int, ...], Field(Kind.DAYS, "Start days", "The days that it may start on.")
    ] = ()
    start_hours: Annotated[
        tuple[time, time] | None,
        Field(
            Kind.HOURS, "Start hours", "The times that it may start at, which may span midnight."
        ),
    ] = None
    description: Annotated[
        str, Field(Kind.TEXT, "Description", "What the work is.", affects_result=False)
    ] = ""
    links: Annotated[
        tuple[Link, ...],
        Field(Kind.LINKS, "After", "Links with a lag or of another kind.", column="", since=2),
    ] = ()
    resources: Annotated[
        tuple[str, ...],
        Field(Kind.NAMES, "Resources", "Other crews that it needs throughout.", column="", since=2),
    ] = ()
    breakdown: Annotated[
        bool,
        Field(Kind.FLAG, "Breakdown", "Unplanned, so no limit counts it.", since=3, in_lists=False),
    ] = False
    identity: Annotated[
        str, Field(Kind.NAME, "Identity", "Its first name, if renamed.", since=3, in_lists=False)
    ] = field(default="", compare=False)
    by_hand: Annotated[
        bool,
        Field(Kind.FLAG, "By hand", "A list that lacks it leaves it be.", since=3, in_lists=False),
    ] = field(default=False, compare=False)
    owner: Annotated[
        str, Field(Kind.NAME, "Owner", "Who must agree to a move.", since=3, affects_result=False)
    ] = ""
    move_cost: Annotated[
        float | None,
        Field(
            Kind.AMOUNT,
            "Move cost",
            "What moving it must gain to be worth asking for. Empty is the scenario's figure.",
            since=3,
        ),
    ] = None
    every: Annotated[
        int | None,
        Field(Kind.LENGTH, "Repeats every", "From start to start. Empty is just once.", since=3),
    ] = None
    until: Annotated[
        int | None,
        Field(
            Kind.FINISH,
            "Repeats until",
            "No occurrence is planned to start after this. Empty is the horizon's end.",
            since=3,
        ),
    ] = None
    min_gap: Annotated[
        int | None,
        Field(Kind.LENGTH, "Least gap", "From one occurrence's start to the next one's.", since=3),
    ] = None
    max_gap: Annotated[
        int | None,
        Field(Kind.LENGTH, "Most gap", "Equal gaps make the series move as a block.", since=3),
    ] = None
    left_out: Annotated[
        str,
        Field(
            Kind.NAME,
            "Left out",
            "The occurrences that do not take place, by number: 3, 7.",
            since=3,
            in_lists=False,
        ),
    ] = ""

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
        """The same job, by its `key`, under another name. Links to it must be changed too."""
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


@documented
@dataclass(frozen=True)
class Crew:
    """A team, or a resource such as a crane, that can do only so many jobs at once."""

    name: Annotated[str, Field(Kind.NAME, "Crew or resource", "As jobs name it.", column="crew")]
    limit: Annotated[int, Field(Kind.COUNT, "Jobs at once", "The most that it can do at once.")] = 1


@documented
@dataclass(frozen=True)
class Stockpile:
    """A node that carries stock from one period to the next, and ends no lower than it opened."""

    name: Annotated[
        str, Field(Kind.NAME, "Stockpile", "A place between mines and ships.", column="stockpile")
    ]
    capacity: Annotated[float, Field(Kind.AMOUNT, "Capacity", "The most that it holds.")]
    _: KW_ONLY
    opening: Annotated[
        float | None,
        Field(
            Kind.AMOUNT, "Opening stock", "At the start. Empty is half way from minimum to full."
        ),
    ] = None
    minimum: Annotated[float, Field(Kind.AMOUNT, "Minimum", "Stock never falls below this.")] = 0.0

    @property
    def opening_stock(self) -> float:
        """The opening stock, stated or assumed."""
        return (self.minimum + self.capacity) / 2 if self.opening is None else self.opening


@documented
@dataclass(frozen=True)
class StockReading:
    """A pile's measured stock as a period begins. The plan goes on from it, whatever went before.

    A scenario is frozen up to its last reading. The pile must still end with its opening stock.
    """

    stockpile: Annotated[str, Field(Kind.NAME, "Stockpile", "The pile that was measured.")]
    time: Annotated[int, Field(Kind.START, "Measured at", "All before this is frozen.")]
    stock: Annotated[float, Field(Kind.AMOUNT, "Measured stock", "What the pile held then.")]
    _: KW_ONLY
    expected: Annotated[
        float | None,
        Field(
            Kind.AMOUNT,
            "Expected stock",
            "What the plan had by then. Empty is the last reading, or the opening stock.",
        ),
    ] = None


@documented
@dataclass(frozen=True)
class CapacityChange:
    """An arc's capacity for a time, higher or lower than usual. Where two overlap, the later wins.

    Any part outside the horizon has no effect. Each repeat starts in the nearest period, so a tide
    of 12.42 hours does not drift.
    """

    arc: Annotated[str, Field(Kind.NAME, "Equipment", "The equipment whose capacity changes.")]
    start: Annotated[int, Field(Kind.START, "Start", "When the new capacity begins.")]
    finish: Annotated[int, Field(Kind.FINISH, "Finish", "After this, capacity is as before.")]
    capacity: Annotated[
        float, Field(Kind.RATE, "Capacity", "What it carries then: more or less than usual, or 0.")
    ]
    _: KW_ONLY
    every: Annotated[
        float | None,
        Field(Kind.REPEAT, "Repeats every", "From start to start. Empty is just once."),
    ] = None
    until: Annotated[
        int | None,
        Field(
            Kind.FINISH,
            "Repeats until",
            "No repeat starts after this. Empty is the horizon's end.",
            since=3,
        ),
    ] = None


ASKED, AGREED, REFUSED = ANSWERS = ("asked", "agreed", "refused")


@documented
@dataclass(frozen=True)
class Answer:
    """A move that was put to a job's owner, and what they said.

    A refused job stays at its current start, and an agreed one at `start`. A job has several rows
    if another start was asked for after a refusal. The last one then counts.
    """

    job: Annotated[str, Field(Kind.NAME, "Job", "The job that was to move.")]
    answer: Annotated[str, Field(Kind.NAME, "Answer", "One of asked, agreed and refused.")]
    _: KW_ONLY
    start: Annotated[
        int | None, Field(Kind.START, "Start asked for", "Its start in the plan that was sent.")
    ] = None
    note: Annotated[str, Field(Kind.TEXT, "Note", "What the owner said.", affects_result=False)] = (
        ""
    )
