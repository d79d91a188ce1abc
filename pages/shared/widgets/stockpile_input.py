"""Choosing whose size to change: the whole yard's, one stockpile's, or a new one's."""

import streamlit as st

from solver.analysis import stockpile_sites
from solver.model import Scenario

RESIZING = "The opening stock keeps its share of the room between minimum and capacity."


def site_title(node: str) -> str:
    return node or "The whole yard"


def site_input(
    scenario: Scenario, key: str, default: str = "", width: int | None = None
) -> str | None:
    """A node, or "" for the whole yard; None if the chain has no place for a stockpile."""
    piles = {pile.name for pile in scenario.stockpiles}
    sites = [""] * (len(piles) > 1) + stockpile_sites(scenario)
    return st.selectbox(
        "Stockpile",
        sites,
        sites.index(default) if default in sites else 0,
        lambda node: site_title(node) if not node or node in piles else f"A new one at {node}",
        key=key,
        placeholder="No place between source and sink",
        width=width or "stretch",
    )
