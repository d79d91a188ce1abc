"""Stock in the relaxation: keeping it within its limits, and what it can gain at given prices."""

import numpy as np

from solver.flow.arrays import Floats, FloatTable, Ints, IntTable
from solver.flow.network import Piles
from solver.jit import Struct, inner_kernel

_UPPER = 0


class Funnel(Struct):
    """Scratch for `project_rises`. Each has a row for the upper limit and one for the lower."""

    limits: FloatTable  # on the string, at each border between intervals
    chains: IntTable  # the borders at which the string may yet bend round that limit
    ends: IntTable  # the part of each chain that is in use


def new_funnel(horizon: int) -> Funnel:
    chains = np.zeros((2, horizon + 1), np.int64)
    return Funnel(np.zeros((2, horizon + 1)), chains, np.zeros((2, 2), np.int64))


@inner_kernel
def project_rises(
    rises: Floats, room: float, reserve: float, funnel: Funnel, shift: Floats
) -> None:
    """Find the least `shift` to the rises that keeps the stock within limits and ends it at 0.

    The shift's running sum is a taut string between two limits, found by the funnel algorithm.
    """
    limits, chains, ends, horizon = funnel.limits, funnel.chains, funnel.ends, len(rises)
    stock, apex, height = 0.0, 0, 0.0
    ends[0, 0] = ends[0, 1] = ends[1, 0] = ends[1, 1] = 0
    for border in range(1, horizon + 1):
        stock += rises[border - 1]
        for side in range(2 if border < horizon else 1):
            sign, other = 1 - 2 * side, 1 - side
            limit = ((-reserve if side else room) if border < horizon else 0.0) - stock
            limits[side, border] = limit
            while ends[side, 1] > ends[side, 0]:
                last, base, level = chains[side, ends[side, 1] - 1], apex, height
                if ends[side, 1] - 1 > ends[side, 0]:
                    base = chains[side, ends[side, 1] - 2]
                    level = limits[side, base]
                lead = (limit - level) * (last - base) - (limits[side, last] - level) * (
                    border - base
                )
                if sign * lead > 0:
                    break
                ends[side, 1] -= 1
            while ends[side, 1] == ends[side, 0] and ends[other, 1] > ends[other, 0]:
                bend = chains[other, ends[other, 0]]
                slope = (limits[other, bend] - height) / (bend - apex)
                if bend == border or sign * (limit - height - slope * (border - apex)) >= 0:
                    break
                for period in range(apex, bend):
                    shift[period] = slope
                apex, height = bend, limits[other, bend]
                ends[other, 0] += 1
            chains[side, ends[side, 1]] = border
            ends[side, 1] += 1
    for bend in chains[_UPPER, ends[_UPPER, 0] : ends[_UPPER, 1]]:
        for period in range(apex, bend):
            shift[period] = (limits[_UPPER, bend] - height) / (bend - apex)
        apex, height = bend, limits[_UPPER, bend]


def least_stock_cost(piles: Piles, charges: FloatTable, prices: FloatTable, lengths: Ints) -> float:
    """A lower bound on the sum of charges × rises, with a row for each pile, for any `prices`.

    The prices have a column more at either end: what stock is bought for before the first interval,
    and sold for after the last.
    """
    falls = -np.diff(prices, axis=1)
    holding = np.minimum(falls * piles.room[:, None], -falls * piles.reserve[:, None])
    return float(holding.sum() - np.abs(charges - prices[:, 1:-1]) @ lengths @ piles.rate)
