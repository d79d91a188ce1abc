"""Half a year on a fictional chain with stacker-reclaimers, routine work and measured stock."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from solver.model import Arc, Calendar, CapacityChange, Crew, Job, Scenario, Stockpile, StockReading
from solver.samples import equipment as kinds
from solver.samples.equipment import BELT_CREW, FITTERS, TRACK_GANG, side_by_side

_DAY = 24
_WEEK = 7 * _DAY
_HORIZON = 26 * _WEEK
_CALENDAR = Calendar(datetime(2027, 2, 1))
_YARD_MACHINES = "Stacker-reclaimers"
_RAIL, _TERMINAL, _HARBOUR = "Tableland Rail", "Cape Terminal", "Cape Harbour"
_OWNERS = {kinds.BRANCHES: _RAIL, kinds.MAIN_LINE: _RAIL, kinds.CHANNEL: _HARBOUR}
_SERVICE_CREW = "Service crew"


def build_stacker_reclaimers() -> Scenario:
    today, summer_ends = _at("1 Mar 06"), _at("14 Mar 23")
    return Scenario(
        _arcs(),
        (*_routine_work(), *_other_work()),
        _HORIZON,
        crews=(Crew(TRACK_GANG), Crew(FITTERS), Crew(BELT_CREW), Crew(_SERVICE_CREW)),
        name="Port with stacker-reclaimers",
        description=(
            "Half a year on a fictional coal chain whose three yard machines stack or reclaim, but "
            "not both at once. Services come round every six weeks, the coast line closes for four "
            "hours on each of 25 days, and heat slows it on summer afternoons. Stock was measured "
            "on 1 March, and the plan goes on from there. Its owners, places, rates and work are "
            "all made up."
        ),
        calendar=_CALENDAR,
        unit="t",
        stockpiles=(
            Stockpile("East pad", 620_000, opening=540_000, minimum=460_000),
            Stockpile("West pad", 380_000, opening=330_000, minimum=280_000),
        ),
        capacity_changes=(
            CapacityChange(
                "Coast line", _at("1 Feb 12"), _at("1 Feb 17"), 4200, every=_DAY, until=summer_ends
            ),
        ),
        stock_readings=(
            StockReading("East pad", today, 505_000, expected=540_000),
            StockReading("West pad", today, 342_000, expected=330_000),
        ),
        move_step=_DAY,
        no_overlap=True,
    )


def _arcs() -> tuple[Arc, ...]:
    """The yard passes 5,900 t/h, as most coal takes a machine's time twice; the line, 5,600."""
    return (
        Arc("Ridge branch", "Ridge mines", "Junction", 3800, stage=kinds.BRANCHES),
        Arc("Plains branch", "Plains mines", "Junction", 2900, stage=kinds.BRANCHES),
        Arc("Coast line", "Junction", "Port yard", 5600, stage=kinds.MAIN_LINE),
        *side_by_side("Car dumper", "Port yard", "Dump house", (3500, 3500), kinds.DUMPERS),
        *_duties("SR1", "East pad"),
        *_duties("SR2", "East pad"),
        *_duties("SR3", "West pad"),
        Arc("Bypass conveyor", "Dump house", "Surge bins", 500, stage=kinds.YARD_BELTS),
        *side_by_side("Ship loader", "Surge bins", "Berths", (4200, 4200), kinds.LOADERS),
        Arc("Channel", "Berths", "Ships", 9000, stage=kinds.CHANNEL),
    )


def _duties(machine: str, pad: str) -> tuple[Arc, Arc]:
    shared = {"stage": _YARD_MACHINES, "shared_machine": machine}
    return (
        Arc(f"{machine} stacking", "Dump house", pad, 3000, **shared),
        Arc(f"{machine} reclaiming", pad, "Surge bins", 4500, **shared),
    )


