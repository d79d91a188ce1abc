"""The rows of a scenario's tables. `Scenario` checks them; periods count from 1, inclusive."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import time

Plan = Mapping[str, int]
"""The start period of each job, by job name."""
A_PLAN = "a plan: a mapping from job names to start periods, such as a result's starts"


@dataclass(frozen=True)
class Arc:
    """A track section or machine that carries up to `capacity` per period from tail to head."""

    name: str
    tail: str
    head: str
    capacity: float
    _: KW_ONLY
    stage: str = ""  # a label such as "Ship loaders", for grouping in charts


@dataclass(frozen=True)
class Job:
    """Maintenance that takes `reduction` of each of its arcs for `duration` periods."""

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
    start_days: tuple[int, ...] = ()  # 0 is Monday; empty allows every day
    start_hours: tuple[time, time] | None = None  # both ends allowed; may pass midnight
    description: str = ""

    def __post_init__(self) -> None:
        for field in ("arcs", "after"):
            names = getattr(self, field)
            unique = (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))
            object.__setattr__(self, field, unique)
        object.__setattr__(self, "start_days", tuple(sorted(set(self.start_days))))

    @property
    def latest_finish(self) -> int:
        return self.latest_start + self.duration - 1

    @property
    def current_start(self) -> int:
        return self.earliest_start if self.planned_start is None else self.planned_start


@dataclass(frozen=True)
class Crew:
    """At most `limit` jobs of this crew run at once."""

    name: str
    limit: int = 1
