"""The checks on single values that several tables share."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from numbers import Real
from typing import TypeGuard

from solver.model import limits
from solver.model.data import ScenarioData
from solver.model.size import has_date, is_whole

# Suggestions cost a pass over all names each, so a file full of unknown ones gets only a few.
_MOST_SUGGESTIONS = 25


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool) and value == value


def is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def amount_causes(amount: object, what: str = "capacity") -> Iterator[str]:
    article = "an" if what[0] in "aeiou" else "a"
    if not is_number(amount):
        yield f"has {article} {what} that is not a number: {amount!r}"
    elif amount < 0:
        yield f"has a negative {what}: {amount}"
    elif amount and not limits.MIN_CAPACITY <= amount <= limits.MAX_CAPACITY:
        yield (
            f"has {what} {amount}; it must be 0 or lie between "
            f"{limits.MIN_CAPACITY:g} and {limits.MAX_CAPACITY:g}"
        )


def period_causes(scenario: ScenarioData, times: dict[str, int]) -> list[str]:
    return [
        f"has an unusable {what}, {value!r}: it must be a whole number of periods within the limits"
        for what, value in times.items()
        if not is_whole(value)
        or abs(value) > 2 * limits.MAX_HORIZON
        or (scenario.calendar and not has_date(scenario, value))
    ]


def similar_names(name: str, known: Collection[str]) -> list[str]:
    """Up to three known names that `name` may be a slip for, the likeliest first."""
    if name.isdecimal():  # one number is as like another as any
        return []
    folded = {candidate.casefold(): candidate for candidate in known}
    return [folded[match] for match in get_close_matches(name.casefold(), folded)]


class KnownNames:
    def __init__(self, names: Collection[object]) -> None:
        self._names = {name for name in names if isinstance(name, str)}
        self._hints: dict[str, str] = {}

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._names

    def with_hint(self, unknown: object) -> str:
        """The unknown name in quotes, and those that may have been meant."""
        name = str(unknown)
        if name not in self._hints and len(self._hints) < _MOST_SUGGESTIONS:
            matches = " or ".join(f"'{match}'" for match in similar_names(name, self._names))
            self._hints[name] = f" (did you mean {matches}?)" if matches else ""
        return f"'{name}'{self._hints.get(name, '')}"
