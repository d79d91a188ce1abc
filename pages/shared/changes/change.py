"""A change that is being tried: what it is set against, and the button that keeps it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.broken_rules import show_broken_rules
from pages.shared.widgets.notices import notify
from solver.flow import Evaluation
from solver.model import InputError, Plan, Scenario

_NO_WAY = "that would leave coal no way from a mine to a ship"


@dataclass(frozen=True)
class Change:
    label: str
    scenario: Scenario
    plan: Plan  # what the present plan becomes
    note: str = ""
    on_current_plan: bool = False  # the proposed plan is set aside

    def starts_from_proposal(self, ws: Workspace) -> bool:
        """Which plan it is measured against, before it is saved and in a copy afterwards."""
        return ws.has_proposal and not self.on_current_plan


class NoChange(InputError):
    """The form has not been filled in yet. The message says what to do."""


Entry = Change | InputError
"""What a form holds."""


def entered(form: Callable[[], Change]) -> Entry:
    try:
        return form()
    except InputError as error:
        return error


def keep_button(
    label: str, entry: Entry, keep: Callable[[Change], object], form_key: str, **style: Any
) -> None:
    """Never disabled, or a click straight after typing would miss it."""

    def act() -> None:
        if isinstance(entry, NoChange):
            notify(f"There is no new change to save. {refusal(entry)}", "warning")
        elif isinstance(entry, InputError):
            raise entry
        else:
            keep(entry)

    saving_action(label, act, on=form_key, **style)


def saving_action(label: str, save: Callable[[], object], **options: Any) -> None:
    """An `action` whose faults are told in a form's words."""

    def act() -> None:
        try:
            save()
        except InputError as error:
            raise InputError(f"Nothing was saved. {refusal(error)}") from error

    action(label, act, **options)


def refusal(error: InputError) -> str:
    """Plain text, without the rows and tables of a file."""
    causes = dict.fromkeys(
        _NO_WAY if fault.kind == "no_path" else fault.cause.removeprefix("arc ")
        for fault in error.faults[:3]
    )
    return " ".join(f"{cause[0].upper()}{cause[1:]}." for cause in causes)


def show_newly_broken(before: Evaluation, after: Evaluation) -> None:
    already = set(before.violations)
    if broken := [breach for breach in after.violations if breach not in already]:
        show_broken_rules("With this change the plan breaks a rule.", broken)
