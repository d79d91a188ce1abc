"""The version of the format that scenario files, workbooks and settings tables state."""

from solver.formats.files import refusal
from solver.model import Scenario

VERSION = 2
# The tables that a file holds only if they have rows, which makes it version 2.
OPTIONAL_TABLES = ("stockpiles", "capacity_changes")


def version_of(scenario: Scenario) -> int:
    """The oldest that holds the scenario, so that earlier releases open all that they can."""
    return 2 if any(getattr(scenario, table) for table in OPTIONAL_TABLES) else 1


def check_version(version: object, file: str | None) -> None:
    if not isinstance(version, int | float) or version is True or version < 1 or version % 1:
        raise refusal(file, f"the format version must be a whole number, not {version!r}")
    if version > VERSION:
        cause = (
            f"it was saved by a newer outageflow (format version {version}; this one reads up to "
            f"{VERSION}). Upgrade outageflow to open it"
        )
        raise refusal(file, cause)
