"""Lists ruled with bars and dashes, as SAP saves them "unconverted". Nothing in them is quoted."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from unicodedata import east_asian_width

from solver.formats.sheets.sheet import RowCollector, Sheet

_RULE = re.compile(r"[ |+:]*+---[- |+:]*+")
_TOP = 60  # the lines among which the headers are
# The kinds of character that take two places, which depend on the code page of the system.
_DOUBLE_WIDTHS = ((), ("W", "F"), ("W", "F", "A"))


def read_ruled(file: str, text: str, count_headers: Callable[[Sequence[str]], int]) -> Sheet | None:
    """None unless the text has bars round its headers, and a rule beside them."""
    top = [line.strip() for line in re.split(r"\r\n?|\n", text[:100_000])[:_TOP]]
    ruled = [
        index
        for index, line in enumerate(top)
        if line.startswith("|") and line.count("|") > 2 and not _RULE.fullmatch(line)
        if any(map(_RULE.fullmatch, top[max(index - 2, 0) : index + 3]))
    ]
    if not ruled:
        return None
    header = max(ruled, key=lambda index: count_headers(_split(top[index])))
    RowCollector(file).count(max(text.count("|"), text.count("\n"), text.count("\r")))
    rows = RowCollector(file).collect(_rows(re.split(r"\r\n?|\n", text), header))
    return Sheet(file, list(rows), delimiter="|", container="ruled")


def _split(line: str) -> list[str]:
    return [cell.strip() for cell in line[1:].removesuffix("|").split("|")]


def _rows(lines: Sequence[str], header: int) -> Iterator[tuple[int, list[str]]]:
    headers = _split(lines[header].strip())
    titles = {_without_numbers(line) for line in lines[:header]}
    places: list[list[int]] = []
    for index, line in enumerate(map(str.strip, lines)):
        if not line or _RULE.fullmatch(line):
            continue
        if not line.startswith("|"):
            if index < header or _without_numbers(line) not in titles:  # else the top of a page
                yield index + 1, [line]
        elif (cells := _split(line)) == headers:
            places = [list(_bars(line, double)) for double in _DOUBLE_WIDTHS]
            if index == header:
                yield index + 1, cells
        else:
            yield index + 1, (len(cells) > len(headers) and _cut(line, places)) or cells


def _without_numbers(line: str) -> str:
    return re.sub(r"[\d\s]+", "", line)


def _bars(line: str, double: Sequence[str]) -> dict[int, int]:
    """From each bar's place on the page to its index in the line."""
    places = accumulate(1 + (east_asian_width(letter) in double) for letter in line)
    return {place: index for index, place in enumerate(places) if line[index] == "|"}


def _cut(line: str, places: Sequence[Sequence[int]]) -> list[str] | None:
    """At the bars that stand under those of the headers."""
    for double, wanted in zip(_DOUBLE_WIDTHS, places, strict=False):
        bars = _bars(line, double)
        if all(place in bars for place in wanted) and bars[wanted[-1]] == len(line) - 1:
            return [line[bars[left] + 1 : bars[right]] for left, right in pairwise(wanted)]
    return None
