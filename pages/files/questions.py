"""Questions about the files, and the settings that an import may need."""

from collections import Counter
from collections.abc import Collection, Sequence

import streamlit as st

from pages.files.upload import Upload
from pages.shared.wording.text import count, md
from solver.formats import Question
from solver.formats.cells.text import split_names
from solver.formats.options import DATE_ORDERS, DECIMALS, DEFAULT_MOVE_DAYS
from solver.formats.sheets.encoding import ENCODINGS
from solver.model import Fault

_NOTATIONS = {
    "date_order": ("Dates", DATE_ORDERS),
    "decimal": ("Numbers", DECIMALS),
    "encoding": ("Text encoding", ENCODINGS),
}
_MOST_NAMES = 24
_LEAVE_OUT = "| Leave it out |"  # no arc's name holds a bar


def ask(upload: Upload, faults: Sequence[Fault], arcs: Sequence[str]) -> list[Fault]:
    """Draws the questions, answered ones too, and returns the faults that no control settles."""
    rest: list[Fault] = []
    jobs: Counter[str] = Counter()
    for fault in faults:
        if isinstance(fault, Question) and fault.option in (*_NOTATIONS, "equipment"):
            upload.asked.setdefault((fault.option, fault.subject), fault)
            jobs[fault.subject] += fault.option == "equipment"
        else:
            rest.append(fault)
    for (option, _), question in upload.asked.items():
        if option in _NOTATIONS:
            _notation(upload, question)
    _equipment(upload, +jobs, arcs)
    return rest


def _notation(upload: Upload, question: Question) -> None:
    labels, answer = dict(question.choices), upload.answers.get(question.option)
    with st.container(border=True):
        st.radio(
            f"{md(Fault.__str__(question))}. **Which is right?**",
            labels,
            list(labels).index(answer) if answer in labels else None,
            lambda value: md(labels[value]),
            horizontal=question.option != "encoding",
            **upload.answering(question.option),
        )


def _equipment(upload: Upload, open_names: Counter[str], arcs: Sequence[str]) -> None:
    asked = {
        name: [arc for arc, _ in question.choices]
        for (option, name), question in upload.asked.items()
        if option == "equipment" and (name in open_names or name in upload.equipment)
    }
    if not asked:
        return
    likeliest = {name: asked[name][0] for name in open_names if asked[name]}
    hidden = set(list(open_names)[_MOST_NAMES:])
    with st.container(border=True):
        row = st.container(horizontal=True, vertical_alignment="center")
        row.markdown(
            "**Which equipment is meant?** The network lacks these names.", width="stretch"
        )
        if likeliest:
            label = f"Take the first suggestion for {count(len(likeliest), 'name')}"
            row.button(label, on_click=upload.equipment.update, args=(likeliest,))
        if open_names:
            rest = dict.fromkeys(open_names, "")
            row.button("Leave out the unmatched", on_click=upload.equipment.update, args=(rest,))
        names = [name for name in asked if name not in hidden]
        names = names if len(names) <= 4 * _MOST_NAMES else list(open_names)[:_MOST_NAMES]
        for first in range(0, len(names), 3):
            for name, cell in zip(names[first : first + 3], st.columns(3), strict=False):
                with cell:
                    _equipment_picker(upload, name, asked[name], arcs)
        if hidden:
            st.caption(f"{count(len(hidden), 'more name')} will follow as you match these.")


def _equipment_picker(upload: Upload, name: str, likely: list[str], arcs: Sequence[str]) -> None:
    choices = list(dict.fromkeys([*likely, _LEAVE_OUT, *arcs]))
    chosen = upload.equipment[name] or _LEAVE_OUT if name in upload.equipment else None

    def keep(arc: str | None) -> None:
        if arc is None:
            upload.equipment.pop(name, None)
        else:
            upload.equipment[name] = "" if arc == _LEAVE_OUT else arc

    question = upload.asked["equipment", name]
    st.selectbox(
        md(name),
        choices,
        choices.index(chosen) if chosen in choices else None,
        lambda arc: arc.strip("| "),
        placeholder=f"{likely[0]}?" if likely else "Choose",
        help=md(Fault.__str__(question)),
        **upload.on_change(f"equipment {name} {chosen}", keep),
    )


def move_days(upload: Upload) -> None:
    st.number_input(
        "Jobs with no window may move by (days, either way)",
        min_value=0.0,
        max_value=3650.0,
        value=float(upload.answers.get("move_days", DEFAULT_MOVE_DAYS)),
        step=1.0,
        format="%g",
        width=340,
        **upload.answering("move_days"),
    )


def more_settings(upload: Upload, onto: str, wanted: Collection[str]) -> None:
    """`wanted` holds the options that a fault asks for."""
    answers = upload.answers
    needed = not {"horizon", "start", "skip_unknown"}.isdisjoint(wanted)
    with st.expander("Dates, units and other settings", needed, icon=":material/tune:"):
        fields = {
            "start": ("Start", "2027-03-01 06:00"),
            "horizon": ("Last day, or number of periods", "2027-05-31"),
            "period": ("Period", "1h, 12h or 1d"),
            "unit": ("Unit of flow", "t"),
        }
        for (option, (label, example)), cell in zip(fields.items(), st.columns(4), strict=True):
            answer = upload.answering(option, lambda text: text.strip() or None)
            cell.text_input(
                label, answers.get(option) or "", placeholder=f"e.g. {example}", **answer
            )
        cells = iter(st.columns(5))
        for option in ("sources", "sinks"):
            answer = upload.answering(option, lambda text: tuple(split_names(text)))
            named = "|".join(answers.get(option, ()))
            next(cells).text_input(option.title(), named, help="Separate several with |", **answer)
        for option, (label, choices) in _NOTATIONS.items():
            if (option, "") not in upload.asked:
                labels = {"": "Automatic", **choices}
                next(cells).selectbox(
                    label,
                    labels,
                    list(labels).index(answers.get(option) or ""),
                    labels.__getitem__,
                    **upload.answering(option, lambda value: value or None),
                )
        for option, label in (
            ("skip_unknown", "Leave out work on no equipment of the network"),
            ("skip_outside", "Leave out work outside the horizon"),
            ("add_jobs", f"Keep the jobs of {md(onto)} too"),
        ):
            st.checkbox(label, bool(answers.get(option)), **upload.answering(option))
