"""What each move of a plan is worth, what it depends on, and which other dates would do.

Every figure is the difference between the totals of two plans, so `evaluate` can confirm it. With
shared machines each total is slow, so the estimator picks the few plans that are worth valuing.
"""

import copy
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from solver.algorithms.core.rules import RuleBook
from solver.analysis.intervals import total_tolerance
from solver.analysis.start_options import start_options
from solver.flow import Evaluator
from solver.flow.arrays import Ints, ints
from solver.model import Job, Plan, Scenario, formatting, moved_jobs
from solver.model.campaigns import as_moves, campaigns
from solver.model.records import REFUSED
from solver.model.rules import describe_start_rule, is_frozen, last_start, start_rules
from solver.model.series import Gap, split_name

# A move depends on another if it keeps no more than this share of its worth without it.
MOST_KEPT = 0.5
# Through a stockpile any two moves may affect each other, so only the nearest are tried.
_MOST_TRIED = 10
_MOST_CONFIRMED = 3  # of those that the estimator picks
_CANCELLED = 0  # as a start
_OVER_LIMIT = {
    "crew": "would share crew '{name}' with {others}",
    "stage_limit": "would put stage '{name}' over its limit of {most} at once, with {others}",
    "max_jobs_at_once": "would put the site over its limit of {most} at once, with {others}",
    "no_overlap": "would overlap {others} on '{name}'",
}


@dataclass(frozen=True)
class Clash:
    """A rule that a job would break at some start."""

    words: str  # to follow the job's name
    others: tuple[str, ...] = ()  # the jobs that it would break the rule with


@dataclass(frozen=True)
class Need:
    """Another move that a move depends on."""

    job: str
    worth_without: float | None  # None if the two would break a rule


def some_names(jobs: Iterable[str], most: int = 4) -> str:
    """Such as "'A', 'B' and 'C'", to go in a sentence."""
    names = [f"'{job}'" for job in jobs]
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return formatting.joined(names)


