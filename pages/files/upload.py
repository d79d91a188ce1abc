"""One set of uploaded files, and all that the user has said about them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.shared.state.workspace import Workspace
from solver.formats import Imported, ImportOptions, InputFile, Opened, Question, open_files
from solver.formats.list_choices import SheetChoices
from solver.formats.source_list import ListReading
from solver.formats.tables.table import Table


@dataclass
class Upload:
    """Widgets write here in their callbacks, so each run reads the files before it draws."""

    id: str
    files: Sequence[InputFile]
    answers: dict[str, Any] = field(default_factory=dict)  # fields of `ImportOptions`
    equipment: dict[str, str] = field(default_factory=dict)
    layouts: dict[str, tuple[str | None, int | None]] = field(default_factory=dict)
    columns: dict[str, dict[str, str | None]] = field(default_factory=dict)  # to their headers
    ignored: set[str] = field(default_factory=set)  # labels of sheets
    asked: dict[tuple[str, str], Question] = field(default_factory=dict)  # answered ones too
    _opened: tuple[object, Opened] | None = None

    @property
    def options(self) -> ImportOptions:
        answers = {option: value for option, value in self.answers.items() if value is not None}
        return ImportOptions(equipment=self.equipment, **answers)

    @property
    def reading(self) -> ListReading:
        sheets = {}
        for label in {*self.layouts, *self.columns}:
            kind, header_row = self.layouts.get(label, (None, None))
            columns = {
                c: h if h and h != "–" else "" for c, h in self.columns.get(label, {}).items()
            }
            sheets[label] = SheetChoices("" if label in self.ignored else kind, header_row, columns)
        return ListReading(self.files, self.options, sheets)

    def open(self, ws: Workspace) -> Opened:
        """Parsing a workbook is slow, so it is redone only when its outcome could change."""
        options = self.options
        key = (ws.revision, options.encoding, options.add_jobs, dict(self.layouts))
        if self._opened is None or self._opened[0] != key:
            self._opened = key, open_files(self.files, options, ws.scenario, self.layouts)
        opened = self._opened[1]
        return replace(opened, tables=[self._corrected(table) for table in opened.tables])

    def build(self, opened: Opened) -> Imported:
        tables = [table for table in opened.tables if table.sheet.label not in self.ignored]
        return replace(opened, tables=tables).build(self.options)

    def _corrected(self, table: Table) -> Table:
        places = {header: index for index, header in enumerate(distinct_headers(table))}
        chosen = self.columns.get(table.sheet.label, {})
        columns = {**table.columns, **{c: places.get(header or "") for c, header in chosen.items()}}
        return replace(table, columns={c: i for c, i in columns.items() if i is not None})

    def on_change(self, name: str, keep: Callable[[Any], object]) -> dict[str, Any]:
        """Arguments for a widget whose new value is to be passed to `keep`."""
        key = f"files {self.id} {name}"

        def changed() -> None:
            keep(st.session_state[key])

        return {"key": key, "on_change": changed}

    def answering(self, option: str, convert: Callable[[Any], Any] = lambda v: v) -> dict[str, Any]:
        """Arguments for a widget that sets an option."""
        return self.on_change(option, lambda value: self.answers.update({option: convert(value)}))


def distinct_headers(table: Table) -> list[str]:
    """Distinct, as a picker and a data frame need them."""
    headers = list(table.headers)
    return [
        header if header and headers.count(header) == 1 else f"{header} (column {i + 1})".strip()
        for i, header in enumerate(headers)
    ]


def current_upload() -> Upload | None:
    """Draws the uploader. Answers hold for files of the same names, as when one is corrected."""
    picked = st.file_uploader(
        "A shutdown list (Excel or CSV), a network, stockpiles, capacity changes, a scenario, "
        "a plan, or the benchmark's files",
        accept_multiple_files=True,
        key=f"files uploader {st.session_state.get('files imported', 0)}",
    )
    if not picked:
        return None
    identity = " ".join(file.file_id for file in picked)
    before: Upload | None = st.session_state.get("files upload")
    if before is None or before.id != identity:
        upload = Upload(identity, [InputFile(file.name, file.getvalue()) for file in picked])
        if before and {file.name for file in before.files} & {file.name for file in picked}:
            upload.layouts, upload.columns = before.layouts, before.columns
            upload.ignored = before.ignored
            upload.equipment, upload.answers = before.equipment, before.answers
            upload.asked = {k: q for k, q in before.asked.items() if k[0] in before.answers}
        st.session_state["files upload"] = upload
    return st.session_state["files upload"]


def clear_upload() -> None:
    st.session_state["files imported"] = st.session_state.get("files imported", 0) + 1
    st.session_state.pop("files upload", None)
