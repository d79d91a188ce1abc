"""Child processes that cannot outlive their parent, on every platform.

The parent holds a pipe to the child's standard input. However the parent ends, the system closes
that pipe, and the child sees it.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

# These begin a child's line on why it cannot save, or on what it is compiling. Alone, they say that
# this is over.
TROUBLE, COMPILING = "trouble:", "compiling:"

_IMPORT_ROOT = Path(__file__).resolve().parents[2]


def start_child(module: str, *arguments: str, **options: Any) -> subprocess.Popen[str]:
    """Runs `python -m module`, with this copy of `solver` whether or not it is installed."""
    search_path = [str(_IMPORT_ROOT), *filter(None, [os.environ.get("PYTHONPATH")])]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, "PYTHONPATH": os.pathsep.join(search_path), "PYTHONUTF8": "1"},
        **options,
    )


def when_parent_ends(action: Callable[[], object]) -> None:
    # On Windows, loading a DLL hangs while another thread reads standard input; so read a copy.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        os.read(pipe, 1)
        action()

    threading.Thread(target=wait, daemon=True).start()
