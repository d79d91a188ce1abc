"""Eight weeks on a fictional chain with one terminal."""

from datetime import datetime

from solver.model import Arc, Calendar, Crew, Job, Scenario
from solver.samples import equipment as kinds
from solver.samples.equipment import side_by_side
from solver.samples.planner import DAY_SHIFT, WEEKDAYS, Planner

_FLOAT_HOURS = 4 * 24


def build_rail_to_port(seed: int = 1) -> Scenario:
    """`seed` draws the routine work; the network and the major jobs are fixed."""
    chain = Scenario(
        _arcs(),
        _major_work(),
        horizon=8 * 7 * 24,
        crews=(
            Crew(kinds.TRACK_GANG, 2),
            Crew(kinds.FITTERS, 2),
            Crew(kinds.BELT_CREW, 1),
            Crew(kinds.ELECTRICIANS, 1),
        ),
        name="Rail to port",
        description=(
            "Eight weeks of maintenance on a fictional coal chain: three branch lines, a main line "
            "and one export terminal. Its places, rates and work orders are all made up."
        ),
        calendar=Calendar(datetime(2027, 3, 1)),
        unit="t",
    )
    planner = Planner(chain, seed, float_hours=_FLOAT_HOURS, shift_rules=True)
    planner.add_routine_work(56)
    return planner.scenario()


def _arcs() -> tuple[Arc, ...]:
    """Sustained rates in tonnes an hour, about 40% of such machines' nameplate."""
    return (
        Arc("North branch", "North mines", "Junction", 5200, stage=kinds.BRANCHES),
        Arc("West branch", "West mines", "Junction", 4400, stage=kinds.BRANCHES),
        Arc("South branch", "South mines", "Junction", 2600, stage=kinds.BRANCHES),
        *side_by_side("Main line", "Junction", "Port yard", (6000, 6000), kinds.MAIN_LINE),
        *side_by_side("Car dumper", "Port yard", "Dump house", (3400, 3400, 3600), kinds.DUMPERS),
        Arc("Yard conveyor A", "Dump house", "Pad A feed", 6400, stage=kinds.YARD_BELTS),
        Arc("Yard conveyor B", "Dump house", "Pad B feed", 6400, stage=kinds.YARD_BELTS),
        *side_by_side("Stacker", "Pad A feed", "Pad A", (3400, 3400), kinds.STACKERS),
        *side_by_side("Stacker", "Pad B feed", "Pad B", (3400, 3400), kinds.STACKERS, first=3),
        *side_by_side("Reclaimer", "Pad A", "Surge bins", (3200, 3200), kinds.RECLAIMERS),
        *side_by_side("Reclaimer", "Pad B", "Surge bins", (2800, 2800), kinds.RECLAIMERS, first=3),
        *side_by_side("Wharf conveyor", "Surge bins", "Wharf", (6200, 6200), kinds.WHARF_BELTS),
        *side_by_side("Ship loader", "Wharf", "Berths", (4200, 4200, 3000), kinds.LOADERS),
        Arc("Channel", "Berths", "Ships", 13000, stage=kinds.CHANNEL),
    )


def _major_work() -> tuple[Job, ...]:
    """The jobs that were negotiated one by one; routine work is fitted around them."""
    return (
        _job("Main line: network closedown", ("Main line 1", "Main line 2"), 60, 16, pinned=True),
        _job("Channel: closed for a hydrographic survey", ("Channel",), 12, 44, pinned=True),
        _job("Pad A: high-voltage isolation", ("Stacker 1", "Stacker 2", "Reclaimer 1"), 20, 31),
        _job("Car dumper 2: strip the rotating frame", ("Car dumper 2",), 36, 11),
        _job(
            "Car dumper 2: fit new end rings",
            ("Car dumper 2",),
            48,
            14,
            after="Car dumper 2: strip the rotating frame",
        ),
        _job("Ship loader 1: shuttle overhaul", ("Ship loader 1",), 72, 38),
        _job(
            "Ship loader 1: load test",
            ("Ship loader 1",),
            8,
            43,
            after="Ship loader 1: shuttle overhaul",
        ),
    )


def _job(
    what: str, arcs: tuple[str, ...], hours: int, day: int, *, pinned: bool = False, after: str = ""
) -> Job:
    start = day * 24 + 7  # 06:00
    slack = 0 if pinned else _FLOAT_HOURS
    return Job(
        what,
        arcs,
        hours,
        start - slack,
        start + slack,
        planned_start=start,
        pinned=pinned,
        after=(after,) if after else (),
        start_days=WEEKDAYS if after else (),
        start_hours=DAY_SHIFT if after else None,
        description=what,
    )
