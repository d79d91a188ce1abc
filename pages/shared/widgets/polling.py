"""Parts of a page that keep reading the store while runs go on."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import streamlit as st

from pages.shared.wording.text import md
from solver.storage import StorageError

_Args = ParamSpec("_Args")


def polling(seconds: float) -> Callable[[Callable[_Args, None]], Callable[_Args, None]]:
    """`st.fragment` on a timer. Its redraws bypass `run_page`, so it reports faults itself."""

    def decorate(draw: Callable[_Args, None]) -> Callable[_Args, None]:
        @wraps(draw)
        def guarded(*args: _Args.args, **kwargs: _Args.kwargs) -> None:
            try:
                draw(*args, **kwargs)
            except StorageError as error:
                st.error(md(error))

        return st.fragment(guarded, run_every=seconds)

    return decorate
