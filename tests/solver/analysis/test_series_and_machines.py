"""Moves, their curve, crowding and comparisons, with series, shared machines and readings."""

from dataclasses import replace

import pytest

from solver.analysis import moves_curve as curves
from solver.analysis.comparison import input_changes
from solver.analysis.crowding import count_overlaps
from solver.analysis.moves import Moves
from solver.flow import Evaluator, evaluate
from solver.model import violations
from solver.model.series_edits import with_series
from tests.terminal import DAY, terminal

TERMINAL = terminal()
CURRENT = TERMINAL.current_plan
WINDOWS = {f"Window #{number}": (17 + number) * DAY + 1 for number in range(1, 6)}
PLAN = CURRENT | WINDOWS | {"Boom": 19 * DAY, "Service #4": 22 * DAY + 1}


def total(plan):
    return evaluate(TERMINAL, plan).total_flow


def windows_from(start):
    return {job: at - WINDOWS["Window #1"] + start for job, at in WINDOWS.items()}


def test_a_campaign_is_one_move_whose_figures_are_exact():
    moves = Moves(Evaluator(TERMINAL), PLAN)
    assert moves.moved == ["Service #4", "Window #1", "Boom"]
    moves.weigh(moves.moved)
    for job in moves.moved:
        back = {name: CURRENT[name] for name in (WINDOWS if job in WINDOWS else [job])}
        assert moves.worth(job) == pytest.approx(total(PLAN) - total(PLAN | back))
    assert moves.worth("Window #3") == moves.worth("Window #1") > 0
    assert not moves.clashes("Window #1", CURRENT["Window #1"])
    staying = total(PLAN | windows_from(CURRENT["Window #1"]))
    dates = moves.other_dates("Window #1")
    assert dates
    for start, gain in dates.items():
        assert not violations(TERMINAL, PLAN | windows_from(start))
        assert gain == pytest.approx(total(PLAN | windows_from(start)) - staying)


def test_the_curve_is_exact_with_shared_machines():
    curve = curves.moves_curve(Evaluator(TERMINAL), PLAN)
    assert any(WINDOWS.items() <= step.moves.items() for step in curve.steps)
    assert curve.current_total == pytest.approx(total(CURRENT))
    for step in curve.steps:
        assert step.total_flow == pytest.approx(total(curve.plan(step.moved)))


def test_a_long_curve_joins_its_steps(monkeypatch):
    monkeypatch.setattr(curves, "_MOST_VALUED", 0)
    plan = PLAN | {"Service #1": 2 * DAY, "Service #2": 9 * DAY, "Service #3": 16 * DAY}
    curve = curves.moves_curve(Evaluator(TERMINAL), plan)
    assert len(curve.steps) == 4
    assert curve.plan(len(plan)) == plan
    for step in curve.steps:
        assert step.total_flow == pytest.approx(total(curve.plan(step.moved)))


def test_jobs_on_a_machine_and_on_its_duty_overlap():
    assert count_overlaps(TERMINAL, CURRENT | {"Boom": CURRENT["Service #4"]}) == 1


def test_a_series_is_compared_as_one_row_and_an_occurrence_by_what_is_its_own():
    after = with_series(terminal(reading=2), replace(TERMINAL.series[0], duration=3))
    jobs = [replace(job, crew="Fitters") if job.name == "Service #2" else job for job in after.jobs]
    changes = input_changes(TERMINAL, replace(after, jobs=jobs))
    assert [(c.name, c.field) for c in changes if c.kind != "scenario"] == [
        ("Pad at Mon 2027-03-01 06:00", "added"),
        ("Service", "duration"),
        ("Service #2", "crew"),
    ]
