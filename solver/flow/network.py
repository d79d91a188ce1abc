"""A scenario's network as arrays, in which every outage simply closes some parallel slices."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

import numpy as np

from solver.flow.arrays import Flags, FlagTable, Floats, Ints, flatten, ints
from solver.flow.preflow import SINK, SOURCE, Graph, build_graph, solve_patterns
from solver.jit import kernel
from solver.model import Scenario
from solver.model.routes import widest_route

# Capacity beyond this multiple of the greatest flow changes no flow, and only harms precision.
_HEADROOM = 10
# Flows are scaled to stay below 2**this, where MIP solvers' absolute tolerances work well.
_PEAK_BITS = 14
# With more steps than this in the greatest flow, totals would no longer be exact in a float.
_MOST_STEPS = 10**12


class Network:
    """Each arc is cut into parallel slices, one for each reduction that its jobs have.

    A job closes the slices up to its own reduction, so where jobs overlap the largest applies.
    `graph` has the slices first, then a link from one source or to one sink for each real one.
    Capacities are in scaled units, in which every flow is a multiple of `step` (0 if none is).
    """

    def __init__(self, scenario: Scenario) -> None:
        self.node_index = {node: i for i, node in enumerate(scenario.nodes, start=SINK + 1)}
        self._scenario = scenario
        rough_peak = _exact(self._rough_peak())
        levels = _capacity_levels(scenario)
        ceiling, step = _ceiling_and_step(levels, rough_peak)
        self._unit, self.step = _unit_and_step(rough_peak, step)

        arcs: list[int] = []
        widths: list[float] = []
        slices_closed: dict[tuple[str, float], range] = {}
        for index, arc in enumerate(scenario.arcs):
            first = len(arcs)
            for (_, above), (reduction, below) in pairwise(levels[arc.name]):
                if width := min(above, ceiling) - min(below, ceiling):
                    arcs.append(index)
                    widths.append(float(width / self._unit))
                slices_closed[arc.name, reduction] = range(first, len(arcs))
        self.slice_arc = ints(arcs)
        self.graph = self._linked_graph(self.slice_arc, widths, float(ceiling / self._unit))
        self.job_first, self.job_slices = flatten(
            [
                [i for arc in job.arcs for i in slices_closed.get((arc, job.reduction), ())]
                for job in scenario.jobs
            ]
        )
        self.duration = ints(job.duration for job in scenario.jobs)
        self.horizon = scenario.horizon
        self.peak = _open_flow(self.graph)

    def to_user(self, scaled: Floats | float) -> Floats:
        """Scaled flows in the scenario's own unit. Dividing last keeps 3 × 1/10 at 0.3."""
        return np.asarray(scaled) * float(self._unit.numerator) / float(self._unit.denominator)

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

    def crossing(self, source_side: Flags) -> Flags:
        """Which slices leave the source side of a cut, or of each of several."""
        return source_side[..., self.graph.tail] & ~source_side[..., self.graph.head]

    def _rough_peak(self) -> float:
        scenario = self._scenario
        widest = widest_route(scenario.arcs, scenario.sources, scenario.sinks)
        most = 2.0 * widest * len(scenario.arcs)
        capacities = [min(float(arc.capacity), most) for arc in scenario.arcs]
        return _open_flow(self._linked_graph(np.arange(len(capacities)), capacities, most))

    def _linked_graph(self, arcs: Ints, capacities: list[float], link: float) -> Graph:
        scenario, index = self._scenario, self.node_index
        ends = [(index[scenario.arcs[i].tail], index[scenario.arcs[i].head]) for i in arcs]
        ends += [(SOURCE, index[node]) for node in scenario.sources]
        ends += [(index[node], SINK) for node in scenario.sinks]
        tail, head = (ints(column) for column in zip(*ends, strict=True))
        capacity = np.array(capacities + [link] * (len(ends) - len(arcs)), np.float64)
        return build_graph(len(index) + 2, tail, head, capacity)


_Levels = dict[str, list[tuple[float, Fraction]]]


def _exact(number: float) -> Fraction:
    """The decimal that the user wrote: 1/10 for 0.1, not the float nearest to it."""
    return Fraction(repr(float(number)))


def _capacity_levels(scenario: Scenario) -> _Levels:
    """For each arc, its reductions from none to all, with the capacity left at each."""
    reductions: dict[str, set[float]] = defaultdict(lambda: {0.0, 1.0})
    for job in scenario.jobs:
        for arc in job.arcs:
            reductions[arc].add(job.reduction)
    return {
        arc.name: [
            (r, _exact(arc.capacity) * (1 - _exact(r))) for r in sorted(reductions[arc.name])
        ]
        for arc in scenario.arcs
    }


def _ceiling_and_step(levels: _Levels, peak: Fraction) -> tuple[Fraction, Fraction]:
    """A capacity that is as good as unlimited, and the greatest common divisor of those below."""
    ceiling = _HEADROOM * peak
    values = {left for pairs in levels.values() for _, left in pairs if 0 < left <= ceiling}
    if not values:
        return Fraction(1), Fraction(1)
    denominator = math.lcm(*(value.denominator for value in values))
    step = Fraction(math.gcd(*(int(value * denominator) for value in values)), denominator)
    return math.ceil(ceiling / step) * step, step


def _unit_and_step(peak: Fraction, step: Fraction) -> tuple[Fraction, float]:
    """The scaled unit in the user's terms, and the step between flows in scaled units."""
    if peak > _MOST_STEPS * step:
        return Fraction(2) ** (math.ceil(math.log2(peak)) - _PEAK_BITS), 0.0
    halvings = max(0, int(peak / step).bit_length() - _PEAK_BITS)
    return step * 2**halvings, 2.0**-halvings


def _open_flow(graph: Graph) -> float:
    flows, _ = solve_patterns(graph, np.zeros((1, len(graph.tail)), np.bool_))
    return float(flows[0])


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
