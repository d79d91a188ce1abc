"""Records to column values and back: JSON throughout, but for compressed scenarios and stock."""

import base64
import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from solver.formats import from_json, to_json
from solver.formats.versions import version_of
from solver.model import InputError, Progress, Result, Scenario, Violation
from solver.model.result import was_skipped
from solver.storage.errors import StorageError, damaged
from solver.storage.records import RunOptions, StoredRun, SweptValue
from solver.storage.schema import require_version

SWEEP_GROUP = "sweep"
# The options that earlier releases know. They would call a record with any other damaged.
_VERSION_2_OPTIONS = (
    "algorithm", "backend", "time_limit", "threads", "seed", "label", "cut_selection", "start_from",
)  # fmt: skip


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
    """The scenario as a column's value. Raises the database's version to one that can hold it."""
    require_version(db, version_of(scenario))
    return zlib.compress(to_json(scenario).encode())


def unpack_scenario(document: bytes) -> Scenario:
    return from_json(zlib.decompress(document).decode())


def pack_options(db: sqlite3.Connection, options: RunOptions) -> str:
    """The options, but for the variant, which has a column of its own.

    A newer option is left out while it has its default, so that earlier releases can still open
    the database. Any other value raises the database's version.
    """
    start_from = None if options.start_from is None else dict(options.start_from)
    values = asdict(replace(options, start_from=start_from, variant=None))
    for name, default in asdict(RunOptions()).items():
        if name not in _VERSION_2_OPTIONS and values[name] == default:
            del values[name]
    if len(values) > len(_VERSION_2_OPTIONS):
        require_version(db, 3)
    return dump(values)


def _load_options(text: str, group: str | None) -> RunOptions:
    values = dict(json.loads(text))
    if values.get("swept"):
        values["swept"] = SweptValue(**values["swept"])
    elif group == SWEEP_GROUP:  # earlier releases kept this in the label, as a JSON list
        values["swept"] = SweptValue(*json.loads(values.pop("label")))
    return RunOptions(**values)


def dump_history(history: Iterable[Progress]) -> str:
    # Earlier releases know no costs, and a scenario that has any marks the database as newer.
    return dump([{k: v for k, v in vars(m).items() if v or k != "costs"} for m in history])


def dump_result(result: Result) -> str:
    """Without the plan and the history, which have columns of their own."""
    fields = {**vars(result), "conflict": [asdict(rule) for rule in result.conflict]}
    del fields["starts"], fields["history"]
    if stock := fields.pop("stock"):  # version 1 has no such key
        fields["stock"] = {pile: _pack_levels(levels) for pile, levels in stock.items()}
    for key in ("skipped", "costs"):  # nor these
        if not fields[key]:
            del fields[key]
    return dump(fields)


def _pack_levels(levels: Sequence[float]) -> str:
    """Stock levels as compressed text.

    The first bytes of all the numbers come first, then the second bytes, and so on. Most of those
    seldom change from one period to the next, so they compress far better in that order.
    """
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
        options=_load_options(row["options"], row["group_label"]),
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
