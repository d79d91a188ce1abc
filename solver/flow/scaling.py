"""A scenario's amounts as exact multiples of one step, in units that suit a MIP solver."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

# Flows are scaled to stay below 2**this, where MIP solvers' absolute tolerances work well.
_PEAK_BITS = 14
# With more steps than this in the greatest flow, totals would no longer be exact in a float.
_MOST_STEPS = 10**12


class Scale(NamedTuple):
    unit: Fraction  # the scaled unit, in the user's terms
    step: float  # between totals, in scaled units; 0 if they lie on no grid
    divisor: Fraction  # of every amount, in the user's terms

    def of(self, amount: Fraction, ceiling: Fraction) -> float:
        """The scaled amount, or less if it is beyond the ceiling."""
        return self.above(ceiling) if amount > ceiling else float(amount / self.unit)

    def above(self, amount: Fraction) -> float:
        """The least scaled amount on the grid that is positive and no less than this one."""
        return float(max(1, math.ceil(amount / self.divisor)) * self.divisor / self.unit)


def exact(number: float) -> Fraction:
    """The decimal that the user wrote: 1/10 for 0.1, not the float nearest to it."""
    return Fraction(repr(float(number)))


def scale_for(amounts: Iterable[Fraction], peak: Fraction) -> Scale:
    """`peak` is the greatest flow in one period, and totals are sums of the `amounts`."""
    values = {amount for amount in amounts if amount} or {Fraction(1)}
    denominator = math.lcm(*(value.denominator for value in values))
    divisor = Fraction(math.gcd(*(int(value * denominator) for value in values)), denominator)
    if peak > _MOST_STEPS * divisor:
        return Scale(Fraction(2) ** (math.ceil(math.log2(peak)) - _PEAK_BITS), 0.0, divisor)
    halvings = max(0, int(peak / divisor).bit_length() - _PEAK_BITS)
    return Scale(divisor * 2**halvings, 2.0**-halvings, divisor)
