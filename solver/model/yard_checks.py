"""The checks on stockpiles and on capacity changes."""

from collections.abc import Iterator

from solver.model import limits
from solver.model.data import ScenarioData
from solver.model.errors import Fault
from solver.model.records import CapacityChange, Stockpile
from solver.model.values import KnownNames, amount_causes, is_name, is_number, period_causes


def stockpile_faults(scenario: ScenarioData) -> Iterator[Fault]:
    nodes = KnownNames(scenario.nodes)
    for index, pile in enumerate(scenario.stockpiles):
        causes = list(_stock_causes(pile))
        if pile.name in scenario.sources:
            causes.append("is on a source, which has no end of coal: put it on a node further on")
        elif pile.name in scenario.sinks:
            causes.append("is on a sink, where coal leaves the chain: put it on a node before")
        elif is_name(pile.name) and pile.name not in nodes:
            cause = f"the stockpile is on an unknown node, {nodes.with_hint(pile.name)}"
            yield Fault(f"{cause}: name the 'from' or 'to' of an arc", "stockpiles", index)
        yield from (Fault(f"stockpile '{pile.name}' {c}", "stockpiles", index) for c in causes)
    for pile in scenario.stockpiles_to_be:
        yield from (Fault(f"stockpile '{pile.name}' {cause}") for cause in _stock_causes(pile))


def _stock_causes(pile: Stockpile) -> Iterator[str]:
    unusable = [*amount_causes(pile.capacity), *amount_causes(pile.minimum, "minimum")]
    if pile.opening is not None:
        unusable += amount_causes(pile.opening, "opening stock")
    if unusable:
        yield from unusable
        return
    least, opening, most = (
        f"{float(amount):,.15g}" for amount in (pile.minimum, pile.opening_stock, pile.capacity)
    )
    if pile.minimum > pile.capacity:
        yield f"has a minimum ({least}) above its capacity ({most})"
    elif pile.opening_stock > pile.capacity:
        yield f"has an opening stock ({opening}) above its capacity ({most})"
    elif pile.opening_stock < pile.minimum:
        yield f"has an opening stock ({opening}) below its minimum ({least})"


def change_faults(scenario: ScenarioData) -> Iterator[Fault]:
    arcs = KnownNames([arc.name for arc in scenario.arcs])
    for index, change in enumerate(scenario.capacity_changes):
        if change.arc not in arcs:
            cause = f"the capacity change is on an unknown arc, {arcs.with_hint(change.arc)}"
            yield Fault(cause, "capacity_changes", index)
        for cause in (*amount_causes(change.capacity), *_timing_causes(scenario, change)):
            yield Fault(f"the capacity change on '{change.arc}' {cause}", "capacity_changes", index)


def _timing_causes(scenario: ScenarioData, change: CapacityChange) -> Iterator[str]:
    if unusable := period_causes(scenario, {"start": change.start, "finish": change.finish}):
        yield from unusable
    elif change.finish < change.start:
        yield f"finishes before it starts ({scenario.describe_start(change.start)})"
    elif change.every is None:
        return
    elif not (is_number(change.every) and 0 < change.every <= 2 * limits.MAX_HORIZON):
        yield f"repeats every {change.every!r}; that must be a number of periods above 0"
    elif change.every < (length := change.finish - change.start + 1):
        yield f"lasts {scenario.describe_length(length)}, and so repeats before it has finished"
