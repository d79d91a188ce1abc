"""Writing a command's files, so that one that fails costs neither the others nor the result."""

import os
import tempfile
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path

from solver.cli import say
from solver.formats.files import write_atomically
from solver.model import InputError
from solver.model.limits import OUT_OF_MEMORY


def write_files(files: Mapping[str, Callable[[], bytes]]) -> bool:
    """Make and write each file, by its path. False if any failed, which is said."""
    results = [_write(path, make) for path, make in files.items()]
    return all(results)


def _write(path: str, make: Callable[[], bytes]) -> bool:
    try:
        data = make()
    except Exception as error:
        if os.environ.get("OUTAGEFLOW_DEBUG"):
            traceback.print_exc()
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        cause = OUT_OF_MEMORY if isinstance(error, MemoryError) else cause
        say(f"error: {path} could not be made: {cause}")
        return False
    try:
        write_atomically(path, data)
    except InputError as error:
        say(f"error: {error}{_rescue(data, Path(path).suffix)}")
        return False
    say(f"Wrote {path}")
    return True


def _rescue(data: bytes, suffix: str) -> str:
    try:
        with tempfile.NamedTemporaryFile(prefix="outageflow-", suffix=suffix, delete=False) as file:
            file.write(data)
    except OSError:
        return ""
    return f". It was saved as {file.name} instead"
