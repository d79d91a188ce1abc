"""Flows of periods that no stockpile joins: each pattern of outages is solved only once."""

import numpy as np

from solver.flow.arrays import Flags, Floats, Ints, ints
from solver.flow.network import Network, check_halt
from solver.flow.preflow import solve_patterns

_MOST_REMEMBERED = 200_000
_CELLS_AT_ONCE = 2**20


class PatternFlows:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._regimes = network.regime.astype(np.int32).view(np.uint8).reshape(network.horizon, -1)
        self._known: dict[bytes, float] = {}

    def flows(self, closed: Flags) -> Floats:
        """The scaled flow in each period, given a row of closed slices for each."""
        if len(self._known) > _MOST_REMEMBERED:
            self._known = {}
        known = self._known  # another thread may replace the attribute meanwhile
        firsts, keys = self._stretches(closed)
        new = {key: row for key, row in zip(keys, firsts.tolist(), strict=True) if key not in known}
        known.update(zip(new, self.solve(closed, ints(new.values())), strict=True))
        return np.repeat([known[key] for key in keys], np.diff(firsts, append=len(closed)))

    def examples(self, closed: Flags) -> Ints:
        """One period for each pattern."""
        firsts, keys = self._stretches(closed)
        return ints(dict(zip(keys, firsts.tolist(), strict=True)).values())

    def solve(self, closed: Flags, periods: Ints) -> list[float]:
        network, size = self._network, max(1, _CELLS_AT_ONCE // closed.shape[1])
        flows: list[float] = []
        for some in (periods[first : first + size] for first in range(0, len(periods), size)):
            check_halt(network.halt)
            flows += solve_patterns(network.graph, network.left(closed[some], some))[0].tolist()
        return flows

    def _stretches(self, closed: Flags) -> tuple[Ints, list[bytes]]:
        """The first period of each stretch with one pattern, and that pattern."""
        packed = np.hstack((np.packbits(closed, axis=1), self._regimes))
        changes = np.ones(len(closed), np.bool_)
        changes[1:] = (packed[1:] != packed[:-1]).any(axis=1)
        firsts = np.flatnonzero(changes)
        return firsts, packed[firsts].view(f"V{packed.shape[1]}").ravel().tolist()
