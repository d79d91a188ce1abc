"""Studies that go on while the dashboard serves its pages.

Each is a thread that only hands out work and saves results. Its solver processes end with this
process, so after a restart nothing is running, and starting again resumes from the results file.
"""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from solver.model import InputError
from solver.studies.instances import Instance
from solver.studies.records import StudyRun, StudySettings
from solver.studies.runner import run_study

_started: dict[Path, "BackgroundStudy"] = {}
_starting = threading.Lock()


class BackgroundStudy:
    def __init__(self, planned: int, *arguments: Any, **options: Any) -> None:
        self.done, self.planned = 0, planned
        self.error = ""  # why it ended early, unless it was stopped
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=arguments, kwargs=options)
        self._thread.daemon = True
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join(timeout=5)

    def _run(self, *arguments: Any, **options: Any) -> None:
        try:
            run_study(*arguments, **options, on_progress=self._note, stop=self._stop)
        except InputError as error:
            self.error = str(error)
        except Exception as error:  # no one else is there to catch it
            self.error = f"{type(error).__name__}: {error}"

    def _note(self, done: int, planned: int, _: StudyRun | None) -> None:
        self.done, self.planned = done, planned


def start_study(
    instances: Sequence[Instance],
    algorithms: Sequence[str],
    path: Path,
    settings: StudySettings,
    **options: Any,
) -> BackgroundStudy:
    """`run_study` in the background, unless a study is already running into that file."""
    with _starting:
        if path not in _started or not _started[path].running:
            planned = len(instances) * len(algorithms)
            _started[path] = BackgroundStudy(
                planned, instances, algorithms, path, settings, **options
            )
        return _started[path]


def background_study(path: Path) -> BackgroundStudy | None:
    """The last study that this process started for the file, running or not."""
    return _started.get(path)
