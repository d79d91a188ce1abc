"""Jobs under way at once: shown on Plan, limited there or on Edit, and named when too many."""

import json
from dataclasses import replace
from datetime import datetime

import numpy as np

from pages.plan.crowding_chart import crowding_figure
from solver.analysis.crowding import JobGroup
from solver.model import Arc, Calendar, Crew, Job, Scenario
from solver.storage import Store
from tests.pages.test_app import app, click, run  # noqa: F401

SITE = Scenario(
    (Arc("Dumper", "s", "m", 1, stage="In"), Arc("Loader", "m", "t", 1, stage="*Out*")),
    [
        Job(f"J{n}", ("Dumper", "Loader")[n % 2], 2, 1, 47, planned_start=2 * n + 1, crew="Fitters")
        for n in range(24)
    ],
    48,
    crews=(Crew("Fitters", 5),),
)
IN_FOURS = {f"J{n}": 8 * (n // 4) + 1 for n in range(24)}


def saved():
    store = Store()
    return store.load(store.scenarios()[0].revision)


def words(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def traces(page):
    chart = next(chart for chart in page.get("plotly_chart") if "crowding" in chart.proto.id)
    return json.loads(chart.proto.spec)["data"]


def test_a_crowded_proposal_is_put_in_words_and_limited_by_a_click(app):  # noqa: F811
    Store().add(SITE, IN_FOURS)
    said = "**4 jobs at once** and **12 overlaps** on one machine; the current plan has 1 and none"
    assert words(run(app).markdown).count(said) == 2
    assert [t["y"] for t in traces(app) if t["name"] == "Limit"] == [[5, 5]]
    click(click(app, "Limit the site to 1 at once"), "Forbid overlaps")
    assert saved() == replace(SITE, max_jobs_at_once=1, no_overlap=True)
    assert [t["y"] for t in traces(app) if t["name"] == "Limit"] == [[1, 1], [5, 5]]
    assert words(app.markdown).count(said) == 1

    warning = words(app.warning)
    assert warning.count("\n- ") == 2
    assert "on the site**, 6 times" in warning
    assert "on one machine**, 12 times" in warning
    click(click(app, "Undo"), "Undo")
    assert saved() == SITE


def test_a_stage_can_be_shown_and_limited(app):  # noqa: F811
    Store().add(SITE, IN_FOURS)
    groups = next(box for box in run(app).multiselect if "crowding" in box.key)
    groups.set_value(["Stage: *Out*"])
    click(run(app), r"Limit \*Out\* to 1 at once")
    assert saved().stage_limits == (("*Out*", 1),)


def test_the_move_panel_says_which_rules_bar_starts(app):  # noqa: F811
    Store().add(replace(SITE, crews=()))
    next(box for box in run(app).selectbox if box.label == "Job to move").set_value("J0")
    assert "Rules bar 46 of its 47 starts:\n- It needs crew 'Fitters'" in words(run(app).caption)


def test_limits_are_set_and_cleared_on_the_edit_page(app):  # noqa: F811
    def enter(label, value):
        next(box for box in app.number_input if label in box.label).set_value(value)
        run(app)

    Store().add(SITE)
    run(run(app).switch_page("pages/edit/page.py"))
    enter("Whole site", 3)
    enter("Out", 0)
    app.toggle[-1].set_value(True)
    run(app)
    assert saved() == replace(SITE, max_jobs_at_once=3, stage_limits={"*Out*": 0}, no_overlap=True)
    enter("Whole site", None)
    enter("Out", None)
    assert saved() == replace(SITE, no_overlap=True)


def test_a_crews_name_stays_plain_text():
    plots = [(JobGroup("crew", "<i>A</i>", 1, ()), {"Current plan": np.ones(48, int)})]
    (title,) = crowding_figure(SITE, plots, (1, 48), (0, 0)).layout.annotations
    assert "&lt;i&gt;A" in title.text


def test_a_year_is_drawn_by_the_day_with_no_peak_lost_and_a_week_by_the_hour():
    year = replace(SITE, horizon=8760, calendar=Calendar(datetime(2027, 1, 1)))
    counts = np.random.default_rng(0).integers(0, 1000, 8760)
    plots = [(JobGroup("site", "", None, ()), {"Current plan": counts})]
    (days,) = crowding_figure(year, plots, (1, 8760), (0, 0)).data
    assert len(days.y) <= 366
    assert set(days.y) == set(counts.reshape(365, 24).max(axis=1))
    (hours,) = crowding_figure(year, plots, (25, 192), (0, 0)).data
    assert (hours.x[0], set(hours.y)) == ("2027-01-02T00:00", set(counts[24:192]))
