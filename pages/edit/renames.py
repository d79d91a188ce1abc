"""When a machine, a place, a job or a crew is renamed, the rows that name it follow."""

from collections import defaultdict
from collections.abc import Mapping

from pages.edit.grid import NUMBER, Rows
from solver.formats.cells.text import split_names

# The table and columns that give names, and the table and column that refer to them.
_REFERENCES = (
    ("arcs", ("arc",), "jobs", "arc"),
    ("arcs", ("arc",), "capacity_changes", "arc"),
    ("arcs", ("from", "to"), "stockpiles", "stockpile"),
    ("jobs", ("job",), "jobs", "after"),
    ("crews", ("crew",), "jobs", "crew"),
)


def follow_renames(saved: Mapping[str, Rows], entered: Mapping[str, Rows]) -> dict[str, Rows]:
    """The tables that a rename bears on, with the new names in place of the old."""
    followed: dict[str, Rows] = {}
    for table, own, other, column in _REFERENCES:
        rows = {**saved, **entered, **followed}[other]
        if rows and table in entered and (names := _new_names(saved[table], entered[table], own)):
            followed[other] = [{**row, column: _renamed(row.get(column), names)} for row in rows]
    return followed


def _new_names(saved: Rows, entered: Rows, columns: tuple[str, ...]) -> dict[str, str]:
    """A place is in several cells, and is renamed once all of them hold the same new name."""
    before = {row[NUMBER]: row for row in saved}
    in_use = {row.get(column) for row in entered for column in columns}
    became = defaultdict(set)
    for row in entered:
        for column in columns:
            if row.get(NUMBER) and row[column]:
                became[before[row[NUMBER]][column]].add(row[column])
    return {old: new.pop() for old, new in became.items() if old not in in_use and len(new) == 1}


def _renamed(cell: str | None, new_names: Mapping[str, str]) -> str | None:
    if cell is None or cell in new_names:  # a crew's or a place's name may hold a bar
        return cell and new_names[cell]
    names = split_names(cell)
    return "|".join(new_names.get(n, n) for n in names) if new_names.keys() & names else cell
