"""A scenario's network as arrays, in which every outage simply closes some parallel slices."""

from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints, IntTable, flatten, ints
from solver.flow.preflow import SINK, SOURCE, Graph, build_graph, solve_patterns
from solver.flow.scale import Scale, exact, scale_for, without_noise
from solver.flow.stocktakes import Stocktakes
from solver.jit import Struct, kernel
from solver.model import Job, Scenario
from solver.model.capacities import changed_capacities
from solver.model.negotiation import cost_amounts
from solver.model.readings import stocktakes
from solver.model.routes import at_their_highest, widest_route

# Capacity beyond this multiple of the greatest flow changes no flow, and only harms precision.
_HEADROOM = 10


class OutOfTime(Exception):
    """The run ended while this work was under way."""


class Piles(Struct):
    """The stockpiles. Stock is counted from the opening level, so it ends at 0.

    Each pile has two arcs in a period's graph, with no capacity of their own: a *draw* from the
    source and a *stack* to the sink. A cut crosses the draw when the pile is on the sink's side.
    """

    node: Ints
    room: Floats  # how far its stock may rise
    reserve: Floats  # and fall
    rate: Floats  # the most by which it can change in one period
    first_draw: int  # the draws are consecutive arcs, and the stacks follow them


class Machines(NamedTuple):
    """The shared machines. A machine's time is cut into slices, which jobs close like any other.

    Those lead from the sink to the source, so no flow or cut ever uses them. In each period, the
    flows on a machine's duties, each times its `usage`, add up to at most the time that is open.
    """

    names: tuple[str, ...]
    duty_of: Ints  # by arc of the graph: the machine that it is a duty of, or -1
    time_of: Ints  # likewise, the machine that it is time of
    usage: FloatTable  # [regime, arc of the graph]
    whole_time: float  # of a machine in one period; about as large as a flow, for the solvers' sake


class _Sizes(NamedTuple):
    """In the user's units, and roughly."""

    peak: Fraction  # the most that reaches the sinks in one period
    arc_ceiling: Fraction  # capacity that is as good as unlimited
    pile_ceiling: Fraction
    rates: list[float]


