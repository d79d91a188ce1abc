import json
import threading
from dataclasses import replace
from random import Random

import pytest

from solver import InputError, evaluate
from solver.model.fingerprint import fingerprint
from solver.studies import Instance, StudySettings, run_study
from tests.machines import stacker_reclaimers
from tests.oracles import SITE_RULES, best_total, random_scenario, with_site_rule
from tests.solver.formats.test_scenario_json import VERSION_2
from tests.solver.runs import faulty_worker
from tests.solver.runs.faulty_worker import CRASHES, ECHOES, HANGS, RAISES
from tests.solver.studies.small import small_instances

SETTINGS = StudySettings(time_limit=600, backend="scip")


def test_a_stopped_study_resumes_with_nothing_lost_or_doubled(tmp_path):
    instances, algorithms, path = small_instances(3), ["cbd", "pre-bbc"], tmp_path / "s.jsonl"
    stop, seen = threading.Event(), []
    first = run_study(
        instances,
        algorithms,
        path,
        SETTINGS,
        stop=stop,
        on_progress=lambda done, *_: done == 2 and stop.set(),
    )
    assert len(first.runs) == 2
    study = run_study(
        instances,
        algorithms,
        path,
        SETTINGS,
        workers=2,
        on_progress=lambda done, planned, _: seen.append((done, planned)),
    )
    assert seen == [(done, 6) for done in range(2, 7)]
    assert study.runs[:2] == first.runs
    assert len(path.read_bytes().splitlines()) == 1 + len(study.runs) == 7
    for run in study.runs:
        scenario = random_scenario(int(run.network))
        plan = dict(zip(scenario.current_plan, run.starts, strict=True))
        assert run.status == "optimal"
        assert run.total_flow == evaluate(scenario, plan).total_flow
        assert run.total_flow == pytest.approx(float(best_total(scenario)))
    assert sum(run.cuts for run in study.runs) > 0
    assert {"cores", "outageflow", "scip"} <= study.machines[0].keys()

    changed = [replace(instances[0], load=instances[1].load)]
    with pytest.raises(InputError, match="other data under the name 'small0'"):
        run_study(changed, algorithms, path, SETTINGS)


def test_errors_and_crashes_are_recorded_and_can_be_retried(tmp_path, monkeypatch):
    def unreadable():
        raise InputError("no such arc")

    instances = [Instance("broken", unreadable), *small_instances(1)]
    arguments = instances, [RAISES, CRASHES, "bbc"], tmp_path / "s.jsonl", SETTINGS
    with monkeypatch.context() as patch:
        faulty_worker.install(patch)
        study = run_study(*arguments)
    assert [run.error for run in study.runs] == [
        *["no such arc"] * 3,
        "ZeroDivisionError: division by zero",
        "its process crashed with exit code 7: last words",
        "",
    ]
    assert run_study(*arguments) == study
    retried = run_study(*arguments, retry_failed=True)
    assert [run.status for run in retried.runs] == ["failed"] * 3 + ["optimal"] * 3


def test_a_run_that_hangs_is_ended(tmp_path, monkeypatch):
    faulty_worker.install(monkeypatch)
    study = run_study(small_instances(1), [HANGS], tmp_path / "s.jsonl", StudySettings(0.1))
    assert study.runs[0].error == "it was still running after 0.2 s, and was ended"


def test_every_setting_reaches_solve_and_the_file(tmp_path, monkeypatch):
    faulty_worker.install(monkeypatch)
    settings = StudySettings(500, 3, 7, "scip", "pareto")
    study = run_study(small_instances(1), [ECHOES], tmp_path / "s.jsonl", settings)
    assert json.loads(study.runs[0].error) == vars(settings) | {"start_from": None}
    assert study.settings == settings


def test_bad_options_are_refused_before_a_file_is_made(tmp_path):
    with pytest.raises(InputError, match="no algorithm 'best'"):
        run_study(small_instances(1), ["best"], tmp_path / "s.jsonl", SETTINGS)
    assert not (tmp_path / "s.jsonl").exists()


def test_a_fingerprint_follows_the_data_and_stays_the_same_across_releases():
    scenario = random_scenario(4, rules=True, site_share=0)
    assert (
        fingerprint(replace(scenario, name="Renamed"))
        == fingerprint(scenario)
        == "4bcb84eef0277969"
    )
    assert fingerprint(replace(scenario, horizon=20)) != fingerprint(scenario)
    for rule in SITE_RULES:
        assert fingerprint(with_site_rule(scenario, rule, Random(0))) != fingerprint(scenario)


def test_a_fingerprint_covers_stockpiles_and_changes_in_their_order():
    changes = VERSION_2.capacity_changes
    variants = [
        {},
        {"stockpiles": ()},
        {"stockpiles": [replace(VERSION_2.stockpiles[0], opening=None)]},
        {"capacity_changes": ()},
        {"capacity_changes": changes[::-1]},
        {"capacity_changes": [changes[0], replace(changes[1], every=2)]},
    ]
    assert len({fingerprint(replace(VERSION_2, **fields)) for fields in variants}) == len(variants)


def test_an_algorithm_that_cannot_solve_an_instance_is_skipped_and_has_not_failed(tmp_path):
    instances = [Instance("shared", lambda: stacker_reclaimers(0))]
    for _ in range(2):  # and is not tried again
        (run,) = run_study(instances, ["pre-bbc"], tmp_path / "s.jsonl", SETTINGS).runs
    assert (run.outcome, run.error, run.gap, run.seconds) == ("skipped", "", None, 0)
    assert "Preflow-push finds maximum flows" in run.notes[0]
