"""Running algorithms over instances, saving each result as it comes."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from solver.algorithms import ALGORITHMS, why_not
from solver.backends import BACKENDS
from solver.formats import to_json
from solver.formats.files import refusal
from solver.model import Fault, InputError
from solver.model.fingerprint import fingerprint
from solver.runs.cluster import solve_on_cluster
from solver.runs.pool import solve_locally
from solver.runs.protocol import Outcome, Request
from solver.storage import RunOptions
from solver.studies.instances import Instance
from solver.studies.records import FAILED, Study, StudyRun, StudySettings
from solver.studies.results_file import read_study, recording

OnProgress = Callable[[int, int, StudyRun | None], None]


def run_study(
    instances: Sequence[Instance],
    algorithms: Sequence[str],
    path: str | Path,
    settings: StudySettings,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    retry_failed: bool = False,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Study:
    """Run each algorithm on each instance, saving each result as it comes.

    A run that fails is recorded as "failed", and the study goes on.

    Args:
        instances: What to solve.
        algorithms: Their names, as for `solve`.
        path: The results file. Runs that it already holds are not repeated.
        settings: What the runs have in common.
        workers: How many runs go at once on this computer, each in its own process.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        retry_failed: Whether to repeat the runs that the file holds as failed.
        on_progress: Called with the runs done, the runs planned and the run just ended; and once
            at the start, with None for the run.
        stop: Setting it ends the runs under way, which are left for the next call.

    Returns:
        Everything that the file then holds.

    Raises:
        InputError: If an argument is out of range, the scheduler cannot be used, or the file
            cannot be written, is in use or holds results for other settings or data.
    """
    _check_options(algorithms, settings, workers)
    algorithms = list(dict.fromkeys(algorithms))
    stop = stop or threading.Event()
    report = on_progress or (lambda *_: None)
    with recording(Path(path), settings) as (earlier, save):
        kept = [run for run in earlier.runs if not (retry_failed and run.status == FAILED)]
        _refuse_changed_instances(instances, kept, Path(path))
        have = {run.key for run in kept}
        todo = [(one, [a for a in algorithms if (one.name, a) not in have]) for one in instances]
        planned = len(instances) * len(algorithms)
        done = planned - sum(len(missing) for _, missing in todo)
        report(done, planned, None)

        def record(blank: StudyRun, outcome: Outcome) -> None:
            nonlocal done
            now = datetime.now(UTC).isoformat(timespec="seconds")
            run = replace(blank, error=outcome.error, machine=outcome.machine, finished=now)
            if outcome.result:
                run = run.with_result(outcome.result)
            done += 1
            try:
                save(run)
            finally:  # a run that cannot be saved is still shown
                report(done, planned, run)

        requests = _requests(todo, settings, record)
        with closing(
            solve_on_cluster(requests, scheduler, stop)
            if scheduler
            else solve_locally(requests, workers, stop)
        ) as outcomes:
            for blank, outcome in outcomes:
                record(blank, outcome)
    return read_study(path)


def _check_options(algorithms: Sequence[str], settings: StudySettings, workers: int) -> None:
    causes = [
        f"there is no algorithm '{name}'; choose from {', '.join(ALGORITHMS)}"
        for name in algorithms
        if name not in ALGORITHMS
    ]
    if not algorithms:
        causes.append("choose at least one algorithm")
    if settings.backend not in BACKENDS:
        causes.append(f"there is no back end '{settings.backend}'; use {', '.join(BACKENDS)}")
    if not 1 <= workers <= 1024:
        causes.append(f"the number of workers must be from 1 to 1024, not {workers}")
    if causes:
        raise InputError(map(Fault, causes))


def _requests(
    todo: list[tuple[Instance, list[str]]],
    settings: StudySettings,
    record: Callable[[StudyRun, Outcome], None],
) -> Iterator[tuple[StudyRun, Request]]:
    """Yields each run's request, with its record still blank.

    Instances are read only as workers need them. One that cannot be read fails its runs at once,
    and an algorithm that cannot solve it is skipped.
    """
    for instance, algorithms in todo:
        if not algorithms:
            continue
        labels = {name: getattr(instance, name) for name in ("dataset", "network", "job_list")}
        blanks = [StudyRun(instance.name, algorithm, FAILED, **labels) for algorithm in algorithms]
        try:
            scenario = instance.load()
        except InputError as error:
            more = len(error.faults) - 1
            cause = f"{error.faults[0]}{f' (and {more} more faults)' if more else ''}"
            for blank in blanks:
                record(blank, Outcome("failed", error=cause))
            continue
        text, digest = to_json(scenario), fingerprint(scenario)
        for blank in (replace(blank, fingerprint=digest) for blank in blanks):
            if reason := why_not(blank.algorithm, scenario):
                skipped = replace(
                    blank, status="unknown", seconds=0.0, skipped=True, notes=(reason,)
                )
                record(skipped, Outcome("done"))
            else:
                options = RunOptions(algorithm=blank.algorithm, **settings.shared())
                yield blank, Request(text, options, for_study=True)


def _refuse_changed_instances(
    instances: Sequence[Instance], runs: list[StudyRun], path: Path
) -> None:
    saved = {run.instance: run.fingerprint for run in runs if run.fingerprint}
    for instance in instances:
        if instance.name in saved and fingerprint(instance.load()) != saved[instance.name]:
            cause = f"these results are for other data under the name '{instance.name}'"
            raise refusal(path.name, f"{cause}. Save to another file")
