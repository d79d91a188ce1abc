"""What-if changes. Each returns a new scenario, or raises `InputError`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from solver.model import (
    Answer,
    Arc,
    CapacityChange,
    Crew,
    InputError,
    Job,
    Plan,
    Scenario,
    Stockpile,
    allowed_starts,
    formatting,
)
from solver.model.capacities import changed_periods
from solver.model.negotiation import with_frozen_agreements
from solver.model.records import AGREED, REFUSED
from solver.model.rules import is_frozen, last_start


def duties_of(scenario: Scenario, equipment: str) -> list[Arc]:
    """A shared machine's arcs, or else the one arc of that name."""
    if arcs := [arc for arc in scenario.arcs if equipment in (arc.name, arc.machine)]:
        return arcs
    raise InputError(f"the scenario has no arc '{equipment}'")


def usual_capacity(scenario: Scenario, equipment: str) -> float:
    """An arc's capacity, or that of a shared machine's fastest duty."""
    return max(arc.capacity for arc in duties_of(scenario, equipment))


def _capacities_at(scenario: Scenario, equipment: str, capacity: float) -> dict[str, float]:
    """By arc. A shared machine's slower duties keep in proportion to its fastest."""
    now = usual_capacity(scenario, equipment)
    return {
        arc.name: capacity if arc.capacity == now else float(f"{arc.capacity * capacity / now:.9g}")
        for arc in duties_of(scenario, equipment)
    }


def with_capacity(scenario: Scenario, arc: str, capacity: float) -> Scenario:
    """Sets an arc's or a shared machine's usual capacity. Capacity changes keep their values."""
    new = _capacities_at(scenario, arc, capacity)
    arcs = (replace(a, capacity=new[a.name]) if a.name in new else a for a in scenario.arcs)
    return replace(scenario, arcs=tuple(arcs))


def usual_capacity_note(scenario: Scenario, arc: str) -> str:
    """Says what `with_capacity` leaves as it is; empty if the arc has no capacity change."""
    duties = scenario.shared_machines.get(arc, (arc,))
    dated = np.zeros((len(duties), scenario.horizon), np.bool_)
    for change in scenario.capacity_changes:
        if change.arc in duties:
            dated[duties.index(change.arc), changed_periods(change, scenario.horizon) - 1] = True
    if dated.all():
        return f"Capacity changes set {arc} at all times, so its usual capacity has no effect."
    if not dated.any():
        return ""
    return (
        f"This is the usual capacity of {arc}. Its capacity changes, which cover "
        f"{formatting.percent(dated.any(axis=0).mean())} of the time, keep their own values."
    )


def with_capacity_change(
    scenario: Scenario,
    arc: str,
    start: int,
    finish: int,
    capacity: float,
    *,
    every: float | None = None,
    until: int | None = None,
) -> Scenario:
    """Sets the capacity from `start` to `finish`, over any earlier change in that time."""
    changes = (
        CapacityChange(name, start, finish, own, every=every, until=until)
        for name, own in _capacities_at(scenario, arc, capacity).items()
    )
    return replace(scenario, capacity_changes=(*scenario.capacity_changes, *changes))


def stock_range(scenario: Scenario, node: str = "") -> tuple[float, float]:
    """The least capacity that a node's stockpile can be given, and its capacity now.

    With no node, those of all piles together. The least is a pile's minimum or, if it has readings,
    the most that it is known to have held.
    """
    piles = [pile for pile in scenario.stockpiles if node in ("", pile.name)]
    return sum(_least_capacity(scenario, pile) for pile in piles), sum(p.capacity for p in piles)


def is_measured(scenario: Scenario, node: str = "") -> bool:
    """Whether the stockpile on a node has readings, or with no node any pile."""
    return any(node in ("", reading.stockpile) for reading in scenario.stock_readings)


def _least_capacity(scenario: Scenario, pile: Stockpile) -> float:
    own = [row for row in scenario.stock_readings if row.stockpile == pile.name]
    known = [max(row.stock, row.expected or 0, pile.opening_stock) for row in own]
    return max(known, default=pile.minimum)


def pile_tables(scenario: Scenario, piles: Iterable[Stockpile]) -> dict[str, Any]:
    """The fields that leave a scenario with only these of its stockpiles, and their readings."""
    kept = {pile.name: pile for pile in piles}
    readings = tuple(row for row in scenario.stock_readings if row.stockpile in kept)
    return {"stockpiles": tuple(kept.values()), "stock_readings": readings}


