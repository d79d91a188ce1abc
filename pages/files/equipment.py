"""Matching the names of equipment in a list to the network's."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.files.upload import Upload
from pages.shared.widgets.actions import action
from pages.shared.wording.text import count, md
from solver.model.errors import similar_names

_MOST_NAMES = 12
_MOST_REMEMBERED = 200  # more names than this are left out by one rule, not one by one
_LEAVE_OUT = "| Leave it out |"  # no arc's name holds a bar


def match_equipment(upload: Upload, unknown: Counter[str], arcs: Sequence[str]) -> None:
    """Asks which machine each name means. `unknown` counts the rows of each unmatched name."""
    asked = [name for option, name in upload.asked if option == "equipment"]
    answered = [name for name in asked if name in upload.equipment]
    if unknown or (answered and len(asked) <= _MOST_NAMES):
        with st.container(border=True):
            _heading(upload, unknown)
            if len(asked) <= _MOST_NAMES:
                _pickers(upload, [n for n in asked if n in unknown or n in answered], unknown, arcs)
            else:
                _pickers_for_many(upload, unknown, arcs)


def _heading(upload: Upload, unknown: Counter[str]) -> None:
    row = st.container(horizontal=True, vertical_alignment="center")
    lacks = f"The network lacks {count(len(unknown), 'name')}." if unknown else "All are settled."
    row.markdown(f"**Which equipment is meant?** {lacks}", width="stretch")
    choices = {name: upload.asked["equipment", name].choices for name in unknown}
    if likeliest := {name: likely[0][0] for name, likely in choices.items() if likely}:
        label = f"Take the first suggestion for {count(len(likeliest), 'name')}"
        action(label, partial(upload.equipment.update, likeliest), on=likeliest, where=row)
    if unknown:
        leave_out = partial(_leave_out, upload, list(unknown))
        action("Leave out the unmatched", leave_out, on=upload.id, where=row)


def _leave_out(upload: Upload, names: Sequence[str]) -> None:
    if len(names) > _MOST_REMEMBERED:
        upload.answers["skip_unknown"] = True
    else:
        upload.equipment.update(dict.fromkeys(names, ""))


def _search(upload: Upload, names: Sequence[str], label: str) -> list[str]:
    """The first few of the names, or of those that hold what the user has typed."""
    if len(names) <= _MOST_NAMES:
        return list(names)
    text = st.text_input(label, key=f"files {upload.id} {label}", width=300).strip().casefold()
    return [name for name in names if text in name.casefold()][:_MOST_NAMES]


def _pickers_for_many(upload: Upload, unknown: Counter[str], arcs: Sequence[str]) -> None:
    """Pickers for the commonest names, in a form: each change would read a long list again."""
    names = _search(upload, [name for name, _ in unknown.most_common()], "Find a name")
    keys = {name: f"files {upload.id} match {name}" for name in names}

    def keep() -> None:
        for name, key in keys.items():
            _keep(upload, name, st.session_state[key])

    with st.form(f"files {upload.id} matches", border=False):
        for name, cell in _cells(names):
            with cell:
                _picker(upload, name, None, unknown[name], arcs, key=keys[name])
        row = st.container(horizontal=True, vertical_alignment="center")
        row.form_submit_button("Match these", on_click=keep)
        if len(unknown) > len(names):
            row.caption("Those with the most rows come first, and others follow as you match them.")


def review_matches(upload: Upload, arcs: Sequence[str]) -> None:
    """An expander with the matches that were not asked for just now, such as last week's."""
    asked = {name for option, name in upload.asked if option == "equipment"}
    if len(asked) <= _MOST_NAMES:
        names = [name for name in upload.equipment if name not in asked]
    else:
        names = list(upload.equipment)
    if names:
        names.sort(key=lambda name: not upload.equipment[name])
        with st.expander(f"Equipment matches: {count(len(names), 'name')}", icon=":material/link:"):
            _pickers(upload, _search(upload, names, "Find a match"), Counter(), arcs)


def _cells(names: Sequence[str]) -> list[tuple[str, st.delta_generator.DeltaGenerator]]:
    rows = (names[first : first + 4] for first in range(0, len(names), 4))
    return [pair for row in rows for pair in zip(row, st.columns(4), strict=False)]


def _pickers(upload: Upload, names: Sequence[str], rows: Counter[str], arcs: Sequence[str]) -> None:
    for name, cell in _cells(names):
        chosen = upload.equipment[name] or _LEAVE_OUT if name in upload.equipment else None
        widget = upload.on_change(f"equipment {name} {chosen}", partial(_keep, upload, name))
        with cell:
            _picker(upload, name, chosen, rows[name], arcs, **widget)


def _keep(upload: Upload, name: str, arc: str | None) -> None:
    if arc is None:
        upload.equipment.pop(name, None)
    else:
        upload.equipment[name] = "" if arc == _LEAVE_OUT else arc


def _picker(
    upload: Upload, name: str, chosen: str | None, rows: int, arcs: Sequence[str], **widget: Any
) -> None:
    question = upload.asked.get(("equipment", name))
    likely = [arc for arc, _ in question.choices] if question else []
    likely = likely or similar_names(name[:200], arcs)
    choices = list(dict.fromkeys([*likely, _LEAVE_OUT, *arcs, *filter(None, [chosen])]))
    where = f"{question.file}, row {question.row}" if question and rows == 1 else count(rows, "row")
    st.selectbox(
        md(name) + f" :gray[({md(where)})]" * (rows > 0),
        choices,
        choices.index(chosen) if chosen else None,
        lambda arc: arc.strip("| "),
        placeholder=f"{likely[0]}?" if likely else "Choose",
        **widget,
    )
