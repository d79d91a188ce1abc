from dataclasses import replace

import pytest

from solver import Arc, Result, Scenario, Stockpile, StockReading
from solver.exports import PLAN_FORMATS, PlanOutcome
from solver.exports.documents import plan_document, result_document
from solver.exports.tables import flow_csv
from solver.formats import ImportOptions, InputFile
from solver.lists.reading.opening import read_files
from tests.repeats import SERVICE, YARD
from tests.solver.formats.test_scenario_json import VERSION_2

CHAIN = Scenario((Arc("in", "s", "=Pad", 5), Arc("out", "=Pad", "t", 5)), (), 3, unit="t")


def stocked():
    """With flows that are stated here, since many reach the same total."""
    outcome = PlanOutcome(replace(CHAIN, stockpiles=[Stockpile("=Pad", 0.6)]), {})
    stock = {"=Pad": (0.1, 0.0, 0.3)}
    vars(outcome)["proposed"] = replace(outcome.current, flow=(0.2, 5.0, 4.0), stock=stock)
    return outcome


def test_the_flow_table_gains_coal_in_and_stock():
    assert flow_csv(stocked()).decode().splitlines() == [
        "period,flow (t),current_plan (t),coal_in (t),stock =Pad (t)",
        "1,0.2,5,0,0.1",
        "2,5,5,4.9,0",
        "3,4,5,4.3,0.3",
    ]
    assert flow_csv(PlanOutcome(CHAIN, {})).startswith(b"period,flow (t),current_plan (t)\r")


def test_the_json_object_has_stock_only_with_stockpiles_and_a_plan():
    assert plan_document(stocked())["stock"] == {"=Pad": [0.1, 0, 0.3]}
    assert plan_document(PlanOutcome(CHAIN, {}))["stock"] == {}
    assert result_document(stocked(), Result("unknown", None, 15, 1))["stock"] == {}


def test_a_plans_workbook_imports_with_both_tables():
    book = InputFile("plan.xlsx", PLAN_FORMATS[".xlsx"](PlanOutcome(VERSION_2, {})))
    assert read_files([book], ImportOptions()).scenario == VERSION_2


def test_exports_show_a_shared_machine_once_and_what_is_left_to_ship():
    duty = replace(
        SERVICE, name="Chute", arcs=("Stacking",), every=None, min_gap=None, max_gap=None
    )
    readings = [StockReading("Pad", 735, 4000)]
    scenario = replace(YARD, jobs=[duty, replace(SERVICE, until=400)], stock_readings=readings)
    outcome = PlanOutcome(scenario, {})
    report = PLAN_FORMATS[".html"](outcome).decode()
    assert (report.count(">SR1</text>"), report.count(">Stacking</text>")) == (1, 0)
    assert "Pad was measured at 4,000 t" in report
    # In each of the last ten hours, the machine stacks 75 t and reclaims 75 t.
    assert plan_document(outcome)["flow_from_last_reading"] == pytest.approx(750)
    assert "Stock not rebuilt" not in report


def test_exports_say_what_stock_cannot_be_rebuilt():
    outcome = PlanOutcome(replace(YARD, stock_readings=[StockReading("Pad", 735, 2500)]), {})
    figures = {label: value for label, value, _ in outcome.figures()}
    assert figures["Stock not rebuilt"] == pytest.approx(4000 - 2500 - 10 * 100)
    assert "500 t of stock cannot be rebuilt" in PLAN_FORMATS[".html"](outcome).decode()
