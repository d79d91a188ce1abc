"""Plain networks that stand in for one with shared machines, where an LP would be too slow."""

from dataclasses import replace

from solver.model import Scenario

_DUTY_SHARE = 0.6  # of its rate; a little over half, as piles let a machine favour one duty


def estimating(scenario: Scenario) -> Scenario:
    """The same jobs on a network whose totals rise and fall much as the true ones do."""
    duties = {arc for arcs in scenario.shared_machines.values() for arc in arcs}
    return replace(
        scenario,
        arcs=tuple(
            replace(arc, capacity=arc.capacity * _DUTY_SHARE, shared_machine="")
            if arc.name in duties
            else arc
            for arc in scenario.arcs
        ),
        jobs=tuple(replace(job, arcs=scenario.arcs_of(job)) for job in scenario.jobs),
        capacity_changes=tuple(
            replace(change, capacity=change.capacity * _DUTY_SHARE)
            if change.arc in duties
            else change
            for change in scenario.capacity_changes
        ),
    )