class Network:
    """Each arc is cut into parallel slices, one for each reduction that its jobs have.

    A job closes the slices up to its own reduction, so where jobs overlap the largest applies.
    `graph` has the slices first, then a link from one source or to one sink for each real one, then
    the arcs of the `piles`. Periods with the same capacities share a `regime`, which is a row of
    `capacities`. Amounts are scaled, and every total is a multiple of `step` (0 if none is).

    With shared `machines`, the graph alone is a relaxation: each does all its duties at once.

    While `halt[0]` is set, long work on this network raises `OutOfTime`, even inside a kernel.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.halt = np.zeros(1, np.bool_)
        self.node_index = {node: i for i, node in enumerate(scenario.nodes, start=SINK + 1)}
        self._scenario, self.horizon = scenario, scenario.horizon
        self.duration = ints(job.duration for job in scenario.jobs)
        self.regime, in_force = _regimes(scenario)
        reductions, sizes = _reductions(scenario), self._rough_sizes()
        levels = {
            (arc, capacity): [exact(capacity) * (1 - exact(r)) for r in reductions[arc]]
            for arc, capacities in in_force.items()
            for capacity in set(capacities)
        }
        room = [exact(p.capacity) - exact(p.opening_stock) for p in scenario.stockpiles]
        reserve = [exact(p.opening_stock) - exact(p.minimum) for p in scenario.stockpiles]
        amounts = [left for row in levels.values() for left in row if left <= sizes.arc_ceiling]
        taken_at, rises = _known_stock(scenario)
        pile_ceiling = sizes.pile_ceiling + max(map(abs, rises), default=0)
        amounts += [amount for amount in room + reserve + rises if amount <= pile_ceiling]
        # With the costs among them, a plan's objective is a multiple of the step too.
        scale = scale_for([*amounts, *map(exact, cost_amounts(scenario))], sizes.peak)
        shared = scenario.divided_machines
        self._unit, self.step = scale.unit, 0.0 if shared else scale.step

        widths, closes = self._cut_into_slices(
            in_force, reductions, levels, scale, sizes.arc_ceiling
        )
        carrying, whole_time = self.slice_arc, scale.above(sizes.peak)
        times, time_of = self._cut_time_into_slices(shared, closes)
        widths = np.hstack((widths, np.tile(whole_time * times, (len(widths), 1))))
        self.job_first, self.job_slices = flatten(closes)
        link = scale.above(sizes.arc_ceiling)
        self.graph, self.capacities = self._linked(carrying, widths, link)
        self.machines = self._machines(shared, in_force, time_of, whole_time)
        self.piles = Piles(
            ints(self.node_index[pile.name] for pile in scenario.stockpiles),
            np.array([scale.of(amount, pile_ceiling) for amount in room], float),
            np.array([scale.of(amount, pile_ceiling) for amount in reserve], float),
            np.array([scale.above(exact(rate)) for rate in sizes.rates], float),
            len(self.graph.tail) - 2 * len(room),
        )
        known = np.reshape([float(x / scale.unit) for x in rises], (len(taken_at), 2, len(room)))
        self.stocktakes = Stocktakes(taken_at, known[:, 0], known[:, 1])
        # No more can reach the sinks in a period, even with every pile drawn on.
        drawing = self.with_stock_changes(self.capacities, -self.piles.rate)
        self.peaks = solve_patterns(self.graph, drawing)[0][self.regime]
        self.peak = float(self.peaks.max())

    @property
    def has_piles(self) -> bool:
        return len(self.piles.node) > 0

    @property
    def has_shared_machines(self) -> bool:
        return bool(self.machines.names)

    @cached_property
    def arc_ends(self) -> IntTable:
        """[arc of the scenario]: its tail and its head."""
        index = self.node_index
        return np.array([(index[arc.tail], index[arc.head]) for arc in self._scenario.arcs])

    def to_user(self, scaled: Floats | float) -> Floats:
        """Scaled flows in the scenario's own unit. Dividing last keeps 3 × 1/10 at 0.3."""
        amounts = np.asarray(scaled) * float(self._unit.numerator) / float(self._unit.denominator)
        return without_noise(amounts) if self.has_shared_machines else amounts

    def scaled(self, amounts: list[float]) -> Floats:
        """The reverse of `to_user`."""
        known = {amount: float(exact(amount) / self._unit) for amount in set(amounts)}
        return np.array([known[amount] for amount in amounts], float)

    def slices_of(self, job: int) -> Ints:
        return self.job_slices[self.job_first[job] : self.job_first[job + 1]]

    def closed(
        self, starts: Ints, first: int = 0, end: int | None = None, duration: Ints | None = None
    ) -> Flags:
        """Which slices are closed, a row for each period from `first` to before `end`.

        Periods and `starts` count from 0; a job with a negative start does not take place.
        """
        end = self.horizon if end is None else end
        duration = self.duration if duration is None else duration
        table = np.zeros((end - first, len(self.graph.tail)), np.bool_)
        _mark_outages(table, first, starts, duration, self.job_first, self.job_slices)
        return table

    def changes(self, closed: FlagTable, first: int = 0) -> Flags:
        """Which of the periods from `first` begin with a change of capacity, or a stocktake."""
        begins, regime = np.ones(len(closed), np.bool_), self.regime[first : first + len(closed)]
        begins[1:] = (closed[1:] != closed[:-1]).any(axis=1) | (np.diff(regime) != 0)
        taken = self.stocktakes.period - first
        begins[taken[(taken >= 0) & (taken < len(closed))]] = True
        return begins

    def left(self, closed: Flags, periods: Ints | slice = slice(None)) -> FloatTable:
        """What is left of each slice in these periods, given a row of closed slices for each."""
        return np.where(closed, 0.0, self.capacities[self.regime[periods]])

    def capacity_in(self, period: int) -> Floats:
        return self.capacities[self.regime[period]]

    def with_stock_changes(self, capacities: FloatTable, changes: Floats) -> FloatTable:
        """Capacities whose minimum cut is the tightest, given by how much each pile's stock rises.

        Any cut's capacity, less the rises, is then the most that it lets reach the sinks.
        """
        if not self.has_piles:
            return capacities
        wired = capacities.copy()
        wired[..., self.piles.first_draw :] = np.maximum(0, np.concatenate((-changes, changes), -1))
        return wired

    def crossing(self, source_side: Flags) -> Flags:
        """Which slices leave the source side of a cut, or of each of several."""
        return source_side[..., self.graph.tail] & ~source_side[..., self.graph.head]

    def named_cut(self, source_side: Flags) -> tuple[tuple[str, ...], frozenset[str]]:
        """The names of the arcs that cross a cut, and of the nodes on its source's side."""
        inside = frozenset(node for node, index in self.node_index.items() if source_side[index])
        arcs = (a.name for a in self._scenario.arcs if a.tail in inside and a.head not in inside)
        return tuple(arcs), inside

    def _cut_into_slices(
        self,
        in_force: dict[str, list[float]],
        reductions: dict[str, list[float]],
        levels: dict[tuple[str, float], list[Fraction]],
        scale: Scale,
        ceiling: Fraction,
    ) -> tuple[FloatTable, list[list[int]]]:
        """Set which arc each slice is of. Gives their capacities, and those that jobs close."""
        scaled = {key: [scale.of(left, ceiling) for left in row] for key, row in levels.items()}
        arcs: list[int] = []
        columns: list[Floats] = []
        closed_by: dict[tuple[str, float], range] = {}
        for index, (arc, capacities) in enumerate(in_force.items()):
            first, left = len(arcs), np.array([scaled[arc, capacity] for capacity in capacities])
            for level, reduction in enumerate(reductions[arc][1:]):
                if (width := left[:, level] - left[:, level + 1]).any():
                    arcs.append(index)
                    columns.append(width)
                closed_by[arc, reduction] = range(first, len(arcs))
        self.slice_arc = ints(arcs)
        closes = [
            [
                i
                for arc in self._scenario.arcs_of(job)
                for i in closed_by.get((arc, job.reduction), ())
            ]
            for job in self._scenario.jobs
        ]
        widths = np.empty((self.regime.max() + 1, len(columns)))
        for index, column in enumerate(columns):
            widths[:, index] = column
        return widths, closes

    def _cut_time_into_slices(
        self, shared: dict[str, tuple[str, ...]], closes: list[list[int]]
    ) -> tuple[Floats, list[int]]:
        """Add them to `slice_arc` and `closes`. Gives each one's share of the time, and machine."""
        shares: list[float] = []
        machines: list[int] = []
        for machine, (name, duties) in enumerate(shared.items()):
            taken = [time_taken(job, name, duties) for job in self._scenario.jobs]
            levels, first = sorted({0.0, 1.0, *taken}), len(self.slice_arc) + len(shares)
            for slices, share in zip(closes, taken, strict=True):
                slices += range(first, first + levels.index(share))
            shares += (float(exact(high) - exact(low)) for low, high in pairwise(levels))
            machines += [machine] * (len(levels) - 1)
        place = {arc.name: index for index, arc in enumerate(self._scenario.arcs)}
        first_duties = ints(place[duties[0]] for duties in shared.values())
        self.slice_arc = np.append(self.slice_arc, first_duties[ints(machines)])
        return np.array(shares), machines

    def _machines(
        self,
        shared: dict[str, tuple[str, ...]],
        in_force: dict[str, list[float]],
        times: list[int],
        whole_time: float,
    ) -> Machines:
        names, carrying = tuple(shared), len(self.slice_arc) - len(times)
        duty_of, time_of = np.full((2, len(self.graph.tail)), -1)
        time_of[carrying : len(self.slice_arc)] = times
        usage = np.zeros(self.capacities.shape)
        for piece in range(carrying if shared else 0):
            arc = self._scenario.arcs[self.slice_arc[piece]]
            if arc.shared_machine in shared:
                duty_of[piece] = names.index(arc.shared_machine)
                rates = self.scaled(in_force[arc.name])
                usage[:, piece] = whole_time / np.where(rates > 0, rates, np.inf)
        return Machines(names, duty_of, time_of, usage, whole_time)

    def _rough_sizes(self) -> _Sizes:
        scenario, arcs = self._scenario, at_their_highest(self._scenario)
        most = 2.0 * widest_route(arcs, scenario.sources, scenario.sinks) * len(arcs)
        highest, every_arc = np.array([[float(arc.capacity) for arc in arcs]]), np.arange(len(arcs))
        graph, capacities = self._linked(every_arc, np.minimum(highest, most), most)
        steady = peak = float(solve_patterns(graph, capacities)[0][0])
        # A cut of the chain bounds the total, piles or no piles, and so what any pile ever handles.
        pile_ceiling = _HEADROOM * steady * self.horizon
        rates = [
            min(
                float(pile.capacity - pile.minimum),
                pile_ceiling,
                max(
                    sum(arc.capacity for arc in arcs if arc.head == pile.name),
                    sum(arc.capacity for arc in arcs if arc.tail == pile.name),
                ),
            )
            for pile in scenario.stockpiles
        ]
        if rates:
            most += sum(rates)
            graph, capacities = self._linked(every_arc, np.minimum(highest, most), most)
            capacities[0, -2 * len(rates) : -len(rates)] = rates
            peak = float(solve_patterns(graph, capacities)[0][0])
        ceiling = _HEADROOM * exact(peak) + exact(2 * sum(rates))
        return _Sizes(exact(peak), ceiling, exact(pile_ceiling), rates)

    def _linked(self, arcs: Ints, capacities: FloatTable, link: float) -> tuple[Graph, FloatTable]:
        """The graph of these arcs with the links and the piles' arcs, and all their capacities.

        Any further columns of `capacities` are the time of shared machines.
        """
        scenario, index = self._scenario, self.node_index
        piles = [index[pile.name] for pile in scenario.stockpiles]
        ends = [(index[scenario.arcs[i].tail], index[scenario.arcs[i].head]) for i in arcs]
        slices = capacities.shape[1]
        ends += [(SINK, SOURCE)] * (slices - len(arcs))
        ends += [(SOURCE, index[node]) for node in scenario.sources]
        ends += [(index[node], SINK) for node in scenario.sinks]
        table = np.zeros((len(capacities), len(ends) + 2 * len(piles)))
        table[:, :slices], table[:, slices : len(ends)] = capacities, link
        ends += [(SOURCE, node) for node in piles] + [(node, SINK) for node in piles]
        tail, head = (ints(column) for column in zip(*ends, strict=True))
        return build_graph(len(index) + 2, tail, head), table


