"""The data model: what a scenario is, which plans it allows and what a solve returns."""

from solver.model.calendar import Calendar
from solver.model.errors import Fault, InputError
from solver.model.records import (
    Answer,
    Arc,
    CapacityChange,
    Crew,
    Job,
    Link,
    Plan,
    Stockpile,
    StockReading,
)
from solver.model.result import Progress, Result, Status
from solver.model.rules import Violation, allowed_starts, moved_jobs, violations
from solver.model.scenario import Scenario
