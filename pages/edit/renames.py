"""When a machine, a job or a crew is renamed, the jobs that name it follow."""

from collections.abc import Mapping

from pages.edit.grid import NUMBER, Rows
from solver.formats.cells.text import split_names

# For each table: the column with its rows' names, and the jobs' column that refers to them.
_COLUMNS = {"arcs": ("arc", "arc"), "jobs": ("job", "after"), "crews": ("crew", "crew")}


def follow_renames(saved: Mapping[str, Rows], entered: Mapping[str, Rows]) -> Rows | None:
    """The jobs, with the new names in place of the old; None if nothing has been renamed."""
    jobs, renamed = entered.get("jobs", saved["jobs"]), False
    for table, rows in entered.items():
        own, referring = _COLUMNS[table]
        if new_names := _new_names(saved[table], rows, own):
            renamed = True
            jobs = [{**job, referring: _renamed(job.get(referring), new_names)} for job in jobs]
    return jobs if renamed else None


def _new_names(saved: Rows, entered: Rows, column: str) -> dict[str, str]:
    before = {row[NUMBER]: row[column] for row in saved}
    in_use = {row.get(column) for row in entered}
    return {
        before[row[NUMBER]]: row[column]
        for row in entered
        if row.get(NUMBER) and row[column] and before[row[NUMBER]] not in in_use
    }


def _renamed(cell: str | None, new_names: Mapping[str, str]) -> str | None:
    if cell is None or cell in new_names:  # a crew's name may hold a bar
        return cell and new_names[cell]
    names = split_names(cell)
    return "|".join(new_names.get(n, n) for n in names) if new_names.keys() & names else cell
