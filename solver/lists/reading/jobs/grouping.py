"""Rows of a list that share a name: the parts of one job, or namesakes to tell apart."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import datetime, timedelta

from solver.formats.findings import Findings
from solver.lists.reading.jobs.constraints import tighten
from solver.lists.reading.jobs.draft import EFFORT, MILESTONE, SUMMARY, JobDraft
from solver.lists.reading.table import Table

_CODE = re.compile(r"\S*\d\S*")
_ORDER_HEADER = re.compile("order|auftrag|工单|^wo|(id|no|number)$")
_NO_WORK = (MILESTONE, SUMMARY, EFFORT)


def group_rows(
    table: Table, drafts: Sequence[JobDraft], known: Collection[str], findings: Findings
) -> None:
    """Work that is left out counts as a namesake too, so that a name outlasts its namesake's end.

    `known` are the scenario's names for its jobs, which hold when a namesake has left the list.
    """
    namesakes: dict[str, list[JobDraft]] = defaultdict(list)
    for draft in drafts:
        if draft.name and draft.left_out not in _NO_WORK:
            if "|" in draft.name:
                draft.name = draft.name.replace("|", "/")
                findings.note("A | in a job's name becomes /", about=draft.name)
            namesakes[draft.name].append(draft)
    identity = next((column for column in ("unique_id", "id") if column in table.columns), "")
    for name, rows in namesakes.items():
        if all(row.left_out for row in rows) and len(rows) == 1:
            continue
        if identity and len({row.text(identity) for row in rows} - {""}) == len(rows):
            _identify(rows, identity, known)
            continue
        if len(rows) > 1:
            _group(table, rows, findings)
        for row in rows:
            if row.is_job and row.name == name and name not in known:
                names = (f"{name} ({qualifier(row)})" for qualifier in _QUALIFIERS)
                row.name = next((other for other in names if other in known), name)


def _identify(rows: Sequence[JobDraft], identity: str, known: Collection[str]) -> None:
    """Tells namesakes apart by their IDs, as "Grinding #12".

    MS Project's IDs shift when a row is inserted, so there the equipment is used if it can be.
    """
    name, system = rows[0].name, rows[0].table.system
    machines = ["/".join(row.arcs) or row.text("arc").replace("|", "/") for row in rows]
    shifts = identity == "id" and system.working_time and len(set(machines) - {""}) == len(rows)
    for row, machine in zip(rows, machines, strict=True):
        names = [f"{name} #{row.text(identity)}", f"{name} ({machine})"]
        kept = [
            other for other in reversed(names) if other in known and (shifts or other == names[0])
        ]
        if len(rows) > 1 or (kept and name not in known):
            row.name = kept[0] if kept else names[shifts]


def _group(table: Table, rows: Sequence[JobDraft], findings: Findings) -> None:
    is_code = _CODE.fullmatch(rows[0].name) or _ORDER_HEADER.search(table.header("job"))
    is_order = bool(is_code or table.sheet.merged) or not all(row.text("job") for row in rows)
    sound = [row for row in rows if not (row.left_out or row.faults) and row.start and row.length]
    outages = _outages(sound, is_order)
    for parts in outages:
        if len(parts) > 1:
            _merge(parts)
            text = "Rows with the same name that run on from one another are one job"
            findings.note(text, about=parts[0].name)
    heads = [parts[0] for parts in outages]
    others = sorted(set(rows) - set(sound), key=_number)
    if is_order and len(heads) < 2 and (heads or all(row.left_out for row in rows)):
        for row in others:  # it has a fault of its own, and must not be a repeated name as well
            row.part_of = None if row.left_out else heads[0]
        return
    _qualify(sorted([*heads, *others], key=_number), findings)


def _outages(rows: Sequence[JobDraft], is_order: bool) -> list[list[JobDraft]]:
    """The rows of an order go together if they share their times, or run on with no gap.

    Work on other machines at other times is another outage, unless it is an operation.
    """
    by_time: dict[object, list[JobDraft]] = defaultdict(list)
    for row in rows:
        if not is_order:
            by_time[row].append(row)
        elif "operation" in row.table.columns:
            by_time[row.start, row.times.get("planned_finish")].append(row)
        else:
            by_time[row.start, row.finish, row.rules.get("reduction")].append(row)
    outages: list[list[JobDraft]] = []
    running: dict[object, tuple[list[JobDraft], datetime]] = {}
    for parts in sorted(by_time.values(), key=lambda parts: parts[0].start or datetime.min):
        first = parts[0]
        is_operation = "operation" in first.table.columns
        machines = frozenset(arc for row in parts for arc in row.arcs)
        key = () if is_operation else (machines, first.rules.get("reduction"))
        outage, end = running.get(key, ([], datetime.min))
        if not (is_order and outage and first.start and first.start <= end):
            outages.append(outage := [])
        outage += parts
        running[key] = outage, max(end, *map(_last_moment, parts))
    return [sorted(parts, key=_number) for parts in outages]


def _number(row: JobDraft) -> int:
    return row.row.number


def _last_moment(row: JobDraft) -> datetime:
    ends = (row.finish, row.times.get("planned_finish"))
    return max(end for end in ends if isinstance(end, datetime))


def _merge(parts: Sequence[JobDraft]) -> None:
    head = parts[0]
    start = min(row.start or datetime.max for row in parts)
    finish = max(_finishes(parts))
    for row in parts[1:]:
        row.part_of = head
        for bound in ("earliest_start", "latest_finish"):
            if bound in row.times and row.start == head.start:
                tighten(head, bound, row.times[bound], bound in row.days)
        pinned = head.rules.get("pinned") or row.rules.get("pinned")
        head.rules = row.rules | head.rules | ({"pinned": True} if pinned else {})
    head.times.pop("planned_finish", None)
    head.times["planned_start"], head.length = start, finish - start
    head.arcs = tuple(dict.fromkeys(arc for row in parts for arc in row.arcs))
    head.crews = tuple(dict.fromkeys(crew for row in parts for crew in row.crews))
    if len({row.progress for row in parts}) > 1:
        head.progress = "begun"


def _finishes(parts: Sequence[JobDraft]) -> list[datetime]:
    """When the parts finish. Operations that show only their order's dates run in turn."""
    finishes: list[datetime] = []
    together: dict[object, list[JobDraft]] = defaultdict(list)
    for row in parts:
        together[row.start, row.times.get("planned_finish")].append(row)
    for rows in together.values():
        lengths: dict[str, timedelta] = {}
        for row in rows:
            has_finish = "planned_finish" in row.times.keys() - row.days
            if row.stated and not has_finish:
                operation = row.text("operation")
                lengths[operation] = max(row.stated, lengths.get(operation, row.stated))
        if lengths and rows[0].start:
            finishes.append(rows[0].start + sum(lengths.values(), timedelta()))
        else:
            finishes += filter(None, (row.finish for row in rows))
    return finishes


_QUALIFIERS: tuple[Callable[[JobDraft], str], ...] = (
    lambda row: row.text("operation"),
    lambda row: row.text("arc").replace("|", "/"),
    lambda row: row.text("description")[:60].replace("|", "/"),
)


def _qualify(rows: Sequence[JobDraft], findings: Findings) -> None:
    """Adds to each namesake's name the column that tells them apart, or else a number."""
    name = rows[0].name
    best = max(_QUALIFIERS, key=lambda qualifier: len(set(map(qualifier, rows))))
    labels = list(map(best, rows))
    repeats, seen = Counter(labels), Counter[str]()
    form = " ({})" if any(row.repeats for row in rows) else " #{}"  # "#2" is a series' second
    for row, label in zip(rows, labels, strict=True):
        seen[label] += 1
        row.name = f"{name} ({label})" if label and len(repeats) > 1 else name
        row.is_counted = repeats[label] > 1
        row.name += form.format(seen[label]) * row.is_counted
        if not row.left_out:
            findings.note("Jobs that share a name are told apart", about=row.name)
