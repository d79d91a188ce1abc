"""What the user can say about files, beyond what is in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from solver.model import InputError

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DECIMALS = {"point": "decimal point", "comma": "decimal comma"}
DEFAULT_MOVE_DAYS = 7.0


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The first group overrides the scenario's settings; the second says how to read tables."""

    name: str | None = None
    horizon: int | date | str | None = None  # a number of periods, or when the last one ends
    sources: Sequence[str] = ()
    sinks: Sequence[str] = ()
    start: date | str | None = None
    period: timedelta | str | None = None
    unit: str | None = None
    freeze_before: int | date | str | None = None
    max_moves: int | None = None

    move_days: float | None = None  # the window, either way, of a job that has none
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheets: Sequence[str] = ()  # the only sheets of a workbook to read
    columns: Mapping[str, str] = field(default_factory=dict)  # ours to the header; "" for none
    equipment: Mapping[str, str] = field(default_factory=dict)  # a name to its arc; "" for none
    skip_unknown: bool = False  # leave out work on equipment that the network lacks
    skip_outside: bool = False  # leave out work that lies outside the horizon
    add_jobs: bool = False  # keep a scenario's jobs beside those of a table

    def __post_init__(self) -> None:
        for option, known in (("date_order", DATE_ORDERS), ("decimal", DECIMALS)):
            if getattr(self, option) not in (None, *known):
                raise InputError(f"{option} must be one of {', '.join(known)}")
        if self.move_days is not None and not 0 <= self.move_days <= 100_000:
            raise InputError("the days that a job may move must lie between 0 and 100,000")
