"""The algorithms by name."""

from collections.abc import Callable
from dataclasses import dataclass

from solver.algorithms.auto import find_first_plan, solve_anneal, solve_auto
from solver.algorithms.compilation import BENDERS, EVERY_RUN, PLAN_SEARCH
from solver.algorithms.core.run import Run
from solver.algorithms.paper.benders import solve_bbc, solve_cbd, solve_pre_bbc
from solver.algorithms.paper.lr_bbc import solve_lr_bbc
from solver.algorithms.paper.mip import solve_mip
from solver.model import InputError, Scenario


@dataclass(frozen=True)
class Algorithm:
    title: str
    summary: str
    run: Callable[..., None]
    first_plan: Callable[[Run], None] | None = None  # tried when the current plan breaks a rule
    kernels: tuple[str, ...] = EVERY_RUN  # the modules whose kernels it needs from the start
    only_maximum_flows: bool = False  # so it cannot take shared machines


ALGORITHMS = {
    "auto": Algorithm(
        "Automatic",
        "Finds a near-best plan fast, and proves how near it is.",
        solve_auto,
        find_first_plan,
        PLAN_SEARCH,
    ),
    "anneal": Algorithm(
        "Annealing",
        "Local search alone: a good plan at once, with no proof.",
        solve_anneal,
        find_first_plan,
        PLAN_SEARCH,
    ),
    "mip": Algorithm("Direct MIP", "The whole model in one mixed-integer program.", solve_mip),
    "cbd": Algorithm(
        "CBD",
        "Classical Benders: the master is solved again after each round of cuts.",
        solve_cbd,
        kernels=BENDERS,
    ),
    "bbc": Algorithm(
        "B&BC",
        "Branch and Benders cut: one tree, with cuts added as it is searched.",
        solve_bbc,
        kernels=BENDERS,
    ),
    "pre-bbc": Algorithm(
        "Pre-B&BC",
        "B&BC with each period solved by preflow-push, not as an LP.",
        solve_pre_bbc,
        kernels=BENDERS,
        only_maximum_flows=True,
    ),
    "lr-bbc": Algorithm(
        "LR-B&BC",
        "B&BC that starts with cuts from the LP relaxation.",
        solve_lr_bbc,
        kernels=BENDERS,
    ),
}

PAPER_ALGORITHMS = ("cbd", "bbc", "pre-bbc", "lr-bbc")


def why_not(name: str, scenario: Scenario) -> str | None:
    """Why this algorithm cannot solve this scenario, in sentences for the user; None if it can."""
    machine = next(iter(scenario.divided_machines), None)
    if machine and ALGORITHMS[name].only_maximum_flows:
        return (
            f"{ALGORITHMS[name].title} cannot solve a scenario with a shared machine, such as "
            f"'{machine}'. Preflow-push finds maximum flows, and a period in which a machine "
            "divides its time between duties is not one. B&BC (bbc) is the same search with "
            "each period solved as an LP."
        )
    return None


def check_applies(name: str, scenario: Scenario) -> None:
    if reason := why_not(name, scenario):
        raise InputError(reason)
