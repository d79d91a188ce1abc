"""The tab with what each job costs, and which outages it hides behind."""

from collections.abc import Mapping

import streamlit as st

from pages.shared import charts
from pages.shared.charts import palette
from pages.shared.wording.labels import job_on_equipment, job_title, with_unit, work
from pages.shared.wording.text import count, md
from pages.why.ranking import MOST_BARS, ranking_figure
from pages.why.stock_words import is_covered, limits_in_job, why_free_alone
from pages.why.subject import Subject, explain_list, flow_column, name_jobs
from solver.analysis import JobCost
from solver.model import Job, Scenario, formatting


def jobs_tab(subject: Subject) -> None:
    scenario, losses = subject.scenario, subject.losses
    costs, hidden, clashes = losses.job_costs(), losses.hidden_behind(), losses.clashes()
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
        f"Maintenance costs the {subject.label.lower()} "
        f"**{md(formatting.amount(scenario, subject.loss))}**. "
        f"{costless if free else 'Every job costs something.'}"
    )
    chart, detail = st.columns([3, 2], gap="medium")
    with chart:
        _ranking(scenario, costs)
    with detail:
        labels = {name: job_title(scenario.job(name)) for name in costs}
        name = st.selectbox("Explain a job", labels, format_func=labels.__getitem__)
        sheltered = {
            other: behind[name]
            for other, behind in hidden.items()
            if name in behind and other not in hidden.get(name, {})
        }
        related = hidden.get(name, {}), sheltered, clashes.get(name, {})
        _explain(subject, scenario.job(name), costs[name], *related)
    rows = [
        {
            "Job": name,
            "Work": work(scenario.job(name)),
            "share": cost.share,
            "cost": cost.cost,
            "alone": cost.alone,
            **({"covered": cost.covered} if scenario.stockpiles else {}),
            "Hides behind": name_jobs(scenario, hidden.get(name, {})),
            "Clashes with": name_jobs(scenario, clashes.get(name, {})),
        }
        for name, cost in costs.items()
    ]
    columns = {
        "share": ("Costs", "Its part of the loss. Jobs that hide each other split what they lose."),
        "cost": ("If cancelled", "What cancelling this job, and no other, would gain."),
        "alone": ("On its own", "What it would cost if it were the only job."),
        "covered": ("Yard saves", "How much more it would cost on its own with no stockpiles."),
    }
    config = {key: flow_column(scenario, *text, subject.loss) for key, text in columns.items()}
    near = " They need not overlap: they may draw on the same stock." * bool(scenario.stockpiles)
    config |= {
        "Hides behind": st.column_config.TextColumn(
            help=f"Outages that make this job cheaper.{near}"
        ),
        "Clashes with": st.column_config.TextColumn(
            help=f"Outages that make this job dearer.{near}"
        ),
    }
    st.dataframe(rows, hide_index=True, column_config=config, key="job_costs")


def _ranking(scenario: Scenario, costs: Mapping[str, JobCost]) -> None:
    top = list(costs)[:MOST_BARS]
    series = {
        "On its own": ([costs[name].alone for name in top], palette.faded(palette.GREY, 0.45)),
        "In this plan": ([costs[name].share for name in top], palette.LOSS),
    }
    names = [job_title(scenario.job(name)) for name in top]
    charts.show(ranking_figure(names, series, with_unit(scenario, "Throughput lost")))


def _explain(
    subject: Subject,
    job: Job,
    cost: JobCost,
    hidden: Mapping[str, float],
    sheltered: Mapping[str, float],
    clashes: Mapping[str, float],
) -> None:
    scenario = subject.scenario

    def amount(value: float) -> str:
        return md(formatting.amount(scenario, value))

    def named(other: str) -> str:
        return md(job_on_equipment(scenario.job(other)))

    lines = [
        f"It costs **{amount(cost.share)}**, against {amount(cost.alone)} on its own. "
        f"Cancelling it would gain {amount(cost.cost)}."
    ]
    relations = [
        (value, f"- {relation} {named(name)}: {amount(value)} {effect}")
        for others, relation, effect in (
            (hidden, "Hides behind", "saved"),
            (clashes, "Clashes with", "more lost"),
            (sheltered, "Hides", "saved"),
        )
        for name, value in others.items()
    ]
    if not cost.alone and (cost.covered or not (relations or cost.share)):
        lines.append(md(why_free_alone(subject, job, cost)))
    elif cost.alone and not relations and cost.cost >= cost.alone:
        lines.append("It hides behind no other outage.")
    if cost.alone and cost.covered:
        lines.append(f"With no stockpiles it would cost {amount(cost.covered)} more on its own.")
    if limits := limits_in_job(subject, job):
        lines.append(f"\n{md(limits)}")
    explain_list("\n".join(lines), [line for _, line in sorted(relations, reverse=True)])
