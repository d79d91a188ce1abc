"""The master of one block of time as a MIP, over the jobs and cuts that matter in it."""

from collections.abc import Mapping, Sequence

import numpy as np

from solver.algorithms.annealing.pool import SLOTS, TIE, CutPool
from solver.algorithms.bounding.block import Block
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.outage_model import OutageModel
from solver.algorithms.core.run import Run
from solver.backends.interface import ONE, ZERO, Row
from solver.flow.arrays import Flags, Floats, Ints


class BlockModel:
    """Maximises minus the block's loss and multipliers. A job that is left out closes nothing."""

    def __init__(
        self, run: Run, relaxations: Sequence[Relaxation], block: Block, starts: Mapping[int, Ints]
    ) -> None:
        self._run, self._network, periods = run, run.problem.network, block.periods
        self.outages = OutageModel(run, 10 * len(periods), starts, periods)
        self.model, self.periods = self.outages.model, periods
        self.loss = self.model.add_columns(len(periods), objective=-1.0)
        self.model.upper[self.loss.start :] = self._network.peaks[periods].tolist()
        for row, prices in ((0, -block.left.stock_prices), (-1, block.right.stock_prices)):
            for column, price in zip(
                self.outages.stock[row].tolist(), prices.tolist(), strict=True
            ):
                self.model.objective[column] += price
        for job, values in block.dual.multipliers.items():
            kept = np.searchsorted(run.problem.starts[job], starts[job])
            self.outages.schedule.reward(job, -values[kept])
        sure = run.problem.always_closed[periods.start : periods.stop]
        self.outages.plus[sure], self.outages.minus[sure] = ONE, ZERO
        for relaxation in relaxations:
            self._add_cuts_of(relaxation)

    def _add_cuts_of(self, relaxation: Relaxation) -> None:
        grid, cuts, schedule = relaxation.grid, relaxation.cuts, self.outages.schedule
        periods = grid.borders[cuts.interval]
        inside = np.searchsorted(periods, (self.periods.start, self.periods.stop))
        for cut in self._run.deadline.watch(range(*inside)):
            period, terms = int(periods[cut]), slice(cuts.first[cut], cuts.first[cut + 1])
            row = [(self.loss[period - self.periods.start], -1.0)]
            jobs = grid.cells.job[cuts.cell[terms]].tolist()
            for job, slope in zip(jobs, cuts.slope[terms].tolist(), strict=True):
                row += schedule.running_terms(job, period, slope)
            for pile in range(len(self._network.piles.node)):
                row += self.outages.rise_terms(
                    period, pile, float(cuts.sink_piles[cut] >> pile & 1)
                )
            self.model.add_row(row, -float(cuts.constant[cut]))

    def add_minimum_cuts(self, pool: CutPool) -> None:
        """Add the pool's cuts, but for those that another in their lane always matches."""
        for row, period in enumerate(self._run.deadline.watch(self.periods)):
            plus, minus = self.outages.plus[row], self.outages.minus[row]
            sure, capacity = (plus == ONE) & (minus == ZERO), self._network.capacity_in(period)
            undecided = (plus != minus) & ~sure
            for lane in np.flatnonzero(pool.slots[period]).tolist():
                slots = np.flatnonzero(pool.slots[period, lane] >> np.arange(SLOTS) & 1)
                crossing = (pool.member[:, period] >> slots[:, None]) & 1 > 0
                base = self._network.peaks[period] - (crossing & ~sure) @ capacity
                taken = crossing[:, undecided] * capacity[undecided]
                binds = (base + taken.sum(axis=1) > TIE) | (pool.sink_piles[period, lane] > 0)
                for arcs in crossing[binds & _undominated(base, taken)]:
                    self.model.reserve.append(self.minimum_cut(period, np.flatnonzero(arcs)))

    def minimum_cut(self, period: int, arcs: Ints) -> Row:
        loss, peak = self.loss[period - self.periods.start], self._network.peaks[period]
        return self.outages.cut(period, arcs, [(loss, -1.0)], float(peak))


def _undominated(base: Floats, taken: Floats) -> Flags:
    """The cuts that, for some outages, show a loss greater than each other cut does."""
    lead = base[:, None] - base + np.maximum(0, taken[:, None] - taken).sum(axis=2)
    matched: Flags = lead <= TIE
    earlier = np.tri(len(base), k=-1, dtype=np.bool_)
    return np.count_nonzero(matched & (earlier | ~matched.T), axis=1) == 0
