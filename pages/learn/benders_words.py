"""What each step of a Benders run means, as a headline and a sentence or two of plain text."""

import math

from pages.learn.example import TIME_LIMIT, Example
from pages.shared.wording.text import count, shorten
from solver.algorithms import Cut, Round
from solver.model import formatting
from solver.teaching import BendersRun, BendersStep

Words = tuple[str, str]

_MOST_LISTED = 5


def narrate(example: Example, run: BendersRun, step: BendersStep) -> Words:
    if step.kind == "start":
        return _start(example, run)
    if step.kind == "finish":
        return _finish(example, run)
    if step.kind == "bounds":
        return _bounds(example, run, step.round)
    if step.kind == "propose":
        return _propose(example, run, step.round)
    round_ = run.rounds[step.round - 1]
    return _check(example, run, round_) if step.kind == "check" else _cut(example, round_, step)


def listed(items: list[str]) -> str:
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _amount(example: Example, value: float | None) -> str:
    return formatting.amount(example.scenario, value or 0.0)


def _start(example: Example, run: BendersRun) -> Words:
    return (
        "The master plans the outages, but cannot see this network",
        "It has one number θ for each period's flow. So far it knows only that "
        f"θ ≤ {_amount(example, example.evaluator.peak_flow)}, the flow with nothing closed, "
        f"so its first bound is {_amount(example, run.ideal_flow)}. Cuts will teach it the rest.",
    )


def _propose(example: Example, run: BendersRun, number: int) -> Words:
    round_ = run.rounds[number - 1]
    hoped = _amount(example, sum(round_.hoped))
    if round_.relaxed:
        return (
            f"First the LP relaxation, which reaches {hoped}",
            "Here a job may be split over several starts, so there is no plan to draw. No real "
            "plan can do better, and each period's bottleneck gives a cut before the search.",
        )
    known = sum(len(earlier.cuts) for earlier in run.rounds[: number - 1])
    if broken := _broken_cuts(example, run, number):
        how = (
            f"This hope breaks {count(len(broken), 'cut')} that we have already seen. The solver "
            f"met this plan before it had taken {'them' if len(broken) > 1 else 'that one'} in."
        )
    elif run.rounds[0].relaxed and sum(round_.hoped) > run.rounds[0].upper_bound:
        how = (
            "The search met this plan in its tree. The master kept only one of the LP's cuts for "
            "each period, so it can still hope for more than the LP's bound."
        )
    elif run.result.algorithm != "cbd":
        how = (
            "The search met this plan at a node of its one tree, and pauses to have it checked. "
            "It need not be the master's best: other branches may hope for more."
        )
    elif known:
        how = (
            f"It was solved again from the start, and this is its best under {count(known, 'cut')}."
        )
    else:
        how = "With no cuts yet, it believes that outages cost nothing: any plan looks perfect."
    return f"The master proposes a plan, and hopes for {hoped}", how


def _broken_cuts(example: Example, run: BendersRun, number: int) -> list[Cut]:
    """The earlier rounds' cuts that this round's hope does not keep."""
    round_ = run.rounds[number - 1]

    def limit(cut: Cut) -> float:
        left = example.evaluator.period(round_.starts, cut.period).capacity
        return sum(left[arc] for arc in cut.arcs)

    known = (cut for earlier in run.rounds[: number - 1] for cut in earlier.cuts)
    vain = _hoped_in_vain(round_)
    return [c for c in known if c.period in vain and _exceeds(round_.hoped[c.period - 1], limit(c))]


def _hoped_in_vain(round_: Round) -> set[int]:
    """The periods that the chart hatches."""
    pairs = enumerate(zip(round_.hoped, round_.flow, strict=True), start=1)
    return {period for period, (hope, flow) in pairs if _exceeds(hope, flow)}


def _exceeds(hope: float, flow: float) -> bool:
    return hope > flow and not math.isclose(hope, flow, rel_tol=1e-5)


