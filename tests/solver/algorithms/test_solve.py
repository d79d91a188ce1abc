import threading
from dataclasses import replace

import pytest

from solver import Arc, BackendError, InputError, Job, Scenario, evaluate, solve, write
from solver.algorithms import ALGORITHMS
from solver.samples import generate, load_sample
from tests.oracles import best_total, keeps_rules, oracle_flows, random_scenario


@pytest.fixture(scope="module")
def hard():
    """Too hard for any algorithm to finish before a test stops it."""
    return generate(2, 8, dataset=1, horizon=600, seed=1)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_stopping_keeps_the_best_plan_so_far(hard, algorithm):
    stop, plans = threading.Event(), []
    result = solve(
        hard,
        algorithm,
        backend="scip",
        time_limit=3600,
        stop=stop,
        on_plan=lambda starts, total: plans.append((starts, total)),
        on_progress=lambda progress: progress.seconds > 0.5 and stop.set(),
    )
    assert (result.status, result.stopped) == ("feasible", True)
    assert evaluate(hard).total_flow <= result.total_flow < result.upper_bound
    assert plans[-1] == (result.starts, result.total_flow)
    assert all(evaluate(hard, starts).total_flow == total for starts, total in plans)
    totals = [moment.total_flow for moment in result.history]
    bounds = [moment.upper_bound for moment in result.history]
    assert (totals, bounds) == (sorted(totals), sorted(bounds, reverse=True))


def test_ctrl_c_returns_the_best_plan_so_far(hard):
    current, seen = evaluate(hard).total_flow, []

    def interrupt_once(_, total):
        if total > current and not seen:
            seen.append(total)
            raise KeyboardInterrupt

    result = solve(hard, on_plan=interrupt_once)
    assert result.stopped
    assert result.total_flow >= seen[0]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_with_no_time_the_current_plan_comes_back(hard, algorithm):
    result = solve(hard, algorithm, time_limit=0)
    assert (result.status, result.starts) == ("feasible", hard.current_plan)


@pytest.mark.parametrize("algorithm", ["mip", "bbc"])
def test_a_model_that_cannot_be_built_in_time_is_skipped(algorithm):
    result = solve(load_sample("year"), algorithm, backend="scip", time_limit=20)
    assert (result.status, result.skipped) == ("feasible", True)
    assert "too large to build" in result.notes[0]


@pytest.mark.parametrize("algorithm", ["auto", "anneal"])
def test_one_thread_one_seed_and_fixed_work_give_one_plan(algorithm):
    scenario = generate(2, 5, dataset=1, horizon=300, seed=2)
    first, again, other = (
        solve(scenario, algorithm, threads=1, seed=seed, work_limit=6) for seed in (5, 5, 6)
    )
    assert (first.starts, first.upper_bound) == (again.starts, again.upper_bound)
    assert first.starts != other.starts


def test_a_run_starts_from_the_plan_it_is_given(hard):
    good = solve(hard, "anneal", work_limit=1)
    assert good.total_flow > evaluate(hard).total_flow
    assert solve(hard, "cbd", time_limit=0, start_from=good.starts).total_flow >= good.total_flow


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "cbd"])
def test_no_job_moves_that_could_go_back_for_nothing(algorithm):
    checked = 0
    for seed in range(40):
        scenario = random_scenario(seed, rules=seed % 2 == 0, jobs=8, horizon=14)
        result = solve(scenario, algorithm, threads=1, work_limit=20 if algorithm == "cbd" else 1)
        for job in scenario.jobs if result.starts else ():
            back = {**result.starts, job.name: job.current_start}
            if back != result.starts and keeps_rules(scenario, back):
                assert sum(oracle_flows(scenario, back)) < result.total_flow - 1e-9
                checked += 1
    assert checked > 20


def test_needless_moves_go_back_when_capacities_lie_on_no_grid(hard):
    arcs = [replace(arc, capacity=arc.capacity / 7) for arc in hard.arcs]
    wandered = solve(hard, "anneal", threads=1, work_limit=1).starts
    idle = [Job(f"idle {i}", "0", 1, 1, 500, reduction=0) for i in range(3)]
    scenario = replace(hard, arcs=arcs, jobs=[*hard.jobs, *idle])
    start_from = wandered | {job.name: 99 for job in idle}
    result = solve(scenario, "anneal", threads=1, work_limit=1, start_from=start_from)
    assert [result.starts[job.name] for job in idle] == [1, 1, 1]


