from streamlit.source_util import page_icon_and_name

from tests.servers import CHECKOUT

PAGES = {"plan", "moves", "network", "edit", "what_if", "why", "files", "compare", "learn"}
FORWARDED = {"sweep", "studies"}


def test_every_page_keeps_its_address_even_on_a_cold_server():
    pages = CHECKOUT / "pages"
    assert {script.parent.name for script in pages.glob("*/page.py")} == PAGES
    scripts = set(pages.glob("*.py")) - {pages / "__init__.py"}
    assert {page_icon_and_name(script)[1] for script in scripts} == PAGES | FORWARDED