def _check(example: Example, run: BendersRun, round_: Round) -> Words:
    method = "by preflow-push" if run.result.algorithm == "pre-bbc" else "as a linear program"
    solved = f"Each period is a maximum-flow problem of its own, solved {method}."
    if round_.relaxed:
        return "Each period is solved with the LP's part-closed arcs", solved
    new = {cut.period for cut in round_.cuts}
    vain = new | _hoped_in_vain(round_)
    verdict = f"In {count(len(vain), 'period')} the master hoped for too much"
    if not vain:
        verdict = "The master hoped for too much in none of them, so there is nothing to cut."
    elif vain == new:
        verdict += ", for a reason that is new to it."
    elif new:
        verdict += (
            f": in {len(new)} for a new reason, and in the other {len(vain - new)} because the "
            "solver met this plan before it had taken in their cuts."
        )
    else:
        verdict += ". We have seen those cuts, but the solver met this plan before taking them in."
    return f"In truth this plan carries {_amount(example, sum(round_.flow))}", f"{solved} {verdict}"


def _cut(example: Example, round_: Round, step: BendersStep) -> Words:
    cut, *others = step.cuts
    names = listed([shorten(arc, 24) for arc in cut.arcs])
    flow = round_.flow[cut.period - 1]
    passing = f"only {_amount(example, flow)}" if flow else "nothing"
    detail = (
        f"All flow from the blue side must cross {names}, where {passing} can pass"
        f"{' as the LP part-closes it' * (round_.relaxed and flow < _capacity(example, cut))}. "
        "The formula holds for every plan."
    )
    if others:
        periods = listed([str(other.period) for other in others])
        detail += f" The same arcs give a cut in period{'s' * (len(others) > 1)} {periods}."
    ending = "is kept" if round_.relaxed else "says why"
    return f"The minimum cut in {example.period_name(cut.period)} {ending}", detail


def _capacity(example: Example, cut: Cut) -> float:
    return sum(example.scenario.arc(name).capacity for name in cut.arcs)


def _bounds(example: Example, run: BendersRun, number: int) -> Words:
    round_ = run.rounds[number - 1]
    bound_before, best_before = run.bounds[number - 1], run.best_totals[number - 1]
    bound, best = _amount(example, round_.upper_bound), _amount(example, round_.best_total)
    if best_before is None:
        plan = f"The best plan so far that keeps the rules carries {best}."
    elif round_.best_total > best_before:
        plan = f"This plan is the best so far: {best}, up from {_amount(example, best_before)}."
    else:
        plan = f"The best plan so far still carries {best}."
    if round_.upper_bound == bound_before:
        limit = f"The master cannot yet rule out {bound}."
    elif round_.relaxed:
        limit = f"The LP relaxation brings the bound down to {bound}."
    else:
        limit = f"With the earlier rounds' cuts, the master has ruled out anything above {bound}."
    if round_.upper_bound <= round_.best_total:
        return f"The bounds meet at {best}", f"{plan} No plan can carry more."
    return f"The optimum lies between {best} and {bound}", f"{plan} {limit}"


def _finish(example: Example, run: BendersRun) -> Words:
    result = run.result
    total = _amount(example, result.total_flow)
    work = f"{count(len(run.rounds), 'round')} and {count(run.cut_count, 'cut')}"
    if result.status != "optimal":
        return (
            f"No proof yet: the best plan carries {total}",
            f"After {work}, in at most {TIME_LIMIT} seconds, the bound stands at "
            f"{_amount(example, result.upper_bound)}. Narrower windows make the master easier.",
        )
    if not run.rounds:
        detail = "The plan at hand already loses nothing to maintenance, so no cut was needed."
    elif (bound := run.rounds[-1].upper_bound) > (result.upper_bound or 0):
        last = "One more search" if result.algorithm == "cbd" else "The rest of the tree"
        detail = (
            f"After {work}, the bound stood at {_amount(example, bound)}. {last} finds nothing "
            "above the best plan, so the bound falls to meet it. That is the proof."
        )
    else:
        detail = (
            f"After {work}, even the hopeful master can promise no more. "
            "Its bound equals the flow of a real plan, and that is the proof."
        )
    return f"Proven: no plan carries more than {total}", detail