def stockpile_sites(scenario: Scenario) -> list[str]:
    """The nodes that hold a stockpile, and then those that could."""
    ends = {*scenario.sources, *scenario.sinks}
    nodes = dict.fromkeys([*(pile.name for pile in scenario.stockpiles), *scenario.nodes])
    return [node for node in nodes if node not in ends]


def with_stock_capacity(scenario: Scenario, node: str, capacity: float) -> Scenario:
    """Sets the capacity of the stockpile on a node, or with no node that of all together.

    A node without a stockpile gets one. Each pile keeps its minimum, its share of the room above
    the minimums, and an opening stock at the same share of its own room. A pile with
    readings keeps those and its opening stock, which are facts, and only its free room changes.
    """
    piles = [pile for pile in scenario.stockpiles if node in ("", pile.name)]
    if not piles and not node:
        raise InputError("the scenario has no stockpiles")
    if not piles:
        return replace(scenario, stockpiles=(*scenario.stockpiles, Stockpile(node, capacity)))
    least, now = stock_range(scenario, node)
    if capacity < least:
        minimum, asked = formatting.amount(scenario, least), formatting.number(capacity)
        what = "stock on record" if is_measured(scenario, node) else "minimum stock"
        raise InputError(f"a capacity of {asked} is below the {what}, {minimum}")
    if capacity == now:
        return scenario
    resized = {}
    for pile in piles:
        floor = _least_capacity(scenario, pile)
        share = (pile.capacity - floor) / (now - least) if now > least else 1 / len(piles)
        own = capacity if len(piles) == 1 else _level(floor, capacity - least, share)
        opening = None
        if is_measured(scenario, pile.name):
            opening = pile.opening_stock
        elif pile.opening is not None and pile.capacity > pile.minimum:
            filled = (pile.opening - pile.minimum) / (pile.capacity - pile.minimum)
            opening = min(own, _level(pile.minimum, own - pile.minimum, filled))
        resized[pile] = replace(pile, capacity=own, opening=opening)
    return replace(scenario, stockpiles=tuple(resized.get(p, p) for p in scenario.stockpiles))


def with_stock_limits(scenario: Scenario, node: str, minimum: float, capacity: float) -> Scenario:
    """Sets a stockpile's minimum and capacity. It opens as full as it did, between the new two.

    If it has readings, it keeps those and its opening stock, which must then fit the new limits.
    """

    def resized(pile: Stockpile) -> Stockpile:
        opening, room = None, pile.capacity - pile.minimum
        if is_measured(scenario, node):
            opening = pile.opening_stock
        elif pile.opening is not None and room:
            share = (pile.opening - pile.minimum) / room
            opening = min(capacity, minimum + share * (capacity - minimum))
        return replace(pile, capacity=capacity, opening=opening, minimum=minimum)

    piles = (resized(pile) if pile.name == node else pile for pile in scenario.stockpiles)
    return replace(scenario, stockpiles=tuple(piles))


def with_crew_limit(scenario: Scenario, name: str, limit: int) -> Scenario:
    crews = {crew.name: crew for crew in scenario.crews}
    crews[name] = replace(crews.get(name, Crew(name)), limit=limit)
    return replace(scenario, crews=tuple(crews.values()))


def with_pile_to_be(scenario: Scenario, node: str, pile: Stockpile | None) -> Scenario:
    """Sets or removes the stockpile that is to stand where the chain still ends."""
    others = tuple(other for other in scenario.stockpiles_to_be if other.name != node)
    return replace(scenario, stockpiles_to_be=(*others, pile) if pile else others)


def with_ready_piles(scenario: Scenario) -> Scenario:
    """Turns each stockpile to be into a real one, if the chain now goes on past its place."""
    ends, held = {*scenario.sources, *scenario.sinks}, {pile.name for pile in scenario.stockpiles}
    waiting = tuple(pile for pile in scenario.stockpiles_to_be if pile.name in ends)
    if waiting == scenario.stockpiles_to_be:
        return scenario
    ready = (pile for pile in scenario.stockpiles_to_be if pile.name not in ends | held)
    return replace(scenario, stockpiles=(*scenario.stockpiles, *ready), stockpiles_to_be=waiting)


def _level(floor: float, room: float, share: float) -> float:
    """A share of `room` above `floor`, without a long fraction where amounts are large."""
    return max(floor, round(floor + share * room, 0 if room >= 1000 else 12))


