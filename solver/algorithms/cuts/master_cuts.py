"""The cuts of the paper's master: the Benders cuts found so far, and roundings of them for its LP.

Every row of a period reads theta + worth · closed <= limit, with `closed` binary. The period gets
its most violated row or, if all hold, a mixed-integer rounding (MIR) of the difference of two.
"""

import numpy as np

from solver.algorithms.core.outage_model import OutageModel
from solver.backends.interface import Row, make_row
from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints, ints
from solver.flow.network import Network
from solver.jit import Struct, inner_kernel, kernel

# Of a period's tightest rows, each of the first few is paired with each of these many.
_BASES, _PARTNERS = 3, 10
_LEAST_DEPTH = 1e-4  # of a cut, as a share of the period's peak
_NEGLIGIBLE = 1e-6  # a coefficient, likewise; and a distance from 0 or 1
_LEAST_FRACTION = 0.01  # nearer to a whole number, rounding gains little and is ill-conditioned


class KnownCuts(Struct):
    """The cuts of period t are those from first[t] to before first[t + 1]."""

    first: Ints
    crosses: FlagTable  # [slice, cut]
    # With shared machines, how much of each such slice counts. Else it is empty, and all does.
    weights: FloatTable


class BendersCutPool:
    """Holds each distinct cut for good, whether or not the LP has its row."""

    def __init__(self, network: Network) -> None:
        self._horizon, self._slices = network.horizon, len(network.graph.tail)
        self._periods: dict[Row, int] = {}
        self._crossing = bytearray()
        self._is_weighted = network.has_shared_machines
        self._known: KnownCuts | None = None

    def __len__(self) -> int:
        return len(self._periods)

    def add(self, row: Row, period: int, crossing: Flags | Floats) -> None:
        if row not in self._periods:
            self._periods[row], self._known = period, None
            self._crossing += crossing.tobytes()

    def by_period(self) -> KnownCuts:
        if self._known is None:
            periods = ints(self._periods.values())
            order = np.argsort(periods, kind="stable")
            kind = float if self._is_weighted else bool
            crossing = np.frombuffer(self._crossing, kind).reshape(len(self), self._slices)
            first = np.searchsorted(periods[order], np.arange(self._horizon + 1))
            table = np.ascontiguousarray(crossing[order].T)
            weights = table if self._is_weighted else np.zeros((0, 0))
            self._known = KnownCuts(first, table.astype(np.bool_, copy=False), weights)
        return self._known


class _Tightest(Struct):
    """Scratch for one period: its rows with the least slack, in that order."""

    cut: Ints  # -1 for the peak
    slack: Floats
    limit: Floats
    worth: FloatTable  # [row, slice]
    fractional: Ints  # slices
    knapsack: Floats  # for each slice


class MasterSeparator:
    """Cutting planes for the master's LP, from the pool's cuts alone. It solves no subproblem."""

    def __init__(self, outages: OutageModel, theta: range, pool: BendersCutPool) -> None:
        self._outages, self._theta, self._pool = outages, theta, pool
        outages.make_closures_binary()
        self._closable = outages.plus != outages.minus
        slices = outages.plus.shape[1]
        self._rows = _Tightest(
            np.zeros(_PARTNERS, np.int64),
            np.zeros(_PARTNERS),
            np.zeros(_PARTNERS),
            np.zeros((_PARTNERS, slices)),
            np.zeros(slices, np.int64),
            np.zeros(slices),
        )

    def __call__(self, values: Floats) -> list[Row]:
        """At most one row for each period, which this solution of the LP violates."""
        outages, network = self._outages, self._outages.network
        closed = values[outages.plus] - values[outages.minus]
        worth, limits = np.zeros(closed.shape), np.full(len(closed), np.inf)
        theta = values[self._theta.start : self._theta.stop]
        known, rows = self._pool.by_period(), self._rows
        capacities, regime, peaks = network.capacities, network.regime, network.peaks
        _separate(known, rows, capacities, regime, peaks, closed, theta, worth, limits)
        periods = np.flatnonzero(np.isfinite(limits)).tolist()
        return [self._row(period, worth[period], limits[period]) for period in periods]

    def _row(self, period: int, worth: Floats, limit: float) -> Row:
        outages, worth = self._outages, worth * self._closable[period]
        kept = np.abs(worth) > _NEGLIGIBLE * outages.network.peaks[period]
        limit -= np.minimum(worth[~kept], 0).sum()
        terms = outages.closure_terms(period, np.flatnonzero(kept), worth[kept])
        return make_row([(self._theta[period], 1.0), *terms], float(limit))


