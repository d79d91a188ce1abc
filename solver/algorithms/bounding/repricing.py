"""Correcting borders' multipliers, until no block is found to gain by disagreeing with the plan.

A *rival* is a plan that beats the best one in one block, by moving jobs that cross its borders. The
annealing looks for rivals, and `BorderFit` changes the multipliers to take their gain away. Any
multipliers give a valid bound, so neither has to be exact.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.annealing.steering import cost_of
from solver.algorithms.bounding.block import Block, Rival
from solver.algorithms.bounding.lagrangian import Border
from solver.algorithms.bounding.tiling import Tiling
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.tuning import BORDERS
from solver.flow.arrays import Floats, FloatTable, Ints, ints, spans
from solver.jit import load_kernels, optional_kernel

_FRACTIONS = 64  # of a step: a power of two, so that sums of multipliers stay exact


class Repricing:
    """One thread's turn at the borders between some consecutive blocks."""

    def __init__(self, tiling: Tiling, blocks: list[Block], annealer: Annealer) -> None:
        self._tiling, self._blocks, self._annealer = tiling, blocks, annealer
        self._run, self._best = tiling.run, tiling.run.incumbent.starts
        borders = [block.left for block in blocks[1:]]
        self._inner = frozenset(border.period for border in borders)
        self._fit = BorderFit(self._run.problem, borders, self._best)
        # What a rival gains at the outer borders is not for these ones to take away.
        self._free = np.ones(len(self._best), np.bool_)
        self._free[[*blocks[0].left.multipliers, *blocks[-1].right.multipliers]] = False
        self._free[[job for border in borders for job in border.multipliers]] = True

    def run(self) -> None:
        known = [
            [r.plan for r in block.rivals if r.borders <= self._inner] for block in self._blocks
        ]
        run, fit, clean, failed = self._run, self._fit, 0, 0
        for done in range(BORDERS.most_rounds):
            found = [self._search(index, [] if done else own) for index, own in enumerate(known)]
            if any(found):
                fit.refit(self._annealer.rng)
            clean = 0 if any(found) else clean + 1
            failed = failed + 1 if fit.failed else 0
            if failed and self._match():
                failed = 0  # it was the plan that was at fault
                break
            over = clean == BORDERS.clean_rounds or failed == BORDERS.failed_rounds
            if over or run.deadline.passed:
                break
        for index, block in enumerate(self._blocks):
            own_borders = self._inner & {block.left.period, block.right.period}
            block.rivals = [rival for rival in block.rivals if not rival.borders <= self._inner]
            block.rivals += [Rival(plan, own_borders) for plan in fit.chief_rivals(index)]
        run.count(iterations=1)
        self._tiling.reprice(self._blocks, fit.borders(), failed=failed > 0)

    def _search(self, index: int, known: list[Ints]) -> bool:
        """Look for rivals in one block, and say whether any is new.

        The `known` ones join the fit even if they gain nothing now, lest it let them back in.
        """
        problem, block, fit, best = self._run.problem, self._blocks[index], self._fit, self._best
        annealer, rng, rivals = self._annealer, self._annealer.rng, fit.rivals(index)
        reach = rng.choice(BORDERS.reaches) * problem.mean_span
        near = (index > 0) & (problem.opens < block.periods.start + reach)
        near |= (index < len(self._inner)) & (problem.closes > block.periods.stop - reach)
        rival = rivals[rng.integers(len(rivals))] if rivals else best
        with annealer.within(block.periods, block.surcharges() + fit.surcharges(index)):
            plans = known + [
                annealer.vary(origin, near & self._free, block.periods, best, preferences)
                for origin, preferences in ((best, None), (rival, None), (best, block.preferences))
            ]
            usual, *costs = (cost_of(annealer.state, plan) for plan in (best, *plans))
        found = False
        for count, (plan, cost) in enumerate(zip(plans, costs, strict=True)):
            gains = cost < usual - max(problem.noise, BORDERS.fractional_tolerance * problem.step)
            if (gains or count < len(known)) and fit.crosses(index, plan):
                found |= fit.add(index, plan, usual - cost) and gains
            elif gains:
                annealer.try_changes(best, plan)
        return found

    def _match(self) -> bool:
        """Join pairs of rivals that no multipliers stop, and say if that gave a better plan."""
        annealer, before = self._annealer, self._run.incumbent.objective
        for _ in range(BORDERS.matches):
            annealer.try_changes(self._best, self._fit.matching_rivals(annealer.rng))
        return self._run.incumbent.objective > before


