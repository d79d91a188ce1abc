"""Saving a change to the chain, and saying what else it changed."""

from collections.abc import Iterator
from dataclasses import replace

from pages.network.focus import Focus
from pages.network.graph import place_kinds
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.notices import notify
from solver.model import InputError, Scenario
from solver.model.values import similar_names

_NO_PATH, _NO_WAY = "there is no path", "that would leave coal no way from a mine to a ship"


def save_chain(ws: Workspace, focus: Focus, changed: Scenario, label: str) -> bool:
    """Stockpiles that were waiting for the chain to go on past them join it now."""
    was, kinds = place_kinds(ws.scenario), place_kinds(changed)
    if ready := [
        pile
        for place, pile in focus.waiting_piles.items()
        if was.get(place) == "ship" and kinds.get(place) in ("place", "dead end")
    ]:
        changed = replace(changed, stockpiles=(*changed.stockpiles, *ready))
    if not ws.save(changed, label):
        return False
    notify(" ".join([f"Saved: {label}.", *_side_effects(ws.scenario, changed, focus)]))
    return True


def refusal(error: InputError) -> str:
    """Plain text, without the rows and tables of a file."""
    causes = dict.fromkeys(
        _NO_WAY if fault.cause.startswith(_NO_PATH) else fault.cause.removeprefix("arc ")
        for fault in error.faults[:3]
    )
    return " ".join(f"{cause[0].upper()}{cause[1:]}." for cause in causes)


def _side_effects(before: Scenario, after: Scenario, focus: Focus) -> Iterator[str]:
    was, kinds = place_kinds(before), place_kinds(after)
    if list(was.values()) == list(kinds.values()):  # at most a name has changed
        return
    for place, kind in kinds.items():
        if kind == was.get(place):
            continue
        if kind == "ship" and place in focus.waiting_piles:
            yield f"'{place}' will hold stock once a machine takes coal from it."
            continue
        if was.get(place) == "stockpile":
            yield f"'{place}' no longer holds stock."
        if kind in ("mine", "ship") and place not in was:
            loose = "leads to" if kind == "mine" else "leaves"
            yield f"Nothing {loose} '{place}', so it counts as a {kind}.{_likely_slip(place, was)}"
        elif kind in ("mine", "ship", "dead end"):
            yield f"'{place}' is now a {kind}."
        elif was.get(place) == "mine":
            yield f"'{place}' no longer counts as a mine."


def _likely_slip(place: str, known: dict[str, str]) -> str:
    """A misspelt place would pass for a new mine or ship. "Mine 2" is no slip for "Mine 1"."""
    stem = place.rpartition(" ")[0]
    others = [name for name in known if not (stem and stem in (name, name.rpartition(" ")[0]))]
    near = [name for name in similar_names(place, others) if name[:2].lower() == place[:2].lower()]
    return f" Did you mean '{near[0]}'?" if near else ""
