"""What each series costs as a whole."""

from collections.abc import Mapping

from solver.analysis.losses import JobCost
from solver.flow import Evaluator
from solver.model import Plan


def with_series_added_up(
    evaluator: Evaluator, starts: Plan, costs: Mapping[str, JobCost]
) -> dict[str, JobCost]:
    """The jobs' costs, largest share first, with one for each series in place of its occurrences.

    Shares add up. The other figures do not, as occurrences may draw on the same stock, so they come
    from cancelling the whole series, and from keeping only that.
    """
    occurrences = evaluator.scenario.occurrences
    series = {name: {job.name for job in own.values()} for name, own in occurrences.items()}
    total = evaluator.total(starts)
    gains = {
        name: evaluator.total({job: at for job, at in starts.items() if job not in own}) - total
        for name, own in series.items()
    }
    ideal, found = evaluator.total({}), dict(costs)
    for name, own in series.items():
        parts = [found.pop(job) for job in sorted(own)]
        alone = ideal - evaluator.total({job: starts[job] for job in own})
        # With no stockpiles occurrences cannot affect each other, so those losses do add up.
        bare = sum(part.alone + part.covered for part in parts)
        figures = (x if x > 1e-10 * ideal else 0.0 for x in (gains[name], alone, bare - alone))
        found[name] = JobCost(sum(part.share for part in parts), *figures)
    return dict(sorted(found.items(), key=lambda pair: (-pair[1].share, -pair[1].alone)))
