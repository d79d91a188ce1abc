"""The kinds of equipment in the fictional chains, and the maintenance that each kind needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solver.model import Arc

LOAD_POINTS = "Mine load points"
BRANCHES = "Branch lines"
MAIN_LINE = "Main line"
ARRIVAL = "Arrival roads"
DUMPERS = "Car dumpers"
YARD_BELTS = "Yard conveyors"
STACKERS = "Stackers"
RECLAIMERS = "Reclaimers"
WHARF_BELTS = "Wharf conveyors"
LOADERS = "Ship loaders"
CHANNEL = "Shipping channel"

TRACK_GANG, FITTERS, BELT_CREW, ELECTRICIANS = "Track gang", "Fitters", "Belt crew", "Electricians"


@dataclass(frozen=True)
class Task:
    """A kind of job. `weight` is how often it comes up, beside the others on that equipment."""

    description: str
    hours: tuple[int, int]
    weight: int = 2
    crew: str | None = None
    reduction: float = 1.0
    day_shift: bool = False
    takes_next: bool = False  # the equipment downstream is isolated too


_TRACK = (
    Task("rail grinding", (6, 10), 3, TRACK_GANG),
    Task("tamping and ballast", (8, 14), 3, TRACK_GANG, day_shift=True),
    Task("turnout renewal", (18, 30), 1, TRACK_GANG),
    Task("signal testing", (4, 8), 2, ELECTRICIANS),
    Task("speed restriction for drainage work", (24, 48), 2, reduction=0.3),
)
_BELT = (
    Task("belt splice", (10, 18), 3, BELT_CREW),
    Task("pulley change", (8, 14), 2, BELT_CREW, day_shift=True),
    Task("transfer chute relining", (12, 24), 1, takes_next=True),
    Task("running on one drive", (12, 36), 1, reduction=0.5),
)
TASKS = {
    LOAD_POINTS: (
        Task("loading bin relining", (18, 48), 1),
        Task("weighbridge calibration", (4, 8), 2),
        Task("balloon loop tamping", (8, 12), 2),
    ),
    BRANCHES: _TRACK,
    MAIN_LINE: _TRACK,
    ARRIVAL: (
        Task("points maintenance", (4, 8), 2, TRACK_GANG),
        Task("one road closed for resleepering", (12, 24), 2, reduction=0.5),
    ),
    DUMPERS: (
        Task("routine service", (8, 12), 4, day_shift=True),
        Task("hopper liner replacement", (24, 48), 2, FITTERS),
        Task("positioner gearbox change", (16, 30), 1, FITTERS),
        Task("dust extraction repair", (12, 24), 1, reduction=0.25),
    ),
    YARD_BELTS: _BELT,
    STACKERS: (
        Task("routine service", (8, 12), 4, day_shift=True),
        Task("boom belt replacement", (18, 36), 2, BELT_CREW),
        Task("cable reel replacement", (12, 24), 1, ELECTRICIANS),
        Task("slew bearing change", (48, 96), 1, FITTERS),
    ),
    RECLAIMERS: (
        Task("routine service", (8, 12), 4, day_shift=True),
        Task("bucket change", (12, 24), 2, FITTERS),
        Task("bucket wheel drive overhaul", (48, 84), 1, FITTERS),
        Task("reduced slew for crack monitoring", (24, 48), 1, reduction=0.4),
    ),
    WHARF_BELTS: _BELT,
    LOADERS: (
        Task("routine service", (8, 12), 4, day_shift=True),
        Task("luffing rope change", (18, 30), 2, FITTERS),
        Task("spout liner replacement", (12, 20), 2),
        Task("switchroom maintenance", (8, 16), 1, ELECTRICIANS),
    ),
    CHANNEL: (
        Task("maintenance dredging", (24, 48), 2, reduction=0.4),
        Task("navigation beacon replacement", (4, 8), 1, day_shift=True),
    ),
}


def side_by_side(
    name: str, tail: str, head: str, rates: Sequence[int], stage: str, first: int = 1
) -> Iterator[Arc]:
    """Numbered machines in parallel."""
    for number, rate in enumerate(rates, first):
        yield Arc(f"{name} {number}", tail, head, rate, stage=stage)
