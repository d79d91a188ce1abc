"""Getting bytes from and to disk: within the size limit, and never half written."""

import errno
import os
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from solver.model import Fault, InputError, limits

StrPath = str | os.PathLike[str]

_MOST_ROWS = {
    "arcs": limits.MAX_ARCS,
    "stockpiles": limits.MAX_STOCKPILES,
    "capacity_changes": limits.MAX_CAPACITY_CHANGES,
    "stock_readings": limits.MAX_STOCK_READINGS,
}


@dataclass(frozen=True)
class InputFile:
    """A file's content, from disk or from an upload, and the name that messages call it by."""

    name: str
    data: bytes = field(repr=False)

    def __post_init__(self) -> None:
        _check_size(self.name, len(self.data))


def refusal(file: str | None, cause: str, row: int | None = None) -> InputError:
    return InputError(Fault(cause, file=file, row=row))


def _check_size(name: str, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise refusal(name, f"the file is over the limit of {limits.MAX_FILE_BYTES >> 20} MB")


def check_row_count(file: str | None, table: str | None, count: int) -> None:
    """Before the rows are read, which takes a while when there are too many."""
    most = _MOST_ROWS.get(table or "", limits.MAX_JOBS)
    if count > most:
        raise refusal(file, f"the {table} table has {count:,} rows; the limit is {most:,}")


def load_file(path: StrPath) -> InputFile:
    name = os.fspath(path)
    try:
        if Path(path).is_dir():
            raise refusal(name, "this is a folder; name the files in it")
        size = Path(path).stat().st_size  # 0 for a pipe
        _check_size(name, size)
        with Path(path).open("rb") as stream:
            return InputFile(name, stream.read(size or limits.MAX_FILE_BYTES + 1))
    except OSError as error:
        raise refusal(name, f"the file cannot be read: {error.strerror}") from None


_FILE_IN_USE = (5, 32)  # Windows' errors on replacing an open file: access denied, or in use


def write_atomically(path: StrPath, data: bytes) -> None:
    """Replaces the file in one step, so that a failure leaves what was there."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a device or a pipe must not be replaced
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        cause = f"the file cannot be written: {error.strerror}"
        if getattr(error, "winerror", None) in _FILE_IN_USE:
            cause += ". If it is open in another program, such as Excel, close it there"
        raise refusal(os.fspath(path), cause) from None
    finally:
        with suppress(OSError):
            draft.unlink()
