"""`outageflow solve`: find the best plan."""

import argparse
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from solver.algorithms import ALGORITHMS, announcing_compilation, solve
from solver.cli import BAD_INPUT, NO_PLAN, say
from solver.cli.inputs import add_input_arguments, import_input, read_starts
from solver.cli.negotiation import add_negotiation_arguments, check_plan_was_sent, negotiated
from solver.cli.outputs import (
    MOST_LISTED,
    add_output_arguments,
    figure_lines,
    move_lines,
    output_files,
    print_lines,
    rule_lines,
    write_outputs,
)
from solver.cli.solve_options import add_solve_options, solve_options
from solver.exports import PlanOutcome
from solver.exports.documents import dump, result_document
from solver.model import Progress, Result
from solver.model.negotiation import circulated_plan, with_held_starts
from solver.storage.records import SolveOptions

_VERDICTS = {
    "optimal": "no plan is better",
    "feasible": "the best plan found",
    "infeasible": "no plan keeps every rule",
    "unknown": "no plan that keeps every rule was found in the time",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    methods = " ".join(f"{name}: {one.summary}" for name, one in ALGORITHMS.items())
    add("--algorithm", choices=ALGORITHMS, default="auto", metavar="NAME", help=methods)
    add_solve_options(parser, SolveOptions())
    add("--work-limit", type=int, metavar="N", help="stop after a fixed, repeatable amount of work")
    add("--start-from", metavar="FILE", help="a plan to begin from")
    add("--quiet", action="store_true", help="show no progress")
    add_output_arguments(parser)
    add_negotiation_arguments(parser)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    imported = import_input(args)
    scenario, sent_notes = negotiated(imported.scenario, args)
    check_plan_was_sent(scenario, args)
    start_from, notes = read_starts(args.start_from, scenario, args)
    if scenario.answers:
        start_from = with_held_starts(scenario, start_from or circulated_plan(scenario))
    files = output_files(args, scenario)
    stop = threading.Event()
    with _on_interrupt(lambda: _request(stop)), announcing_compilation(say):
        result = solve(
            scenario,
            args.algorithm,
            **solve_options(args),
            start_from=start_from or None,
            work_limit=args.work_limit,
            on_progress=None if args.quiet else _ProgressLines(),
            stop=stop,
        )
        with _on_interrupt(lambda: None):  # one more Ctrl-C is not to lose the plan
            outcome = PlanOutcome(scenario, result.starts, result.upper_bound)
            assumed = {"assumptions": [note.text for note in imported.notes + sent_notes + notes]}
            # Made only if it is wanted, since it lists every pile's stock in every period.
            document = cache(lambda: result_document(outcome, result) | assumed)
            has_plan = result.total_flow is not None
            written = write_outputs(files, outcome, document, has_plan=has_plan)
            every = not (args.output and written)
            print_lines([dump(document())] if args.json else _lines(outcome, result, every))
            sys.stdout.flush()
    if not written:
        return BAD_INPUT
    return 0 if has_plan else NO_PLAN


def _request(stop: threading.Event) -> None:
    """The first Ctrl-C asks; the second insists, which also ends a compilation."""
    if stop.is_set():
        raise KeyboardInterrupt
    stop.set()


@contextmanager
def _on_interrupt(handle: Callable[[], None]) -> Iterator[None]:
    names = ("SIGINT", "SIGTERM", "SIGBREAK")
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name) and on_main_thread]
    before = {number: signal.signal(number, lambda *_: handle()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class _ProgressLines:
    """A line when something improves, at most once a second, and now and then regardless."""

    def __init__(self) -> None:
        self._seconds, self._figures = -math.inf, ""

    def __call__(self, progress: Progress) -> None:
        best = "none yet" if progress.objective is None else f"{progress.objective:.12g}"
        best += " after costs" * bool(progress.costs)
        figures = f"best {best}  bound {progress.upper_bound:.12g}"
        if progress.gap is not None:
            figures += f"  gap {progress.gap:.3%}"
        if progress.seconds - self._seconds >= (1 if figures != self._figures else 15):
            self._seconds, self._figures = progress.seconds, figures
            say(f"{progress.seconds:7.1f} s  {figures}")


def _lines(outcome: PlanOutcome, result: Result, every_move: bool) -> Iterator[str]:
    """The moves come first, so that a long list does not push the result off the screen."""
    if result.total_flow is not None:
        yield from move_lines(outcome, every=every_move)
    how = f"{result.algorithm} on {result.backend}, {'stopped after ' * result.stopped}"
    yield f"{'Scenario':<28}{outcome.scenario.name}"
    yield f"{'Status':<28}{result.status}: {_VERDICTS[result.status]} ({how}{result.seconds:.1f} s)"
    if result.total_flow is not None:
        yield from figure_lines(outcome)
    yield from rule_lines("These cannot all hold:", result.conflict, MOST_LISTED)
    for note in result.notes:
        yield from ("", note)
