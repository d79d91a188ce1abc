"""Changes to the cells of a sheet, whatever kind of file holds it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from solver.formats.cells.text import Cell
from solver.formats.sheets.sheet import SheetRow


class CellPlace(NamedTuple):
    row: int  # as the user numbers it
    column: int  # from 0


class CellEdit(NamedTuple):
    value: Cell
    like: CellPlace  # the cell whose style it takes: itself, unless it was empty
    gains_time: bool = False  # the cell held a whole day, and must show a time


@dataclass
class SheetEdits:
    cells: dict[CellPlace, CellEdit] = field(default_factory=dict)
    added: list[SheetRow] = field(default_factory=list)  # empty rows below the last, for `cells`
    # The dates of jobs that stay, which no formula is to carry along with a job that moves.
    held: set[CellPlace] = field(default_factory=set)
    # For each finish, its start: a formula from that one to this stays right.
    follows: dict[CellPlace, CellPlace] = field(default_factory=dict)
