"""A compensator that makes a given point a closed-loop pole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Complex, Polynomial, rational, to_float

# A compensator's numbers are decimals of this many digits, which a file shows as they are.
_DIGITS = 15
# The zero is tried on this many of the plant's poles, the nearest to the target.
_MOST_CANCELLED = 3
# Past this degree the plant's denominator is not factored to find its rational poles: too slow.
_LARGEST_FACTORED = 40


class Lag(NamedTuple):
    """The section ``(z - zero)/(z - pole)``, near z = 1."""

    zero: Fraction
    pole: Fraction


@dataclass(frozen=True)
class Compensator:
    """``gain (z - zero)/(z - pole)``, times the lag if there is one."""

    gain: Fraction
    zero: Fraction
    pole: Fraction
    lag: Lag | None = None

    def model(self, dt: Fraction) -> zd.TransferFunction:
        zeros, poles = [], []
        for zero, pole in filter(None, [(self.zero, self.pole), self.lag]):
            # Where the point is on the plant's own locus, the section is a plain gain.
            if zero != pole:
                zeros.append(zero)
                poles.append(pole)
        numerator, denominator = Polynomial.from_roots(zeros), Polynomial.from_roots(poles)
        return zd.TransferFunction(numerator * self.gain, denominator, dt)

    @property
    def dc_gain(self) -> Fraction:
        """The gain at z = 1 without the lag."""
        return self.gain * (1 - self.zero) / (1 - self.pole)


def placed(
    target: Complex, needed: Complex, zero: Fraction, lag: Lag | None = None
) -> Compensator | None:
    """Return the compensator with this zero whose value at the target is ``needed``.

    ``(z - pole)/gain = (z - zero)/needed`` holds both conditions, and is linear in the unknowns.
    The answer is None if its pole would not be inside the unit circle.
    """
    if lag:
        needed = needed * (target - lag.pole) / (target - lag.zero)
    ratio = (target - zero) / needed
    if not ratio.imag:
        return None
    gain = target.imag / ratio.imag
    pole = target.real - gain * ratio.real
    if abs(pole - zero) * 10**12 < abs(1 - zero):
        return Compensator(_short(gain), zero, zero, lag) if zero != 1 else None
    return Compensator(_short(gain), zero, rounded_from_one(pole), lag) if abs(pole) < 1 else None


def cancelling_zeros(plant: zd.TransferFunction, target: Complex) -> list[Fraction]:
    """Return real poles of the plant in (0, 1) for a zero to cancel, from the target outward."""
    denominator = plant.minimal().polynomials[1].deflate(0)[1]
    poles = [r.point.real for r in denominator.roots() if not r.point.imag and 0 < r.point.real < 1]
    poles = sorted(poles, key=lambda pole: abs(pole - target.real))[:_MOST_CANCELLED]
    if not poles or denominator.degree > _LARGEST_FACTORED:
        return poles
    # A pole that is rational is cancelled exactly, and not merely to the digits of its root.
    exact = [-factor.coefficient(0) for factor, _ in denominator.factors() if factor.degree == 1]
    return [next((x for x in exact if abs(x - p) * 2**60 < 1 - p), p) for p in poles]


def free_zeros(target: Complex) -> Iterator[Fraction]:
    """Yield short decimals from beside z = 1 to well past the target."""
    size = abs(complex(target - 1))
    for power in sorted(range(-12, 7), key=abs):
        distance = rational(f"{size * math.sqrt(2) ** power:.3g}")
        if to_float(distance) < 2:
            yield 1 - distance


def rounded_from_one(point: Fraction) -> Fraction:
    """Round a point so that its distance from z = 1 keeps its digits."""
    return 1 + _short(point - 1)


def _short(number: Fraction) -> Fraction:
    return Fraction(Context(_DIGITS, ROUND_HALF_EVEN, traps=[]).divide(*number.as_integer_ratio()))
