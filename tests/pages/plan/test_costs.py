"""What Plan says of a plan whose moves cost something, and of one that has been sent."""

from dataclasses import replace

from solver import Answer, solve
from solver.exports import PlanOutcome
from solver.samples import load_sample
from solver.storage import RunOptions, Store
from tests.pages.test_app import click, run

TOY = replace(load_sample("toy"), move_cost=3)


def test_the_distance_from_best_counts_the_moves_and_the_tonnes_do_not(app):
    store, result = Store(), solve(TOY, "mip", threads=1)
    entry = store.add(TOY)
    (run_id,) = store.runs.add(entry, [RunOptions()], None)
    store.runs.start(run_id)
    store.runs.end(run_id, "finished", result)
    throughput, *_, distance = run(app).metric
    assert (throughput.value, distance.value) == ("90", "Proven best")
    assert distance.help.endswith("once each move is counted at 3.")
    *_, distance = click(app, "Discard").metric
    assert f"better by more than {result.objective - 50:g}, once each move" in distance.help

    figures = {row[0]: row[1] for row in PlanOutcome(TOY, result.starts, 90).figures()}
    assert (figures["Throughput"], figures["Throughput after costs"]) == (90, result.objective)
    assert figures["Distance from proven best"] > 0


def test_plan_counts_the_changes_since_sending_and_can_discard_them(app):
    sent = replace(TOY, answers=[Answer("Overhaul A", "agreed", start=3)], change_cost=2)
    Store().add(sent, {"Overhaul A": 3, "Overhaul B": 9})
    assert any("1 date has changed" in line.value for line in run(app).markdown)
    assert any("1 move still to be agreed" in line.value for line in app.markdown)
    assert "Start afresh" in [button.label for button in app.button]
    assert not any("breaks" in fold.label for fold in app.expander)
    click(app, "Discard changes")
    assert Store().proposal(Store().scenarios()[0].revision) == {"Overhaul A": 3}
