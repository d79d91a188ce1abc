"""The algorithms slowed down for a class: real runs, cut into steps, in the scenario's names."""

from solver.teaching.formulas import Formula, Term, cut_formula
from solver.teaching.preflow import PreflowRun, PreflowStep, record_preflow
from solver.teaching.size import size_faults

__all__ = [
    "Formula",
    "PreflowRun",
    "PreflowStep",
    "Term",
    "cut_formula",
    "record_preflow",
    "size_faults",
]
