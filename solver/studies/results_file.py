"""A study's results on disk: JSON Lines, a header and then a line for each run as it ends.

Lines are only ever added, so an interruption can cost no more than the line being written.
"""

import json
import math
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, fields, replace
from pathlib import Path
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin

from solver.formats.files import refusal
from solver.model import Fault, InputError, limits
from solver.model.result import was_skipped
from solver.storage.database import lock_file
from solver.storage.encoding import dump
from solver.studies.records import Study, StudyRun, StudySettings

FORMAT = "outageflow-study"
VERSION = 1
SUFFIX = ".jsonl"

_Record = TypeVar("_Record", StudyRun, StudySettings)


def read_study(path: str | Path) -> Study:
    """Read the results that `run_study` has saved so far; it may still be adding to them.

    Raises:
        InputError: If the file cannot be read, is damaged or is of another kind.
    """
    return parse_study(_content(Path(path)), Path(path).name)


def parse_study(content: bytes, name: str) -> Study:
    lines = _whole_lines(content).splitlines()
    settings = _header(lines[0] if lines else b"", name)
    runs: dict[tuple[str, str], StudyRun] = {}
    faults = []
    for row, line in enumerate(lines[1:], start=2):
        try:
            if line.strip():
                run = _record(StudyRun, saved := json.loads(line))
                if "skipped" not in saved:
                    run = replace(run, skipped=was_skipped(run.notes))
                runs[run.key] = run  # a run tried again replaces its failure
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            faults.append(Fault(f"this is not a run's result: {error}", file=name, row=row))
    if faults:
        raise InputError(faults[:20])
    return Study(settings, tuple(runs.values()))


@contextmanager
def recording(
    path: Path, settings: StudySettings
) -> Iterator[tuple[Study, Callable[[StudyRun], None]]]:
    """Gives the results already in the file, and a function that adds one durably."""
    with _only_writer(path):
        content = _content(path) if path.exists() else b""
        study = parse_study(content, path.name) if content else Study(settings)
        _refuse_other_settings(path, study, settings)
        kept = _whole_lines(content)
        if not content:
            header = {"format": FORMAT, "version": VERSION, "settings": asdict(settings)}
            _write(path, 0, _line(header))
        elif kept != content or not kept.endswith(b"\n"):
            _write(path, len(kept), b"" if kept.endswith(b"\n") else b"\n")
        yield study, lambda run: _write(path, None, _run_line(run))


def _run_line(run: StudyRun) -> bytes:
    """With no costs it has no such key, and so is as earlier releases wrote it."""
    return _line({k: v for k, v in asdict(run).items() if v or k != "costs"} | {"gap": run.gap})


@contextmanager
def _only_writer(path: Path) -> Iterator[None]:
    marker = path.with_name(f"{path.name}.lock")
    with ExitStack() as held:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(lock_file(marker))
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise refusal(str(path), "another study is writing to this file") from None
            raise refusal(str(path), "the file's folder cannot be written to") from None
        try:
            yield
        finally:
            held.close()
            with suppress(OSError):
                marker.unlink()


def _line(record: dict[str, Any]) -> bytes:
    return dump(record).encode() + b"\n"


def _write(path: Path, keep: int | None, line: bytes) -> None:
    try:
        with path.open("ab") as file:
            if keep is not None:
                file.truncate(keep)
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise refusal(str(path), f"the file cannot be written: {error.strerror}") from None


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > limits.MAX_UNPACKED_BYTES:
            cause = f"the file is larger than the limit of {limits.MAX_UNPACKED_BYTES >> 20} MB"
            raise refusal(path.name, cause)
        return path.read_bytes()
    except OSError as error:
        raise refusal(str(path), f"the file cannot be read: {error.strerror}") from None


def _whole_lines(content: bytes) -> bytes:
    """The content without its last line, if an interruption cut that short."""
    whole, newline, last = content.rpartition(b"\n")
    try:
        json.loads(last)
    except (ValueError, RecursionError):
        return whole + newline
    return content


def _header(line: bytes, name: str) -> StudySettings:
    cause = "this is not a study's results file, as `outageflow bench` writes them"
    with suppress(ValueError, TypeError, KeyError, OverflowError, RecursionError):
        header = json.loads(line)
        if header["format"] == FORMAT and header["version"] > VERSION:
            cause = "a newer version of outageflow wrote these results; upgrade to open them"
        elif header["format"] == FORMAT:
            return _record(StudySettings, header["settings"])
    raise refusal(name, cause)


def _refuse_other_settings(path: Path, study: Study, asked: StudySettings) -> None:
    saved = study.settings
    if asked.backend == study.backend:  # the one that "auto" turned out to be
        saved = replace(saved, backend=asked.backend)
    if differences := [
        f"{name.replace('_', ' ')} {value} (not {getattr(asked, name)})"
        for name, value in asdict(saved).items()
        if value != getattr(asked, name)
    ]:
        cause = (
            f"these results were made with {' and '.join(differences)}. "
            "Resume with the same settings, or save to another file"
        )
        raise refusal(path.name, cause)


def _record(kind: type[_Record], data: object) -> _Record:
    """Builds a record from JSON. Unknown keys are ignored, so later releases can add some."""
    if not isinstance(data, dict):
        raise TypeError("it is not a JSON object")
    values = {}
    for field in fields(kind):
        if field.name in data:
            value = data[field.name]
            if not _has_type(value, field.type):
                raise TypeError(f"'{field.name}' cannot be {value!r:.40}")
            values[field.name] = tuple(value) if isinstance(value, list) else value
    return kind(**values)  # type: ignore[arg-type]


def _has_type(value: Any, kind: Any) -> bool:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return any(_has_type(value, part) for part in parts)
    if origin is tuple:
        return isinstance(value, list) and set(map(type, value)) <= {parts[0]}
    if origin is dict:
        return isinstance(value, dict) and set(map(type, value.values())) <= {parts[1]}
    if kind is float:
        return type(value) in (int, float) and math.isfinite(value)
    return type(value) is kind
