"""Why a plan loses flow, and what a change to it or to its scenario would do."""

from solver.analysis.bottlenecks import Bottleneck, bottlenecks
from solver.analysis.chain_edits import with_arc, with_node_name, with_node_role, without_arc
from solver.analysis.changes import (
    stock_range,
    stockpile_sites,
    usual_capacity_note,
    with_breakdown,
    with_capacity,
    with_capacity_change,
    with_freeze,
    with_pins,
    with_start,
    with_stock_capacity,
    with_window,
)
from solver.analysis.comparison import InputChange, PlanChange, input_changes, plan_changes
from solver.analysis.losses import Dip, JobCost, LossAnalysis, Relation, job_costs
from solver.analysis.moves_curve import MovesCurve, MoveStep, moves_curve
from solver.analysis.playback import arc_history
from solver.analysis.stages import arc_stages
from solver.analysis.start_options import StartOption, best_start, shifted_plan, start_options
from solver.analysis.stock import StockLimit, coal_in, stock_limits

__all__ = [
    "Bottleneck",
    "Dip",
    "InputChange",
    "JobCost",
    "LossAnalysis",
    "MoveStep",
    "MovesCurve",
    "PlanChange",
    "Relation",
    "StartOption",
    "StockLimit",
    "arc_history",
    "arc_stages",
    "best_start",
    "bottlenecks",
    "coal_in",
    "input_changes",
    "job_costs",
    "moves_curve",
    "plan_changes",
    "shifted_plan",
    "start_options",
    "stock_limits",
    "stock_range",
    "stockpile_sites",
    "usual_capacity_note",
    "with_arc",
    "with_breakdown",
    "with_capacity",
    "with_capacity_change",
    "with_freeze",
    "with_node_name",
    "with_node_role",
    "with_pins",
    "with_start",
    "with_stock_capacity",
    "with_window",
    "without_arc",
]
