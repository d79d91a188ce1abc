"""The deepest linear inequality under one period's loss, as a function of which jobs run.

Benders cuts see one minimum cut at a time. A fractional plan can spread outages thinly enough to
satisfy them all, and yet be no average of real plans with so little loss. Over a dozen jobs, the
loss can be tabulated for every subset, and a small LP finds the facet of its convex hull.
"""

import numpy as np

from solver.flow.arrays import Floats, Ints, inner_kernel, kernel

_MOST_PIVOTS = 80
_TOLERANCE = 1e-7


@inner_kernel
def _subset_sums(weights: Floats, base: float, sums: Floats) -> None:
    sums[0] = base
    for i in range(len(weights)):
        for subset in range(1 << i):
            sums[(1 << i) + subset] = sums[subset] + weights[i]


@inner_kernel
def tabulate_losses(
    base: Floats, taken: Floats, floor: float, table: Floats, low: Floats, high: Floats
) -> None:
    """table[z] = the most of `floor` and, over cuts c, base[c] + taken[c, i] for each i in z."""
    size = taken.shape[1]
    half = min(size, 7)
    for subset in range(1 << size):
        table[subset] = floor
    for cut in range(len(base)):
        _subset_sums(taken[cut, :half], 0.0, low)
        _subset_sums(taken[cut, half:], base[cut], high)
        for upper in range(1 << (size - half)):
            row, offset = table[upper << half : (upper + 1) << half], high[upper]
            if offset + low[len(row) - 1] > floor:
                for lower in range(len(row)):
                    row[lower] = max(row[lower], offset + low[lower])


@inner_kernel
def charge_overloads(table: Floats, crews: Ints, limits: Ints, charge: float) -> None:
    """Raise the subsets that overload a crew. No plan has them, so any value there is valid."""
    charged = 0
    for first, crew in enumerate(crews):
        if crew < 0 or charged >> first & 1:
            continue
        members = count = 0
        for i in range(first, len(crews)):
            members |= (crews[i] == crew) << i
            count += crews[i] == crew
        charged |= members
        for subset in range(1 << len(crews) if count > limits[crew] else 0):
            running, excess = subset & members, -limits[crew]
            while running:
                running &= running - 1
                excess += 1
            table[subset] += charge * max(0, excess)


@inner_kernel
def _lowest(table: Floats, slopes: Floats, low: Floats, high: Floats) -> tuple[float, int]:
    """The least of table[z] - the sum of slopes[i] for i in z, and the subset z that has it."""
    half = min(len(slopes), 7)
    _subset_sums(slopes[:half], 0.0, low)
    _subset_sums(slopes[half:], 0.0, high)
    least, best_upper = np.inf, 0
    for upper in range(1 << (len(slopes) - half)):
        row = table[upper << half : (upper + 1) << half]
        in_row = row[0]
        for lower in range(len(row)):
            value = row[lower] - low[lower]
            in_row = value if value < in_row else in_row
        if in_row - high[upper] < least:
            least, best_upper = in_row - high[upper], upper
    row, best_lower = table[best_upper << half : (best_upper + 1) << half], 0
    for lower in range(len(row)):
        if row[lower] - low[lower] < row[best_lower] - low[best_lower]:
            best_lower = lower
    return least, (best_upper << half) + best_lower


@kernel
def deepest_facet(table: Floats, point: Floats, low: Floats, high: Floats) -> tuple[float, Floats]:
    """A constant and slopes that lie under the table everywhere, and highest at `point`.

    The simplex method looks for the cheapest mix of subsets that averages to `point`, whose
    entries must descend. The constant comes from the table, so the result is valid regardless.
    """
    size = len(point)
    # The first basis is the chain of subsets {}, {0}, {0, 1}, ...; the last row sums the mix to 1.
    inverse, mix, cost = np.zeros((size + 1, size + 1)), np.empty(size + 1), np.empty(size + 1)
    for i in range(size + 1):
        inverse[i, i - 1] = 1.0
        if i < size:
            inverse[i, i] = -1.0
        mix[i] = (point[i - 1] if i else 1.0) - (point[i] if i < size else 0.0)
        cost[i] = table[(1 << i) - 1]
    duals, column = np.empty(size + 1), np.empty(size + 1)
    for _ in range(_MOST_PIVOTS):
        for j in range(size + 1):
            duals[j] = 0.0
            for i in range(size + 1):
                duals[j] += cost[i] * inverse[i, j]
        least, subset = _lowest(table, duals[:size], low, high)
        if least >= duals[size] - _TOLERANCE:
            break
        leaving, step = -1, np.inf
        for i in range(size + 1):
            column[i] = inverse[i, size]
            for j in range(size):
                column[i] += inverse[i, j] if subset >> j & 1 else 0.0
            if column[i] > _TOLERANCE and mix[i] / column[i] < step:
                leaving, step = i, mix[i] / column[i]
        if leaving < 0:
            break
        for j in range(size + 1):
            inverse[leaving, j] /= column[leaving]
        for i in range(size + 1):
            if i != leaving:
                mix[i] = max(0.0, mix[i] - step * column[i])
                for j in range(size + 1):
                    inverse[i, j] -= column[i] * inverse[leaving, j]
        mix[leaving], cost[leaving] = step, table[subset]
    slopes = duals[:size]
    for j in range(size):
        slopes[j] = slopes[j] if slopes[j] > _TOLERANCE else 0.0
    return _lowest(table, slopes, low, high)[0], slopes
