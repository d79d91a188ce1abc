"""Scenarios, their revisions and their runs, kept in SQLite in the user's data folder."""

from solver.storage.database import data_folder
from solver.storage.errors import EditConflict, StorageError
from solver.storage.records import Run, RunOptions, RunState, SavedScenario
from solver.storage.store import Store

__all__ = [
    "EditConflict",
    "Run",
    "RunOptions",
    "RunState",
    "SavedScenario",
    "StorageError",
    "Store",
    "data_folder",
]
