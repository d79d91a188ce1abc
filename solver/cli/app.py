"""`outageflow app`: serves the dashboard."""

import argparse
import ipaddress
import runpy
import socket
import sys
from pathlib import Path

from solver.model import InputError

_PACKAGE = Path(__file__).resolve().parents[1]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 8501, or the next one free")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on (default: 127.0.0.1, this computer only)",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a name under which browsers may reach the server, such as that of a proxy",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser tab")


def run(args: argparse.Namespace) -> int:
    _check_address(args.host, args.port)
    if not is_loopback(args.host):
        print(
            f"warning: outageflow has no sign-in. Anyone who can reach {args.host} can read, "
            "change and delete your scenarios.",
            file=sys.stderr,
        )
    # As `python -m streamlit`, but in this process, so that ending it ends the server.
    sys.argv = ["streamlit", *streamlit_arguments(args)]
    runpy.run_module("streamlit", run_name="__main__")
    return 0


def streamlit_arguments(args: argparse.Namespace) -> list[str]:
    """The other settings come from .streamlit/config.toml, which lies beside the script."""
    bundled = _PACKAGE / "_bundled"
    script = (bundled if bundled.is_dir() else _PACKAGE.parent) / "app.py"
    arguments = ["run", str(script), f"--server.address={args.host}"]
    names = ["localhost", args.host] if is_loopback(args.host) else []
    for name in [*names, *args.allow_host] or ["*"]:
        arguments.append(f"--server.allowedHosts={name}")
    if args.port is not None:
        arguments.append(f"--server.port={args.port}")
    if args.no_browser:
        arguments.append("--server.headless=true")
    return arguments


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _check_address(host: str, port: int | None) -> None:
    if not host.strip():
        raise InputError("--host needs an address, such as 127.0.0.1")
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"--port must lie between 1 and 65535, not {port}")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port or 0), family=family).close()
    except OSError as error:
        place = f"{host}, port {port}" if port else host
        raise InputError(f"cannot listen on {place}: {error.strerror}") from error
