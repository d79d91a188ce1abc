"""What stock readings mean for the rows of a time-expanded network."""

from typing import NamedTuple

import numpy as np

from solver.flow.arrays import Flags, FloatTable, Ints


class Stocktakes(NamedTuple):
    """The moments at which stock was measured, with levels counted from the opening stock."""

    period: Ints  # that begins then, ascending
    expected: FloatTable  # [stocktake, pile]: what the time before must end with
    measured: FloatTable  # and what the time from then on begins with

    def by_row(self, edges: Ints) -> tuple[Flags, FloatTable]:
        """For the rows between these edges: which hand their stock on, and what each pile is given.

        It is given what was measured as the row begins, less what is due as the row ends.
        """
        joined = ~np.isin(edges[1:], [*self.period, edges[-1]])
        given = self._at(edges[:-1], self.measured)
        given[~joined] -= self.due(edges)[~joined]  # zeros that are never written take no memory
        return joined, given

    def due(self, edges: Ints) -> FloatTable:
        """[row, pile]: the stock that the row must end with, if it does not hand that on."""
        return self._at(edges[1:], self.expected)

    def beginnings(self, edges: Ints, ends: FloatTable) -> FloatTable:
        """[row, pile]: the stock as each row begins, given that as each ends."""
        handed_on = np.roll(ends * self.by_row(edges)[0][:, None], 1, axis=0)
        return handed_on + self._at(edges[:-1], self.measured)

    def last_measured(self, periods: Ints) -> FloatTable:
        """[period, pile]: the last known level as that period begins."""
        known = np.vstack((np.zeros(self.measured.shape[1]), self.measured))
        return known[np.searchsorted(self.period, periods, "right")]

    def _at(self, periods: Ints, levels: FloatTable) -> FloatTable:
        table = np.zeros((len(periods), levels.shape[1]))
        taken = np.isin(self.period, periods)
        table[np.searchsorted(periods, self.period[taken])] = levels[taken]
        return table