@optional_kernel
def _hildreth(products: FloatTable, lacks: Floats, weights: Floats, passes: int) -> None:
    """Go towards the shortest vector whose product with each row is at least what that `lacks`.

    It is `weights` @ rows. `products` are those of the rows with one another.
    """
    for _ in range(passes):
        for i in range(len(lacks)):
            change = max(-weights[i], lacks[i] / products[i, i])
            weights[i] += change
            for k in range(len(lacks) if change else 0):
                lacks[k] -= change * products[i, k]


class BorderFit:
    """The least change to some borders' multipliers that leaves no known rival a gain.

    A job's change is a running sum of slopes, over the starts at which it straddles the border.
    Finding the slopes is training a structured support vector machine. Block i lies left of border
    i, and arrays go by border, crossing job and allowed start.
    """

    def __init__(self, problem: Problem, borders: Sequence[Border], best: Ints) -> None:
        load_kernels([__name__], optional=True)
        self._problem, self._borders, self._best = problem, borders, best
        jobs = ints(job for border in borders for job in border.multipliers)
        counts = np.diff(problem.start_first)[jobs]
        sides = np.repeat(np.arange(len(borders)), [len(b.multipliers) for b in borders])
        self._job, self._border = np.repeat(jobs, counts), np.repeat(sides, counts)
        self._allowed = spans(problem.start_first[jobs], counts)
        self._start = start = problem.all_starts[self._allowed]
        self._taken = np.repeat(np.flatnonzero(start == best[self._job]), counts)
        period = ints(border.period for border in borders)[self._border]
        self._sloped = np.flatnonzero(
            (start > problem.opens[self._job])
            & (start + problem.duration[self._job] > period)
            & (problem.all_starts[self._allowed - 1] < period)
        )
        self._base = np.concatenate([[], *(m for b in borders for m in b.multipliers.values())])
        self._change = np.zeros(len(start))
        self._rows = np.zeros((0, len(self._sloped)))
        self._gains, self._weights = np.zeros((2, 0))
        self._blocks = ints(())
        self._plans: list[Ints] = []
        self.failed = False  # the rivals still gain too much for a proof

    def borders(self) -> list[Border]:
        """The borders with the change made. An unchanged one is the same object as before."""
        changed = []
        for index, border in enumerate(self._borders):
            own = self._border == index
            change, jobs = self._change[own], self._job[own]
            multipliers = {j: old + change[jobs == j] for j, old in border.multipliers.items()}
            step = self._problem.step
            fractional = bool(step) and any((m % step).any() for m in multipliers.values())
            new = replace(border, multipliers=multipliers, fractional=fractional)
            changed.append(new if change.any() else border)
        return changed

    def surcharges(self, block: int) -> Floats:
        """What the change adds to the block's cost of each of the problem's starts."""
        changes = self._signs(block) * self._change
        return np.bincount(self._allowed, changes, len(self._problem.all_starts)).astype(float)

    def rivals(self, block: int) -> list[Ints]:
        return [self._plans[i] for i in np.flatnonzero(self._blocks == block)]

    def crosses(self, block: int, plan: Ints) -> bool:
        """Whether a neighbour could tell this plan from the best one."""
        return bool(self._row(block, plan).any())

    def add(self, block: int, plan: Ints, gain: float) -> bool:
        """Take in a rival that gains so much after the change so far. Says whether it is new."""
        row = self._row(block, plan)
        gain += float(row @ np.diff(self._change, prepend=0.0)[self._sloped])
        if ((self._rows == row).all(axis=1) & (self._gains > gain - self._problem.noise)).any():
            return False
        self._plans.append(plan)
        self._rows = np.vstack((self._rows, row))
        self._blocks, self._gains = np.append(self._blocks, block), np.append(self._gains, gain)
        self._weights = np.append(self._weights, 0.0)
        return True

    def refit(self, rng: np.random.Generator) -> None:
        """Fit again, in whole steps if that stops every rival, and otherwise in fractions."""
        step, noise = self._problem.step, self._problem.noise
        margins = 2 * BORDERS.slack**2 * np.maximum(0.0, self._gains)  # to make up for the slack
        fits = []
        for _ in range(BORDERS.margins):
            changes = self._roundings(self._least_change(self._gains + margins, BORDERS.slack), rng)
            left, gaps = self._left_over(changes)
            fits.append((gaps.min(), changes[gaps.argmin()]))
            if gaps.min() <= noise or not step:
                break
            margins[left[gaps.argmin()] > noise] += step / 4
        gap, self._change = min(fits, key=lambda fit: fit[0])
        self.failed = bool(gap > noise)
        if self.failed and step:
            change = self._least_change(self._gains, BORDERS.fractional_slack)
            change = np.round(change / step * _FRACTIONS) * step / _FRACTIONS
            if self._left_over(change[None])[1][0] <= BORDERS.most_fractional_gap * step:
                self._change, self.failed = change, False

    def chief_rivals(self, block: int) -> list[Ints]:
        """The block's rivals worth keeping for the next fit: those that bind, and the latest."""
        own = np.flatnonzero(self._blocks == block)
        chief = np.union1d(own[self._weights[own] > 0], own[-BORDERS.latest :])
        return [self._plans[i] for i in chief]

    def matching_rivals(self, rng: np.random.Generator) -> Ints:
        """A rival that strains the fit, joined to one of another block that nearly agrees."""
        strain = self._weights + self._problem.noise
        one = rng.choice(len(self._plans), p=strain / strain.sum())
        plan, others = self._plans[one], np.flatnonzero(self._blocks != self._blocks[one])
        if not len(others):
            return plan
        misfits = np.abs(self._rows[others] + self._rows[one]).sum(axis=1)
        other = others[np.argmin(misfits * rng.uniform(1, 1.5, len(others)))]
        return np.where(plan != self._best, plan, self._plans[other])

    def _least_change(self, needs: Floats, slack: float) -> Floats:
        """The change, not rounded, that takes about so much from each rival."""
        products = self._rows @ self._rows.T + slack**2 * (self._blocks[:, None] == self._blocks)
        self._weights = np.zeros(len(needs))
        _hildreth(products, needs.copy(), self._weights, BORDERS.passes)
        slopes = np.bincount(self._sloped, self._weights @ self._rows, len(self._start))
        change = np.cumsum(slopes, dtype=float)
        return change - change[self._taken]

    def _roundings(self, change: Floats, rng: np.random.Generator) -> FloatTable:
        """Changes that leave whole steps: the nearest, and then up or down at random by job."""
        if not (step := self._problem.step):
            return change[None]
        nudges = rng.uniform(0.1, 0.9, (BORDERS.roundings, len(self._best)))
        nudges[0] = 0.5
        return np.floor((self._base + change) / step + nudges[:, self._job]) * step - self._base

    def _left_over(self, changes: FloatTable) -> tuple[FloatTable, Floats]:
        """After each change: what each rival still gains, and the sum of each block's most."""
        left = self._gains - np.diff(changes, prepend=0.0)[:, self._sloped] @ self._rows.T
        members = self._blocks[:, None] == np.arange(len(self._borders) + 1)
        return left, (left[:, :, None] * members).max(axis=1, initial=0).sum(axis=1)

    def _signs(self, block: int) -> Floats:
        return (self._border == block - 1) - (self._border == block).astype(float)

    def _row(self, block: int, plan: Ints) -> Floats:
        """How much more of each slope the plan pays than the best one does."""
        begun, usual = (self._start <= starts[self._job] for starts in (plan, self._best))
        return (self._signs(block) * (begun - usual.astype(float)))[self._sloped]
