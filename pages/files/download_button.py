"""A button for a file that is made only when it is pressed."""

import re
from collections.abc import Callable

import streamlit as st


def file_stem(name: str) -> str:
    return re.sub(r"[^\w()-]+", " ", name).strip()[:80] or "scenario"


def download_button(
    label: str,
    name: str,
    make: Callable[[], bytes | str] | bytes,
    *,
    disabled: bool = False,
    primary: bool = False,
) -> None:
    st.download_button(
        label,
        make,
        name,
        icon=":material/download:",
        on_click="ignore",
        disabled=disabled,
        type="primary" if primary else "secondary",
    )
