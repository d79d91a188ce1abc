"""A study as tables: each run, and the two views of Gao and Zheng (2020)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from statistics import fmean
from typing import Any

from solver.algorithms import ALGORITHMS
from solver.studies.instances import natural_order
from solver.studies.records import FAILED, Study, StudyRun

ViewRow = dict[str, Any]
ALL_NETWORKS = "all"


def run_rows(runs: Sequence[StudyRun]) -> list[ViewRow]:
    order = list(_by_algorithm(runs))
    ordered = sorted(runs, key=lambda r: (natural_order(r.instance), order.index(r.algorithm)))
    has_costs = any(run.costs for run in runs)
    return [
        {
            "instance": run.instance,
            "dataset": run.dataset,
            "network": run.network,
            "job_list": run.job_list,
            "algorithm": run.algorithm,
            "status": run.outcome,
            "total_flow": run.total_flow,
            **({"objective": run.objective} if has_costs else {}),
            "upper_bound": run.upper_bound,
            "gap_percent": None if run.gap is None else 100 * run.gap,
            "seconds": run.seconds,
            "iterations": run.iterations,
            "nodes": run.nodes,
            "cuts": run.cuts,
            "master_seconds": run.master_seconds,
            "subproblem_seconds": run.subproblem_seconds,
            "backend": run.backend,
            "notes": " ".join(filter(None, (run.error, *run.notes))),
        }
        for run in ordered
    ]


def network_rows(runs: Sequence[StudyRun]) -> list[ViewRow]:
    """Summarise each algorithm on each network, and then over all of a dataset's networks.

    Mean time is over runs that neither failed nor were skipped; gaps are over runs with a plan.

    Returns:
        Rows with `dataset`, `network` and `algorithm`; the counts `instances`, `proven`, `failed`
        and `skipped`; and `mean_seconds`, `mean_gap_percent`, `worst_gap_percent` and
        `master_percent`, which are None where no run counts.
    """
    rows = []
    for dataset, in_dataset in by_dataset(runs).items():
        groups = [*_grouped(in_dataset, "network").items()]
        if len(groups) > 1:
            groups.append((ALL_NETWORKS, in_dataset))
        for network, members in groups:
            rows += [
                {"dataset": dataset, "network": network, "algorithm": algorithm} | _summary(own)
                for algorithm, own in _by_algorithm(members).items()
            ]
    return rows


def gap_curves(runs: Sequence[StudyRun]) -> dict[str, list[tuple[float, float]]]:
    """How many of each algorithm's runs end at or under each gap.

    Returns:
        By algorithm, the steps of (gap, share of its runs), both in percent. A run with no plan
        is under no gap, so a curve may end below 100.
    """
    curves = {}
    for algorithm, members in _by_algorithm(runs).items():
        gaps = sorted(100 * run.gap for run in members if run.gap is not None)
        steps = {0.0: 0.0} | {gap: 100 * n / len(members) for n, gap in enumerate(gaps, start=1)}
        curves[algorithm] = list(steps.items())
    return curves


def gap_rows(runs: Sequence[StudyRun]) -> list[ViewRow]:
    """The steps of the curves, for each dataset."""
    return [
        {"dataset": dataset, "algorithm": algorithm, "gap_percent": gap, "share_percent": share}
        for dataset, members in by_dataset(runs).items()
        for algorithm, steps in gap_curves(members).items()
        for gap, share in steps
    ]


def share_under(steps: Sequence[tuple[float, float]], gap_percent: float) -> float:
    return max(share for gap, share in steps if gap <= gap_percent * (1 + 1e-9))


def setup_rows(study: Study) -> list[ViewRow]:
    """The settings, and each machine's hardware and versions with how many runs it made."""
    settings = asdict(study.settings) | {"backend": study.backend}
    return [
        settings | {"runs": sum(r.machine == machine for r in study.runs)} | machine
        for machine in study.machines or [{}]
    ]


def by_dataset(runs: Iterable[StudyRun]) -> dict[str, list[StudyRun]]:
    return _grouped(runs, "dataset")


def _by_algorithm(runs: Iterable[StudyRun]) -> dict[str, list[StudyRun]]:
    """In the order that they are listed everywhere else, whichever finished first."""
    groups = _grouped(runs, "algorithm")
    order = [*ALGORITHMS, *sorted(groups.keys() - ALGORITHMS.keys())]
    return {name: groups[name] for name in order if name in groups}


def _grouped(runs: Iterable[StudyRun], label: str) -> dict[str, list[StudyRun]]:
    groups = defaultdict(list)
    for run in runs:
        groups[getattr(run, label)].append(run)
    return {value: groups[value] for value in sorted(groups, key=natural_order)}


def _summary(runs: list[StudyRun]) -> ViewRow:
    gaps = [run.gap for run in runs if run.gap is not None]
    searches = [run for run in runs if not run.skipped]
    seconds = [run.seconds for run in searches if run.seconds is not None]
    master = sum(run.master_seconds for run in searches)
    split = master + sum(run.subproblem_seconds for run in searches)
    return {
        "instances": len(runs),
        "proven": sum(run.status == "optimal" for run in runs),
        "failed": sum(run.status == FAILED for run in runs),
        "skipped": len(runs) - len(searches),
        "mean_seconds": fmean(seconds) if seconds else None,
        "mean_gap_percent": 100 * fmean(gaps) if gaps else None,
        "worst_gap_percent": 100 * max(gaps) if gaps else None,
        "master_percent": 100 * master / split if split else None,
    }
