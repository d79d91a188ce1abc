"""Records to column values and back: JSON throughout, but for compressed scenarios and stock."""

import base64
import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import numpy as np

from solver.formats import from_json, to_json
from solver.formats.versions import version_of
from solver.model import InputError, Progress, Result, Scenario, Violation
from solver.model.result import was_skipped
from solver.storage.database import require_version
from solver.storage.errors import StorageError, damaged
from solver.storage.records import RunOptions, StoredRun


@contextmanager
def decoding(path: Path) -> Iterator[None]:
    """SQLite checks its own structure but not our values, so damage may show only here."""
    try:
        yield
    except InputError as error:
        raise StorageError(f"A scenario in {path} cannot be opened: {error}") from error
    except (ValueError, TypeError, KeyError, zlib.error) as error:
        raise damaged(path, "a saved record cannot be read") from error


def dump(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), default=lambda number: number.item())


def pack_scenario(db: sqlite3.Connection, scenario: Scenario) -> bytes:
    """For storing in `db`, which earlier releases then refuse if they could not read this."""
    require_version(db, version_of(scenario))
    return zlib.compress(to_json(scenario).encode())


def unpack_scenario(document: bytes) -> Scenario:
    return from_json(zlib.decompress(document).decode())


def dump_options(options: RunOptions) -> str:
    start_from = None if options.start_from is None else dict(options.start_from)
    return dump({**vars(options), "start_from": start_from, "variant": None})


def dump_history(history: Iterable[Progress]) -> str:
    return dump([asdict(moment) for moment in history])


def dump_result(result: Result) -> str:
    """Without the plan and the history, which have columns of their own."""
    fields = {**vars(result), "conflict": [asdict(rule) for rule in result.conflict]}
    if stock := fields.pop("stock"):  # version 1 has no such key
        fields["stock"] = {pile: _pack_levels(levels) for pile, levels in stock.items()}
    if not result.skipped:  # nor this one
        del fields["skipped"]
    return dump({name: fields[name] for name in fields if name not in ("starts", "history")})


def _pack_levels(levels: Sequence[float]) -> str:
    """Like bytes of all the numbers go together, since most of them seldom change."""
    planes = np.array(levels, "<f8").view(np.uint8).reshape(-1, 8).T
    return base64.b64encode(zlib.compress(planes.tobytes())).decode()


def _unpack_levels(text: str) -> tuple[float, ...]:
    planes = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8).reshape(8, -1)
    return tuple(np.frombuffer(planes.T.tobytes(), "<f8").tolist())


def load_run(row: sqlite3.Row) -> StoredRun:
    starts = json.loads(row["starts"] or "{}")
    history = tuple(Progress(**moment) for moment in json.loads(row["history"]))
    return StoredRun(
        id=row["id"],
        scenario_id=row["scenario"],
        revision=row["revision"],
        group=row["group_label"],
        options=RunOptions(**json.loads(row["options"])),
        state=row["state"],
        stop_requested=bool(row["stop_requested"]),
        process=row["process"],
        error=row["error"],
        total_flow=row["total_flow"],
        starts=starts,
        history=history,
        result=_load_result(row["result"], starts, history) if row["result"] else None,
    )


def _load_result(text: str, starts: dict[str, int], history: tuple[Progress, ...]) -> Result:
    fields = json.loads(text)
    fields["flow"], fields["notes"] = tuple(fields["flow"]), tuple(fields["notes"])
    fields["conflict"] = tuple(
        Violation(rule["rule"], tuple(rule["jobs"]), rule["message"]) for rule in fields["conflict"]
    )
    fields["stock"] = {
        pile: _unpack_levels(text) for pile, text in dict(fields.get("stock", ())).items()
    }
    fields.setdefault("skipped", was_skipped(fields["notes"]))
    return Result(**fields, starts=starts, history=history)
