"""The algorithms slowed down for a class: real runs, cut into steps, in the scenario's names."""

from solver.teaching.benders import BendersRun, BendersStep, record_benders
from solver.teaching.formulas import Formula, Term, cut_formula
from solver.teaching.hints import best_move
from solver.teaching.preflow import PreflowRun, PreflowStep, record_preflow
from solver.teaching.scope import for_lessons, left_out
from solver.teaching.size import size_faults

__all__ = [
    "BendersRun",
    "BendersStep",
    "Formula",
    "PreflowRun",
    "PreflowStep",
    "Term",
    "best_move",
    "cut_formula",
    "for_lessons",
    "left_out",
    "record_benders",
    "record_preflow",
    "size_faults",
]
