"""The master of one block of time as a MIP, over the jobs and cuts that matter in it."""

from collections.abc import Iterable, Mapping

import numpy as np

from solver.algorithms.annealing.pool import TIE, CutPool
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.outage_model import OutageModel
from solver.algorithms.core.run import Run
from solver.backends.interface import ONE, ZERO, Row, make_row
from solver.flow.arrays import Flags, Floats, Ints


class BlockModel:
    """Maximises minus the block's loss and multipliers. A job that is left out closes nothing."""

    def __init__(
        self,
        run: Run,
        relaxation: Relaxation,
        periods: range,
        starts: Mapping[int, Ints],
        multipliers: Mapping[int, Floats],
    ) -> None:
        self._run, self._relaxation, self._network = run, relaxation, run.problem.network
        self.outages = OutageModel(run, 10 * len(periods), starts, periods)
        self.model, self.periods = self.outages.model, periods
        self.loss = self.model.add_columns(len(periods), self._network.peak, -1.0)
        for job, values in multipliers.items():
            kept = np.searchsorted(run.problem.starts[job], starts[job])
            self.outages.schedule.reward(job, -values[kept])
        sure = relaxation.cells.always_closed[periods.start : periods.stop]
        self.outages.plus[sure], self.outages.minus[sure] = ONE, ZERO
        self._add_relaxation_cuts()

    def _add_relaxation_cuts(self) -> None:
        relaxation, schedule = self._relaxation, self.outages.schedule
        cuts, cut_first = relaxation.cuts, relaxation.saddle.cut_first
        for cut in self._run.deadline.watch(
            range(cut_first[self.periods.start], cut_first[self.periods.stop])
        ):
            period, terms = int(cuts.period[cut]), slice(cuts.first[cut], cuts.first[cut + 1])
            row = [(self.loss[period - self.periods.start], -1.0)]
            for job, slope in zip(
                relaxation.cells.job[cuts.cell[terms]].tolist(),
                cuts.slope[terms].tolist(),
                strict=True,
            ):
                row += schedule.running_terms(job, period, slope)
            self.model.add_row(row, -float(cuts.constant[cut]))

    def add_minimum_cuts(self, pool: CutPool) -> None:
        """Add the pool's cuts, but for those that another always matches."""
        capacity = self._network.graph.capacity
        for row, period in enumerate(self._run.deadline.watch(self.periods)):
            plus, minus = self.outages.plus[row], self.outages.minus[row]
            sure = (plus == ONE) & (minus == ZERO)
            undecided = (plus != minus) & ~sure
            crossing = (pool.member[:, period] >> np.arange(pool.filled[period])[:, None]) & 1 > 0
            base = self._network.peak - (crossing & ~sure) @ capacity
            for cut in _undominated(base, crossing[:, undecided] * capacity[undecided]):
                self.model.reserve.append(self.minimum_cut(period, np.flatnonzero(crossing[cut])))

    def minimum_cut(self, period: int, arcs: Ints) -> Row:
        terms = [
            (self.loss[period - self.periods.start], -1.0),
            *self.outages.closure_terms(period, arcs),
        ]
        return make_row(terms, float(self._network.graph.capacity[arcs].sum()) - self._network.peak)


def _undominated(base: Floats, taken: Floats) -> Iterable[int]:
    """The cuts that, for some outages, show a loss greater than each other cut does."""
    lead = base[:, None] - base + np.maximum(0, taken[:, None] - taken).sum(axis=2)
    matched: Flags = lead <= TIE
    earlier = np.tri(len(base), k=-1, dtype=np.bool_)
    dominated = (matched & (earlier | ~matched.T)).any(axis=1)
    return np.flatnonzero(~dominated & (base + taken.sum(axis=1) > TIE)).tolist()
