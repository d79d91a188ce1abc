"""How much room a name takes. The browser squeezes a line that is wider than was allowed for."""

import textwrap
import unicodedata

from pages.shared.wording.text import shorten

LINE_HEIGHT = 15
_LONGEST_LINE, _LONGEST_NAME = 26, 70


def name_lines(name: str) -> tuple[str, ...]:
    name = shorten(" ".join(name.split()), _LONGEST_NAME)
    return tuple(textwrap.wrap(name, _LONGEST_LINE)) or ("",)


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
