"""Dates and times of day. A `date` is a whole day; a `datetime` is a moment."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from solver.formats.cells.text import Cell, CellError, short_text

# Excel's numbers for the years 2000 to 2099.
SERIALS = range(36_526, 73_051)

_MONTH_NAMES = (
    "january januar jän",
    "february februar",
    "march märz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september",
    "october oktober",
    "november",
    "december dezember",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?|(?:星期|周).")
_CLOCK = (
    r"(?P<before>上午|下午)? ?(?P<hour>\d{1,2})"
    r"(?:(?:[:.h时](?P<minute>\d\d)分?(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?)|(?= ?[ap]\.?m))"
    r" ?(?:(?P<after>[ap])\.?m\.?)?"
)
_ZONE = r"(?P<zone> ?(?:z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?))?"
_DATED_CLOCK = re.compile(rf"(?P<day>.{{6,}}?)(?:,? at |,? |t|(?<=日)){_CLOCK}{_ZONE}")


def _since_midnight(match: re.Match[str]) -> timedelta:
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if half := match["before"] or match["after"]:
        hour = (hour % 12 + 12 * (half in ("p", "下午"))) if hour <= 12 else hour
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second > 59 or clock > timedelta(days=1):
        raise CellError("has an impossible time of day")
    return clock


def time_of_day(cell: Cell) -> timedelta:
    """The time since midnight; "24:00" is the end of the day."""
    if isinstance(cell, float) and 0 <= cell < 1:
        return timedelta(seconds=round(cell * 86_400))
    if isinstance(cell, timedelta):
        return cell
    text = short_text(cell.time() if isinstance(cell, datetime) else cell)
    if re.fullmatch(r"\d\d?|\d{4}", text):
        text = f"{text[:2]}:{text[2:] or '00'}"
    if match := re.fullmatch(_CLOCK, text):
        return _since_midnight(match)
    raise CellError("is not a time of day, such as 06:00")


def moment_of(day: date, *, end: bool = False) -> datetime:
    """When a whole day begins, or ends; a moment is itself."""
    if isinstance(day, datetime):
        return day
    return datetime.combine(day, time()) + timedelta(days=end)


def from_serial(serial: float) -> datetime:
    """To the minute, as a serial number shown with five decimals is a second out."""
    return datetime(1899, 12, 30) + timedelta(minutes=round(serial * 1440))


def has_zone(cell: Cell) -> bool:
    match = _DATED_CLOCK.fullmatch(short_text(cell))
    return bool(match and match["zone"])


def date_readings(cell: Cell, *, year_first: bool = False) -> dict[str, date]:
    """The value under each order of day and month that makes sense of the text.

    Text that shows its order by its form, such as "2027-03-04" or "4 Mar 27", has the key "".
    """
    text = re.sub(r"( a|\*)$", "", short_text(cell))  # P6 marks actual and constrained dates
    text = " ".join(_WEEKDAY.sub(" ", text.removeprefix("'")).split())
    text = re.sub(r"^(\d{8})t?(\d\d)(\d\d)(\d\d)?(z?)$", r"\1 \2:\3\5", text)
    clock = _DATED_CLOCK.fullmatch(text)
    readings: dict[str, date] = {}
    for order, (year, month, day) in _day_readings(clock["day"] if clock else text, year_first):
        with suppress(ValueError, OverflowError):
            found = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
            if len(year) in (2, 4):
                readings[order] = moment_of(found) + _since_midnight(clock) if clock else found
    return readings


def _day_readings(text: str, year_first: bool) -> list[tuple[str, tuple[str, str, str]]]:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b|[年月日]", " ", text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text)
    parts = re.findall(r"\d+|[^\d\s,./-]+", text)
    if len(parts) != 3:
        return []
    first, second, third = parts
    if first in _MONTHS:
        return [("", (third, str(_MONTHS[first]), second))]
    month = str(_MONTHS.get(second, second))
    if len(first) == 4 or (year_first and len(third) < 4):
        return [("", (first, month, third))]
    if second in _MONTHS:
        return [("", (third, month, first))]
    return [("dmy", (third, second, first)), ("mdy", (third, first, second))]
