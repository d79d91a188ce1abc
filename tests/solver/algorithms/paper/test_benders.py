import pytest

from solver.algorithms import PAPER_ALGORITHMS, record_rounds
from solver.algorithms.paper.benders import Benders
from solver.algorithms.paper.lr_bbc import relaxed_optimum
from solver.algorithms.paper.mip import whole_model
from solver.algorithms.paper.subproblems import linear_subproblem
from solver.backends.interface import Deadline
from solver.samples import load_sample
from tests.oracles import oracle_flows, random_scenario


@pytest.mark.parametrize("backend", ["scip", "gurobi"])
def test_lr_bbc_reaches_the_optimum_of_the_whole_models_relaxation(new_run, backend):
    for seed in range(12):
        run = new_run(random_scenario(seed, jobs=8, slack=5), backend)
        whole = run.settings.backend.linear_program(whole_model(run).model).solve(Deadline())
        run.best = None  # or the run would end as soon as the bound met the current plan
        relaxed, reached = relaxed_optimum(Benders(run, linear_subproblem(run), None), Deadline())
        assert reached
        assert relaxed.objective == pytest.approx(whole.objective)


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_each_round_checks_a_real_proposal_and_cuts_where_it_hoped_too_much(algorithm):
    toy = load_sample("toy")
    result, rounds = record_rounds(toy, algorithm)
    assert result.history[-1].iterations == len(rounds) > 1
    assert [step.relaxed for step in rounds] == [algorithm == "lr-bbc"] + [False] * len(rounds[1:])
    for step in rounds:
        periods = [cut.period for cut in step.cuts]
        if step.relaxed:
            assert periods == list(range(1, toy.horizon + 1))
            continue
        assert list(step.flow) == oracle_flows(toy, step.starts)
        pairs = enumerate(zip(step.hoped, step.flow, strict=True), start=1)
        assert periods == [period for period, (hoped, flow) in pairs if hoped > flow + 1e-5]
