"""What is drawn on the time axis below the outages, for the report and the dashboard alike.

It knows nothing of how it is drawn. Labels are plain text, and hold the user's names.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.analysis.stock import coal_in, stock_limits
from solver.flow import Evaluation, Evaluator
from solver.flow.arrays import Floats
from solver.model import Scenario, Stockpile, formatting
from solver.model.capacities import changed_capacities

MarkingKind = Literal["full", "empty", "lower", "higher", "measured"]
_MOST_PILE_STRIPS, _MOST_ARC_STRIPS = 6, 3
_SLIGHT = 0.15  # of the usual capacity


@dataclass(frozen=True)
class Panel:
    """One quantity, with a line for each plan."""

    title: str
    unit: str
    lines: dict[str, Floats]  # a rate in each period, or a level at each of their borders
    ideal: Floats | None = None  # the rate with no maintenance
    limits: tuple[float, float] | None = None  # of a level; a rate has none
    note: str = ""

    @property
    def highest(self) -> float:
        lines = [*self.lines.values(), *([] if self.ideal is None else [self.ideal])]
        return float(np.max(lines))


@dataclass(frozen=True)
class Marking:
    kind: MarkingKind
    first: int
    last: int
    text: str
    plan: str | None = None  # None if it holds for every plan
    is_slight: bool = False  # a small change of capacity, which should not catch the eye


@dataclass(frozen=True)
class Strip:
    """The times when a pile is at a limit, or when an arc's capacity is not its usual one."""

    label: str
    spans: list[Marking]


@dataclass(frozen=True)
class ChainSeries:
    plans: tuple[str, ...] = ()
    panels: tuple[Panel, ...] = ()
    strips: tuple[Strip, ...] = ()
    note: str = ""  # says so if some strips are left out


def chain_series(
    evaluator: Evaluator, evaluations: Mapping[str, Evaluation], piles: Collection[str] = ()
) -> ChainSeries:
    """The flow, stock and markings of some plans, whose `evaluations` are by their labels.

    The stock is that of `piles`, or else of all.
    """
    scenario, rate = evaluator.scenario, formatting.rate_unit(evaluator.scenario)
    flows = {label: np.array(evaluation.flow) for label, evaluation in evaluations.items()}
    ideal = ideal_flows(evaluator) if scenario.capacity_changes else None
    panels = [Panel(flow_title(scenario), rate, flows, ideal)]
    shown = [pile for pile in scenario.stockpiles if not piles or pile.name in piles]
    if shown:
        arrivals = {label: coal_in(scenario, each) for label, each in evaluations.items()}
        panels = [Panel("Coal in", rate, arrivals), *panels, _stock(scenario, shown, evaluations)]
    at_limits, changes = _limit_strips(scenario, shown, evaluations), [*_change_strips(scenario)]
    strips = *_busiest(at_limits, _MOST_PILE_STRIPS), *_busiest(changes, _MOST_ARC_STRIPS)
    left_out = len(at_limits) + len(changes) - len(strips)
    note = f"{left_out:,} more rows hidden" if left_out else ""
    return ChainSeries(tuple(evaluations), tuple(panels), strips, note)


def flow_title(scenario: Scenario) -> str:
    """What to call the flow that reaches the sinks."""
    return "Coal out" if scenario.stockpiles else "Flow"


def ideal_flows(evaluator: Evaluator) -> Floats:
    """What reaches the sinks in each period with no maintenance."""
    return evaluator.network.to_user(evaluator.ideal.flow)


def total_stock(piles: Sequence[Stockpile], evaluation: Evaluation) -> Floats:
    """The stock in these piles together: at the opening, and then at the end of each period."""
    levels = [(pile.opening_stock, *evaluation.stock[pile.name]) for pile in piles]
    return np.sum(levels, axis=0, dtype=float)


def _stock(
    scenario: Scenario, piles: Sequence[Stockpile], evaluations: Mapping[str, Evaluation]
) -> Panel:
    return Panel(
        "Stock",
        scenario.unit,
        {label: total_stock(piles, evaluation) for label, evaluation in evaluations.items()},
        limits=(sum(pile.minimum for pile in piles), sum(pile.capacity for pile in piles)),
        note=piles[0].name if len(piles) == 1 else f"{len(piles)} stockpiles",
    )


def _limit_strips(
    scenario: Scenario, piles: Sequence[Stockpile], evaluations: Mapping[str, Evaluation]
) -> list[Strip]:
    spans: dict[str, list[Marking]] = {pile.name: [] for pile in piles}
    for label, evaluation in evaluations.items():
        for limit in stock_limits(scenario, evaluation.stock):
            if limit.stockpile in spans:
                # It gets there as its first period ends.
                since = scenario.describe_start(limit.first + 1)
                text = f"{limit.stockpile} is {limit.kind} from {since}"
                if periods := limit.last - limit.first:
                    text += f" for {formatting.length(scenario, periods)}"
                first = min(limit.first + 1, limit.last)
                spans[limit.stockpile].append(Marking(limit.kind, first, limit.last, text, label))
    for row in (row for row in scenario.stock_readings if row.stockpile in spans):
        stock, when = formatting.amount(scenario, row.stock), scenario.describe_start(row.time)
        text = f"{row.stockpile} was measured at {stock} on {when}"
        if row.expected is not None:
            text += f" (the plan had {formatting.amount(scenario, row.expected)})"
        spans[row.stockpile].append(Marking("measured", row.time, row.time, text))
    return [Strip(name, found) for name, found in spans.items()]


def _change_strips(scenario: Scenario) -> Iterator[Strip]:
    for arc, capacities in changed_capacities(scenario).items():
        usual, spans = scenario.arc(arc).capacity, []
        begins = np.flatnonzero(np.diff(capacities, prepend=np.nan) != 0).tolist()
        for begin, end in zip(begins, [*begins[1:], scenario.horizon], strict=True):
            if (capacity := capacities[begin]) != usual:
                text = (
                    f"{arc} at {formatting.rate(scenario, capacity)} "
                    f"(usually {formatting.number(usual)}) "
                    f"from {scenario.describe_start(begin + 1)} "
                    f"for {formatting.length(scenario, end - begin)}"
                )
                kind: MarkingKind = "lower" if capacity < usual else "higher"
                slight = bool(abs(capacity - usual) < _SLIGHT * usual)
                spans.append(Marking(kind, begin + 1, end, text, is_slight=slight))
        yield Strip(arc, spans)


def _busiest(strips: Sequence[Strip], most: int) -> list[Strip]:
    """The strips that are marked for longest, in their own order."""
    marked = Counter({s.label: sum(p.last - p.first + 1 for p in s.spans) for s in strips})
    kept = dict(marked.most_common(most))
    return [strip for strip in strips if strip.label in kept]
