"""Where on the unit circle a ratio of polynomials is real, or has a given modulus.

Each condition is a polynomial equation, so no crossing can slip between the points of a grid.
At low degrees it is solved for ``tan(θ/2)**2``, which halves the degree and spreads out the
roots near z = 1. With a long dead time it is solved in z, where it has few terms.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq, fmpz_poly

from zdomain._errors import NotApplicableError
from zdomain.exact._balls import (
    Evaluator,
    Flint,
    complex_midpoint,
    is_sparse,
    magnitude,
    midpoint,
    precision,
    sharp,
    to_fraction,
)
from zdomain.exact._complex import Complex
from zdomain.exact._numbers import divide
from zdomain.exact._polynomial import Polynomial
from zdomain.exact._roots import placed_balls, real_balls, without_origin

# The accuracy of a crossing's value: a double's, with room for what is computed from it.
_BITS = 80
# The order past which isolating the crossings of a dense loop takes many minutes.
_HIGHEST_DENSE = 700
_ONE: Flint = fmpz_poly([1])
_TWICE_LESS_ONE: Flint = fmpz_poly([-1, 2])
_ONE_LESS: Flint = fmpz_poly([1, -1])
_J: Flint = acb(0, 1)
_X: Flint = fmpz_poly([0, 1])
# For a number of bits, gives tan(θ/2) and the multiplicity at each solution in 0 < θ < π.
_Locator = Callable[[int], list[tuple[Flint, int]]]


@dataclass(frozen=True, slots=True)
class Crossing:
    """A point ``z = exp(j*angle)`` at which a response ``L`` meets a condition.

    Attributes
    ----------
    angle
        ``frequency * dt``, from 0 to π.
    value
        ``L`` there: exact at 0 and π, and otherwise to at least 64 bits.
    slope
        The derivative of ``ln L`` by the angle. Its real part is the slope of the log-magnitude
        and its imaginary part that of the phase.
    multiplicity
        1 for a plain crossing, even where the curve touches and turns back. Always 1 at 0 and π.
    """

    angle: float
    value: Complex
    slope: complex
    multiplicity: int


class CircleResponse:
    """A ratio of coprime polynomials on the unit circle."""

    def __init__(self, numerator: Polynomial, denominator: Polynomial) -> None:
        self._polynomials = numerator, denominator
        # Whole coefficients spare every later step a greatest common divisor.
        top, bottom = numerator._flint, denominator._flint
        shared = top.denom().gcd(bottom.denom())
        self._numerator: Flint = top.numer() * (bottom.denom() // shared)
        self._denominator: Flint = bottom.numer() * (top.denom() // shared)
        self._axis: dict[int, tuple[Flint, Flint, Flint, Flint]] = {}
        self._evaluators: dict[int, tuple[Evaluator, Evaluator]] = {}

    def phase_crossings(self) -> tuple[Crossing, ...] | None:
        """Return where the ratio is real, finite and not 0; None if it is real everywhere."""
        numerator, denominator = self._numerator, self._denominator
        if _long(numerator, denominator):
            degree = max(numerator.degree(), denominator.degree())
            condition = numerator * _reversed(denominator, degree) - denominator * _reversed(
                numerator, degree
            )
            locate = _in_z(condition, numerator * denominator)
        else:
            a, b, c, d = self._on_axis(numerator, denominator)
            condition = b * c - a * d
            locate = _in_w(condition, a.gcd(b) * c.gcd(d))
        return self._crossings(locate, None) if condition else None

    def gain_crossings(self, squared: Fraction) -> tuple[Crossing, ...] | None:
        """Return where the squared modulus is ``squared``; None if it is so everywhere."""
        if not self._numerator:
            return ()
        top, bottom = without_origin(self._numerator)[1], without_origin(self._denominator)[1]
        p, q = squared.as_integer_ratio()
        if _long(top, bottom):
            degree = max(top.degree(), bottom.degree())
            condition = q * top * _reversed(top, degree) - p * bottom * _reversed(bottom, degree)
            locate = _in_z(condition, _ONE)
        else:
            a, b, c, d = self._on_axis(top, bottom)
            condition = q * (a * a + _X * b * b) - p * (c * c + _X * d * d)
            locate = _in_w(condition, _ONE)
        return self._crossings(locate, squared) if condition else None

    def _on_axis(self, top: Flint, bottom: Flint) -> tuple[Flint, Flint, Flint, Flint]:
        """Return ``a, b, c, d``: the ratio is ``(a + jvb)/(c + jvd)`` in v², for v = tan(θ/2)."""
        key = top.degree() + bottom.degree()
        if key not in self._axis:
            degree, parts = max(top.degree(), bottom.degree()), []
            if degree > _HIGHEST_DENSE:
                raise NotApplicableError(
                    f"the crossings of a loop of order {degree} would take many minutes to find; "
                    f"the limit is {_HIGHEST_DENSE} unless most of the order is plain dead time"
                )
            for polynomial in (top, bottom):
                # z = (1 + w)/(1 - w) = 2/(1 - w) - 1
                in_w = _reversed(polynomial(_TWICE_LESS_ONE), degree)(_ONE_LESS).coeffs()
                signed = [-c if k & 2 else c for k, c in enumerate(in_w)]
                parts += [fmpz_poly(signed[0::2]), fmpz_poly(signed[1::2])]
            self._axis[key] = parts[0], parts[1], parts[2], parts[3]
        return self._axis[key]

    def _crossings(self, locate: _Locator, squared: Fraction | None) -> tuple[Crossing, ...]:
        bits = _BITS + 16
        while (inner := self._evaluate(locate(bits), bits, real=squared is None)) is None:
            bits *= 2
        inner.sort(key=lambda crossing: crossing.angle)
        return (*self._end(1, squared), *inner, *self._end(-1, squared))

    def _end(self, z: int, squared: Fraction | None) -> list[Crossing]:
        top, bottom = self._numerator(z), self._denominator(z)
        if not top or not bottom:
            return []
        if squared is not None and top**2 * squared.denominator != bottom**2 * squared.numerator:
            return []
        turning = z * (
            self._numerator.derivative()(z) * bottom - self._denominator.derivative()(z) * top
        )
        sign = 1 if top * bottom > 0 else -1
        slope = complex(0, divide(sign * int(turning), abs(int(top * bottom))))
        value = Complex(to_fraction(fmpq(top, bottom)))
        return [Crossing(angle=0.0 if z > 0 else math.pi, value=value, slope=slope, multiplicity=1)]

    def _evaluate(
        self, points: list[tuple[Flint, int]], bits: int, *, real: bool
    ) -> list[Crossing] | None:
        """Evaluate at the points; None if the response is too steep for their accuracy."""
        found: list[Crossing] = []
        working = 2 * bits + 64
        while len(found) < len(points):
            with precision(working):
                if working not in self._evaluators:
                    self._evaluators[working] = (
                        Evaluator(self._numerator),
                        Evaluator(self._denominator),
                    )
                numerator, denominator = self._evaluators[working]
                for tangent, count in points[len(found) :]:
                    z = acb(1, tangent)
                    z /= z.conjugate()
                    (top, top_slope), (bottom, bottom_slope) = numerator(z), denominator(z)
                    value = top / bottom
                    if value.rel_accuracy_bits() < bits:
                        break
                    slope = _J * z * (top_slope / top - bottom_slope / bottom)
                    if magnitude(slope.rad()) > max(0, magnitude(slope)) - _BITS:
                        break
                    if magnitude(slope * z.imag) > bits - _BITS:
                        return None
                    exact = Complex(midpoint(value.real)) if real else complex_midpoint(value)
                    found.append(
                        Crossing(2 * math.atan(float(tangent)), exact, complex(slope), count)
                    )
            working *= 2
            if working > 2**20:
                return None
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return CircleResponse, self._polynomials


def _long(numerator: Flint, denominator: Flint) -> bool:
    return numerator.degree() + denominator.degree() > 32 and is_sparse(numerator + 3 * denominator)


def _reversed(polynomial: Flint, degree: int) -> Flint:
    return fmpz_poly(polynomial.coeffs()[::-1]).left_shift(degree - polynomial.degree())


def _without(condition: Flint, excluded: Flint) -> Flint:
    while excluded.degree() > 0 and (shared := condition.gcd(excluded)).degree() > 0:
        condition //= shared
    return condition


def _in_w(condition: Flint, excluded: Flint) -> _Locator:
    def locate(bits: int) -> list[tuple[Flint, int]]:
        roots = real_balls(_without(condition, excluded), bits, negative=False)
        return [(sharp(arb.sqrt, x.mid(), bits), count) for x, count in roots]

    return locate


def _in_z(condition: Flint, excluded: Flint) -> _Locator:
    def locate(bits: int) -> list[tuple[Flint, int]]:
        whole = without_origin(condition)[1]
        found = []
        for factor, count in _without(whole, excluded).factor_squarefree()[1]:
            found += [
                (sharp(_half_tangent, z.mid(), 2 * bits), count)
                for z, side in placed_balls(factor, whole, bits, "circle")
                if side == "on" and z.imag > 0
            ]
        return found

    return locate


def _half_tangent(z: Flint) -> Flint:
    return (z.arg() / 2).tan()
