"""Passing between fractions and python-flint's numbers."""

import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, cast

from flint import acb, acb_poly, arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from zdomain.exact._complex import Complex
from zdomain.exact._global_precision import precision as precision
from zdomain.exact._numbers import dyadic

# python-flint's stubs omit many mixed-type operations, so its values are held untyped.
Flint = Any

# A run of more zero coefficients than this is stepped over with a power.
_GAP = 16
_ZERO: Flint = arb(0)


def sharp(compute: Callable[[Flint], Flint], argument: Flint, bits: int) -> Flint:
    """Return a well-conditioned function of an exact ball, which is not 0, to about ``bits``."""
    working = bits
    while True:
        with precision(working):
            value = compute(argument)
        if value.rel_accuracy_bits() >= bits - 8:
            return value.mid()
        working += 32


def to_flint(value: Fraction) -> Flint:
    return fmpq(value.numerator, value.denominator)


class _Reduced(NamedTuple):
    """Terms that ``Fraction`` takes as they are, without its slow search for a common divisor."""

    numerator: int
    denominator: int


numbers.Rational.register(_Reduced)


def to_fraction(value: Flint) -> Fraction:
    numerator, denominator = int(value.p), int(value.q)
    if denominator.bit_length() < 256:
        return Fraction(numerator, denominator)
    return Fraction(cast(Fraction, _Reduced(numerator, denominator)))


def reverse(polynomial: Flint, degree: int) -> Flint:
    """Return ``x**degree * p(1/x)`` for a rational polynomial."""
    backwards = fmpq_poly(fmpz_poly(polynomial.numer().coeffs()[::-1]), polynomial.denom())
    return backwards.left_shift(degree - polynomial.degree())


def to_ball(value: Complex) -> Flint:
    return acb(arb(to_flint(value.real)), arb(to_flint(value.imag)))


def midpoint(ball: Flint) -> Fraction:
    """Return the middle of a real ball, or 0 if the ball holds 0."""
    if ball.contains(_ZERO):
        return Fraction(0)
    mantissa, exponent = ball.mid().man_exp()
    return dyadic(int(mantissa), int(exponent))


def complex_midpoint(ball: Flint) -> Complex:
    return Complex(midpoint(ball.real), midpoint(ball.imag))


def magnitude(ball: Flint) -> int:
    """Return a whole number ``e`` with ``abs(ball) < 2**e``, and nearly the least."""
    bound = ball.abs_upper()
    if 1e-300 < (size := float(bound)) < 1e300:
        return math.frexp(size)[1]
    if not ball.is_finite():
        return 2**40
    mantissa, exponent = bound.mid().man_exp()
    return int(exponent) + int(mantissa.bit_length()) if mantissa else -(2**40)


def on_grid(ball: Flint, exponent: int) -> Flint:
    """Round the middle of a real ball to a whole multiple of ``2**exponent``."""
    mantissa, power = ball.mid().man_exp()
    shift = int(power) - exponent
    if not mantissa or mantissa.bit_length() + shift < -1:
        return fmpq(0)
    steps = mantissa << shift if shift >= 0 else ((mantissa >> (-shift - 1)) + 1) >> 1
    return fmpq(steps << exponent) if exponent >= 0 else fmpq(steps, fmpz(1) << -exponent)


def is_sparse(polynomial: Flint) -> bool:
    """Tell whether the polynomial has a high degree and few terms, as dead time makes them."""
    degree = polynomial.degree()
    return bool(degree > 2 * _GAP and 2 * sum(1 for c in polynomial.coeffs() if c) < degree)


class Evaluator:
    """A polynomial and its derivative on complex balls, stepping over long runs of zeros."""

    def __init__(self, polynomial: Flint) -> None:
        if polynomial.degree() <= _GAP:
            parts = [(0, acb_poly(polynomial))]
        else:
            coefficients = polynomial.coeffs()
            used = [k for k, c in enumerate(coefficients) if c]
            breaks = [i for i in range(1, len(used)) if used[i] - used[i - 1] > _GAP]
            parts = [
                (used[a], acb_poly(coefficients[used[a] : used[b - 1] + 1]))
                for a, b in zip([0, *breaks], [*breaks, len(used)], strict=True)
            ]
        self._parts = [(power, part, part.derivative()) for power, part in parts]

    def __call__(self, z: Flint) -> tuple[Flint, Flint]:
        value = slope = acb(0)
        for power, part, derivative in self._parts:
            if power:
                lower, here = z ** (power - 1), part(z)
                value += lower * z * here
                slope += lower * (z * derivative(z) + power * here)
            else:
                value, slope = part(z), derivative(z)
        return value, slope
