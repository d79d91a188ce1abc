"""How evaluation, an annealing sweep and a run's memory grow from one year to ten."""

from concurrent.futures import ProcessPoolExecutor

from solver import solve
from solver.algorithms import compile_kernels
from solver.algorithms.annealing.learning import verify
from solver.algorithms.annealing.moves import sweep
from solver.algorithms.annealing.state import Penalties, new_state
from solver.algorithms.core.problem import Problem
from solver.flow import Evaluator
from solver.samples import build_year
from tests.benchmarks.evaluator import fastest_of
from tests.benchmarks.runs import peak_megabytes


def measure(years):
    compile_kernels()
    idle = peak_megabytes()
    scenario = build_year(years)
    result = solve(scenario, backend="scip", time_limit=20, threads=2)
    memory = peak_megabytes() - idle
    evaluation, _ = fastest_of(3, lambda: Evaluator(scenario).total(scenario.current_plan))
    problem = Problem(scenario)
    state = new_state(problem, problem.rules.current, 0)
    jobs, peak = problem.movable_jobs(), problem.network.peak

    def checked_sweep():
        sweep(state, jobs, peak / 10, Penalties(peak, 0.0, 0.0), 0.0)
        verify(state.pool)

    fastest_of(10, checked_sweep)  # fills the pool
    return {
        "evaluation, ms": 1000 * evaluation,
        "sweep and check, ms": 1000 * fastest_of(5, checked_sweep)[0],
        "memory of a 20 s run above idle, MB": memory,
        "length of that run, s": result.seconds,
    }


if __name__ == "__main__":
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh_process:
        one, ten = fresh_process.map(measure, (1, 10))
    for name in one:
        print(f"{name}: {one[name]:.1f} and {ten[name]:.1f}, {ten[name] / one[name]:.1f} times")
