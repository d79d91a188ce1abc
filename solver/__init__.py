"""outageflow: schedule maintenance on a network so that the most flow gets through."""

from solver.flow import Evaluation, evaluate
from solver.model import Arc, Calendar, Crew, InputError, Job, Progress, Result, Scenario
from solver.version import __version__

__all__ = [
    "Arc",
    "Calendar",
    "Crew",
    "Evaluation",
    "InputError",
    "Job",
    "Progress",
    "Result",
    "Scenario",
    "__version__",
    "evaluate",
]
