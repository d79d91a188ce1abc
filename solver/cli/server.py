"""Starting Streamlit's server, offline and with our own greeting."""

import runpy
import sys
from contextlib import redirect_stdout

from streamlit import config, net_util
from streamlit.web import bootstrap
from streamlit.web.server import server_util

from solver.cli import Forgiving

EVERY_ADDRESS = ("0.0.0.0", "::")


def serve(arguments: list[str]) -> None:
    """As `python -m streamlit`, but in this process, so that ending it ends the server."""
    stay_offline()
    # Streamlit calls this once it listens, which is when the port is known.
    bootstrap._print_url = _print_address
    sys.argv = ["streamlit", *arguments]
    # Streamlit prints "Stopping..." before it stops, and would go on serving if that failed.
    with redirect_stdout(Forgiving(sys.stdout)):
        runpy.run_module("streamlit", run_name="__main__")


def stay_offline() -> None:
    """Streamlit would ask outside hosts for this computer's address, to vet a strange origin."""
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


def in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _print_address(is_running_hello: bool) -> None:
    host = config.get_option("server.address")
    url = server_util.get_url(in_url(server_util.get_display_address(host)))
    print(f"The dashboard is at {url} (Ctrl-C ends it).", flush=True)
    if host in EVERY_ADDRESS:
        print("From another computer, put this one's name in place of localhost.", flush=True)