def _routine_work() -> list[Job]:
    """Six-weekly services, which may slip a week but not two, and a campaign of daily windows."""
    first_services = {
        "SR1": "9 Feb 06",
        "SR2": "23 Feb 06",
        "SR3": "9 Mar 06",
        "Car dumper 1": "11 Feb 06",
        "Car dumper 2": "4 Mar 06",
        "Ship loader 1": "17 Feb 06",
        "Ship loader 2": "11 Mar 06",
    }
    gaps = {"every": 6 * _WEEK, "min_gap": 5 * _WEEK, "max_gap": 7 * _WEEK}
    daily = {"every": _DAY, "min_gap": _DAY, "max_gap": _DAY, "until": _at("29 Apr 23")}
    return [
        *(
            _job(f"{machine} service", machine, start, 12, crew=_SERVICE_CREW, **gaps)
            for machine, start in first_services.items()
        ),
        _job("Resleepering window", "Coast line", "5 Apr 09", 4, days=14, **daily),
    ]


def _other_work() -> list[Job]:
    return [
        _job("Ridge rail grinding", "Ridge branch", "15 Feb 07", 10, crew=TRACK_GANG),
        _job("Bypass belt splice", "Bypass conveyor", "19 Feb 06", 16, crew=BELT_CREW),
        _job("SR2 bucket change", "SR2 reclaiming", "12 Mar 06", 30, crew=FITTERS),
        _job("Autumn closedown", "Coast line", "16 Mar 06", 62, days=0, pinned=True),
        _job("Plains turnout renewal", "Plains branch", "22 Mar 06", 28, crew=TRACK_GANG),
        _job("Dumper 1 hopper liners", "Car dumper 1", "27 Mar 06", 48, days=14, crew=FITTERS),
        _job("SR3 tripper belt", "SR3 stacking", "8 Apr 06", 36, crew=BELT_CREW),
        _job("Loader 2 luffing ropes", "Ship loader 2", "13 Apr 06", 30, crew=FITTERS),
        _job("SR1 slew bearing", "SR1", "6 May 06", 10 * _DAY, days=21, crew=FITTERS),
        _job("Channel dredging", "Channel", "17 May 06", 96, reduction=0.5),
        _job("Ridge bridge bearings", "Ridge branch", "24 May 06", 40, days=14, crew=TRACK_GANG),
        _job("SR2 crack monitoring", "SR2", "1 Jun 06", 72, reduction=0.4),
        _job("Winter closedown", "Coast line", "8 Jun 06", 84, days=0, pinned=True),
        _job("Loader 1 shuttle", "Ship loader 1", "16 Jun 06", 96, days=14, crew=FITTERS),
        _job("Dumper 2 positioner", "Car dumper 2", "21 Jun 06", 60, days=14, crew=FITTERS),
        _job("SR3 bucket wheel drive", "SR3 reclaiming", "29 Jun 06", 84, days=14, crew=FITTERS),
        _job("Plains tamping", "Plains branch", "6 Jul 06", 14, crew=TRACK_GANG),
        _job("Channel survey", "Channel", "9 Jul 06", 18),
        _job("SR1 boom belt", "SR1", "19 Jul 06", 30, crew=BELT_CREW),
        _job("Coast line signals", "Coast line", "23 Jul 06", 12),
    ]


def _job(name: str, machine: str, when: str, hours: int, *, days: int = 7, **rules: Any) -> Job:
    """A job that may move by so many `days` either way."""
    start = _at(when)
    stage = next(arc.stage for arc in _arcs() if machine in (arc.name, arc.machine))
    job = Job(name, (machine,), hours, start - days * _DAY, start + days * _DAY, **rules)
    return replace(job, planned_start=start, owner=_OWNERS.get(stage, _TERMINAL))


def _at(day_and_hour: str) -> int:
    day, month, hour = day_and_hour.split()
    number = ("Feb", "Mar", "Apr", "May", "Jun", "Jul").index(month) + 2
    return _CALENDAR.period_at(datetime(2027, number, int(day), int(hour)))
