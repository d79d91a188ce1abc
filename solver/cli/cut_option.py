"""`--cut-selection`, which every command that takes the paper's algorithms has."""

import argparse

from solver.algorithms import CUT_SELECTIONS, PAPER_SELECTION


def add_cut_selection(parser: argparse._ActionsContainer) -> None:
    rules = " ".join(f"{name}: {one.summary}" for name, one in CUT_SELECTIONS.items())
    parser.add_argument(
        "--cut-selection",
        choices=CUT_SELECTIONS,
        default=PAPER_SELECTION,
        metavar="RULE",
        help=f"which cuts the four Benders algorithms add (default: %(default)s). {rules}",
    )
