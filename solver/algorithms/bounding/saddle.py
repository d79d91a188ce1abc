"""The relaxed master as a game, solved by the primal-dual hybrid gradient method (PDHG).

One player spreads each job over its starts; the other weighs each period's cuts and, under a cap on
moves, sets a toll on each move. Any weights and toll give a valid bound, worked out exactly, so the
method need not converge, and it scales to a year of hours, where the simplex method does not.
"""

from typing import NamedTuple

import numpy as np

from solver.algorithms.bounding.cuts import Cuts
from solver.flow.arrays import Floats, Ints, inner_kernel


class Game(NamedTuple):
    jobs: Ints  # those that some cut mentions
    duration: Ints
    start_first: Ints
    start_cell: Ints  # for each allowed start, the first cell that it occupies
    cell_first: Ints
    cuts: Cuts  # in order of period
    cut_first: Ints  # of each period
    stay: Ints  # each job's current start, among all allowed starts; -1 if it is not allowed
    max_moves: int
    job_step: Floats
    period_step: Floats
    toll_step: float  # 0 with no cap
    cell_values: Floats  # scratch
    start_values: Floats  # scratch


class Point(NamedTuple):
    shares: Floats  # of each allowed start; a job's add up to 1
    weights: Floats  # of each cut; a period's add up to 1
    toll: Floats  # one number, never negative

    def copy(self) -> "Point":
        return Point(self.shares.copy(), self.weights.copy(), self.toll.copy())


@inner_kernel
def _project(values: Floats, first: int, end: int) -> None:
    """Move values[first:end] to the nearest point that is not negative and adds up to 1."""
    top = values[first]
    for i in range(first, end):
        top = max(top, values[i])
    threshold, count = top - 1.0, 0
    while True:
        total, above = 0.0, 0
        for i in range(first, end):
            total += values[i] if values[i] > threshold else 0.0
            above += values[i] > threshold
        threshold = max(threshold, (total - 1.0) / above)
        if above == count or above == 1:
            break
        count = above
    for i in range(first, end):
        values[i] = max(0.0, values[i] - threshold)


@inner_kernel
def spread_over_cells(game: Game, jobs: Ints, shares: Floats, running: Floats) -> None:
    """How much of each cell runs."""
    for job in jobs:
        first, end, duration = game.cell_first[job], game.cell_first[job + 1], game.duration[job]
        for cell in range(first, end):
            running[cell] = 0.0
        for i in range(game.start_first[job], game.start_first[job + 1]):
            running[game.start_cell[i]] = shares[i]
        so_far = 0.0
        for cell in range(first, end):
            so_far += running[cell]
            running[cell] = so_far
        for cell in range(end - 1, first + duration - 1, -1):
            running[cell] -= running[cell - duration]


@inner_kernel
def price_cells(game: Game, weights: Floats, prices: Floats) -> None:
    cuts = game.cuts
    for job in game.jobs:
        for cell in range(game.cell_first[job], game.cell_first[job + 1]):
            prices[cell] = 0.0
    for cut in range(len(weights)):
        if weights[cut] != 0:
            for term in range(cuts.first[cut], cuts.first[cut + 1]):
                prices[cuts.cell[term]] += weights[cut] * cuts.slope[term]


@inner_kernel
def price_starts(game: Game, point: Point, prices: Floats) -> float:
    """What each start costs at this point, and the least loss that any plan can have."""
    later, weights, toll = game.cell_values, point.weights, point.toll[0]
    price_cells(game, weights, later)
    loss = -toll * game.max_moves
    for cut in range(len(weights)):
        loss += weights[cut] * game.cuts.constant[cut]
    for job in game.jobs:
        end, duration, so_far = game.cell_first[job + 1], game.duration[job], 0.0
        for cell in range(end - 1, game.cell_first[job] - 1, -1):
            so_far += later[cell]
            later[cell] = so_far
        least = np.inf
        for i in range(game.start_first[job], game.start_first[job + 1]):
            cell = game.start_cell[i]
            prices[i] = later[cell] - (later[cell + duration] if cell + duration < end else 0.0)
            prices[i] += toll * (i != game.stay[job])
            least = min(least, prices[i])
        loss += least
    return loss


@inner_kernel
def _step(game: Game, point: Point, after: Point) -> None:
    cuts, running, ahead = game.cuts, game.cell_values, game.start_values
    price_starts(game, point, after.shares)
    excess_moves = float(-game.max_moves)
    for job in game.jobs:
        first, end = game.start_first[job], game.start_first[job + 1]
        for i in range(first, end):
            after.shares[i] = point.shares[i] - game.job_step[job] * after.shares[i]
        _project(after.shares, first, end)
        for i in range(first, end):
            ahead[i] = 2 * after.shares[i] - point.shares[i]
        excess_moves += 1 - (ahead[game.stay[job]] if game.stay[job] >= 0 else 0.0)
    after.toll[0] = max(0.0, point.toll[0] + game.toll_step * excess_moves)
    spread_over_cells(game, game.jobs, ahead, running)
    for period in range(len(game.period_step)):
        for cut in range(game.cut_first[period], game.cut_first[period + 1]):
            height = cuts.constant[cut]
            for term in range(cuts.first[cut], cuts.first[cut + 1]):
                height += cuts.slope[term] * running[cuts.cell[term]]
            after.weights[cut] = point.weights[cut] + game.period_step[period] * height
        _project(after.weights, game.cut_first[period], game.cut_first[period + 1])


@inner_kernel
def _reflect(anchor: Floats, point: Floats, after: Floats, pull: float) -> None:
    for i in range(len(point)):
        reflected = 2 * after[i] - point[i]
        point[i] = reflected + pull * (anchor[i] - reflected)


@inner_kernel
def play(game: Game, anchor: Point, point: Point, after: Point, done: int, steps: int) -> None:
    """Reflected Halpern iteration from `anchor`, `done` steps in. The answer is in `after`."""
    for count in range(done, done + steps):
        _step(game, point, after)
        pull = 1.0 / (count + 2)
        for job in game.jobs:
            own = slice(game.start_first[job], game.start_first[job + 1])
            _reflect(anchor.shares[own], point.shares[own], after.shares[own], pull)
        _reflect(anchor.weights, point.weights, after.weights, pull)
        _reflect(anchor.toll, point.toll, after.toll, pull)
