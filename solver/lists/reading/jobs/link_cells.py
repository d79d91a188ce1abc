"""The links that a list states: in columns of predecessors or successors, or in a table of them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from solver.formats.cells.rules import says_no
from solver.formats.cells.text import (
    CellError,
    Names,
    fold,
    is_placeholder,
    short_text,
    split_names,
)
from solver.formats.cells.units import DAY, HOUR, compound_length, time_unit
from solver.formats.findings import Findings
from solver.lists.reading.jobs.draft import JobDraft
from solver.lists.reading.jobs.meanings import KINDS_OF_LINK
from solver.lists.reading.reader import TableReader
from solver.lists.reading.vocabulary import squash
from solver.model.series import split_name

_KIND = "|".join(word for word in KINDS_OF_LINK if len(word) == 2)
_LAG = r"\d[\d.,]*(?: ?[^\d\s()]+)?(?: ?\d+ ?[^\d\s()]+)?"
# What follows the name in "12FS+3 days" and "12+1d", or P6's "A1000: SS 2" and "A1000 (SS)".
_DETAILS = re.compile(
    rf":? ?\(?(?:(?P<kind>{_KIND}) ?(?P<lag>[+-]? ?{_LAG})?|(?P<signed>[+-] ?{_LAG}))\)?",
    re.IGNORECASE,
)
_LONGEST_DETAILS = 40
_DECIMAL_COMMA = re.compile(r"([+-] ?\d+),(\d+ ?)([^\d\s,;|]+)")
_WORKING_DAY = timedelta(hours=8)


class Mention(NamedTuple):
    earlier: JobDraft
    later: JobDraft
    kind: str = ""  # empty where the list gives only a name
    lag: float = 0  # in seconds, as is `least`
    least: float = 0


def seconds_long(draft: JobDraft, period: timedelta) -> float:
    if isinstance(draft.length, timedelta):
        return max(0, draft.length.total_seconds())
    return max(0, draft.length or 0) * period.total_seconds()


class LinkCells:
    """Finds the rows that links name. `unknown` gets the names that lead to no row."""

    def __init__(
        self, drafts: Sequence[JobDraft], period: timedelta | None, findings: Findings
    ) -> None:
        self._drafts, self._period, self._findings = drafts, period or HOUR, findings
        self._is_timed = period is not None or any(
            draft.moments or isinstance(draft.length, timedelta) for draft in drafts
        )
        self.unknown: dict[JobDraft, list[str]] = defaultdict(list)
        self._by_name: dict[str, list[JobDraft]] = defaultdict(list)
        self._by_id: dict[tuple[int, str, str], JobDraft] = {}
        for draft in drafts:
            for name in {draft.name, *filter(None, map(draft.text, ("job", "identity")))}:
                self._by_name[name].append(draft)
            if draft.table.foreign:
                key = id(draft.table)
                self._by_id[key, "id", draft.text("id") or str(draft.position)] = draft
                for column in ("unique_id", "outline_number"):
                    self._by_id[key, column, draft.text(column)] = draft
        self._names = Names(self._by_name)
        # Among numbered orders, a number that names none of them is not a place in the list.
        self._numbered = {id(draft.table) for draft in drafts if draft.name.isdecimal()}

    def in_columns(self) -> Iterator[Mention]:
        for draft in self._drafts:
            for column in ("after", "successors"):
                if text := draft.text(column):
                    yield from self._in_cell(draft, column, text)

    def _named(self, name: str) -> list[JobDraft]:
        rows = self._by_name.get(self._names.find(name) or "", [])
        series, number = split_name(fold(name)) if not rows else ("", 0)
        if number:  # an occurrence needs no row of its own
            found = (row for row in self._named(series) if row.text("every"))
            return [r if r.unreadable else replace(r, name=f"{r.name} #{number}") for r in found]
        exact = [row for row in rows if row.name == name and not row.left_out]
        return exact or [row for row in rows if not row.left_out] or rows

    def _find(self, draft: JobDraft, column: str, text: str) -> list[JobDraft]:
        table = draft.table
        identity = "unique_id" if "unique" in table.header(column) else "id"
        identity = "outline_number" if "wbs" in table.header(column) else identity
        has_ids = identity in table.columns
        row = self._by_id.get((id(table), identity, text))
        is_meant = table.system.links_by_row and (has_ids or id(table) not in self._numbered)
        numbered = [row] if row and is_meant else []
        if row and numbered and not has_ids and _follows_a_gap(row):
            note = "With no ID column, links count the rows that hold a task, not blank ones"
            self._findings.note(note)
        return (numbered or self._named(text)) if has_ids else (self._named(text) or numbered)

    def _in_cell(self, draft: JobDraft, column: str, text: str) -> Iterator[Mention]:
        parts = split_names(text)
        if not self._find(draft, column, text):
            if is_placeholder(text):
                return
            if draft.table.foreign:
                parts = split_names(_DECIMAL_COMMA.sub(_with_point, text), "|,;\n")
                parts = [name for part in parts for name in self._joined(draft, column, part)]
        for part in parts:
            others, kind, lag = self._split(draft, column, part)
            unit = draft.unit
            if column == "after" and not kind:  # its kind and lag may have columns of their own
                kind = KINDS_OF_LINK.get(squash(draft.text("link_type")), "")
                lag = draft.text("lag")
                unit = time_unit(draft.table.unit("lag")) or unit
            if not others:
                self._not_found(draft, column, part)
            for other in others:
                pair = (other, draft) if column == "after" else (draft, other)
                try:
                    yield self._mention(Mention(*pair, kind), lag, unit)
                except CellError as error:
                    if not draft.left_out:
                        self._findings.fault(draft.place, f"{draft.subject} {error}")

    def _split(self, draft: JobDraft, column: str, text: str) -> tuple[list[JobDraft], str, str]:
        """The rows, kind and lag, by the longest name that fits: "WO-7 SS" is not "WO" less 7."""
        if others := self._find(draft, column, text):
            return others, "", ""
        for cut in range(len(text) - 1, max(len(text) - _LONGEST_DETAILS, 0), -1):
            if not (details := _DETAILS.fullmatch(text, cut)):
                continue
            is_code = draft.table.foreign and re.fullmatch(r"-\d+", details["signed"] or "")
            if not is_code and (others := self._find(draft, column, text[:cut].strip())):
                kind = KINDS_OF_LINK[(details["kind"] or "fs").lower()]
                return others, kind, details["lag"] or details["signed"] or ""
        return [], "", ""

    def _joined(self, draft: JobDraft, column: str, text: str) -> list[str]:
        """The jobs in "10 & 20", unless that is one job's name."""
        names = [text] if self._find(draft, column, text) else re.split(" & | and ", text)
        return names if all(self._find(draft, column, name) for name in names) else [text]

    def _not_found(self, draft: JobDraft, column: str, text: str) -> None:
        """Deals with a link to no row: a fault in a typed list, but normal in an export."""
        if draft.table.system.name or draft.left_out or column != "after":
            note = "Links with work that is not in the list are dropped"
            self._findings.note(note, about=f"{draft.name} with {text}")
        else:
            self.unknown[draft.part_of or draft].append(text)

    def in_table(self, reader: TableReader) -> Iterator[Mention]:
        table, findings = reader.table, self._findings
        unit = time_unit(table.unit("lag")) or (HOUR if "hr" in table.header("lag") else None)
        for row in reader.rows():
            first, then = reader.text(row, "predecessor"), reader.text(row, "successor")
            about, said = f"{then} with {first}", reader.text(row, "link_type")
            pairs = [(a, b) for a in self._named(first) for b in self._named(then)]
            if reader.text(row, "deleted") and not says_no(table.cell(row, "deleted")):
                findings.note("Links that are marked for deletion are dropped", about=about)
                continue
            if not pairs:
                findings.note("Links with work that is not in the list are dropped", about=about)
            try:
                if (kind := KINDS_OF_LINK.get(squash(said) or "fs")) is None:
                    raise CellError(f"is of the type '{said:.40}'; the types are FS, SS, FF and SF")
                for pair in pairs:
                    lag = reader.text(row, "lag")
                    yield self._mention(Mention(*pair, kind), lag, unit or pair[1].unit)
            except CellError as error:
                if reader.options.skip_faulty:
                    text = f"{table.sheet.label}: links with a fault are dropped"
                    findings.note(text, "skip_faulty", about=f"row {row.number}")
                else:
                    findings.fault(table.place(row), f"the link {error}")

    def _mention(self, link: Mention, lag: str, bare_unit: timedelta | None) -> Mention:
        """The link with its lag. A bare lag has the unit of bare durations, or is periods."""
        table = link.later.table
        if not lag or is_placeholder(lag):
            is_unsaid = not link.kind and table.system.hides_link_kinds
            return link._replace(least=-seconds_long(link.earlier, self._period) * is_unsaid)
        text = short_text(lag).replace(" ", "").replace(",", "." if table.foreign else ",")
        number = re.fullmatch(r"([+-]?)(\d{1,9}(?:\.\d+)?)(.*)", text)
        if number and number[3] in ("%", "e%"):
            share = float(number[1] + number[2]) / 100
            seconds = share * seconds_long(link.earlier, self._period)
            return link._replace(lag=seconds, least=_least(seconds, HOUR) if share < 0 else 0)
        word = number[3] if number else ""
        dated = time_unit(table.unit("duration")) if table.foreign else None
        bare = bare_unit or dated or (HOUR if link.later.moments else self._period)
        unit = self._period if word in ("period", "periods") else time_unit(word) if word else bare
        if word and not word.startswith("period") and not self._is_timed:
            raise CellError(f"has a lag, '{lag}', but with no calendar a lag counts periods")
        if number and unit:
            seconds = float(number[1] + number[2]) * unit.total_seconds()
        elif number and (length := compound_length(text.lstrip("+-"))):
            seconds, unit = float(f"{number[1]}1") * length.total_seconds(), DAY
        else:
            raise CellError(
                f"has a lag, '{lag}', that is no length of time such as +12 h or -2 days"
            )
        is_working = table.system.working_time and not word.startswith(("e", "f"))
        return link._replace(lag=seconds, least=_least(seconds, unit) if is_working else seconds)


def _follows_a_gap(draft: JobDraft) -> bool:
    """Whether blank rows lie above this one. MS Project would number them; a person would not."""
    return draft.row.number - draft.table.rows[0].number >= draft.position


def _with_point(match: re.Match[str]) -> str:
    is_lag = time_unit(match[3].lower()) or match[3] == "%"
    return f"{match[1]}.{match[2]}{match[3]}" if is_lag else match[0]


def _least(seconds: float, unit: timedelta) -> float:
    """The least clock time, in seconds, that a lag in working time could mean.

    A working day may be as short as 8 hours, and a lead may reach over nights and long weekends.
    """
    day = (DAY if unit >= DAY else _WORKING_DAY).total_seconds()
    if seconds >= 0:
        return seconds / day * _WORKING_DAY.total_seconds()
    days = math.ceil(-seconds / day)
    return -(days + 2 * math.ceil(days / 5) + 2) * DAY.total_seconds()
