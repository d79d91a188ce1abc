"""The chain as a linear program, which it takes to share a machine's time among its duties.

As in the time-expanded network, there is a copy of the chain for each *row*: some periods with
equal capacities. Only this module talks to HiGHS.
"""

from typing import Any

import highspy
import numpy as np

from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints, offsets
from solver.flow.expanded import lay_out
from solver.flow.network import Network, check_halt
from solver.flow.preflow import SINK
from solver.model import InputError

NO_WORTH = 1e-9  # of a unit of flow, in units that reach the sinks
_ENDS = SINK + 1  # the source and the sink, which have no balance to keep
_OPTIONS = {
    "output_flag": False,
    "dual_feasibility_tolerance": NO_WORTH,
    "simplex_dual_edge_weight_strategy": 1,  # Devex; steepest edge took a quarter longer
}
_AN_INNER_POINT = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}


class Unsolved(InputError):
    """HiGHS found no optimum. There always is one, so the numbers must be beyond its precision."""


class FlowProgram:
    """Maximises the sum of `gain` × columns. Change its tables at will, and then `solve`.

    A row's columns are the flow on each arc, then how far each pile ends `above` some level, and
    then how far `below`. A row that is `joined` hands that stock to the next. A row's constraints
    are the balance of each node, and then the time of each shared machine.
    """

    def __init__(self, network: Network, regime: Ints, length: Ints, joined: Flags) -> None:
        self.network, self.regime, self.length = network, regime, length.astype(float)
        layout, machines, piles = lay_out(network), network.machines, len(network.piles.node)
        self._node_of, self._nodes = layout.node_of, len(layout.first) - 1 - _ENDS
        self._carrying = np.flatnonzero(layout.arc_of >= 0)
        self._times = np.flatnonzero(machines.time_of >= 0)
        # One slice stands for each arc that can carry anything.
        self.arcs, firsts, self._column = np.unique(
            network.slice_arc[self._carrying], return_index=True, return_inverse=True
        )
        self._pieces, arcs = self._carrying[firsts], len(self.arcs)
        self._tail = layout.node_of[network.graph.tail[self._pieces]]
        self._head = layout.node_of[network.graph.head[self._pieces]]
        self.machine_of = machines.duty_of[self._pieces]
        self._pile_nodes = layout.node_of[network.piles.node] - _ENDS
        self.above, self.below = slice(arcs, arcs + piles), slice(arcs + piles, arcs + 2 * piles)
        self.piles, self.delivers = slice(arcs, self.below.stop), self._head == SINK
        self.times = slice(self._nodes, self._nodes + len(machines.names))
        self.gain, self.lower, self.upper = np.zeros((3, len(regime), self.below.stop))
        self.least, self.most = np.zeros((2, len(regime), self.times.stop))
        self.gain[:, :arcs], self.least[:, self.times] = self.delivers, -np.inf
        self.matrix = self._entries(joined)
        self._highs: Any = None
        self._loaded: list[FloatTable] = []

    def open(self, left: FloatTable, rows: Ints | slice = slice(None)) -> None:
        """Give these rows what is `left` of each slice in a period."""
        widths = np.zeros((len(self.arcs), len(left)))
        times = np.zeros((len(self.network.machines.names), len(left)))
        np.add.at(widths, self._column, left.T[self._carrying])
        np.add.at(times, self.network.machines.time_of[self._times], left.T[self._times])
        self.upper[rows, : len(self.arcs)] = (widths * self.length[rows]).T
        self.most[rows, self.times] = (times * self.length[rows]).T

    def supply(self, stock: FloatTable) -> None:
        """Hand each pile so much in each row, or take it if that is negative."""
        self.least[:, self._pile_nodes] = self.most[:, self._pile_nodes] = -stock

    def solve(self, **options: object) -> float:
        """The optimum. After the first time, it starts from the last one's basis."""
        check_halt(self.network.halt)
        tables = [self.gain, self.lower, self.upper, self.least, self.most]
        if self._highs is None:
            self._load()
        else:
            self._update(tables)
        self._loaded, highs = [table.copy() for table in tables], self._highs
        for name, value in options.items():
            highs.setOptionValue(name, value)
        solved = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty
        highs.run()
        if highs.getModelStatus() not in solved:
            # Once more from nothing. HiGHS also refuses one thread if the caller's own has several.
            highs.clearSolver()
            highs.setOptionValue("threads", 0)
            highs.setOptionValue("presolve", "off")
            highs.run()
        if highs.getModelStatus() not in solved:
            raise Unsolved(
                "the flow through the shared machines could not be worked out, as the capacities "
                "and stockpiles differ too much in size: check their units"
            )
        return 0.0 - highs.getObjectiveValue()

    def flows_and_stock(self) -> tuple[FloatTable, FloatTable]:
        """By row: what each arc carries in all, and how far each pile ends above its level."""
        values = self._table("col_value", self.gain)
        return values[:, : len(self.arcs)], values[:, self.above] - values[:, self.below]

    def gained(self, flows: FloatTable, stock: FloatTable) -> Floats:
        """Each row's part of the optimum."""
        return (self.gain * np.hstack((flows, stock.clip(0), (-stock).clip(0)))).sum(axis=1)

    def worth(self) -> FloatTable:
        """[row, node of the network]: what one more unit there would add. These are the duals."""
        worth = np.zeros((len(self.length), _ENDS + self._nodes))
        worth[:, SINK], worth[:, _ENDS:] = 1.0, self._table("row_dual", self.most)[:, : self._nodes]
        return worth[:, self._node_of]

    def prices(self) -> tuple[FloatTable, FloatTable]:
        """What one more unit of each column would add, and of each machine's time."""
        times = self._table("row_dual", self.most)[:, self.times]
        return -self._table("col_dual", self.gain), -times

    def limiting_slices(self, columns: FloatTable, times: FloatTable) -> FlagTable:
        """[row, slice]: whether it has one of these `prices`. Opening others would gain nothing."""
        time_of = self.network.machines.time_of
        limiting = np.zeros((len(columns), len(time_of)), np.bool_)
        limiting[:, self._carrying] = columns[:, self._column] > NO_WORTH
        limiting[:, self._times] = times[:, time_of[self._times]] > NO_WORTH
        return limiting

    def keep_optimal(self, columns: FloatTable, times: FloatTable) -> None:
        """Allow only the optima that have these `prices`, so that another aim can choose one."""
        self.lower = np.where(
            (columns > NO_WORTH) & np.isfinite(self.upper), self.upper, self.lower
        )
        self.upper = np.where(columns < -NO_WORTH, self.lower, self.upper)
        self.least[:, self.times] = np.where(times > NO_WORTH, self.most[:, self.times], -np.inf)
        self.gain[:] = 0.0

    def always_full(self) -> tuple[FlagTable, FlagTable]:
        """The arcs and the machines that are open, and full in every optimum, in each row.

        An interior-point method ends inside the optimal face, where only those have a price.
        """
        try:
            self.solve(**_AN_INNER_POINT)
        except Unsolved:  # a corner's prices still show most of them
            self.solve(solver="simplex")
        (columns, times), arcs = self.prices(), slice(len(self.arcs))
        size = self.network.machines.whole_time * self.length[:, None]
        width, time = self.upper[:, arcs], self.most[:, self.times]
        spare, idle = (
            width - self.flows_and_stock()[0],
            time - self._table("row_value", self.most)[:, self.times],
        )
        return (width > 0) & (columns[:, arcs] * size > spare), (time > 0) & (times * size > idle)

    def basis(self) -> object:
        return self._highs.getBasis()

    def start_from(self, basis: object) -> None:
        self._highs.setBasis(basis)

    def _table(self, name: str, like: FloatTable) -> FloatTable:
        if not self.gain.size:
            return np.zeros(like.shape)
        return np.array(getattr(self._highs.getSolution(), name)).reshape(like.shape)

    def _entries(self, joined: Flags) -> tuple[Ints, Ints, Floats]:
        """The matrix by columns. Each leaves a node, may reach one, and may take some time."""
        (rows, columns), height, arcs = self.gain.shape, self.times.stop, len(self.arcs)
        place, value = np.zeros((columns, 3), np.int64), np.zeros((rows, columns, 3))
        piles = np.tile(self._pile_nodes, 2)
        place[:, 0] = np.append(self._tail - _ENDS, piles)
        place[:, 1] = np.append(self._head - _ENDS, piles + height)
        place[:arcs, 2] = self._nodes + self.machine_of
        value[:, :, :2] = (place[:, :2] >= 0) * np.array([-1.0, 1.0])
        value[:, :arcs, 2] = self.network.machines.usage[:, self._pieces][self.regime]
        value[:, arcs:, 1] *= joined[:, None]
        value[:, self.below] *= -1
        used = value != 0
        index = (place + height * np.arange(rows)[:, None, None])[used]
        return offsets(used.sum(axis=2).ravel())[:-1], index, value[used]

    def _load(self) -> None:
        first, index, value = self.matrix
        self._highs = highspy.Highs()
        highs: Any = self._highs
        for name, option in {**_OPTIONS, "threads": 1}.items():
            highs.setOptionValue(name, option)
        highs.passModel(
            *(self.gain.size, self.most.size, len(value)),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(t.ravel() for t in (-self.gain, self.lower, self.upper, self.least, self.most)),
            *(first.astype(np.int32), index.astype(np.int32), value),
            np.zeros(self.gain.size, np.int32),
        )

    def _update(self, tables: list[FloatTable]) -> None:
        gain, lower, upper, least, most = (table.ravel() for table in tables)
        new = [(now != was).ravel() for now, was in zip(tables, self._loaded, strict=True)]
        gains, columns, rows = (
            np.flatnonzero(flags).astype(np.int32)
            for flags in (new[0], new[1] | new[2], new[3] | new[4])
        )
        self._highs.changeColsCost(len(gains), gains, -gain[gains])
        self._highs.changeColsBounds(len(columns), columns, lower[columns], upper[columns])
        self._highs.changeRowsBounds(len(rows), rows, least[rows], most[rows])


