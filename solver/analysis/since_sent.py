"""How a plan differs from the one that was sent to the owners, and why."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from solver.analysis.moves import MOST_KEPT, Moves
from solver.model import Plan, Scenario, formatting
from solver.model.campaigns import as_moves
from solver.model.negotiation import circulated_start, move_cost
from solver.model.records import REFUSED

PUT_BACK, NEW, CHANGED, WITHDRAWN = "put back", "new", "moved again", "withdrawn"


@dataclass(frozen=True)
class Change:
    job: str
    kind: str
    sent: int  # the start that its owner was last told of
    start: int


def unsent_changes(scenario: Scenario, plan: Plan) -> list[Change]:
    """The dates that owners have yet to be told of. Until a proposal is sent, all its moves."""
    changes = []
    for job in scenario.jobs:
        sent, start = circulated_start(scenario, job), plan[job.name]
        if start != sent:
            kind = {sent: NEW, start: WITHDRAWN}.get(job.current_start, CHANGED)
            changes.append(Change(job.name, kind, sent, start))
    return changes


def _changed_moves(scenario: Scenario, plan: Plan) -> list[Change]:
    """The unsent changes, with one for a whole campaign."""
    changes = unsent_changes(scenario, plan)
    leads = set(as_moves(scenario, plan, (change.job for change in changes)))
    # Where only some of a campaign's dates were sent as they are, its first may not have changed.
    lost = leads.difference(change.job for change in changes)
    return changes if lost else [change for change in changes if change.job in leads]


def refusals(scenario: Scenario) -> dict[str, int]:
    """The start that was refused, for each job whose last answer is a refusal.

    If that start is not known, or now lies outside the horizon, the current one stands in for it.
    """
    found = {}
    for answer in scenario.last_answers:
        if answer.answer == REFUSED:
            job, start = scenario.job(answer.job), answer.start or 0
            fits = 1 <= start <= scenario.horizon - job.duration + 1
            found[job.name] = start if fits else job.current_start
    return found


def changes_summary(scenario: Scenario, plan: Plan) -> str:
    """Such as "3 dates have changed since the proposal was sent: 1 new and 2 withdrawn."

    It is empty if no proposal has been sent, or no date has changed.
    """
    kinds = Counter(change.kind for change in _changed_moves(scenario, plan))
    if not (scenario.answers and kinds):
        return ""
    dates = "1 date has" if kinds.total() == 1 else f"{kinds.total():,} dates have"
    parts = formatting.joined(f"{kinds[k]:,} {k}" for k in (NEW, CHANGED, WITHDRAWN) if kinds[k])
    return f"{dates} changed since the proposal was sent: {parts}."


def explained_changes(moves: Moves) -> Iterator[tuple[Change, str]]:
    """The refusals and then the unsent changes, each with its reason.

    A reason says what would happen if that one job went back to the date that was sent.
    """
    scenario, plan = moves.scenario, moves.plan
    refused, changes = refusals(scenario), _changed_moves(scenario, plan)
    firsts = {moves.members(job): job for job in reversed(refused)}
    for job, start in refused.items():
        if (
            firsts[moves.members(job)] == job
            and plan[job] == scenario.job(job).current_start != start
        ):
            gain = moves.gain_at(job, start)
            effect = f"would gain {formatting.amount(scenario, gain)}"
            effect = effect if gain > 0 else "would gain nothing"
            yield Change(job, PUT_BACK, start, plan[job]), f"Refused. In this plan it {effect}."
    sent = {change.job: change.sent for change in changes}
    for change in changes:
        reason = _rule_reason(moves, change, refused)
        if not reason and change.kind == WITHDRAWN:
            reason = _why_withdrawn(moves, change, sent, refused)
        yield change, reason or _gain_reason(moves, change)


def _rule_reason(moves: Moves, change: Change, refused: Plan) -> str:
    if not (clashes := moves.clashes(change.job, change.sent)):
        return ""
    clash = max(clashes, key=lambda clash: any(other in refused for other in clash.others))
    causes = [other for other in clash.others if other in refused]
    cause = f" The move of '{causes[0]}' was refused." if causes else ""
    lead = "Had to go back" if change.kind == WITHDRAWN else "Had to move"
    return f"{lead}: it {clash.words}.{cause}"


def _why_withdrawn(moves: Moves, change: Change, sent: Plan, refused: Plan) -> str:
    scenario, job, gain = moves.scenario, change.job, moves.gain_at(change.job, change.sent)
    would = f"Would gain {formatting.amount(scenario, gain)}" if gain > 0 else "No longer gains"
    for other, start in moves.nearest(job, change.sent, {**sent, **refused}).items():
        before = moves.gain_at(job, change.sent, {other: start})
        if before > 0 and gain <= MOST_KEPT * before:
            fate = "was refused" if other in refused else "has changed too"
            return f"{would}: it depended on '{moves.title(other)}', which {fate}."
    if 0 < gain < move_cost(scenario, scenario.job(job)):
        return f"{would}, which is less than a move must gain."
    return f"{would}."


def _gain_reason(moves: Moves, change: Change) -> str:
    gain = moves.loss(change.job, change.sent)
    amount = formatting.amount(moves.scenario, abs(gain))
    against = " against the date that was sent" * (change.kind == CHANGED)
    if gain == 0:
        return f"Gains nothing{against}."
    return f"{'Gains' if gain > 0 else 'Loses'} {amount}{against}."
