"""When a machine, place, stage, job or crew is renamed or deleted, what names it follows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from pages.edit.grid import NUMBER, WAS, Rows
from solver.formats.cells.text import Names, clean, split_names
from solver.formats.scenario_tables import Record
from solver.model import Job
from solver.model.rules import quote_names
from solver.model.series import split_name

StageLimits = tuple[tuple[str, int], ...]
NewNames = Mapping[str, str | None]  # None for what is deleted

# The table and columns that give names, and the table and column that refer to them.
_REFERENCES = (
    ("arcs", ("arc", "shared_machine"), "jobs", "arc"),
    ("arcs", ("arc",), "capacity_changes", "arc"),
    ("arcs", ("from", "to"), "stockpiles", "stockpile"),
    ("arcs", ("from", "to"), "stock_readings", "stockpile"),
    ("stockpiles", ("stockpile",), "stock_readings", "stockpile"),
    ("jobs", ("job",), "jobs", "after"),
    ("jobs", ("job",), "answers", "job"),
    ("crews", ("crew",), "jobs", "crew"),
)
# A row can do without these. It cannot do without its equipment, so that is left to be a fault.
_DROPPED = {
    ("jobs", "after"): "Links to {} are removed.",
    ("crews", "crew"): "No job needs {} any longer.",
    ("jobs", "job"): "The answers for {} are removed.",
    ("stockpiles", "stockpile"): "The stock readings of {} are removed.",
}
_AFTER_THE_NAME = re.compile(r":? *(FS|SS|FF|SF)? *([+-] *\d[\d.,]* *[^\d\s]*)?", re.IGNORECASE)


@dataclass
class Followed:
    """What an edit changes beyond the cells that were typed."""

    stage_limits: StageLimits
    tables: dict[str, Rows] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # plain text
    of_jobs: dict[str, NewNames] = field(default_factory=dict)  # by their column

    def job(self, job: Job) -> Job:
        """A job that has no row in the editor, with the new names of its equipment and crews."""

        def renamed(column: str, names: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(filter(None, (self.of_jobs.get(column, {}).get(n, n) for n in names)))

        if not self.of_jobs:
            return job
        arcs = tuple(arc for name in renamed("arc", job.arcs) for arc in name.split("|"))
        return replace(job, arcs=arcs, crew=None, resources=renamed("crew", job.crews))


def follow_renames(
    saved: Mapping[str, Rows], entered: Mapping[str, Rows], stage_limits: StageLimits
) -> Followed:
    followed = Followed(stage_limits)
    for table, own, other, column in _REFERENCES:
        names = _new_names(saved[table], entered[table], own) if table in entered else {}
        if table == "jobs" and table in entered:
            names |= _swapped_names(saved[table], entered[table])
        if "shared_machine" in own and table in entered:
            names |= _freed_duties(followed, saved[table], entered[table])
        if (table, column) not in _DROPPED:
            names = {old: new for old, new in names.items() if new}
        if not names:
            continue
        if other == "jobs":
            followed.of_jobs[column] = names
        rows = {**saved, **entered, **followed.tables}[other]
        values = _values([*saved[table], *entered[table]], own)
        if table == "jobs":
            occurrences = _occurrence_names(saved[table], rows, column)
            values |= occurrences.keys()
            names = {
                name: names[series] and f"{names[series]} #{split_name(name)[1]}"
                for name, series in occurrences.items()
                if series in names
            } | names
        known = Names(values)
        changed, met = _follow(rows, column, names, known)
        if other in ("answers", "stock_readings"):  # the whole row goes with its job or pile
            pairs = zip(rows, changed, strict=True)
            changed = [new for old, new in pairs if new[column] or not old.get(column)]
        # Deleting what no row names changes no other cell, so the grids can stay as they are.
        if met or (rows and any(names.values())):
            followed.tables[other] = changed
        if gone := tuple(old for old in names if old in met and not names[old]):
            followed.notes.append(_DROPPED[table, column].format(quote_names(gone, 3)))
        if own in (("job",), ("arc",)) and any(names.values()):
            rows = {**entered, **followed.tables}[table]
            was = {new: old for old, new in names.items() if new}
            followed.tables[table] = [_marked(row, was.get(_name(row, own[0]))) for row in rows]
    if "arcs" in entered:
        _follow_stages(followed, saved["arcs"], entered["arcs"])
    return followed


def _occurrence_names(jobs: Rows, rows: Rows, column: str) -> dict[str, str]:
    """The occurrences that this column names, each with its series."""
    cells = "|".join(_name(row, column) for row in rows)
    return {
        name: series
        for series in (_name(row, "job") for row in jobs if row.get("every"))
        for name in re.findall(f"{re.escape(series)} #[0-9]+", cells)
    }


def _freed_duties(followed: Followed, saved: Rows, entered: Rows) -> dict[str, str]:
    """What a job on a shared machine is on, once some of its duties are machines of their own."""
    left, freed = _values(entered, ("shared_machine",)), defaultdict(list)
    for old, new in _same_rows(saved, entered):
        machine, now = _name(old, "shared_machine"), _name(new, "shared_machine")
        if machine and not now:
            freed[machine].append(_name(new, "arc"))
        elif machine in left and now != machine:
            followed.notes.append(f"Jobs on '{machine}' no longer stop '{_name(new, 'arc')}'.")
    return {name: "|".join([name] * (name in left) + duties) for name, duties in freed.items()}


def _marked(row: Record, was: str | None) -> Record:
    return {**row, WAS: was} if was else row


def _swapped_names(saved: Rows, entered: Rows) -> dict[str, str]:
    """The new names of jobs that swapped names: rows in which only the name has changed."""
    return {
        _name(old, "job"): _name(new, "job")
        for old, new in _same_rows(saved, entered)
        if _name(new, "job") not in ("", _name(old, "job"))
        and {**new, "job": old.get("job")} == old
    }


def _follow_stages(followed: Followed, saved: Rows, entered: Rows) -> None:
    names, limits = _new_names(saved, entered, ("stage",)), dict(followed.stage_limits)
    for old in [stage for stage in limits if stage in names]:
        most, new = limits.pop(old), names[old]
        if new and new not in limits:
            limits[new] = most
            followed.notes.append(f"The limit of {most:,} at once in '{old}' is now on '{new}'.")
        else:
            followed.notes.append(f"Stage '{old}' is gone, and so is its limit.")
    followed.stage_limits = tuple(limits.items())


def _name(row: Mapping[str, object], column: str) -> str:
    return str(clean(row.get(column)) or "")


def _values(rows: Rows, columns: tuple[str, ...]) -> set[str]:
    return {_name(row, column) for row in rows for column in columns} - {""}


def _new_names(saved: Rows, entered: Rows, columns: tuple[str, ...]) -> dict[str, str | None]:
    """For each name that has gone from these columns, what it became; None if it was deleted.

    A place or a stage is in several cells, and counts as renamed once all hold the same new name.
    """
    became = defaultdict(set)
    for old, new in _same_rows(saved, entered):
        for column in columns:
            if _name(new, column):
                became[_name(old, column)].add(_name(new, column))
    gone = sorted(_values(saved, columns) - _values(entered, columns))
    return {old: became[old].pop() if len(became[old]) == 1 else None for old in gone}


def _same_rows(saved: Rows, entered: Rows) -> Iterator[tuple[Record, Record]]:
    """Each saved row and what it is now, by its number. Added rows have none, and go by order."""
    before = {row.get(NUMBER): row for row in saved}
    yield from ((before[row[NUMBER]], row) for row in entered if (row.get(NUMBER) or 0) in before)
    old, new = ([row for row in rows if not row.get(NUMBER)] for rows in (saved, entered))
    if len(old) <= len(new):
        yield from zip(old, new, strict=False)


def _follow(rows: Rows, column: str, names: NewNames, known: Names) -> tuple[Rows, set[str]]:
    """The rows with the new names, and the old names that were met in them."""
    met: set[str] = set()

    def renamed(cell: str) -> str | None:
        # A crew's or a place's name may hold a bar.
        parts = [cell] if known.find(cell) else split_names(cell)
        found = [_split(part, known, is_link=column == "after") for part in parts]
        if not any(name in names for name, _ in found):
            return cell
        met.update(name for name, _ in found)
        kept = (new + rest for name, rest in found if (new := names.get(name, name)))
        return "|".join(kept) or None

    return [{**row, column: renamed(_name(row, column)) or None} for row in rows], met


def _split(text: str, known: Names, *, is_link: bool) -> tuple[str, str]:
    """The longest known name that the text begins with, and a link's kind and lag after it."""
    for end in range(len(text), 0, -1) if is_link else [len(text)]:
        if _AFTER_THE_NAME.fullmatch(text, end) and (name := known.find(text[:end])):
            rest = text[end:].lstrip(": ")
            return name, rest and f" {rest}"
    return text, ""
