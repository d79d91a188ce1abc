"""From a plan to flows. Periods are independent here: each is one maximum-flow problem."""

from solver.flow.evaluator import Evaluation, Evaluator, PeriodFlow, evaluate

__all__ = ["Evaluation", "Evaluator", "PeriodFlow", "evaluate"]
