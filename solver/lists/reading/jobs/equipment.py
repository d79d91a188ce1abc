"""The equipment and the crews that rows name."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from solver.formats.cells.text import Names, as_text, fold, is_placeholder, split_names
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.formats.sheets.sheet import UnsavedFormula
from solver.lists.reading.change_rows import ChangeDraft
from solver.lists.reading.jobs.draft import NO_EQUIPMENT, JobDraft
from solver.lists.reading.vocabulary import squash
from solver.model.errors import similar_names

_MOST_SUGGESTED = 60  # each costs a pass over all arcs
_NUMBERED = re.compile(r"(equipment|asset|machine)\d?")
_JOINED = re.compile(r" and |[&+/]")
_UNITS = re.compile(r"\[[\d.,% ]+[^\[\]]{0,12}\]")


def resource_names(text: str) -> list[str]:
    """The names in a text such as "Fitter[200%],SL1". If it has a bar, only bars separate."""
    return split_names(_UNITS.sub("", text), "|" if "|" in text else "|,;\n")


class _Named(NamedTuple):
    """What one cell names."""

    arcs: tuple[str, ...] = ()
    unknown: tuple[str, ...] = ()
    crews: tuple[str, ...] = ()
    is_declined: bool = False  # the user has matched all of it to no arc


class EquipmentMatcher:
    """Sets drafts' arcs, and leaves out those that are on no arc of the network."""

    def __init__(
        self, arcs: Names, crews: Names, options: ImportOptions, findings: Findings
    ) -> None:
        self._arcs, self._crews, self._options, self._findings = arcs, crews, options, findings
        self._matched = {fold(name): arc for name, arc in options.equipment.items()}
        self._suggested: dict[str, list[str]] = {}
        self._named = cache(self._read)

    def match_change(self, draft: ChangeDraft) -> None:
        self._settle(draft, self._named(draft.equipment, False, False))

    def match_job(self, draft: JobDraft) -> None:
        """Sets a job's arcs from the first of its equipment columns that names a known one."""
        cells = list(self._cells(draft))
        draft.crews = tuple(dict.fromkeys(crew for named in cells for crew in named.crews))
        known = (named for named in cells if named.arcs or named.is_declined)
        chosen = next(known, None) or next((named for named in cells if named.unknown), _Named())
        if chosen is not (cells or [chosen])[0] and cells[0].unknown and chosen.arcs:
            text = "Where this is no equipment of the network, another column gives it"
            for name in cells[0].unknown:
                self._findings.note(text, about=name)
        if draft.series and chosen == _Named():
            return  # it is on its series' equipment
        if draft.faults and isinstance(draft.table.cell(draft.row, "arc"), UnsavedFormula):
            draft.arcs = tuple(self._arcs.exact)[:1]
        else:
            self._settle(draft, chosen)

    def _cells(self, draft: JobDraft) -> Iterator[_Named]:
        """What each equipment cell of the row names, and then those of its summaries."""
        table, row = draft.table, draft.row
        if assigned := table.assigned.get(draft.text("job")):
            yield self._named(assigned, True, True)
        texts: dict[object, tuple[int, list[str]]] = {}
        for index in table.places("arc"):
            cell = row.cell(index)
            if cell is None or isinstance(cell, UnsavedFormula):
                continue
            if not (table.foreign and is_placeholder(cell)) or self._is_known(as_text(cell)):
                # "Equipment 1" and "Equipment 2" are one list.
                numbered = _NUMBERED.fullmatch(table.names[index])
                key = numbered[1] if numbered else index
                texts.setdefault(key, (index, []))[1].append(as_text(cell))
        for index, parts in texts.values():
            yield self._named("|".join(parts), table.lists_resources(index), table.foreign)
        if draft.parent:
            yield from (_Named(named.arcs) for named in self._cells(draft.parent) if named.arcs)

    def _read(self, text: str, is_resources: bool, is_listed: bool) -> _Named:
        names, parts = split_names(text), resource_names(text)
        is_whole = self._is_known(text)
        if is_listed and not (is_whole or all(map(self._is_known, parts))):
            joined = resource_names(_JOINED.sub(",", text))
            parts = joined if joined and all(map(self._is_known, joined)) else parts
        if not is_whole and (is_resources or (is_listed and all(map(self._is_known, parts)))):
            names = parts
        crews = [n for n in names if is_resources and self._crews.find(n)]
        names = [name for name in names if name not in crews or self._is_known(name)]
        meant = [part for n in names for part in split_names(self._matched.get(fold(n), n))]
        found = {name: self._arcs.find(name) for name in meant}
        return _Named(
            tuple(arc for arc in found.values() if arc),
            tuple(name for name, arc in found.items() if not arc),
            tuple(self._crews.find(name) or name for name in crews),
            bool(names and not meant),
        )

    def _is_known(self, name: str) -> bool:
        return bool(self._arcs.find(name)) or fold(name) in self._matched

    def _settle(self, draft: JobDraft | ChangeDraft, named: _Named) -> None:
        findings, draft.arcs = self._findings, named.arcs
        if draft.table.header_row is None:  # nothing to ask: the scenario's own check says it
            draft.arcs += named.unknown
        elif self._options.skip_unknown or named.is_declined:
            if not draft.arcs:
                draft.left_out = NO_EQUIPMENT
                what = "Work" if isinstance(draft, JobDraft) else "A capacity change"
                findings.note(f"{what} on no arc of the network is left out", about=draft.name)
            for name in named.unknown:
                findings.note("Equipment that the network lacks is ignored", about=name)
        elif named.unknown or not named.arcs:
            if not named.unknown:
                findings.ask(draft.place, f"{draft.subject} names no arc", "skip_unknown")
            for name in named.unknown:
                self._ask(draft, name)
            draft.arcs = tuple(self._arcs.exact)[:1]  # a stand-in, so that the other checks go on

    def _ask(self, draft: JobDraft | ChangeDraft, name: str) -> None:
        if name not in self._suggested and len(self._suggested) < _MOST_SUGGESTED:
            self._suggested[name] = suggest_arcs(name, list(self._arcs.exact))
        likely = self._suggested.get(name, [])
        hint = f" (did you mean {' or '.join(map(repr, likely))}?)" if likely else ""
        cause = f"{draft.subject} is on an unknown arc, '{name}'{hint}"
        self._findings.ask(draft.place, cause, "equipment", zip(likely, likely, strict=True), name)


def split_crews(
    drafts: Sequence[JobDraft],
    listed: Names,
    spelled: Callable[[str], str],
    format_version: int | None,
) -> None:
    """Splits each draft's crew at the bars, or a list's at commas too, unless it is one name."""
    known = Names([*listed.exact, *(draft.rules.get("crew", "") for draft in drafts)])
    for draft in drafts:
        if text := draft.rules.pop("crew", ""):
            names = _listed_crews(text, listed) if draft.table.foreign else split_names(text)
            # A version 1 workbook had one crew to a job, whatever its name held.
            is_old = format_version == 1 and draft.table.header_row and draft.table.in_scenario
            if listed.find(text) or (is_old and not any(map(known.find, names))):
                names = [text]
            draft.crews = (*map(spelled, names), *draft.crews)


def _listed_crews(text: str, listed: Names) -> list[str]:
    """The crews in a list's cell. "E&I" is one, unless both of its parts are known crews."""
    names = []
    for name in resource_names(text.replace(" + ", ",")):
        parts = split_names(name.replace(" and ", "/"), "/&+")
        names += parts if not listed.find(name) and all(map(listed.find, parts)) else [name]
    return names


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
