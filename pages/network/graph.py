"""The network as a pyvis graph, with one period's flows, stock, closed arcs and bottleneck."""

import json
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any

import streamlit as st
from pyvis.network import Network

from pages.network.piles import pile_look
from pages.shared.charts import palette
from pages.shared.charts.graph_layout import node_grid
from pages.shared.wording.text import shorten
from solver.flow import PeriodFlow
from solver.model import Arc, Scenario, formatting

_MOST_LABELLED_ARCS = 16
_FEW_NODES, _MANY_NODES = 7, 30

LEGEND = " &emsp; ".join(
    f':color[**{line}**]{{foreground="{colour}"}} {meaning}'
    for line, colour, meaning in (
        ("━━", palette.PROPOSED, "carries flow (wider is more)"),
        ("──", palette.GREY, "idle"),
        ("━━", palette.BOTTLENECK, "bottleneck"),
        ("– – ✕", palette.CLOSED, "closed"),
        ("· · ·", palette.GREY, "reduced"),
    )
)


def show_network(scenario: Scenario, period: PeriodFlow) -> None:
    about = "The network, from sources on the left to sinks on the right"
    st.iframe(_network_html(scenario, period), height=470, alt=about)


def _network_html(scenario: Scenario, period: PeriodFlow) -> str:
    """Labels are drawn on a canvas and tooltips are set as text, so names need no escaping."""
    graph = Network(directed=True, cdn_resources="in_line")
    grid = node_grid(scenario)
    font_size = 11 if len(grid) > _MANY_NODES else 13 if len(grid) > _FEW_NODES else 18
    ids = {node: index for index, node in enumerate(grid)}
    across = _column_places(scenario, grid)
    piles = {pile.name: pile for pile in scenario.stockpiles}
    for node, (x, y) in grid.items():
        is_end = node in scenario.sources or node in scenario.sinks
        label = shorten(node)
        fits_inside = len(label) <= 3 and len(grid) > _MANY_NODES
        look: dict[str, Any] = {
            "label": label,
            "title": node,
            "shape": "box" if fits_inside else "square" if is_end else "dot",
            "size": font_size * 0.55,
        }
        if node in piles:
            look |= pile_look(scenario, piles[node], period, label, brief=len(grid) > _MANY_NODES)
            look["size"] = font_size * (1 if len(grid) > _MANY_NODES else 1.4)
        graph.add_node(ids[node], color=palette.GREY, x=across[x], y=y, **look)
    for arc, bend in _bends(scenario, grid).items():
        look = _arc_look(scenario, arc, period)
        if bend and len(scenario.arcs) > _MOST_LABELLED_ARCS:  # clear of its parallel neighbours
            look["font"] = {"vadjust": -9 if bend > 0 else 9}
        curve = {"type": "curvedCW" if bend > 0 else "curvedCCW", "roundness": abs(bend)}
        graph.add_edge(ids[arc.tail], ids[arc.head], smooth=curve if bend else False, **look)
    options = {
        "physics": False,
        "layout": {"improvedLayout": False},
        "interaction": {"tooltipDelay": 100, "zoomSpeed": 0.5},
        "nodes": {"font": {"size": font_size}},
        "edges": {"font": {"size": font_size - 1}, "arrowStrikethrough": False},
    }
    # pyvis's own template fetches Bootstrap from the internet, and may turn tooltips into HTML.
    source = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    template = graph.templateEnv.from_string(source)
    return str(template.render(nodes=graph.nodes, edges=graph.edges, options=json.dumps(options)))


def _column_places(scenario: Scenario, grid: Mapping[str, tuple[int, float]]) -> list[float]:
    """Machines side by side get a wider gap, as their labels have no room above or below."""
    gaps = [1.0] * max(x for x, _ in grid.values())
    for (tail, head), arcs in Counter((arc.tail, arc.head) for arc in scenario.arcs).items():
        if arcs > 2 and grid[head][0] == grid[tail][0] + 1:
            gaps[grid[tail][0]] = 1.7
    return list(accumulate(gaps, initial=0.0))


def _bends(scenario: Scenario, grid: Mapping[str, tuple[int, float]]) -> dict[Arc, float]:
    """Parallel arcs fan out, and an arc that would run through other nodes curves round them."""
    parallel = defaultdict(list)
    for arc in scenario.arcs:
        parallel[arc.tail, arc.head].append(arc)
    bends = {}
    for (tail, head), arcs in parallel.items():
        (x0, y0), (x1, y1) = grid[tail], grid[head]
        crosses_nodes = x1 <= x0 or (x1 - x0 > 1 and y0 == y1)
        step = min(0.7, 1.8 / len(arcs)) / max(1, x1 - x0)
        for index, arc in enumerate(arcs):
            fanned = ((len(arcs) - 1) / 2 - index) * step
            bends[arc] = 0.25 + index * step / 2 if crosses_nodes else fanned
    return bends


def _arc_look(scenario: Scenario, arc: Arc, period: PeriodFlow) -> dict[str, Any]:
    left, flow, lit = period.capacity[arc.name], period.arc_flow[arc.name], arc.name in period.cut
    in_force = period.in_force[arc.name]
    whole = max(arc.capacity, in_force)
    closed, reduced = left == 0 < whole, 0 < left < whole
    load = "closed" if closed else f"{formatting.number(flow)} of {formatting.number(left)}"
    load += " left" * reduced
    colour = palette.PROPOSED if flow else palette.faded(palette.GREY, 0.7)
    few = len(scenario.arcs) <= _MOST_LABELLED_ARCS
    has_room = len(scenario.nodes) <= _MANY_NODES or len(arc.name) <= 4
    name = f"{'✕ ' if closed else ''}{shorten(arc.name, 22) if has_room else ''}".strip()
    most = period.flow + max(0, sum(period.stock_change.values()))  # of coal in and coal out
    share = min(1, flow / most) if most else 0
    tooltip = [
        arc.name,
        f"{arc.tail} → {arc.head}",
        f"Carries {formatting.number(flow)} of {formatting.rate(scenario, left)}",
        f"Full capacity {formatting.rate(scenario, in_force)}",
    ]
    if in_force != arc.capacity:
        tooltip[-1] += f" at this time, usually {formatting.number(arc.capacity)}"
    return {
        "label": f"{name}\n{load}" if few else name if closed or reduced or lit else "",
        "title": "\n".join(tooltip),
        "color": palette.CLOSED if closed else palette.BOTTLENECK if lit else colour,
        "width": max(1 + 5 * share, 3.5 if lit else 2 if closed else 1.5),
        "dashes": [8, 8] if closed else [2, 7] if reduced else False,
        "shadow": {"enabled": lit and closed, "color": palette.BOTTLENECK, "x": 0, "y": 0},
        "arrows": {"to": {"enabled": True, "scaleFactor": 0.5}},
    }
