"""Like faults as one, so that a thousand rows with the same slip take one line."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from solver.model import Fault
from solver.model.errors import excerpted
from solver.model.rules import quote_names

_MOST_SPELLED_OUT = 3  # so few are clearer each on its own line
_ROWS_NAMED = 8
_HINT = re.compile(r" \(did you mean .*\?\)")
_QUOTED = re.compile(r"(?<!\w)'.*?'(?=[\s,.;:)]|$)", re.DOTALL)
_NUMBER = re.compile(r"(?:[A-Z][a-z]{2} \d{4}-\d\d-\d\d \d\d:\d\d|-?\b[A-Z]{0,3}\d+(?:[.,:]\d+)*)")


def _without_names(cause: str) -> str:
    return _QUOTED.sub("…", _HINT.sub("", cause))


@dataclass(frozen=True)
class FaultGroup:
    """Faults of one file that have the same cause but for names and values."""

    faults: tuple[Fault, ...]

    @property
    def reason(self) -> str:
        """The cause in words that fit them all."""
        causes = {_without_names(fault.cause) for fault in self.faults}
        cause = causes.pop()
        cause = _NUMBER.sub("…", cause) if causes else cause
        cause = re.sub(r"^job … |,? …$", "", cause)
        return cause[:1].upper() + cause[1:]

    def describe(self, word: Callable[[Fault], str] = str) -> str:
        """The first fault, as `word` puts it, then the number of the others and where they are."""
        first, *others = self.faults
        if not others:
            return word(first)
        text = f"{word(first)}. Likewise {len(others):,} more"
        if rows := list(dict.fromkeys(fault.row for fault in others if fault.row)):
            text += f", in row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:_ROWS_NAMED]))}"
            text += " …" * (len(rows) > _ROWS_NAMED)
        subjects = tuple(dict.fromkeys(getattr(fault, "subject", "") for fault in self.faults))
        return excerpted(f"{text}: {quote_names(subjects[1:], 20)}") if subjects[1:] else text

    def __str__(self) -> str:
        return self.describe()


def like_faults(faults: Iterable[Fault]) -> list[FaultGroup]:
    """Every kind of fault once, in the order of their first."""
    groups: dict[object, list[Fault]] = {}
    for fault in faults:
        is_placed = fault.row is not None or fault.index is not None
        cause = _NUMBER.sub("…", _without_names(fault.cause)) if is_placed else fault.cause
        groups.setdefault((fault.file, fault.table, cause), []).append(fault)
    return [FaultGroup(tuple(group)) for group in groups.values()]


def group_faults(faults: Iterable[Fault]) -> list[FaultGroup]:
    """The faults as they are best shown: many like ones as a group, and the rest one by one."""
    faults = list(faults)
    large = [group for group in like_faults(faults) if len(group.faults) > _MOST_SPELLED_OUT]
    led = {id(group.faults[0]): group for group in large}
    covered = {id(fault) for group in large for fault in group.faults[1:]}
    return [led.get(id(f)) or FaultGroup((f,)) for f in faults if id(f) not in covered]
