"""The version of the format that scenario files, workbooks and settings tables state."""

from solver.formats.files import refusal
from solver.model import Scenario

VERSION = 3
# The tables that a file holds only if they have rows, which makes it version 2.
OPTIONAL_TABLES = ("stockpiles", "capacity_changes")
_NEW_SETTINGS = ("stage_limits", "no_overlap", "list_choices")


def version_of(scenario: Scenario) -> int:
    """The oldest that holds the scenario, so that earlier releases open all that they can."""
    if scenario.stockpiles_to_be or any(
        j.breakdown or j.identity or j.by_hand for j in scenario.jobs
    ):
        return 3
    is_new = (
        any(getattr(scenario, field) for field in (*OPTIONAL_TABLES, *_NEW_SETTINGS))
        or scenario.max_jobs_at_once is not None
        or any(job.links or job.resources for job in scenario.jobs)
    )
    return 2 if is_new else 1


def check_version(version: object, file: str | None) -> None:
    if not isinstance(version, int | float) or version is True or version < 1 or version % 1:
        raise refusal(file, f"the format version must be a whole number, not {version!r}")
    if version > VERSION:
        cause = (
            f"it was saved by a newer outageflow (format version {version}; this one reads up to "
            f"{VERSION}). Upgrade outageflow to open it"
        )
        raise refusal(file, cause)