class Moves:
    """A plan's moves, weighed as they are asked about. Several threads may share one.

    The plan may break rules, as it often does just after a refusal. A campaign that shifts as a
    block is one move: whatever is said of one of its occurrences holds for them all together.
    """

    def __init__(self, evaluator: Evaluator, plan: Plan) -> None:
        self.evaluator, self.scenario, self.plan = evaluator, evaluator.scenario, plan
        self.moved = as_moves(self.scenario, plan, moved_jobs(self.scenario, plan))
        self._campaigns = campaigns(self.scenario, plan)
        self._index = {job.name: number for number, job in enumerate(self.scenario.jobs)}
        self._starts = evaluator.indexed(plan)
        self._current = self.scenario.current_plan
        self._rule_book = RuleBook(self.scenario)
        self._placement, self._lock = self._rule_book.empty_placement(), threading.Lock()
        self._losses: dict[tuple[str, int], float] = {}
        self._needs: dict[str, list[Need]] = {}

    def after_edit(self, evaluator: Evaluator, plan: Plan) -> "Moves":
        """The moves after an edit. They share this one's work if only the answers differ."""
        same = (f.name for f in fields(Scenario) if f.name not in ("answers", "change_cost"))
        old, new = self.scenario, evaluator.scenario
        if plan != self.plan or any(getattr(old, name) != getattr(new, name) for name in same):
            return Moves(evaluator, plan)
        edited = copy.copy(self)
        edited.evaluator, edited.scenario = evaluator, new
        if vars(edited).get("estimates") is self:
            del edited.estimates
        return edited

    def members(self, job: str) -> tuple[str, ...]:
        """The jobs that make one move with this one. The first stands for them in `moved`."""
        return self._campaigns.get(job, (job,))

    def title(self, job: str) -> str:
        """What the job's move is called: by its campaign, if it is in one."""
        return split_name(job)[0] if job in self._campaigns else job

    @cached_property
    def estimates(self) -> "Moves":
        """The same moves as the estimator weighs them. Ask it only for amounts."""
        if self.evaluator.estimator is self.evaluator:
            return self
        rough = copy.copy(self)
        rough.evaluator, rough._losses, rough._needs = self.evaluator.estimator, {}, {}
        return rough

    def loss(self, job: str, start: int) -> float:
        """What the plan would lose if this job alone went to this start."""
        if (job, start) not in self._losses:
            self._losses[job, start] = self._losses_given({}, {job: start})[job]
        return self._losses[job, start]

    def weigh(self, jobs: Iterable[str]) -> None:
        """Finds these jobs' `worth` in one go, which with shared machines is far quicker."""
        back = {job: self._current[job] for job in jobs if self.plan[job] != self._current[job]}
        if new := {job: start for job, start in back.items() if (job, start) not in self._losses}:
            lost = self._losses_given({}, new)
            self._losses |= {(job, start): lost[job] for job, start in new.items()}

    def worth(self, job: str) -> float:
        """The plan's total, less the total with this job put back."""
        return self.loss(job, self._current[job])

    def worth_together(self, jobs: Iterable[str]) -> float:
        """The plan's total, less the total with all these jobs put back."""
        back = self._with({job: self._current[job] for job in jobs})
        with self.evaluator.live_plan() as live:
            return float(
                self.evaluator.network.to_user(live.total(self._starts) - live.total(back))
            )

    def gain_at(self, job: str, start: int, given: Plan | None = None) -> float:
        """What the job gains at this start against its current one, with `given` moved too."""
        return self._losses_given({**(given or {}), job: start}, {job: self._current[job]})[job]

    def clashes(self, job: str, start: int, given: Plan | None = None) -> list[Clash]:
        """The rules that the job would break at this start, the cap on moves aside."""
        plan = self._with({**(given or {}), job: start})
        found: list[Clash] = []
        for name, at in self._spread({job: start}).items():
            clashes = (
                *_own_clashes(self.scenario, self.scenario.job(name), at),
                *self._ties(name, plan),
            )
            along = f"takes along '{name}', which " * (name != job)
            found += (Clash(along + clash.words, clash.others) for clash in clashes)
        return found

    def goes_back_with(self, job: str) -> list[str] | None:
        """Other moves that would have to go back with this one, to keep the rules.

        None if that would not be enough, because the move mends a rule that is otherwise broken.
        """
        job = self.members(job)[0]
        back = {job: self._current[job]}
        for member in (group := [job]):  # grows as it is walked
            while clashes := self.clashes(member, back[member], back):
                others = (self.members(other)[0] for other in clashes[0].others)
                moved = (o for o in others if self.plan[o] != self._current[o])
                if (other := next((o for o in moved if o not in back), None)) is None:
                    return None
                back[other] = self._current[other]
                group.append(other)
        return group[1:]

    def needs(self, job: str) -> list[Need]:
        """The moves without which this one breaks a rule, or loses half of its worth or more."""
        if job not in self._needs:
            found = [Need(other, None) for other in self._making_way.get(self.members(job)[0], ())]
            back = {other: self._current[other] for other in self.moved}
            left = self._undermined_by(job, back)
            ruled = {need.job for need in found}
            self._needs[job] = found + [
                Need(*need) for need in left.items() if need[0] not in ruled
            ]
        return self._needs[job]

    def weakened_without(self, job: str, start: int) -> Iterator[str]:
        """The moves that would be worth twice as much, or more, with this job at this start."""
        near = self.nearest(job, start, {other: self._current[other] for other in self.moved})
        near = self._likeliest({job: start}, near, sign=1)
        for other, worth in self._losses_given({job: start}, near).items():
            if worth > 0 and self.worth(other) <= MOST_KEPT * worth:
                yield other

    def cover(self, job: str) -> str | None:
        """The outage that the job hides behind at its new start, if its worth rests on that."""
        number, begin, duration = self._index[job], self._starts, self.evaluator.network.duration
        during = (begin < begin[number] + duration[number]) & (begin[number] < begin + duration)
        others = (self.scenario.jobs[other].name for other in np.flatnonzero(during))
        left = self._undermined_by(job, dict.fromkeys(others, _CANCELLED))
        return min(left, key=left.__getitem__, default=None)

    def other_dates(self, job: str, most: int = 3) -> dict[int, float]:
        """The best starts to ask for after a refusal, which keep the rules, with what each gains.

        An owner who has refused 06:00 would refuse 07:00 too. So they keep a day, or half of a long
        job's length, from each other and from the refused starts. A start that gains nothing is
        worth asking for only if staying breaks a rule.
        """
        scenario, current = self.scenario, self._current[job]
        back = self._spread({job: current})
        free = replace(scenario, answers=tuple(a for a in scenario.answers if a.job not in back))
        along = [other for other in back if other != job]
        options = start_options(
            self.evaluator.after_edit(free), {**self.plan, **back}, job, along=along
        )
        staying = next(option for option in options if option.start == current)
        day = 24 / scenario.calendar.period_hours if scenario.calendar else 1
        apart = max(day, scenario.job(job).duration / 2)
        refused = [a.start for a in scenario.answers_for(job) if a.answer == REFUSED and a.start]
        # Among equals, whole days are easier to ask for, and so are short moves.
        options.sort(
            key=lambda o: (-o.total_flow, bool((o.start - current) % day), abs(o.start - current))
        )
        found: dict[int, float] = {}
        for option in options:
            is_distinct = all(abs(option.start - other) >= apart for other in (*refused, *found))
            if len(found) < most and is_distinct and not option.breaks:
                found[option.start] = option.total_flow - staying.total_flow
        if self.estimates is not self:
            gains = {start: self.loss(job, current) - self.loss(job, start) for start in found}
            found = dict(sorted(gains.items(), key=lambda pair: -pair[1]))
        return {start: gain for start, gain in found.items() if gain > 0 or staying.breaks}

    def nearest(self, job: str, start: int, others: Plan) -> dict[str, int]:
        """Those of the other starts that could affect the job's move, the nearest in time first."""
        network, members = self.evaluator.network, self.members(job)
        names = [other for other in others if other not in members]
        numbers, length = ints(self._index[o] for o in names), self.scenario.job(job).duration
        begin = np.array([self._starts[numbers] + 1, ints(others[o] for o in names)])[:, None]
        own = ints(
            [*self._spread({job: start}).values(), *map(self._current.__getitem__, members)]
        )[:, None]
        gaps = np.maximum(begin - own - length, own - begin - network.duration[numbers])
        gap = gaps.min(axis=(0, 1))
        tried = max((gap < 0).sum(), _MOST_TRIED * network.has_piles)
        return {names[i]: others[names[i]] for i in np.argsort(gap, kind="stable")[:tried]}

    @cached_property
    def _making_way(self) -> dict[str, list[str]]:
        """For each job, the moves that make way for it: put back, they break a rule with it."""
        found: dict[str, list[str]] = {}
        for job in self.moved:
            plan = self._with({job: self._current[job]})
            clashes = (clash for member in self.members(job) for clash in self._ties(member, plan))
            others = (self.members(other)[0] for clash in clashes for other in clash.others)
            for other in dict.fromkeys(other for other in others if other != job):
                found.setdefault(other, []).append(job)
        return found

    def _undermined_by(self, job: str, others: Plan) -> dict[str, float]:
        """Those of the other starts that each take half or more of its worth, and what is left."""
        worth = self.worth(job)
        if worth <= 0 or not (near := self.nearest(job, self.plan[job], others)):
            return {}
        if not (near := self._likeliest({job: self._current[job]}, near, sign=-1)):
            return {}
        back = self._losses_given({job: self._current[job]}, near)
        left = {other: worth - self.loss(other, near[other]) + back[other] for other in near}
        return {other: rest for other, rest in left.items() if rest <= MOST_KEPT * worth}

    def _likeliest(self, given: Plan, starts: Plan, sign: int) -> dict[str, int]:
        """Those of `starts` whose loss `given` may raise, or for a `sign` of -1 lower."""
        if (estimates := self.estimates) is self:
            return dict(starts)
        before, after = (estimates._losses_given(plan, starts) for plan in ({}, given))
        change = {job: sign * (after[job] - before[job]) for job in starts}
        likeliest = sorted(starts, key=lambda job: -change[job])[:_MOST_CONFIRMED]
        return {job: starts[job] for job in likeliest if change[job] > 0}

    def _losses_given(self, given: Plan, starts: Plan) -> dict[str, float]:
        """What each of `starts` alone would lose, once the plan has been changed by `given`."""
        blocks = {job: at for job, at in starts.items() if len(self._spread({job: at})) > 1}
        single = {job: at for job, at in starts.items() if job not in blocks}
        jobs = ints(self._index[job] for job in single)
        with self.evaluator.live_plan() as live:
            total = live.total(self._with(given))
            totals = live.totals_with(jobs, ints(single.values()) - 1)
            together = [live.total(self._with({**given, job: at})) for job, at in blocks.items()]
        lost = total - np.append(totals, together)
        lost[np.abs(lost) <= total_tolerance(self.evaluator)] = 0
        amounts = self.evaluator.network.to_user(lost).tolist()
        by_job = dict(zip((*single, *blocks), amounts, strict=True))
        return {job: by_job[job] for job in starts}

    def _spread(self, starts: Plan) -> dict[str, int]:
        """These starts, and those that the rest of their campaigns then have."""
        spread: dict[str, int] = {}
        for job, start in starts.items():
            shift = start - self._current[job]
            others = self.members(job) if start != _CANCELLED else ()
            spread |= {job: start} | {other: self._current[other] + shift for other in others}
        return spread

    def _with(self, starts: Plan) -> Ints:
        plan, starts = self._starts.copy(), self._spread(starts)
        plan[[self._index[job] for job in starts]] = ints(starts.values()) - 1
        return plan

    def _ties(self, job: str, plan: Ints) -> Iterator[Clash]:
        book, jobs, number = self._rule_book, self.scenario.jobs, self._index[job]
        with self._lock:
            found = list(book.broken_ties(self._placement, plan, number))
        for tie, numbers in found:
            others = tuple(jobs[other].name for other in dict.fromkeys(numbers) if other != number)
            named = some_names(others) or "no other job"
            if tie < len(book.limits):
                limit = book.limits[tie]
                words = _OVER_LIMIT[limit.rule].format(
                    name=limit.name, most=limit.most, others=named
                )
            elif isinstance(gap := book.links[tie - len(book.limits)][1], Gap):
                words = f"would be too {'far from' if gap.is_most else 'near to'} {named}"
            elif book.links[tie - len(book.limits)][0].name == job:
                words = f"would start too soon after {named}"
            else:
                words = f"would hold up {named}"
            yield Clash(words, others)


def _own_clashes(scenario: Scenario, job: Job, start: int) -> Iterator[Clash]:
    """Its answer is left out, since the question is always what another answer would do."""
    rules = [rule for rule, kept in start_rules(scenario, job, np.array([start])) if not kept[0]]
    if not (job.earliest_start <= start <= last_start(scenario, job) or is_frozen(scenario, job)):
        rules.insert(0, "window")
    return (Clash(describe_start_rule(scenario, job, rule)) for rule in rules if rule != "answer")