def with_window(scenario: Scenario, job: str, earliest_start: int, latest_finish: int) -> Scenario:
    """Sets a job's window. If that leaves out its planned start, it takes the nearest inside."""
    if not scenario.has_job(job):
        raise InputError(f"the scenario has no job '{job}'")
    old = scenario.job(job)
    new = replace(
        old,
        earliest_start=earliest_start,
        latest_start=latest_finish - old.duration + 1,
        planned_start=old.current_start,
    )
    fits = new.earliest_start <= old.current_start <= new.latest_start
    if not fits and new.earliest_start <= new.latest_start:
        when = scenario.describe_start(old.current_start)
        if old.pinned:
            raise InputError(f"'{job}' is pinned at {when}, outside that window: unpin it first")
        if is_frozen(scenario, old):
            raise InputError(f"'{job}' starts at {when}, in the frozen time, so it cannot move")
    changed = _with_job(scenario, new)
    if earliest_start <= old.current_start <= last_start(changed, new):
        return changed
    starts = allowed_starts(changed, new).tolist()
    if not starts:
        raise InputError(f"the rules of job '{job}' allow it no start in that window")
    nearest = min(starts, key=lambda start: abs(start - old.current_start))
    return _with_job(changed, replace(new, planned_start=nearest))


def with_breakdown(
    scenario: Scenario, arcs: str | Sequence[str], start: int, duration: int, reduction: float = 1.0
) -> Scenario:
    """Adds "Breakdown 1" (or 2, ...), which is pinned, and cut short at the horizon's end."""
    if not 1 <= start <= scenario.horizon:
        first, last = scenario.describe_start(1), scenario.describe_start(scenario.horizon)
        raise InputError(f"the breakdown must start between {first} and {last}")
    broken = (arcs,) if isinstance(arcs, str) else tuple(arcs)
    breakdown = Job(
        free_job_name(scenario, "Breakdown"),
        broken,
        min(duration, scenario.horizon - start + 1),
        start,
        start,
        planned_start=start,
        reduction=reduction,
        pinned=True,
        description=f"{', '.join(broken)}: breakdown",
        breakdown=True,
        by_hand=True,
    )
    return replace(scenario, jobs=(*scenario.jobs, breakdown))


def with_outage(
    scenario: Scenario,
    name: str,
    arcs: Sequence[str],
    start: int,
    duration: int,
    reduction: float,
    freedom: int,
) -> Scenario:
    """Adds a planned job that may move `freedom` periods either way, within the horizon."""
    last = scenario.horizon - duration + 1
    if start > last:
        raise InputError("the outage would run past the end of the plan")
    window = max(1, start - freedom), min(last, start + freedom)
    job = Job(name, tuple(arcs), duration, *window, planned_start=start, reduction=reduction)
    return replace(scenario, jobs=(*scenario.jobs, replace(job, by_hand=True)))


def free_job_name(scenario: Scenario, stem: str) -> str:
    names = (f"{stem} {number}" for number in count(1))
    return next(name for name in names if not scenario.has_job(name))


def with_accepted(scenario: Scenario, starts: Plan) -> Scenario:
    """Makes these starts the current plan, and closes the open requests for those jobs.

    A refusal means "stay at the current start". So it is kept only for a job that does stay, and a
    request cannot be left open: refusing it later would hold the job at the very date refused.
    """
    accepted = scenario.with_current_plan(starts)

    def stands(answer: Answer) -> bool:
        job = answer.job
        if job not in starts or scenario.answers_for(job)[-1].answer == AGREED:
            return True
        return answer.answer == REFUSED and starts[job] == scenario.job(job).current_start

    answers = tuple(filter(stands, scenario.answers))
    if answers == scenario.answers:
        return accepted
    # With no answers left, nothing has been sent, so there is no plan to keep close to.
    return replace(accepted, answers=answers, change_cost=scenario.change_cost if answers else 0.0)


def with_freeze(scenario: Scenario, starts: Plan, before: int) -> Scenario:
    """Freezes the time before a period: what the plan does until then becomes the current plan."""
    if before <= (scenario.freeze_before or 1):
        return scenario
    past = {
        job.name: starts[job.name]
        for job in scenario.jobs
        if min(job.current_start, starts[job.name]) < before
    }
    return with_frozen_agreements(replace(with_accepted(scenario, past), freeze_before=before))


def with_pins(scenario: Scenario, starts: Plan, pinned: bool) -> Scenario:
    """Pins these jobs at these starts, or unpins them and leaves them planned where they are."""
    jobs = (
        replace(job, planned_start=starts[job.name] if pinned else job.current_start, pinned=pinned)
        if job.name in starts
        else job
        for job in scenario.jobs
    )
    return replace(scenario, jobs=tuple(jobs))


def _with_job(scenario: Scenario, job: Job) -> Scenario:
    return replace(scenario, jobs=tuple(job if j.name == job.name else j for j in scenario.jobs))
