"""The rules that a plan breaks: each breach if they are few, and otherwise a line for each kind."""

from collections import defaultdict
from collections.abc import Sequence

import streamlit as st

from pages.shared.widgets.notices import show_faults
from pages.shared.wording.text import count, md
from solver.model import Violation

_FEW = 4
_KINDS = {
    "window": "Outside its window",
    "pinned": "Off its pinned start",
    "freeze": "A change in the frozen time",
    "start_days": "On a day that it may not start",
    "start_hours": "At an hour that it may not start",
    "move_step": "Not moved by whole steps",
    "answer": "Against its owner's answer",
    "after": "Too soon for a linked job",
    "gap": "Too near to, or far from, the next in its series",
    "crew": "Too many jobs for a crew or resource",
    "max_jobs_at_once": "Too many jobs at once on the site",
    "stage_limit": "Too many jobs at once in a stage",
    "no_overlap": "Jobs overlap on one machine",
    "max_moves": "Too many jobs moved",
}


def how_many_rules(broken: Sequence[Violation]) -> str:
    """Words to follow "breaks": "2 rules", or "rules 300 times" when there are many breaches."""
    return count(len(broken), "rule") if len(broken) <= _FEW else f"rules {len(broken):,} times"


def show_broken_rules(heading: str, broken: Sequence[Violation]) -> None:
    """`heading` is Markdown."""
    if len(broken) <= _FEW:
        show_faults(heading, (breach.message for breach in broken), "warning")
        return
    alike = defaultdict(list)
    for breach in broken:
        alike[_kind(breach)].append(breach)
    lines = "\n".join(f"- {_summary(kind, breaches)}" for kind, breaches in alike.items())
    st.warning(f"{heading}\n\n{lines}")
    fold_broken_rules(f"List all {len(broken):,}", broken)


def fold_broken_rules(label: str, broken: Sequence[Violation]) -> None:
    table = {"Kind": list(map(_kind, broken)), "Rule broken": [breach.message for breach in broken]}
    st.expander(label).dataframe(table, hide_index=True)


def _kind(breach: Violation) -> str:
    return _KINDS.get(breach.rule, "Another rule")


def _summary(kind: str, breaches: Sequence[Violation]) -> str:
    """A line of Markdown on one kind of breach. Its example is the one with most jobs."""
    example = md(max(breaches, key=lambda breach: len(breach.jobs)).message)
    if len(breaches) == 1:
        return f"**{kind}**: {example}"
    return f"**{kind}**, {len(breaches):,} times. For one, {example}"
