"""The eight weeks and the year again, with their stockyards, ship bookings and owners."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from random import Random

from solver.model import Arc, CapacityChange, Scenario, Stockpile
from solver.samples import equipment as kinds
from solver.samples.rail_to_port import build_rail_to_port
from solver.samples.year import build_year

_WEEK = 7 * 24
_BOOKINGS = "Ship bookings"
_QUIET_WEEKS = (5, 6, 17, 27, 38, 52)
_JULY = 181 * 24 + 1
_MADE_UP = "Its places, rates, bookings and work orders are all made up."
_OWNED_STAGES = {
    "Upland Mines": (kinds.BRANCHES,),
    "Valley Track": (kinds.MAIN_LINE,),
    "Bay Terminal": (kinds.DUMPERS, kinds.YARD_BELTS, kinds.STACKERS, kinds.RECLAIMERS),
    "Wharf Services": (kinds.WHARF_BELTS, kinds.LOADERS),
    "Harbour Trust": (kinds.CHANNEL,),
}


def build_owners() -> Scenario:
    """The dashboard's first sample: the stockyard, set up so that a proposal has few moves."""
    port = build_stockyard()
    owner_of = {stage: owner for owner, stages in _OWNED_STAGES.items() for stage in stages}
    return replace(
        port,
        jobs=tuple(replace(job, owner=owner_of[port.arc(job.arcs[0]).stage]) for job in port.jobs),
        move_cost=20_000,
        move_step=24,
        max_jobs_at_once=6,
        no_overlap=True,
        name="Port with five owners",
        description=(
            "Eight weeks of maintenance on a fictional coal chain with a stockyard. Five "
            "organisations own its parts, and each must agree to a move of its own jobs. So a job "
            "moves only by whole days, and only if that gains 20,000 t. Its owners, places, rates, "
            "bookings and work orders are all made up."
        ),
    )


def build_stockyard() -> Scenario:
    chain = _with_bookings(build_rail_to_port(), 11_000, {2: 9_800, 5: 6_000, 7: 10_200})
    return replace(
        chain,
        stockpiles=(
            Stockpile("Pad A", 800_000, opening=740_000, minimum=680_000),
            Stockpile("Pad B", 700_000, opening=650_000, minimum=600_000),
        ),
        name="Port with a stockyard",
        description=(
            "Eight weeks of maintenance on a fictional coal chain with one export terminal. The "
            "yard holds six days' work; most of it is committed to cargoes, which leaves about a "
            "day's to bridge an outage. Ships load faster than trains unload, and few are booked "
            f"in the week of 29 March. {_MADE_UP}"
        ),
    )


def build_stockyard_year() -> Scenario:
    random = Random(1)
    weekly = {
        week: random.randrange(13_000, 16_000, 500)
        if week in _QUIET_WEEKS
        else random.randrange(21_000, 25_500, 500)
        for week in range(1, 53)
    }
    chain = _with_bookings(build_year(), 24_000, weekly)
    loader = Arc("Island ship loader 4", "Island wharf", "Berths", 3200, stage=kinds.LOADERS)
    return replace(
        chain,
        arcs=(*chain.arcs, loader),
        stockpiles=tuple(_pads({"Bay": 1_100_000, "Island": 750_000, "River": 300_000})),
        capacity_changes=(*chain.capacity_changes, CapacityChange(loader.name, 1, _JULY - 1, 0)),
        name="A year with stockyards",
        description=(
            "A year of maintenance on a fictional coal chain: 24 mines, three rail corridors and "
            "three terminals. Their yards hold six to nine days' work, most of it committed to "
            "cargoes. Ship bookings vary by the week, and Island gets a fourth ship loader on "
            f"1 July. {_MADE_UP}"
        ),
    )


def _with_bookings(chain: Scenario, usual: int, weekly: Mapping[int, int]) -> Scenario:
    """Bookings get an arc of their own, so that no work on the channel reduces them."""
    arc = Arc(_BOOKINGS, "Ships", "Buyers", usual, stage=_BOOKINGS)
    changes = tuple(
        CapacityChange(arc.name, (week - 1) * _WEEK + 1, week * _WEEK, rate)
        for week, rate in weekly.items()
        if rate != usual
    )
    return replace(chain, arcs=(*chain.arcs, arc), sinks=(arc.head,), capacity_changes=changes)


def _pads(capacities: Mapping[str, int]) -> Iterator[Stockpile]:
    """Two at each terminal, with 15% of each free."""
    for terminal, capacity in capacities.items():
        free = capacity * 15 // 100
        for side in "AB":
            name = f"{terminal} pad {side}"
            yield Stockpile(name, capacity, opening=capacity - free // 2, minimum=capacity - free)
