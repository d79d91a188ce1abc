"""Download buttons, and the names of their files."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st


def file_stem(name: str) -> str:
    return re.sub(r"[^\w()-]+", " ", name).strip()[:80] or "scenario"


def download_button(
    label: str, name: str, make: Callable[[], bytes | str] | bytes, **style: Any
) -> None:
    """If `make` is a function, the file is made only when the button is pressed."""
    st.download_button(label, make, name, icon=":material/download:", on_click="ignore", **style)
