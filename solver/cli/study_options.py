"""What `bench` and `sweep` share: their options for running, progress lines and tables."""

import argparse
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver.algorithms import compile_kernels
from solver.cli import BAD_INPUT, INTERRUPTED, printable, say
from solver.cli.solve_options import add_solve_options, solve_options
from solver.model import InputError
from solver.studies import Instance, Study, StudyRun, StudySettings, read_study, run_study
from solver.studies.results_file import SUFFIX


def add_run_arguments(parser: argparse.ArgumentParser, time_limit: float) -> None:
    group = parser.add_argument_group("running")
    add = group.add_argument
    add_solve_options(group, StudySettings(time_limit=time_limit))
    add("--workers", type=int, default=1, metavar="N", help="local runs at once (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add("--retry-failed", action="store_true", help="when resuming, try failed runs again")
    parser.add_argument("--json", action="store_true", help="print the tables as one JSON object")


def run_with_progress(
    instances: Sequence[Instance], algorithms: Sequence[str], path: Path, args: argparse.Namespace
) -> tuple[Study, int]:
    """Runs a study, with a line for each run as it ends.

    Returns the results so far, and an exit code that is 0 unless Ctrl-C or an error cut it short.
    """
    settings = StudySettings(**solve_options(args))
    if path.suffix.lower() != SUFFIX:
        raise InputError(f"-o takes a name ending in {SUFFIX}; for a table or a page, use --export")

    ended: list[StudyRun] = []

    def show(done: int, planned: int, run: StudyRun | None) -> None:
        if run is not None:
            ended.append(run)
            say(f"[{done:{len(str(planned))}}/{planned}] {_describe(run)}")
            return
        where = f" on the cluster at {args.scheduler}" if args.scheduler else ""
        saved = f"; {done} already saved" if done else ""
        say(f"{planned - done} to run{where}, up to {settings.time_limit:g} s each{saved}.")
        if done < planned and not args.scheduler:
            compile_kernels(say)  # once here, and not in every worker at the same time

    try:
        study = run_study(
            instances,
            algorithms,
            path,
            settings,
            workers=args.workers,
            scheduler=args.scheduler,
            retry_failed=args.retry_failed,
            on_progress=show,
        )
    except KeyboardInterrupt:
        code = INTERRUPTED
    except InputError as error:  # as when the disk fills, or the cluster is lost
        if not ended:
            raise
        say(f"error: {error}")
        code = BAD_INPUT
    else:
        return study, 0
    saved = Study(settings)
    with suppress(InputError):
        saved = read_study(path)
    runs = {run.key: run for run in (*saved.runs, *ended)}
    return replace(saved, runs=tuple(runs.values())), code


def _describe(run: StudyRun) -> str:
    if run.error:
        return f"{run.instance} {run.algorithm}: failed: {run.error}"
    total = _cell("", run.total_flow) + f", objective {_cell('', run.objective)}" * bool(run.costs)
    plan = "" if run.gap is None else f", total {total}, gap {run.gap:.3%}"
    return f"{run.instance} {run.algorithm}: {run.outcome}{plan}, {run.seconds:.1f} s"


def print_table(title: str, rows: Sequence[dict[str, Any]], hide: Sequence[str] = ()) -> None:
    """Columns with nothing in them are left out; numbers are set to the right."""
    columns = []
    for name in rows[0] if rows else ():
        values = [row[name] for row in rows]
        if name in hide or all(value in (None, "") for value in values):
            continue
        heading = name.replace("_percent", " %").replace("_seconds", " s").replace("_", " ")
        cells = [heading, *(_cell(name, value) for value in values)]
        align = str.ljust if any(isinstance(value, str) for value in values) else str.rjust
        width = max(map(len, cells))
        columns.append([align(cell, width) for cell in cells])
    if columns:
        lines = ("  ".join(line).rstrip() for line in zip(*columns, strict=True))
        print(printable(title), *map(printable, lines), "", sep="\n")


def _cell(name: str, value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, str):
        return value
    if "gap" in name:
        return f"{value:.3f}"
    if name.endswith("seconds"):
        return f"{value:.2f}"
    return f"{value:.0f}" if "%" in name or name.endswith("percent") else f"{value:.12g}"
