"""Saving a change to the chain, and saying what else it changed."""

from collections.abc import Iterator

from pages.network.graph import place_kinds
from pages.shared.state.workspace import Workspace, workspace
from pages.shared.widgets.notices import notify
from solver.model import Plan, Scenario


def save_chain(ws: Workspace, changed: Scenario, label: str, plan: Plan | None = None) -> bool:
    if not ws.save(changed, label, plan):
        return False
    notify(" ".join([f"Saved: {label}.", *_side_effects(ws.scenario, workspace().scenario)]))
    return True


def _side_effects(before: Scenario, after: Scenario) -> Iterator[str]:
    """A new mine or ship that may be a slip gets a lasting warning as well: see `new_ends`."""
    was, kinds = place_kinds(before), place_kinds(after)
    if list(was.values()) == list(kinds.values()):  # at most a name has changed
        return
    for place, kind in kinds.items():
        if kind == was.get(place):
            continue
        if kind == "ship" and any(pile.name == place for pile in after.stockpiles_to_be):
            yield f"'{place}' will hold stock once a machine takes coal from it."
            continue
        if was.get(place) == "stockpile":
            yield f"'{place}' no longer holds stock."
        if kind in ("mine", "ship") and place not in was:
            loose = "leads to" if kind == "mine" else "leaves"
            yield f"Nothing {loose} '{place}', so it counts as a {kind}."
        elif kind in ("mine", "ship", "dead end"):
            yield f"'{place}' is now a {kind}."
        elif was.get(place) == "mine":
            yield f"'{place}' no longer counts as a mine."