def through_time(
    network: Network, edges: Ints, closed: FlagTable, level: FloatTable | None = None
) -> FlowProgram:
    """The program whose optimum is a plan's total, given the closed slices of each row.

    Stock that a row hands on is counted from `level`, or else from the opening stock.
    """
    (joined, supply), piles = network.stocktakes.by_row(edges), network.piles
    level = np.zeros(supply.shape) if level is None else level
    program = FlowProgram(network, network.regime[edges[:-1]], np.diff(edges), joined)
    program.open(network.left(closed, edges[:-1]))
    program.supply(supply + np.roll(level, 1, axis=0) - level)
    # Measured stock may be more than can be shipped, or less than can be made up.
    at_an_end = np.inf if len(network.stocktakes.period) else 0.0
    spare = np.hstack((piles.room - level, piles.reserve + level))
    program.upper[:, program.piles] = np.where(joined[:, None], spare, at_an_end)
    program.gain[~joined, program.below] = -1.0
    return program


def single_periods(
    network: Network, regime: Ints, closed: FlagTable, pile_worth: FloatTable | None
) -> tuple[Floats, FlagTable]:
    """For each pattern, the most that one period can be worth, and its `limiting_slices`.

    A pile takes or gives any amount, at its `pile_worth`. With None, no pile does.
    """
    once = np.ones(len(regime), np.int64)
    program = FlowProgram(network, regime, once, once < 0)
    program.open(np.where(closed, 0.0, network.capacities[regime]))
    if pile_worth is not None:
        program.upper[:, program.piles] = np.inf
        program.gain[:, program.piles] = np.hstack((pile_worth, -pile_worth))
    program.solve()
    return program.gained(*program.flows_and_stock()), program.limiting_slices(*program.prices())
