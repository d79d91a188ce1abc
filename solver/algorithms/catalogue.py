"""The algorithms by name."""

from collections.abc import Callable
from dataclasses import dataclass

from solver.algorithms.paper.bbc import solve_bbc, solve_pre_bbc
from solver.algorithms.paper.cbd import solve_cbd
from solver.algorithms.paper.lr_bbc import solve_lr_bbc
from solver.algorithms.paper.mip import solve_mip


@dataclass(frozen=True)
class Algorithm:
    title: str
    summary: str
    run: Callable[..., None]


ALGORITHMS = {
    "auto": Algorithm(
        "Automatic", "Finds a near-best plan fast, and proves how near it is.", solve_cbd
    ),
    "mip": Algorithm("Direct MIP", "The whole model in one mixed-integer program.", solve_mip),
    "cbd": Algorithm(
        "CBD", "Classical Benders: the master is solved again after each round of cuts.", solve_cbd
    ),
    "bbc": Algorithm(
        "B&BC", "Branch and Benders cut: one tree, with cuts added as it is searched.", solve_bbc
    ),
    "pre-bbc": Algorithm(
        "Pre-B&BC", "B&BC with each period solved by preflow-push, not as an LP.", solve_pre_bbc
    ),
    "lr-bbc": Algorithm(
        "LR-B&BC", "B&BC that starts with cuts from the LP relaxation.", solve_lr_bbc
    ),
}

PAPER_ALGORITHMS = ("cbd", "bbc", "pre-bbc", "lr-bbc")
