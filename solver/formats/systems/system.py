"""The record that describes a source of lists."""

from collections.abc import Mapping
from dataclasses import dataclass, field


def listed(text: str) -> list[str]:
    return [item for item in text.split(", ") if item]


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """Lists of words are texts with commas between; case and punctuation do not count.

    Attributes:
        name: What the user is told was recognised; empty for a list of no known system.
        headers: For each of our columns, its headers there, the likeliest first. One that plain
            lists do not have is a sign of the system, and is understood in any list.
        vague: Those of `headers` that mean this only once the system is recognised.
        signs: Sets of ordinary headers that together show the system.
        computed: Headers of dates that its scheduler works out, and that are nobody's rule.
        due_dates: Headers of finishes that are only aimed at, so that a duration overrules them.
        units: The unit of a duration or lag under a header that states none.
        statuses: For "cancelled", "done" and "begun", the whole statuses that mean it.
        status_words: The same for words that mean it among others.
        own_statuses: The same for whole statuses that mean something else in other systems.
        constraints: For each kind of constraint, its names. The kinds are "earliest_start",
            "latest_start", "earliest_finish", "latest_finish", "start_on", "finish_on" and "free".
        row_types: For "milestone", "summary" and "effort", the types of row that are no job.
        link_kinds: For "FS", "SS", "FF" and "SF", their other names.
        spare_sheets: Sheets of its workbooks that look like lists of jobs, and are not.
        assignment_sheets: Sheets that give the jobs' resources, one to a row.
        working_time: Its durations count working time, so the dates say how long work takes.
        dates_are_days: Its dates have no time of day, though a spreadsheet may show 00:00.
        links_by_row: Its links refer to a row's ID, or else to its place in the list.
        hides_link_kinds: A link that shows only a name may be of any kind.
        has_bands: Its headings are rows with dates, but with no description.
    """

    name: str
    headers: Mapping[str, str] = field(default_factory=dict)
    vague: str = ""
    signs: tuple[str, ...] = ()
    computed: str = ""
    due_dates: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    statuses: Mapping[str, str] = field(default_factory=dict)
    status_words: Mapping[str, str] = field(default_factory=dict)
    own_statuses: Mapping[str, str] = field(default_factory=dict)
    constraints: Mapping[str, str] = field(default_factory=dict)
    row_types: Mapping[str, str] = field(default_factory=dict)
    link_kinds: Mapping[str, str] = field(default_factory=dict)
    spare_sheets: str = ""
    assignment_sheets: str = ""
    working_time: bool = False
    dates_are_days: bool = False
    links_by_row: bool = False
    hides_link_kinds: bool = False
    has_bands: bool = False