@kernel
def _separate(
    known: KnownCuts,
    rows: _Tightest,
    capacities: FloatTable,
    regime: Ints,
    peaks: Floats,
    closed: FloatTable,
    theta: Floats,
    worth: FloatTable,
    limits: Floats,
) -> None:
    """Write each period's cut, if it has one, into `worth` and `limits`."""
    for t in range(len(theta)):
        count = _find_tightest(known, rows, t, capacities[regime[t]], peaks[t], closed[t], theta[t])
        if rows.slack[0] < -_LEAST_DEPTH * peaks[t]:
            limits[t] = rows.limit[0]
            for arc in range(closed.shape[1]):
                worth[t, arc] = rows.worth[0, arc]
        else:
            limits[t] = _deepest_rounding(rows, count, closed[t], peaks[t], worth[t])


@inner_kernel
def _find_tightest(
    known: KnownCuts,
    rows: _Tightest,
    period: int,
    capacity: Floats,
    peak: float,
    closed: Floats,
    theta: float,
) -> int:
    """Fill `rows`, and return their number."""
    count, rows.cut[0], rows.slack[0] = 1, -1, peak - theta
    for cut in range(known.first[period], known.first[period + 1]):
        slack, place = -theta, count
        if len(known.weights):
            for arc in range(len(closed)):
                slack += known.weights[arc, cut] * capacity[arc] * (1 - closed[arc])
        else:
            for arc in range(len(closed)):
                slack += known.crosses[arc, cut] * capacity[arc] * (1 - closed[arc])
        while place and slack < rows.slack[place - 1]:
            if place < _PARTNERS:
                rows.cut[place], rows.slack[place] = rows.cut[place - 1], rows.slack[place - 1]
            place -= 1
        if place < _PARTNERS:
            rows.cut[place], rows.slack[place] = cut, slack
        count = min(count + 1, _PARTNERS)
    for row in range(count):
        cut = rows.cut[row]
        rows.limit[row] = peak if cut < 0 else 0.0
        for arc in range(len(closed)):
            rows.worth[row, arc] = capacity[arc] if cut >= 0 and known.crosses[arc, cut] else 0.0
            if cut >= 0 and len(known.weights):
                rows.worth[row, arc] *= known.weights[arc, cut]
            rows.limit[row] += rows.worth[row, arc]
    return count


@inner_kernel
def _deepest_rounding(
    rows: _Tightest, count: int, closed: Floats, peak: float, worth: Floats
) -> float:
    """Write the most violated MIR cut into `worth`. Returns its limit, or infinity for none."""
    fractional, deepest, limit = 0, _LEAST_DEPTH * peak, np.inf
    for arc in range(len(closed)):
        if _NEGLIGIBLE < closed[arc] < 1 - _NEGLIGIBLE:
            rows.fractional[fractional] = arc
            fractional += 1
    for base in range(min(count, _BASES) if fractional else 0):
        for partner in range(count):
            # knapsack · z <= side + the base's slack, where z is `closed` or 1 - `closed`.
            side = rows.limit[partner] - rows.limit[base]
            for arc in range(len(closed)):
                weight = rows.worth[partner, arc] - rows.worth[base, arc]
                rows.knapsack[arc] = -weight if closed[arc] > 0.5 else weight
                side -= weight if closed[arc] > 0.5 else 0.0
            for i in range(fractional):
                divisor = abs(rows.knapsack[rows.fractional[i]])
                if divisor <= _LEAST_DEPTH * peak:
                    continue
                rest = side - divisor * np.floor(side / divisor)
                if not _LEAST_FRACTION < rest / divisor < 1 - _LEAST_FRACTION:
                    continue
                depth = -_rounded(side, divisor, rest) - rows.slack[base]
                for k in range(fractional):
                    arc = rows.fractional[k]
                    z = min(closed[arc], 1 - closed[arc])
                    depth += z * _rounded(rows.knapsack[arc], divisor, rest)
                if depth > deepest:
                    deepest, limit = depth, rows.limit[base] + _rounded(side, divisor, rest)
                    for arc in range(len(closed)):
                        weight = _rounded(rows.knapsack[arc], divisor, rest)
                        limit -= weight if closed[arc] > 0.5 else 0.0
                        worth[arc] = -weight if closed[arc] > 0.5 else weight
                        worth[arc] += rows.worth[base, arc]
    return limit


@inner_kernel
def _rounded(amount: float, divisor: float, rest: float) -> float:
    """The MIR function, scaled so that the continuous slack keeps a coefficient of 1."""
    whole = np.floor(amount / divisor)
    return (divisor - rest) * whole + max(0.0, amount - whole * divisor - rest)
