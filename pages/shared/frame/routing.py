"""Deep links on a server that has just started, and addresses that lead to a part of a page.

Until `st.navigation` has run once, Streamlit looks for an address among the scripts that lie
directly in pages/, and says "Page not found" if none has that name. So each page has one there,
`_<address>.py`, which only hands over to app.py. Streamlit ignores the leading underscore.
"""

from collections.abc import Mapping

import streamlit as st

from solver.internals import using_internals

with using_internals("streamlit"):
    from streamlit.runtime.pages_manager import PagesManager

MOVES_PAGE = "pages/moves/page.py"


def route_through_app() -> None:
    """Switch off Streamlit's own routing, and run the same request again through app.py."""
    PagesManager.uses_pages_directory = False
    st.rerun()


def forward(script: str, part: Mapping[str, str]) -> None:
    """Opens `script`, with `part` added to the address's parameters."""
    given = {name: st.query_params.get_all(name) for name in st.query_params}
    st.switch_page(script, query_params={**given, **part})


def forwarding_page(address: str, script: str, part: Mapping[str, str]) -> st.Page:
    """An address outside the menu, which leads to a part of another page."""
    return st.Page(
        lambda: forward(script, part), title=address, url_path=address, visibility="hidden"
    )
