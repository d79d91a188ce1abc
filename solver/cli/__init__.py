"""The `outageflow` command.

A command is a module in this package with `add_arguments(parser)` and `run(args) -> int`. Only the
module of the command that is run gets imported.
"""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr
from importlib import import_module
from typing import Any, TextIO

from solver.backends import BackendError
from solver.model import InputError
from solver.model.limits import OUT_OF_MEMORY
from solver.version import __version__

COMMANDS = {
    "app": "open the dashboard",
    "solve": "find the best plan",
    "evaluate": "give a plan's flow, and the rules that it breaks",
    "generate": "make random instances in the benchmark's style",
    "sweep": "solve across a range of one input",
    "bench": "run algorithms over a folder or zip of instances",
    "convert": "check tables or a workbook, and save them as one scenario",
    "update": "bring next week's list into a scenario, keeping what was typed",
    "template": "write a workbook to fill in",
    "samples": "copy the sample scenarios and tables to a folder",
}

FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130


class Forgiving:
    """A stream for remarks, whose reader may leave: Ctrl-C ends the `tee` in `... | tee log`."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            _discard(self._stream)
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _discard(stream: TextIO) -> None:
    """Send the rest nowhere, or Python would complain again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command and returns its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack the letters of a name
            stream.reconfigure(errors="backslashreplace")
    with redirect_stderr(Forgiving(sys.stderr)):
        try:
            code = _run(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
            return code
        except KeyboardInterrupt:
            say("Interrupted.")
            return INTERRUPTED
        except BrokenPipeError:  # the result's reader has left
            _discard(sys.stdout)
            return FAILED
        except Exception as error:
            return _report(error)


def printable(line: str) -> str:
    """Without the control codes by which a name in a file could command the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


def say(line: str) -> None:
    """Progress and warnings, which stay out of what a script reads."""
    print(printable(line), file=sys.stderr, flush=True)


def _run(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="outageflow", description="Schedule maintenance so that the most flow gets through."
    )
    parser.add_argument("--version", action="version", version=f"outageflow {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name in argv[:1]:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            try:
                args = command.parse_intermixed_args(argv[1:])
            except SystemExit as stop:
                return int(stop.code or 0)
            return int(module.run(args))
    try:
        parser.parse_args(argv or ["--help"])
    except SystemExit as stop:
        return int(stop.code or 0) if argv else BAD_INPUT
    return BAD_INPUT


def _report(error: Exception) -> int:
    if isinstance(error, InputError | BackendError):
        for line in str(error).splitlines():
            say(f"error: {line}")
        return BAD_INPUT
    if os.environ.get("OUTAGEFLOW_DEBUG"):
        raise error
    if isinstance(error, MemoryError):
        say(f"error: {OUT_OF_MEMORY}")
        return FAILED
    print(f"error: {type(error).__name__}: {error}", file=sys.stderr)
    print("Set OUTAGEFLOW_DEBUG=1 and run it again to see where it happened.", file=sys.stderr)
    return FAILED
