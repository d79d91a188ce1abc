"""The names that rows refer to: their equipment, and the jobs that a job comes after."""

import re
from collections.abc import Callable, Sequence
from datetime import timedelta

from solver.formats.cells.text import Names, fold, is_placeholder, split_names
from solver.formats.cells.units import HOUR, time_unit
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.formats.tables.change_rows import ChangeDraft
from solver.formats.tables.job_rows import JobDraft, LinkDraft
from solver.formats.tables.vocabulary import squash
from solver.model import Crew
from solver.model.values import similar_names

_MOST_SUGGESTED = 60  # each costs a pass over all arcs
_LINK = re.compile(r"(.+?):? ?(FS|SS|FF|SF)? ?([+-] ?\d[\d.,]* ?[^\d\s]*)?", re.IGNORECASE)


def suggest_arcs(name: str, arcs: Sequence[str]) -> list[str]:
    """Arcs whose name or initials lie in this one, as in "PORT-SL-01", then similar names."""

    def words(text: str) -> list[str]:
        return [word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", fold(text[:200]))]

    own = f" {' '.join(words(name))} "

    def is_within(arc: str) -> bool:
        parts = words(arc)
        initials = words("".join(part if part.isdigit() else part[0] for part in parts))
        forms = [parts, initials] if len(initials) > 1 else [parts]
        return squash(arc) == squash(name) or any(f" {' '.join(form)} " in own for form in forms)

    within = sorted(filter(is_within, arcs), key=len, reverse=True)
    return list(dict.fromkeys(within + similar_names(name[:200], arcs)))[:3]


def link_equipment(
    drafts: Sequence[JobDraft | ChangeDraft],
    arcs: Names,
    options: ImportOptions,
    findings: Findings,
) -> None:
    """Sets each draft's arcs, and leaves out those that are on no arc of the network."""
    matched = {fold(name): arc for name, arc in options.equipment.items()}
    suggested: dict[str, list[str]] = {}
    for draft in drafts:
        names = _equipment_names(draft, arcs, matched)
        meant = [part for name in names for part in split_names(matched.get(fold(name), name))]
        found = {name: arcs.find(name) for name in meant}
        draft.arcs = tuple(arc for arc in found.values() if arc)
        unknown = [name for name, arc in found.items() if not arc]
        if draft.table.header_row is None:  # nothing to ask: the scenario's own check says it
            draft.arcs += tuple(unknown)
        elif options.skip_unknown or (names and not meant):
            draft.left_out = "" if draft.arcs else "On no equipment of the network"
            if draft.left_out:
                what = "Work" if isinstance(draft, JobDraft) else "A capacity change"
                findings.note(f"{what} on no arc of the network is left out", about=draft.name)
            for name in unknown:
                findings.note("Equipment that the network lacks is ignored", about=name)
        elif unknown or not names:
            if not names:
                findings.ask(draft.place, f"{draft.subject} names no arc", "skip_unknown")
            for name in unknown:
                if name not in suggested and len(suggested) < _MOST_SUGGESTED:
                    suggested[name] = suggest_arcs(name, list(arcs.exact))
                likely = suggested.get(name, [])
                hint = f" (did you mean {' or '.join(map(repr, likely))}?)" if likely else ""
                cause = f"{draft.subject} is on an unknown arc, '{name}'{hint}"
                findings.ask(
                    draft.place, cause, "equipment", zip(likely, likely, strict=True), name
                )
            draft.arcs = tuple(arcs.exact)[:1]  # a stand-in, so that the other checks go on


def _equipment_names(
    draft: JobDraft | ChangeDraft, arcs: Names, matched: dict[str, str]
) -> list[str]:
    names = split_names(draft.equipment)
    if not draft.table.header("arc").startswith(("resource", "资源")):
        return names
    if arcs.find(draft.equipment) or fold(draft.equipment) in matched:
        return names
    return split_names(re.sub(r"\[[\d.,% ]+\]", "", draft.equipment), "|,;")  # "Fitter[200%],SL1"


def link_predecessors(drafts: Sequence[JobDraft], findings: Findings) -> None:
    """Sets each draft's links, from names or, in other systems' lists, from row IDs."""
    by_name = {draft.name: draft for draft in sorted(drafts, key=lambda d: not d.left_out)}
    by_id = {(id(draft.table), draft.id): draft for draft in drafts}
    names = Names(by_name)

    def find(draft: JobDraft, text: str) -> JobDraft | None:
        table = draft.table
        numbered = by_id.get((id(table), text)) if table.foreign else None
        named = by_name.get(names.find(text) or "") if names.find(text) else None
        return numbered or named if "id" in table.columns else named or numbered

    for draft in drafts:
        text, draft.links = draft.predecessors, []
        if draft.left_out or not text or (is_placeholder(text) and not find(draft, text)):
            continue
        foreign = draft.table.foreign and not find(draft, text)
        for part in split_names(text, "|,;" if foreign else "|"):
            other, kind, lag = find(draft, part), "FS", ""
            if not other and (link := _LINK.fullmatch(part[:200])):
                other, kind, lag = find(draft, link[1]), (link[2] or "FS").upper(), link[3] or ""
            if other is None:
                draft.links.append(LinkDraft(part))  # the scenario's own check reports it
            elif other.left_out:
                findings.note("Links to work that is left out are dropped", about=draft.name)
            elif (length := _lag(lag, draft)) is None:
                cause = f"has a lag, '{lag}', that is no length of time such as +12 h or -2 days"
                findings.fault(draft.place, f"{draft.subject} {cause}")
            else:
                draft.links.append(LinkDraft(other.name, kind, length))


def _lag(text: str, draft: JobDraft) -> timedelta | float | None:
    """A bare number is hours among dates, and otherwise periods."""
    if not (lag := re.fullmatch(r"([+-]\d{1,9}(?:\.\d+)?)(\D*)", text.replace(" ", "") or "+0")):
        return None
    if not lag[2]:
        return float(lag[1]) * HOUR if draft.moments else float(lag[1])
    unit = time_unit(lag[2].lower())
    return unit and float(lag[1]) * unit


def link_crews(
    drafts: Sequence[JobDraft],
    listed: Sequence[Crew],
    spelled: Callable[[str], str],
    format_version: int | None,
) -> None:
    """Splits each draft's crew at the bars, unless they are part of one crew's name."""
    whole = Names(crew.name for crew in listed)
    known = Names([*whole.exact, *(draft.rules.get("crew", "") for draft in drafts)])
    for draft in drafts:
        if text := draft.rules.pop("crew", ""):
            names = split_names(text)
            # A version 1 workbook had one crew to a job, whatever its name held.
            is_old = format_version == 1 and draft.table.header_row and draft.table.in_scenario
            if whole.find(text) or (is_old and not any(map(known.find, names))):
                names = [text]
            draft.rules["resources"] = tuple(map(spelled, names))
