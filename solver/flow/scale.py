"""The user's amounts as exact multiples of one step, so that totals are exact too."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.flow.arrays import Floats

# Flows are scaled to stay below 2**this, where MIP solvers' absolute tolerances work well.
_PEAK_BITS = 14
# With more steps than this in the greatest flow, totals would no longer be exact in a float.
_MOST_STEPS = 10**12
_LP_DIGITS = 12


class Scale(NamedTuple):
    """A scenario's amounts as exact multiples of one step, in units that suit a MIP solver."""

    unit: Fraction  # the scaled unit, in the user's terms
    step: float  # between totals, in scaled units; 0 if that would be too fine to be exact
    divisor: Fraction  # of every amount, in the user's terms

    def of(self, amount: Fraction, ceiling: Fraction) -> float:
        """The scaled amount, or less if it is beyond the ceiling."""
        return self.above(ceiling) if amount > ceiling else float(amount / self.unit)

    def above(self, amount: Fraction) -> float:
        """The least positive whole number of steps that is no less than this amount, scaled."""
        return float(max(1, math.ceil(amount / self.divisor)) * self.divisor / self.unit)


def exact(number: float) -> Fraction:
    """The decimal that the user wrote: 1/10 for 0.1, not the float nearest to it."""
    return Fraction(repr(float(number)))


def common_divisor(amounts: set[Fraction]) -> Fraction:
    """The greatest amount of which all are whole multiples; 0 if they are all 0."""
    denominator = math.lcm(*(amount.denominator for amount in amounts))
    return Fraction(math.gcd(*(int(amount * denominator) for amount in amounts)), denominator)


def scale_for(amounts: Iterable[Fraction], peak: Fraction) -> Scale:
    """`peak` is the greatest flow in one period, and totals are sums of the `amounts`."""
    divisor = common_divisor(set(amounts)) or Fraction(1)
    if peak > _MOST_STEPS * divisor:
        return Scale(Fraction(2) ** (math.ceil(math.log2(peak)) - _PEAK_BITS), 0.0, divisor)
    halvings = max(0, int(peak / divisor).bit_length() - _PEAK_BITS)
    return Scale(divisor * 2**halvings, 2.0**-halvings, divisor)


def without_noise(amounts: Floats) -> Floats:
    """Rounded so that what an LP gives as 90.00000000000001 is 90."""
    size = np.abs(amounts)
    usable = np.isfinite(size) & (size > 1e-100)
    shift = 10.0 ** np.maximum(0, _LP_DIGITS - np.ceil(np.log10(np.where(usable, size, 1.0))))
    return np.round(amounts * shift) / shift
