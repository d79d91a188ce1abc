"""The plan search with shared machines: stand-ins propose changes, and the exact total decides."""

from collections import deque

import numpy as np

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.annealing.coarse import CoarseSearch, begin_annealing
from solver.algorithms.annealing.steering import separate_changes
from solver.algorithms.core.exact_plan import ExactPlan
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Run
from solver.algorithms.core.stand_in_run import StandInRun
from solver.algorithms.core.tuning import JUDGING
from solver.flow.arrays import Ints
from solver.flow.stand_in import guides


class JudgedSearch:
    """One thread's search. It anneals on each guide in turn, from the plan that is truly best."""

    def __init__(self, run: Run, parts: Parts, thread: int) -> None:
        self._run, self._parts, self._thread = run, parts, thread
        self._deadline, self._jobs = run.deadline_for_offers, run.problem.movable_jobs()
        self._followed = run.incumbent.starts
        self._unused = map(run.problem.on, guides(run.problem.evaluator.scenario))
        first = StandInRun(run, next(self._unused))
        coarse = CoarseSearch.if_useful(first, JUDGING.coarse_share) if parts.coarsening else None
        with first.handing_over():
            self._guides = deque([(first, begin_annealing(first, parts, thread, coarse))])
        self._seen, self._next_offer = run.incumbent, 0.0
        self._plan = ExactPlan(run.problem, self._seen.starts)
        self._rng = np.random.default_rng((run.settings.seed, thread))
        self._turn_to_next_guide()

    def step(self) -> None:
        """Anneal a few neighbourhoods. A guide keeps its turn for as long as it brings gains."""
        (guide, annealer), before = self._guides[0], self._plan.objective
        guide.restart_from(self._plan.starts)
        annealer.step()
        self._graft(guide.incumbent.starts)
        if self._plan.objective <= before + self._run.problem.rounding:
            self._polish()
            self._turn_to_next_guide()
        if self._run.clock() >= self._next_offer:
            self.share()

    def follow(self, plan: Ints) -> None:
        """Try what has changed in another search's plan since the last time."""
        changed, self._followed = np.flatnonzero(plan != self._followed), plan
        self._graft(self._plan.changed(changed, plan))

    def _graft(self, donor: Ints) -> None:
        """Take those of the donor's starts that lose nothing, a group of nearby jobs at a time."""
        problem, no_loss = self._run.problem, -self._run.problem.rounding
        groups = separate_changes(self._plan.starts, donor, problem.duration)
        with self._run.working_on("subproblem"):
            # A cap on moves, or a link, may tie the groups together.
            if not all(problem.keeps_rules(self._plan.changed(jobs, donor)) for jobs in groups):
                self._plan.take_if_better(donor, no_loss)
            while groups and not self._deadline.passed:
                jobs = groups.pop()
                is_taken = self._plan.take_if_better(self._plan.changed(jobs, donor), no_loss)
                if not is_taken and len(jobs) > JUDGING.smallest_group:
                    groups += np.split(jobs, [self._rng.integers(1, len(jobs))])
                # On a long horizon this loop is long too, and Stop should not lose its gains.
                if self._run.clock() > self._next_offer and not self._run.settings.work_limit:
                    self._offer()

    def share(self) -> None:
        """Take up the gains of other threads, and offer the run the plan if it is then the best."""
        if (best := self._run.incumbent) is not self._seen:
            self._seen = best
            self._graft(best.starts)
            if self._plan.objective < best.objective and not self._deadline.passed:
                self._plan.take_if_better(best.starts, 0.0)
        self._offer()

    def _offer(self) -> None:
        run, began = self._run, self._run.clock()
        if self._plan.objective > run.incumbent.objective + run.problem.rounding:
            self._seen = run.offer(self._plan.starts) or self._seen
            self._next_offer = run.next_offer(began)

    def _polish(self) -> None:
        """Try single moves at random, since all the guides may overlook the same gain."""
        problem, rng = self._run.problem, self._rng
        tries = JUDGING.single_moves if len(self._jobs) else 0
        with self._run.working_on("subproblem"):
            while tries and not self._deadline.passed:
                plan, job = self._plan.starts.copy(), rng.choice(self._jobs)
                plan[job] = rng.choice(problem.starts[job])
                has_gained = self._plan.take_if_better(plan, problem.rounding)
                tries = JUDGING.single_moves if has_gained else tries - 1

    def _turn_to_next_guide(self) -> None:
        if not self._deadline.passed and (problem := next(self._unused, None)):
            guide = StandInRun(self._run, problem)
            self._guides.appendleft((guide, Annealer(guide, self._parts, self._thread)))
        else:
            self._guides.rotate()
