from datetime import date, datetime, time, timedelta

import pytest

from solver.formats.cells import rules, units
from solver.formats.cells.dates import date_readings
from solver.formats.cells.numbers import number_readings
from solver.formats.cells.text import CellError


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-24 18:05", "2027-03-24T18:05:00", "2027-03-24T18:05:00.000Z", "2027/3/24 18:05"),
        *("2027-03-24 18:05:00+08:00", "24.03.2027 18:05", "24/3/27 6:05 PM", "3/24/2027 6:05pm"),
        *("Wed 3/24/27 6:05 PM", "24-Mar-27 18:05 A", "24-MAR-2027 18:05*", "20270324T180500"),
        *("March 24, 2027 at 6:05 p.m.", "24th March 2027, 18:05", "24. März 2027 18.05"),
        *("2027年3月24日 18:05", "2027年3月24日 下午6:05", "Wednesday, 24 March 2027 18:05"),
    ],
)
def test_date_spellings(text):
    assert list(date_readings(text).values()) == [datetime(2027, 3, 24, 18, 5)]


def test_dates_that_are_not_plain():
    assert date_readings("3/4/2027") == {"dmy": date(2027, 4, 3), "mdy": date(2027, 3, 4)}
    assert date_readings("27-03-04", year_first=True) == {"": date(2027, 3, 4)}
    assert date_readings("2027-03-04 24:00") == {"": datetime(2027, 3, 5)}
    assert date_readings("2027-03-04 12:30 AM") == {"": datetime(2027, 3, 4, 0, 30)}
    for text in ("2027-02-30", "13/13/2027", "2027-03-04 25:00", "March 2027", "46450.25"):
        assert date_readings(text) == {}


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1,250", {"point": 1250, "comma": 1.25}),
        ("1.250,5", {"comma": 1250.5}),
        ("1,250.5", {"point": 1250.5}),
        ("1 250,5", {"comma": 1250.5}),
        ("1'250.5", {"point": 1250.5}),
        ("1,20,000", {"point": 120000}),
        ("0,400", {"comma": 0.4}),
        ("1.5e3", {"point": 1500}),
        ("1,2,3", {}),
        ("1e999", {}),
    ],
)
def test_numbers(text, readings):
    assert number_readings(text) == readings


def test_rule_cells():
    assert rules.start_days("Mon-Fri") == rules.start_days("weekdays") == (0, 1, 2, 3, 4)
    assert rules.start_days("saturday to Monday, Wed") == (0, 2, 5, 6)
    assert rules.describe_days((0, 2, 3, 4)) == "Mon, Wed-Fri"
    assert rules.start_hours("10 pm – 6:30") == (time(22), time(6, 30))
    assert rules.start_hours("00:00-24:00") == (time(0), time(23, 59))
    for parse in (rules.start_days, rules.start_hours, rules.yes_or_no):
        with pytest.raises(CellError):
            parse("maybe")


def test_units():
    assert units.period_length("1d") == units.period_length("24 hours") == timedelta(days=1)
    assert units.compound_length("1d 4h") == units.compound_length("28:00") == timedelta(hours=28)
    assert units.rate_unit("tph") == units.rate_unit("tonnes per hour") == ("t", timedelta(hours=1))