def flow_data(scenario: Scenario) -> tuple[object, ...]:
    """All that a `Network` is made from. Windows, planned starts and rules are no part of it."""
    return (
        (
            scenario.arcs,
            scenario.sources,
            scenario.sinks,
            scenario.stockpiles,
            scenario.stock_readings,
        ),
        (scenario.horizon, scenario.calendar, scenario.capacity_changes, cost_amounts(scenario)),
        [(job.arcs, job.duration, job.reduction) for job in scenario.jobs],
    )


def _known_stock(scenario: Scenario) -> tuple[Ints, list[Fraction]]:
    """The stocktakes' periods, and all their expected and measured levels, from the opening."""
    taken, piles = stocktakes(scenario), 2 * scenario.stockpiles
    return ints(stocktake.period - 1 for stocktake in taken), [
        exact(level) - exact(pile.opening_stock)
        for stocktake in taken
        for level, pile in zip(stocktake.expected + stocktake.measured, piles, strict=True)
    ]


def _regimes(scenario: Scenario) -> tuple[Ints, dict[str, list[float]]]:
    """Each period's regime, and each arc's capacity in each regime, or its one capacity."""
    changed, regime = changed_capacities(scenario), np.zeros(scenario.horizon, np.int64)
    for arc, capacities in changed.items():  # each splits regimes, where its capacity is unusual
        unusual = np.flatnonzero(capacities != float(scenario.arc(arc).capacity))
        kinds = np.unique(capacities[unusual], return_inverse=True)[1]
        pairs = regime[unusual] * scenario.horizon + kinds
        regime[unusual] = regime.max() + 1 + np.unique(pairs, return_inverse=True)[1]
    _, examples, regime = np.unique(regime, return_index=True, return_inverse=True)
    return regime.astype(np.int64), {
        arc.name: changed[arc.name][examples].tolist() if arc.name in changed else [arc.capacity]
        for arc in scenario.arcs
    }


def time_taken(job: Job, machine: str, duties: tuple[str, ...]) -> float:
    """A job takes a machine's time if it names the machine, or closes all its duties."""
    closes_all = job.reduction == 1 and all(duty in job.arcs for duty in duties)
    return job.reduction if closes_all or machine in job.arcs else 0.0


def _reductions(scenario: Scenario) -> dict[str, list[float]]:
    """For each arc, its jobs' reductions from none to all."""
    reductions: dict[str, set[float]] = defaultdict(lambda: {0.0, 1.0})
    for job in scenario.jobs:
        for arc in scenario.arcs_of(job):
            reductions[arc].add(job.reduction)
    return {arc.name: sorted(reductions[arc.name]) for arc in scenario.arcs}


@kernel
def check_halt(halt: Flags) -> None:
    if halt[0]:
        raise OutOfTime


@kernel
def _mark_outages(
    table: FlagTable, first: int, starts: Ints, duration: Ints, job_first: Ints, job_slices: Ints
) -> None:
    for job in range(len(starts)):
        if starts[job] < 0:
            continue
        offset = starts[job] - first
        for row in range(max(0, offset), min(len(table), offset + duration[job])):
            for i in range(job_first[job], job_first[job + 1]):
                table[row, job_slices[i]] = True
