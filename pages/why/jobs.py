"""The tab with what each job costs, and which outages it hides behind."""

import math
from collections.abc import Mapping, Sequence

import streamlit as st

from pages.shared import charts
from pages.shared.changes.delay import delay_in_words
from pages.shared.charts import palette
from pages.shared.state.shown_plan import ShownPlan
from pages.shared.state.workspace import workspace
from pages.shared.wording.labels import job_title, with_unit, work
from pages.shared.wording.text import count, md
from pages.why.displays import MOST_BARS, explain_list, flow_column, name_jobs, ranking_figure
from pages.why.stock_words import about_readings, is_covered, limits_in_job, why_free_alone
from solver.analysis.losses import JobCost, Relation
from solver.analysis.series_costs import with_series_added_up
from solver.model import Job, Scenario, formatting

_RELATION_COLUMNS = {"hides behind": "Hides behind", "clashes with": "Clashes with"}
_NO_RELATIONS = dict.fromkeys(_RELATION_COLUMNS.values(), "")


def jobs_tab(shown: ShownPlan) -> None:
    scenario, costs = shown.scenario, shown.losses.job_costs()
    if not costs:
        st.info("This scenario has no maintenance jobs yet.")
        return
    free = sum(not cost.share for cost in costs.values())
    costless = f"Of {count(len(costs), 'job')}, {free:,} cost{'s' * (free == 1)} nothing."
    if covered := sum(map(is_covered, costs.values())):
        costless += (
            f" The yard covers {covered:,} of those." if free > 1 else " The yard covers it."
        )
    st.markdown(
        f"Maintenance costs the {shown.label.lower()} "
        f"**{md(formatting.amount(scenario, shown.loss))}**. "
        f"{costless if free else 'Every job costs something.'}"
    )
    if readings := about_readings(shown):
        st.caption(md(readings))
    chart, detail = st.columns([3, 2], gap="medium")
    with chart:
        listed = costs
        if scenario.series and st.toggle("Add up work that repeats", True, key="why_series"):
            listed = _added_up(shown.key, shown, costs)
        _ranking(scenario, listed)
    with detail:
        labels = {name: job_title(scenario.job(name)) for name in costs}
        name = st.selectbox(
            "Explain a job",
            labels,
            format_func=labels.__getitem__,
            key=f"why_job_{workspace().id}",
            persist_state="session",
        )
        _explain(shown, scenario.job(name), costs[name])
    with st.spinner("Cancelling the outages two at a time…"):
        relations = shown.losses.pair_relations
    rows = [
        {
            "Job": name,
            "Work": _work(scenario, name),
            "share": cost.share,
            "cost": cost.cost,
            "alone": cost.alone,
            **({"covered": cost.covered} if scenario.stockpiles else {}),
            **(
                _relation_cells(scenario, cost, relations.get(name))
                if name in costs
                else _NO_RELATIONS
            ),
        }
        for name, cost in listed.items()
    ]
    columns = {
        "share": ("Costs", "Its part of the loss. Jobs that hide each other split what they lose."),
        "cost": ("If cancelled", "What cancelling this job, and no other, would gain."),
        "alone": ("On its own", "What it would cost if it were the only job."),
        "covered": ("Yard saves", "How much more it would cost on its own with no stockpiles."),
    }
    config = {key: flow_column(scenario, *text, shown.loss) for key, text in columns.items()}
    near = " They need not overlap: they may draw on the same stock." * bool(scenario.stockpiles)
    for column, effect in (("Hides behind", "cheaper"), ("Clashes with", "dearer")):
        about = f"Outages that make this job {effect}.{near}"
        config[column] = st.column_config.TextColumn(help=about)
    st.dataframe(rows, hide_index=True, column_config=config, key="job_costs")


@st.cache_resource(max_entries=4, show_spinner=False)
def _added_up(key: object, _shown: ShownPlan, _costs: dict[str, JobCost]) -> dict[str, JobCost]:
    return with_series_added_up(_shown.evaluator, _shown.plan, _costs)


def _work(scenario: Scenario, name: str) -> str:
    """What a job or a whole series is, and where."""
    if own := scenario.occurrences.get(name):
        return f"{work(own[min(own)])}, {count(len(own), 'time')}"
    return work(scenario.job(name))


def _relation_cells(
    scenario: Scenario, cost: JobCost, relations: Sequence[Relation] | None
) -> dict[str, str]:
    if relations is None:
        return dict.fromkeys(_RELATION_COLUMNS.values(), "Choose the job above to see")
    cells = {
        column: name_jobs(scenario, [r.jobs[0] for r in relations if r.kind == kind])
        for kind, column in _RELATION_COLUMNS.items()
    }
    # If no single outage makes it cheaper, or dearer, than it is on its own, then several do.
    is_dearer = cost.cost > cost.alone
    is_explained = any((r.kind == "clashes with") == is_dearer for r in relations)
    if not (is_explained or math.isclose(cost.cost, cost.alone)):
        cells["Clashes with" if is_dearer else "Hides behind"] = "Several outages together"
    return cells


def _ranking(scenario: Scenario, costs: Mapping[str, JobCost]) -> None:
    top = list(costs)[:MOST_BARS]
    series = {
        "On its own": ([costs[name].alone for name in top], palette.faded(palette.GREY, 0.45)),
        "In this plan": ([costs[name].share for name in top], palette.LOSS),
    }
    names = [f"{name} · {_work(scenario, name)}" for name in top]
    charts.show(ranking_figure(names, series, with_unit(scenario, "Throughput lost")))


def _explain(shown: ShownPlan, job: Job, cost: JobCost) -> None:
    scenario, relations = shown.scenario, shown.losses.relations(job.name)

    def amount(value: float) -> str:
        return md(formatting.amount(scenario, value))

    def describe(relation: Relation) -> str:
        others = md(name_jobs(scenario, relation.jobs)) + " together" * (len(relation.jobs) > 1)
        effect = "more lost" if relation.kind == "clashes with" else "saved"
        return f"- {relation.kind.capitalize()} {others}: {amount(relation.amount)} {effect}"

    lines = [
        f"Its part of the loss is **{amount(cost.share)}**. On its own it would cost "
        f"{amount(cost.alone)}. Cancelling it would gain {amount(cost.cost)}."
    ]
    if not cost.alone and (cost.covered or not (relations or cost.share)):
        lines.append(md(why_free_alone(shown, job, cost)))
    elif cost.alone and not relations:
        lines.append("No other single outage makes it cheaper or dearer.")
    if cost.alone and cost.covered:
        lines.append(f"With no stockpiles it would cost {amount(cost.covered)} more on its own.")
    if delay := job.breakdown and delay_in_words(shown, job.name):
        lines.append(f"\n{md(delay)}")
    if limits := limits_in_job(shown, job):
        lines.append(f"\n{md(limits)}")
    explain_list("\n".join(lines), list(map(describe, relations)))
    if relations:
        group = ", ".join(name for r in relations if len(r.jobs) > 1 for name in r.jobs)
        st.caption(
            "If those outages were cancelled first, cancelling this job would gain that "
            "much more, or after a clash that much less. These need not add up.",
            help=md(f"The outages that act together: {group}.") if group else None,
        )
