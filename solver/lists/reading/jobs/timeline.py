"""Choosing the calendar and the horizon, and putting each job's times into their periods.

Windows round inward and durations up, so that rounding never loosens a rule.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta

from solver.formats.cells.text import CellError
from solver.formats.cells.units import HOUR, describe_period
from solver.formats.findings import Findings
from solver.formats.options import DEFAULT_MOVE_DAYS
from solver.lists.reading.jobs.draft import JobDraft, LinkDraft
from solver.lists.reading.plain_columns import Scale
from solver.lists.reading.settings import ScenarioSettings
from solver.model import Calendar, Fault, Job, Link
from solver.model.limits import MAX_HORIZON

_SECOND = timedelta(seconds=1)
_DAY = 86_400
_WITH_NO_JOBS = 168  # periods: a week of hours


@dataclass(frozen=True)
class Span:
    """A job's times, in seconds from the start of period 1."""

    length: int
    earliest: int | None
    latest: int | None  # start
    planned: int | None
    every: int = 0
    until: int | None = None  # the last start that it allows

    @property
    def current(self) -> int:
        return self.planned if self.planned is not None else self.earliest or 0

    @property
    def last_finish(self) -> int:
        """Of its last repeat, if it has an end; otherwise of its first."""
        latest = max(self.current, self.current if self.latest is None else self.latest)
        repeats = max(0, (self.until - self.current) // self.every) if self.until else 0
        return latest + self.length + repeats * self.every


@dataclass(frozen=True)
class PeriodGrid:
    start: datetime | None
    period: timedelta

    @property
    def step(self) -> int:
        return self.period // _SECOND

    def span(self, draft: JobDraft, findings: Findings) -> Span | None:
        """The draft's times; None if they have a fault, which is then added to the findings."""
        if draft.unreadable:
            return None
        times = {role: self._seconds(when, role) for role, when in draft.times.items()}
        planned, earliest = times.get("planned_start"), times.get("earliest_start")
        booked = None
        if planned is not None and "planned_finish" in times:
            booked = times["planned_finish"] - planned
        length = self._length(draft)
        if length is None or (length == 0 and booked):
            length = booked
        elif booked is not None and abs(booked - length) >= self.step:
            text = "Where the planned finish and the duration disagree, the duration is used"
            findings.note(text, about=draft.name)
        if "earliest_finish" in times:  # on a whole day, the finish must reach into it
            first = times["earliest_finish"] + self.step * ("earliest_finish" in draft.days)
            first -= length or 0
            earliest = first if earliest is None else max(earliest, first)
        latest = [self._latest_start(draft, times)] if "latest_start" in times else []
        if "latest_finish" in times:
            latest.append(times["latest_finish"] - (length or 0))
        if cause := self._cause(draft, length, booked, earliest is not None, bool(latest)):
            findings.fault(draft.place, f"{draft.subject} {cause}")
            return None
        every = draft.rules.get("every", 0) * self.step
        until = self._until(draft) if every else None
        return Span(length or 0, earliest, min(latest, default=None), planned, every, until)

    def _until(self, draft: JobDraft) -> int | None:
        until = draft.rules.get("until")
        with suppress(CellError):  # that is reported when the scenario is built
            if callable(until):
                calendar = Calendar(self.start, self.period) if self.start else None
                until = until(Scale(calendar, self.period, "", bool(calendar)))
            return None if until is None else until * self.step - 1
        return None

    def _latest_start(self, draft: JobDraft, times: Mapping[str, int]) -> int:
        """The latest start. A date with no time allows all of that day, in another's list.

        In our own table it means midnight, unless the job is planned later on that day.
        """
        latest = times["latest_start"]
        is_planned_in_it = latest < times.get("planned_start", latest) < latest + _DAY
        if "latest_start" in draft.days and (draft.table.foreign or is_planned_in_it):
            last = (latest + _DAY - 1) // self.step * self.step
            return max(latest, last, times["planned_start"] if is_planned_in_it else latest)
        return latest

    def _cause(
        self, draft: JobDraft, length: int | None, booked: int | None, opens: bool, closes: bool
    ) -> str | None:
        if length is None:
            return "has no duration, nor both a planned start and finish"
        if length <= 0 and booked is not None and booked <= 0:
            return "has a planned finish that is not after its planned start"
        if length <= 0:
            return "must have a duration above 0"
        if self.start is None and isinstance(draft.length, float) and draft.length % 1:
            return f"has duration {draft.length}; it must be a whole number of periods"
        if not (opens and closes) and (self.start is None or "planned_start" not in draft.times):
            lacking = "latest_finish or latest_start" if opens else "earliest_start"
            if not (draft.rules.get("pinned") and (opens or "planned_start" in draft.times)):
                return f"has no {lacking}" + (", and no planned start" if self.start else "")
        return None

    def _seconds(self, when: datetime | int, role: str) -> int:
        if isinstance(when, datetime):
            return round((when - (self.start or when)) / _SECOND)
        return (when if role.endswith("finish") else when - 1) * self.step

    def _length(self, draft: JobDraft) -> int | None:
        if isinstance(draft.length, timedelta):  # to the minute, so that 0.67 h is 40 minutes
            seconds = draft.length / _SECOND
            return 60 * (round(seconds / 60) or seconds > 0)
        return None if draft.length is None else round(max(0, min(draft.length, 1e15)) * self.step)

    def job(
        self, draft: JobDraft, span: Span, horizon: int, move_days: float | None, findings: Findings
    ) -> Job:
        step = self.step
        duration = -(-span.length // step)
        earliest, latest = self._window(draft, span, horizon, move_days, findings)
        first = -(-earliest // step) + 1
        last = min(latest // step, (latest + span.length) // step - duration) + 1
        planned = None if span.planned is None else self._planned(draft, span.planned)
        if last < first and earliest <= latest:  # it fitted until it was rounded
            first = last = min(max(span.current, earliest), latest) // step + 1
        if planned is not None and earliest <= span.current <= latest:
            planned = min(max(planned, first), last)
        if any(
            seconds % step
            for seconds in (span.length, span.planned, span.earliest, span.latest)
            if seconds
        ):
            text = "Times between periods are rounded (windows inward, durations up)"
            findings.note(text, "period", about=draft.name)
        if draft.repeats:  # each occurrence has its window cut, and the series keeps it whole
            first = min(max(first, 1), last) if draft.series else first
        elif first < 1 <= last and draft.moments and draft.table.sheet.file:
            findings.note("Windows that open before the start are cut", "start", about=draft.name)
            first = 1
        rules = {
            **draft.rules,
            "planned_start": planned,
            "links": tuple(map(self.link, draft.links)),
            "resources": draft.crews,
        }
        return Job(draft.name, draft.arcs, duration, first, last, **rules)

    def link(self, link: LinkDraft) -> Link:
        """The link in periods. A lag rounds up and a lead down, so that no link is loosened."""
        return Link(link.job, link.kind, -(-60 * round(link.lag / 60) // self.step))

    def _window(
        self, draft: JobDraft, span: Span, horizon: int, move_days: float | None, findings: Findings
    ) -> tuple[int, int]:
        """The earliest and latest start, with "may move by N days" for an end that is not given."""
        if span.earliest is not None and span.latest is not None:
            return span.earliest, span.latest
        days = DEFAULT_MOVE_DAYS if move_days is None else move_days
        reach = round(days * _DAY) if self.start else 0
        if self.start and not draft.rules.get("pinned"):
            text = f"Jobs with no window may move by {days:g} day{'s' * (days != 1)} either way"
            findings.note(text, "move_days", about=draft.name)
        room = max(horizon * self.step - span.length, span.current)
        earliest = max(span.current - reach, min(0, span.current))
        latest = min(span.current + reach, room)
        if draft.repeats:
            earliest, latest = span.current - reach, span.current + reach
        if span.earliest is not None:
            return span.earliest, max(latest, span.earliest)
        if span.latest is not None:
            return min(earliest, span.latest), span.latest
        return earliest, latest

    def _planned(self, draft: JobDraft, seconds: int) -> int:
        """The period that holds the planned start, or the next if that is too early in the day."""
        period, past = divmod(seconds, self.step)
        if past and self.start and (hours := draft.rules.get("start_hours")):
            opens = datetime.combine(self.start, hours[0]) - self.start
            period += (seconds - opens // _SECOND) % _DAY < past
        return period + 1


@dataclass(frozen=True)
class Timeline:
    grid: PeriodGrid
    horizon: int
    freeze_before: int | None
    spans: Mapping[JobDraft, Span]  # for the drafts whose times have no fault

    @property
    def calendar(self) -> Calendar | None:
        return Calendar(self.grid.start, self.grid.period) if self.grid.start else None

    def holds(self, span: Span) -> bool:
        """Whether the job's current start, or else some of its window, lies within the horizon."""
        start = span.current
        if span.every and start < 0 and (span.until is None or span.until >= start % span.every):
            start %= span.every  # a series may have begun earlier
        if span.planned is None and start < 0 <= (span.latest or 0):
            start = 0
        return start >= 0 and start + span.length <= self.horizon * self.grid.step


def choose_timeline(
    drafts: Sequence[JobDraft],
    stated: ScenarioSettings,
    given: ScenarioSettings,
    movable: bool,
    keep_dates: bool,
    findings: Findings,
) -> Timeline:
    """`given` by the user wins over `stated` in the files.

    With `movable`, the stated dates belong to other jobs, and give way if these do not fit them.
    With `keep_dates`, the stated horizon ends when it did under a new start or period.
    """
    dated = any(draft.moments for draft in drafts)
    if (keep_dates or dated) and (end := stated_end(stated)):
        stated = replace(stated, horizon=end)  # as a date, it outlasts a new start or period
    if movable:
        trial = _timeline(drafts, given.over(stated), Findings())
        fits = all(map(trial.holds, trial.spans.values()))
        if not fits or (dated and not stated.start):
            findings.note("The jobs lie outside the scenario's horizon, so it follows them")
            stated = replace(stated, horizon=None, freeze_before=None)
            stated = replace(stated, start=None) if dated else stated
    return _timeline(drafts, given.over(stated), findings)


def stated_end(stated: ScenarioSettings) -> datetime | None:
    """When the horizon ends, if the settings give enough to tell."""
    if stated.start and stated.period and isinstance(stated.horizon, int):
        with suppress(OverflowError):  # the scenario's own check refuses it
            return Calendar(stated.start, stated.period).ends(stated.horizon)
    return stated.horizon if isinstance(stated.horizon, datetime) else None


def _timeline(
    drafts: Sequence[JobDraft], settings: ScenarioSettings, findings: Findings
) -> Timeline:
    start, period = settings.start, settings.period or HOUR
    moments = [moment for draft in drafts for moment in draft.moments]
    if start is None and moments:
        start = datetime.combine(min(moments), time())
        findings.note(f"Period 1 begins on {start:%Y-%m-%d} at 00:00, the first day", "start")
    timed = any(isinstance(draft.length, timedelta) for draft in drafts)
    if (start or timed) and not settings.period:
        findings.note(f"A period is {describe_period(period)}", "period")
    if settings.period and not start:
        findings.note("There is no start date, so times stay in period numbers", "start")
    grid = PeriodGrid(start, period)
    spans = {draft: span for draft in drafts if (span := grid.span(draft, findings))}
    horizon = _period(settings.horizon, grid, "the horizon's end", findings)
    if horizon is None:
        finishes = [-(-span.last_finish // grid.step) for span in spans.values()]
        horizon = max(*finishes, settings.least_horizon or (1 if drafts else _WITH_NO_JOBS), 1)
        why = "to the last finish" if drafts else "as there are no jobs to set it"
        why = "as in the benchmark" if horizon == settings.least_horizon else why
        findings.note(f"The horizon is {horizon:,} periods, {why}", "horizon")
        if spans and horizon > MAX_HORIZON:
            _blame_outliers(spans, horizon, grid.step, findings)
    freeze = settings.freeze_before
    if isinstance(freeze, datetime):
        before = _period(freeze, grid, "the time to freeze before", findings)
        freeze = None if before is None else min(max(before, 0), horizon) + 1
    return Timeline(grid, horizon, freeze, spans)


def _blame_outliers(
    spans: Mapping[JobDraft, Span], horizon: int, step: int, findings: Findings
) -> None:
    """Blames too long a horizon on the jobs furthest out, whose year is likely mistyped."""
    middle = sorted(span.current for span in spans.values())[(len(spans) - 1) // 2]
    reach = {
        draft: max(span.last_finish - middle, middle - (span.earliest or span.current))
        for draft, span in spans.items()
    }
    far = min(max(reach.values()), MAX_HORIZON * step)
    cause = f"stretches the horizon to {horizon:,} periods; the limit is {MAX_HORIZON:,}"
    for draft in (draft for draft, distance in reach.items() if distance >= far):
        findings.fault(draft.place, f"job '{draft.name}' {cause}")


def _period(
    when: int | datetime | None, grid: PeriodGrid, what: str, findings: Findings
) -> int | None:
    """How many periods it takes to reach `when`."""
    if not isinstance(when, datetime):
        return when
    if grid.start is None:
        if not findings.faults:  # unread dates may be why there is no calendar
            findings.ask(Fault(""), f"{what} is a date, but the scenario has no calendar", "start")
        return None
    return -(-(when - grid.start) // grid.period)
