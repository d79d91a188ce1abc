"""The charts that several pages draw, and how every Plotly figure is put on a page."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

LEGEND_ON_TOP = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "title": None}
_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}


def show(figure: go.Figure, **options: Any) -> Any:
    """`st.plotly_chart`, without the toolbar's link to an outside site."""
    if "on_select" in options:  # Streamlit would set these in the browser, and draw it all again
        figure.update_layout(clickmode="event+select", hovermode="closest")
    return st.plotly_chart(figure, config=_CONFIG, **options)
