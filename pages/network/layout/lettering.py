"""How much room a name takes. The browser squeezes a line that is wider than was allowed for."""

import textwrap
import unicodedata
from itertools import count

from pages.shared.wording.text import shorten

LINE_HEIGHT = 15
_LONGEST_WORD, _LONGEST_NAME = 22, 70


def name_lines(name: str, longest_line: int) -> tuple[str, ...]:
    """A name that is too long for one line is spread evenly over a few."""
    name = shorten(" ".join(name.split()), _LONGEST_NAME)
    if len(name) <= longest_line:
        return (name,)
    most = 2 if len(name) <= 2 * _LONGEST_WORD else 3
    longest_word = min(_LONGEST_WORD, max(map(len, name.split())))
    wrapped = (textwrap.wrap(name, width) for width in count(longest_word))
    return tuple(next(lines for lines in wrapped if len(lines) <= most))


def text_width(text: str) -> float:
    """In pixels, in the dashboard's font at 13."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 13.0
    if letter in " ,.:;'!|ijlI":
        return 3.4
    if letter in "frt()-/":
        return 4.6
    if letter in "mwMW@%…":
        return 10.6
    return 8.0 if letter.isupper() else 6.8
