"""The Benders cuts found so far, as sets of slices."""

import numpy as np

from solver.backends.interface import Row
from solver.flow.arrays import Flags, FlagTable, Ints, ints
from solver.flow.network import Network
from solver.jit import Struct


class KnownCuts(Struct):
    """The cuts of period t are those from first[t] to before first[t + 1]."""

    first: Ints
    crosses: FlagTable  # [slice, cut]


class BendersCutPool:
    """Holds each distinct cut for good, whether or not the LP has its row."""

    def __init__(self, network: Network) -> None:
        self._horizon, self._slices = network.horizon, len(network.graph.tail)
        self._periods: dict[Row, int] = {}
        self._crossing = bytearray()
        self._known: KnownCuts | None = None

    def __len__(self) -> int:
        return len(self._periods)

    def add(self, row: Row, period: int, crossing: Flags) -> None:
        if row not in self._periods:
            self._periods[row], self._known = period, None
            self._crossing += crossing.tobytes()

    def by_period(self) -> KnownCuts:
        if self._known is None:
            periods = ints(self._periods.values())
            order = np.argsort(periods, kind="stable")
            crossing = np.frombuffer(self._crossing, np.bool_).reshape(len(self), self._slices)
            first = np.searchsorted(periods[order], np.arange(self._horizon + 1))
            self._known = KnownCuts(first, np.ascontiguousarray(crossing[order].T))
        return self._known
