"""A nudge for a student who places outages by hand."""

from typing import NamedTuple

from solver.flow import Evaluator
from solver.model import Plan, allowed_starts, violations

_LEAST_GAIN = 1e-12  # as a share of the total: less is rounding


class Move(NamedTuple):
    job: str
    start: int
    gain: float


def best_move(evaluator: Evaluator, starts: Plan) -> Move | None:
    """The move of one job that gains most and keeps the rules; None if no single move gains."""
    scenario, total = evaluator.scenario, evaluator.total(starts)
    moves = [
        Move(job.name, start, evaluator.total({**starts, job.name: start}) - total)
        for job in scenario.jobs
        for start in allowed_starts(scenario, job).tolist()
    ]
    for move in sorted(moves, key=lambda move: -move.gain):
        if move.gain <= _LEAST_GAIN * total:
            break
        if not violations(scenario, {**starts, move.job: move.start}):
            return move
    return None