def test_a_starting_plan_with_one_clash_is_mended_rather_than_dropped(hard):
    good = solve(hard, "anneal", threads=1, work_limit=40)
    pair = [Job(name, "0", 1, 1, 500, reduction=0, crew="fitters") for name in "ab"]
    scenario = replace(hard, jobs=[*hard.jobs, *pair])
    result = solve(scenario, "anneal", threads=1, work_limit=1, start_from=good.starts, seed=9)
    assert result.total_flow >= good.total_flow


def test_jobs_that_moved_together_for_nothing_go_back_together():
    arcs = [Arc("rail", "mine", "port", 5), Arc("loader", "port", "ship", 5)]
    jobs = [
        Job("track", "rail", 2, 1, 6),
        Job("boom", "loader", 2, 1, 6),
        Job("late", "rail", 1, 9, 10),
        Job("fixed", "loader", 1, 10, 10),
    ]
    drifted = {"track": 5, "boom": 5, "late": 10}
    result = solve(Scenario(arcs, jobs, 10), "cbd", start_from=drifted)
    assert result.starts == {"track": 1, "boom": 1, "late": 10, "fixed": 10}


def test_a_cluster_that_drifted_shifts_until_some_of_it_is_back():
    drifted = {"Track repair": 5, "Overhaul A": 3, "Overhaul B": 5, "Loader service": 5}
    result = solve(load_sample("toy"), "cbd", time_limit=0, start_from=drifted)
    assert result.starts == {name: start + 2 for name, start in drifted.items()}


def test_annealing_finds_the_optimum_of_small_cases():
    for seed in range(100, 130):
        scenario = random_scenario(seed, rules=True)
        result = solve(scenario, "anneal", threads=2, work_limit=2)
        if (optimum := best_total(scenario)) is None:
            assert result.status == "infeasible"
        else:
            assert result.total_flow == pytest.approx(optimum)
            assert result.notes == ()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_scenario_with_no_jobs_or_no_flow_is_solved(algorithm):
    scenario = random_scenario(0)
    assert solve(replace(scenario, jobs=()), algorithm).status == "optimal"
    blocked = replace(scenario, arcs=[replace(arc, capacity=0) for arc in scenario.arcs])
    assert solve(blocked, algorithm).total_flow == 0


@pytest.mark.parametrize("backend", ["scip", "gurobi"])
@pytest.mark.parametrize("base", [10**6, 10**9])
def test_whole_capacities_are_never_optimal_short_of_the_exact_optimum(backend, base):
    for seed in range(0, 12, 2):
        scenario = random_scenario(seed)
        arcs = [replace(arc, capacity=base + arc.capacity) for arc in scenario.arcs]
        scenario = replace(scenario, arcs=arcs)
        for algorithm in ("auto", "cbd", "lr-bbc"):
            result = solve(scenario, algorithm, backend=backend, threads=1)
            if result.status == "optimal":
                assert (result.total_flow, result.notes) == (best_total(scenario), ())
            else:
                assert base == 10**9
                assert result.upper_bound >= best_total(scenario)
                assert ["too many digits" in note for note in result.notes] == [True]


def test_a_model_beyond_the_pip_licence_names_the_way_out(hard):
    from solver.backends.gurobi import has_full_licence

    if has_full_licence():
        pytest.skip("this machine has a full Gurobi licence")
    assert solve(random_scenario(0)).backend == "scip"
    with pytest.raises(BackendError, match="--backend scip"):
        solve(hard, "bbc", backend="gurobi")


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "magic"},
        {"backend": "cplex"},
        {"time_limit": -1},
        {"threads": 0},
        {"seed": 0.5},
    ],
)
def test_bad_options_are_input_errors(options):
    with pytest.raises(InputError, match=str(*options.values())):
        solve(random_scenario(0), **options)


def test_likely_slips_in_a_call_say_what_was_expected(tmp_path):
    toy = load_sample("toy")
    result = solve(toy)
    for call, expected in (
        (lambda: solve("toy.json"), "a Scenario"),
        (lambda: solve(toy, start_from=result), "a plan"),
        (lambda: evaluate(toy, [1, 2]), "a plan"),
        (lambda: write(result, tmp_path / "r.json"), "a Scenario"),
    ):
        with pytest.raises(InputError, match=f"expected {expected}"):
            call()
