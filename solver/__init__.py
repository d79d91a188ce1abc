"""outageflow: schedule maintenance on a network so that the most flow gets through."""

from solver.algorithms import solve
from solver.backends import BackendError
from solver.flow import Evaluation, evaluate
from solver.lists.companions import write
from solver.lists.reading.opening import read
from solver.model import (
    Answer,
    Arc,
    Calendar,
    CapacityChange,
    Crew,
    InputError,
    Job,
    Link,
    Progress,
    Result,
    Scenario,
    Stockpile,
    StockReading,
)
from solver.version import __version__

__all__ = [
    "Answer",
    "Arc",
    "BackendError",
    "Calendar",
    "CapacityChange",
    "Crew",
    "Evaluation",
    "InputError",
    "Job",
    "Link",
    "Progress",
    "Result",
    "Scenario",
    "StockReading",
    "Stockpile",
    "__version__",
    "evaluate",
    "read",
    "solve",
    "write",
]
