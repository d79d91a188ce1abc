"""Saving a change to the chain, and saying what else it changed."""

from collections.abc import Iterator
from dataclasses import replace

from pages.network.focus import Focus
from pages.network.graph import place_kinds
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.notices import notify
from solver.model import InputError, Scenario
from solver.model.values import similar_names

_OUR_WORDS = {
    "there is no path from source": "that would leave coal no way from a mine to a ship",
}


def save_chain(ws: Workspace, focus: Focus, changed: Scenario, label: str) -> bool:
    """Stockpiles that were waiting for the chain to go on past them join it now."""
    kinds = place_kinds(changed)
    waiting = {name: pile for name, pile in focus.waiting_piles.items() if name in kinds}
    ready = [pile for name, pile in waiting.items() if kinds[name] in ("place", "dead end")]
    if ready:
        changed = replace(changed, stockpiles=(*changed.stockpiles, *ready))
    if not ws.save(changed, label):
        return False
    focus.waiting_piles = {n: pile for n, pile in waiting.items() if kinds[n] in ("mine", "ship")}
    notify(" ".join([f"Saved: {label}.", *_side_effects(ws.scenario, changed, focus)]))
    return True


def refusal(error: InputError) -> str:
    """Plain text, without the rows and tables of a file."""
    causes = [
        next((ours for own, ours in _OUR_WORDS.items() if fault.cause.startswith(own)), fault.cause)
        for fault in error.faults[:3]
    ]
    return " ".join(f"{cause[0].upper()}{cause[1:]}." for cause in causes)


def _side_effects(before: Scenario, after: Scenario, focus: Focus) -> Iterator[str]:
    was = place_kinds(before)
    for place, kind in place_kinds(after).items():
        if place in focus.waiting_piles or kind == was.get(place):
            continue
        if was.get(place) == "stockpile":
            yield f"'{place}' no longer holds stock."
        if kind == "dead end":
            yield f"'{place}' is now a dead end."
        elif kind in ("mine", "ship") and not (place not in was and _is_renamed(before, after)):
            yield f"'{place}' counts as a {kind}.{_likely_slip(place, was)}"
        elif kind == "place" and was.get(place) == "mine":
            yield f"'{place}' no longer counts as a mine."


def _is_renamed(before: Scenario, after: Scenario) -> bool:
    return list(place_kinds(before).values()) == list(place_kinds(after).values())


def _likely_slip(place: str, known: dict[str, str]) -> str:
    """A misspelt place would pass for a new mine or ship. "Mine 2" is no slip for "Mine 1"."""
    stem = place.rpartition(" ")[0]
    others = [name for name in known if not (stem and name.rpartition(" ")[0] == stem)]
    near = [name for name in similar_names(place, others) if name[:2].lower() == place[:2].lower()]
    return f" Did you mean '{near[0]}'?" if near and place not in known else ""
