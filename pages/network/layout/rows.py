"""The order of each row, for few crossings, and how far across its members stand."""

from bisect import bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from statistics import fmean

_SWEEPS, _NUDGES = 12, 30
_BESIDE_A_LINE, _BETWEEN_BOXES, _BETWEEN_GROUPS = 9, 12, 36


@dataclass(eq=False)
class Slot:
    """The room in a row for a box, or with no width for a line that passes through."""

    row: int
    width: float = 0
    height: float = 0
    x: float = 0
    above: list["Slot"] = field(default_factory=list, repr=False)
    below: list["Slot"] = field(default_factory=list, repr=False)


def arrange(slots: Sequence[Slot]) -> list[list[Slot]]:
    """The rows from the top, each from the left, with every `x` set."""
    rows: list[list[Slot]] = [[] for _ in range(max(slot.row for slot in slots) + 1)]
    for slot in slots:
        rows[slot.row].append(slot)
    rows = _untangled(rows)
    for row in rows:
        _stand_near(row, [0.0] * len(row))
    for nudge in range(_NUDGES):
        for row in rows[:: 1 if nudge % 2 else -1]:
            _stand_near(row, [_pull(slot) for slot in row])
    for row in rows:  # a long line goes straight on, and not down a flight of steps
        _stand_near(row, [slot.x if slot.width else slot.above[0].x for slot in row])
    return rows


def crossings(row: Sequence[Slot]) -> int:
    """Among the lines from this row to the next."""
    ends: list[float] = []
    found = 0
    for slot in row:
        for x in sorted(below.x for below in slot.below):
            found += len(ends) - bisect_right(ends, x)
            insort(ends, x)
    return found


def _untangled(rows: list[list[Slot]]) -> list[list[Slot]]:
    """Sorts each row by where its neighbours are, up and down in turn, and keeps the best."""
    for row in rows:
        _number(row)
    best, fewest = [list(row) for row in rows], sum(map(crossings, rows))
    for sweep in range(_SWEEPS):
        downwards = sweep % 2 == 1
        for row in rows[:: 1 if downwards else -1]:
            towards = {slot: slot.above if downwards else slot.below for slot in row}
            wanted = {slot: fmean(s.x for s in towards[slot]) for slot in row if towards[slot]}
            alike = groupby(sorted(wanted, key=wanted.__getitem__), wanted.__getitem__)
            moved = (slot for _, group in alike for slot in _trunk_in_the_middle(list(group)))
            row[:] = [next(moved) if slot in wanted else slot for slot in row]
            _number(row)
        if (found := sum(map(crossings, rows))) <= fewest:
            best, fewest = [list(row) for row in rows], found
        if not found:
            break
    return best


def _trunk_in_the_middle(slots: list[Slot]) -> list[Slot]:
    """Mines join a line from both sides, so that it runs straight and does not veer off."""
    spurs = [slot for slot in slots if not any(place.above for place in slot.above)]
    trunk = [slot for slot in slots if slot not in spurs]
    return [*spurs[: len(spurs) // 2], *trunk, *spurs[len(spurs) // 2 :]]


def _number(row: Sequence[Slot]) -> None:
    for index, slot in enumerate(row):
        slot.x = index


def _pull(slot: Slot) -> float:
    """Half way between what is above and what is below, however many there are of each."""
    sides = [sum(s.x for s in side) / len(side) for side in (slot.above, slot.below) if side]
    return sum(sides) / len(sides)


def _distance(left: Slot, right: Slot) -> float:
    """The least between their centres. Machines that share a place stand closer than others."""
    related = {*left.above, *left.below} & {*right.above, *right.below}
    space = _BETWEEN_BOXES if related else _BETWEEN_GROUPS
    return (left.width + right.width) / 2 + (
        space if left.width and right.width else _BESIDE_A_LINE
    )


def _stand_near(row: Sequence[Slot], wanted: Sequence[float]) -> None:
    """As near as their order and widths allow: those that would overlap move as one group."""
    offsets = [0.0] * len(row)
    for index in range(1, len(row)):
        offsets[index] = offsets[index - 1] + _distance(row[index - 1], row[index])
    groups: list[tuple[float, int]] = []
    for x, offset in zip(wanted, offsets, strict=True):
        total, size = x - offset, 1
        while groups and groups[-1][0] / groups[-1][1] > total / size:
            other_total, other_size = groups.pop()
            total, size = total + other_total, size + other_size
        groups.append((total, size))
    shifts = (total / size for total, size in groups for _ in range(size))
    for slot, offset, shift in zip(row, offsets, shifts, strict=True):
        slot.x = offset + shift
