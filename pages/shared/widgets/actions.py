"""Carrying out what the user asked for, and telling them if it could not be done."""

from collections.abc import Callable
from typing import Any

from pages.shared.widgets.notices import notify
from solver.model import InputError
from solver.storage import StorageError


def attempt(change: Callable[[], object]) -> bool:
    try:
        change()
    except (StorageError, InputError) as error:
        notify(str(error), "error")
        return False
    return True


def callback(change: Callable[..., object], *args: Any, **kwargs: Any) -> Callable[[], None]:
    """A change as a widget's `on_click`, which takes no result."""

    def call() -> None:
        change(*args, **kwargs)

    return call
