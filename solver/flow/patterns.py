"""Flows of periods that no stockpile joins: each pattern of outages is solved only once."""

import numpy as np

from solver.flow.arrays import Flags, Floats
from solver.flow.network import Network
from solver.flow.preflow import solve_patterns

_MOST_REMEMBERED = 200_000
_CELLS_AT_ONCE = 2**22


class PatternFlows:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._regimes = network.regime.astype(np.int32).view(np.uint8).reshape(network.horizon, -1)
        self._known: dict[bytes, float] = {}

    def flows(self, closed: Flags) -> Floats:
        """The scaled flow in each period, given a row of closed slices for each."""
        network = self._network
        packed = np.hstack((np.packbits(closed, axis=1), self._regimes))
        changes = np.ones(len(closed), np.bool_)
        changes[1:] = (packed[1:] != packed[:-1]).any(axis=1)
        rows = np.flatnonzero(changes)
        keys = packed[rows].view(f"V{packed.shape[1]}").ravel().tolist()
        if len(self._known) > _MOST_REMEMBERED:
            self._known = {}
        known = self._known  # another thread may replace the attribute meanwhile
        new = {key: row for key, row in zip(keys, rows.tolist(), strict=True) if key not in known}
        unsolved, flows = np.array(list(new.values())), []
        size = max(1, _CELLS_AT_ONCE // closed.shape[1])
        for periods in (unsolved[first : first + size] for first in range(0, len(new), size)):
            capacities = network.left(closed[periods], periods)
            flows += solve_patterns(network.graph, capacities)[0].tolist()
        known.update(zip(new, flows, strict=True))
        return np.array([known[key] for key in keys])[np.cumsum(changes) - 1]
