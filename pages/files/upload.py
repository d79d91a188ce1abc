"""One set of uploaded files, and all that the user has said about them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.shared.widgets.notices import notify
from solver.formats import ImportOptions, InputFile, Question
from solver.lists.choices import SheetChoices
from solver.lists.reading.opening import Opened
from solver.lists.recall import recall
from solver.lists.source_list import ListReading, is_list
from solver.lists.updating import shares_jobs
from solver.model import InputError

T = TypeVar("T")


@dataclass
class Upload:
    """The uploaded files, and the user's answers about them.

    Widgets write here in their callbacks, so each run can read the files before it draws.
    """

    id: str
    files: Sequence[InputFile]
    answers: dict[str, Any] = field(default_factory=dict)  # fields of `ImportOptions`
    equipment: dict[str, str] = field(default_factory=dict)
    sheets: dict[str, SheetChoices] = field(default_factory=dict)  # by label
    asked: dict[tuple[str, str], Question] = field(default_factory=dict)  # answered ones too
    touched: set[str] = field(default_factory=set)  # labels of the sheets corrected just now
    remembered: ListReading | None = None  # what the open scenario's memory supplied
    updates: bool | None = None  # whether to update the open scenario, once the user has said
    matches: dict[str, str] = field(default_factory=dict)  # the row that each job in doubt is
    _kept: dict[str, tuple[object, Any]] = field(default_factory=dict)

    @property
    def options(self) -> ImportOptions:
        answers = {option: value for option, value in self.answers.items() if value is not None}
        return ImportOptions(equipment=dict(self.equipment), **answers)

    @property
    def reading(self) -> ListReading:
        return ListReading(self.files, self.options, dict(self.sheets))

    def once(self, step: str, inputs: object, work: Callable[[], T]) -> T:
        """The result of `work`, redone only when `inputs` change: a long list takes seconds."""
        if step not in self._kept or self._kept[step][0] != inputs:
            try:
                self._kept[step] = inputs, work()
            except InputError as error:
                self._kept[step] = inputs, error
        if isinstance(outcome := self._kept[step][1], InputError):
            raise outcome.with_traceback(None)
        return outcome

    def parse(self, ws: Workspace, known: Opened | None = None) -> Opened:
        reading = self.reading
        options = reading.options
        parsing = (options.encoding, options.add_jobs, options.sheets, options.columns)
        inputs = (ws.key[:3], parsing, reading.layouts)
        return self.once("parse", inputs, lambda: known or reading.parse(ws.scenario))

    def recall(self, ws: Workspace) -> None:
        """Takes the open scenario's choices, unless the files have nothing to do with it."""
        reading, parsed = recall(self.files, ImportOptions(), ws.scenario)
        is_related = parsed.scenario is ws.scenario or shares_jobs(ws.scenario, parsed.tables)
        if is_related and any(map(is_list, parsed.tables)):
            self.remembered, blank = reading, vars(ImportOptions())
            self.answers = {k: v for k, v in vars(reading.options).items() if v != blank[k]}
            self.equipment = dict(self.answers.pop("equipment", {}))
            self.sheets = dict(reading.sheets)
            self.parse(ws, parsed)

    def forget(self) -> None:
        """Starts afresh, with widgets of new keys."""
        st.session_state["files upload"] = Upload(f"{self.id} afresh", self.files)

    def correct(self, label: str, **choices: Any) -> None:
        self.sheets[label] = replace(self.sheets.get(label, SheetChoices()), **choices)
        self.touched.add(label)

    def on_change(self, name: str, keep: Callable[[Any], object]) -> dict[str, Any]:
        """Arguments for a widget whose new value is to be passed to `keep`."""
        key = f"files {self.id} {name}"
        return {"key": key, "on_change": lambda: keep(st.session_state[key])}

    def answering(self, option: str, convert: Callable[[Any], Any] = lambda v: v) -> dict[str, Any]:
        """Arguments for a widget that sets an option."""
        return self.on_change(option, lambda value: self.answers.update({option: convert(value)}))


def current_upload(ws: Workspace) -> Upload | None:
    """Draws the uploader. Answers hold for files of the same names, as when one is corrected."""
    picked = st.file_uploader(
        "A shutdown list, a network, stockpiles, stock readings, capacity changes, a scenario, "
        "a plan, owners' answers, or the benchmark's files",
        accept_multiple_files=True,
        key=f"files uploader {st.session_state.get('files imported', 0)}",
    )
    if not picked:
        return None
    identity = f"{' '.join(file.file_id for file in picked)} onto {ws.id};"
    before: Upload | None = st.session_state.get("files upload")
    if before is None or not before.id.startswith(identity):
        upload = Upload(identity, [InputFile(file.name, file.getvalue()) for file in picked])
        if ws.scenario.list_choices:
            with suppress(InputError), st.spinner("Reading the list"):  # it is raised again later
                upload.recall(ws)
        if before and {file.name for file in before.files} & {file.name for file in picked}:
            _carry_answers(before, upload)
        st.session_state["files upload"] = upload
    return st.session_state["files upload"]


def _carry_answers(before: Upload, upload: Upload) -> None:
    """Carries the user's own answers to new files. Remembered ones have been fitted afresh."""
    remembered = before.remembered or ListReading(())
    options = vars(remembered.options)
    upload.answers |= {k: v for k, v in before.answers.items() if v != options[k]}
    upload.equipment |= dict(before.equipment.items() - remembered.options.equipment.items())
    upload.sheets |= {label: before.sheets[label] for label in before.touched}
    upload.touched = before.touched
    upload.asked = {k: q for k, q in before.asked.items() if k[0] in before.answers}


def finish_upload(message: str) -> None:
    """Empties the uploader, and goes to the Plan page with a message."""
    st.session_state["files imported"] = st.session_state.get("files imported", 0) + 1
    st.session_state.pop("files upload", None)
    notify(message)
    st.switch_page("pages/plan/page.py")
