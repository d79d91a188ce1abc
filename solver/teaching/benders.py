"""A real Benders run, cut into steps of one idea each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from solver.algorithms import Cut, Round, record_rounds
from solver.flow import evaluate
from solver.model import Result, Scenario
from solver.teaching.scope import refuse_left_out


@dataclass(frozen=True)
class BendersStep:
    """One slide of a run. A "cut" step holds its round's new cuts through one set of arcs."""

    kind: Literal["start", "propose", "check", "cut", "bounds", "finish"]
    round: int  # from 1; 0 at the start, and one more than the last at the finish
    cuts: tuple[Cut, ...] = ()


@dataclass(frozen=True)
class BendersRun:
    """A Benders run, recorded round by round.

    Attributes:
        result: How it ended.
        rounds: The proposals that gave a new cut or a better plan, with the new cuts only.
        ideal_flow: The first bound: the total with no maintenance.
        current_total: The first total; None if the current plan breaks a rule.
    """

    result: Result
    rounds: tuple[Round, ...]
    ideal_flow: float
    current_total: float | None

    @property
    def bounds(self) -> list[float | None]:
        """The bound after each round, by `BendersStep.round`."""
        return [self.ideal_flow, *(r.upper_bound for r in self.rounds), self.result.upper_bound]

    @property
    def best_totals(self) -> list[float | None]:
        """The best total after each round, by `BendersStep.round`."""
        return [self.current_total, *(r.best_total for r in self.rounds), self.result.total_flow]

    @property
    def cut_count(self) -> int:
        """The cuts of all rounds."""
        return sum(len(round_.cuts) for round_ in self.rounds)

    @property
    def searches(self) -> int:
        """How many times the master was searched from its root."""
        if self.result.total_flow is None:
            return 0
        if not self.rounds:
            return int(self.result.total_flow < self.ideal_flow)
        if self.result.algorithm != "cbd":
            return 1
        last = self.rounds[-1]  # a search that only proves the best plan leaves no round
        return len(self.rounds) + (bool(last.cuts) and last.best_total < last.upper_bound)

    @property
    def steps(self) -> list[BendersStep]:
        """The run as a lesson shows it, one idea at a time."""
        steps = [BendersStep("start", 0)]
        for number, round_ in enumerate(self.rounds, start=1):
            by_arcs = defaultdict(list)
            for cut in round_.cuts:
                by_arcs[cut.arcs].append(cut)
            steps += [BendersStep("propose", number), BendersStep("check", number)]
            steps += [BendersStep("cut", number, tuple(cuts)) for cuts in by_arcs.values()]
            steps.append(BendersStep("bounds", number))
        return [*steps, BendersStep("finish", len(self.rounds) + 1)]


def record_benders(scenario: Scenario, algorithm: str, time_limit: float = 10.0) -> BendersRun:
    """Run one of the paper's algorithms on SCIP, and keep what each proposal taught the master.

    `algorithm` is "cbd", "bbc", "pre-bbc" or "lr-bbc", and `time_limit` is in seconds. Raises
    `InputError` for any other algorithm, or if the scenario has stockpiles, capacity changes or
    costs of moves.
    """
    refuse_left_out(scenario)
    result, rounds = record_rounds(scenario, algorithm, time_limit)
    current = evaluate(scenario)
    total = None if current.violations else current.total_flow
    return BendersRun(result, tuple(_with_news(rounds, total)), current.ideal_flow, total)


def _with_news(rounds: Iterable[Round], best: float | None) -> Iterator[Round]:
    """The rounds that gave a new cut or a better plan. In a tree, a candidate may come twice."""
    known: set[tuple[int, tuple[str, ...]]] = set()
    for round_ in rounds:
        cuts = tuple(cut for cut in round_.cuts if (cut.period, cut.arcs) not in known)
        known.update((cut.period, cut.arcs) for cut in cuts)
        if cuts or best is None or round_.best_total > best:
            yield replace(round_, cuts=cuts)
        best = round_.best_total
