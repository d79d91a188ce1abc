"""Jobs under way at once: shown on Plan, limited there or on Edit, and named when too many."""

from dataclasses import replace

from solver.model import Arc, Crew, Job, Scenario
from solver.storage import Store
from tests.pages.charts import gantt_data
from tests.pages.test_app import click, run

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


def limits(page):
    lines = (line for plot in gantt_data(page, "crowding")["plots"] for line in plot["lines"])
    return [line["values"] for line in lines if line["label"] == "Limit"]


def test_a_crowded_proposal_is_put_in_words_and_limited_by_a_click(app):
    Store().add(SITE, IN_FOURS)
    said = "**4 jobs at once** and **12 overlaps** on one machine; the current plan has 1 and none"
    assert words(run(app).markdown).count(said) == 1
    assert [button.label for button in app.button].count("Forbid overlaps") == 1
    assert limits(app) == [[5]]
    click(click(app, "Limit the site to 1 at once"), "Forbid overlaps")
    assert saved() == replace(SITE, max_jobs_at_once=1, no_overlap=True)
    assert limits(app) == [[1], [5]]
    assert words(app.markdown).count(said) == 1

    warning = words(app.warning)
    assert warning.count("\n- ") == 2
    assert "on the site**, 6 times" in warning
    assert "on one machine**, 12 times" in warning
    click(click(app, "Undo"), "Undo")
    assert saved() == SITE


def test_a_stage_can_be_shown_and_limited(app):
    Store().add(SITE, IN_FOURS)
    groups = next(box for box in run(app).multiselect if "crowding" in box.key)
    groups.set_value(["Stage: *Out*"])
    click(run(app), r"Limit \*Out\* to 1 at once")
    assert saved().stage_limits == (("*Out*", 1),)


def test_limits_are_set_and_cleared_on_the_edit_page(app):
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
