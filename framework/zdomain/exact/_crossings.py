"""Where on the unit circle a ratio of polynomials is real, or has a given modulus.

Each condition is a polynomial equation, so no crossing can slip between the points of a grid.
At low degrees it is solved for ``tan(θ/2)**2``, which halves the degree and spreads out the
roots near z = 1. With a long dead time it is solved in z, where it has few terms.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, fmpq_poly

from zdomain.exact._balls import (
    Evaluator,
    Flint,
    complex_midpoint,
    is_sparse,
    magnitude,
    precision,
    reverse,
    to_flint,
    to_fraction,
)
from zdomain.exact._complex import Complex
from zdomain.exact._polynomial import Polynomial, substitute
from zdomain.exact._roots import placed_balls, real_balls, without_origin

_BITS = 80
_W_ABOVE: Flint = fmpq_poly([1, 1])
_W_BELOW: Flint = fmpq_poly([1, -1])
_J: Flint = acb(0, 1)
_X: Flint = fmpq_poly([0, 1])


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


def phase_crossings(numerator: Polynomial, denominator: Polynomial) -> tuple[Crossing, ...] | None:
    """Return where the ratio is real, finite and not 0; None if it is real everywhere."""
    above, below = _lowest_terms(numerator, denominator)
    degree = max(above.degree(), below.degree())
    if _long(above, below):
        condition = above * reverse(below, degree) - below * reverse(above, degree)
        locate = _in_z(condition, above * below)
    else:
        (a, b), (c, d) = _on_axis(above, degree), _on_axis(below, degree)
        condition = b * c - a * d
        locate = _in_w(condition, a.gcd(b) * c.gcd(d))
    if not condition:
        return None
    found = _crossings(above, below, locate, lambda _: True)
    return tuple(Crossing(c.angle, Complex(c.value.real), c.slope, c.multiplicity) for c in found)


def gain_crossings(
    numerator: Polynomial, denominator: Polynomial, squared: Fraction
) -> tuple[Crossing, ...] | None:
    """Return where the ratio's squared modulus is ``squared``; None if it is so everywhere."""
    if not numerator:
        return ()
    above, below = _lowest_terms(numerator, denominator)
    top, bottom, level = without_origin(above)[1], without_origin(below)[1], to_flint(squared)
    degree = max(top.degree(), bottom.degree())
    if _long(top, bottom):
        condition = top * reverse(top, degree) - level * bottom * reverse(bottom, degree)
        locate = _in_z(condition, fmpq_poly([1]))
    else:
        (a, b), (c, d) = _on_axis(top, degree), _on_axis(bottom, degree)
        condition = a * a + _X * b * b - level * (c * c + _X * d * d)
        locate = _in_w(condition, fmpq_poly([1]))
    if not condition:
        return None
    return _crossings(above, below, locate, lambda value: bool(value * value == level))


# For a number of bits, gives tan(θ/2) and the multiplicity at each solution in 0 < θ < π.
_Locator = Callable[[int], list[tuple[Flint, int]]]


def _lowest_terms(numerator: Polynomial, denominator: Polynomial) -> tuple[Flint, Flint]:
    common = numerator._flint.gcd(denominator._flint)
    return numerator._flint // common, denominator._flint // common


def _long(above: Flint, below: Flint) -> bool:
    return is_sparse((above + 3 * below).numer())


def _on_axis(polynomial: Flint, degree: int) -> tuple[Flint, Flint]:
    """Return ``a, b`` with ``(1 - w)**degree * p((1 + w)/(1 - w)) = a(v²) + j v b(v²)`` at jv."""
    in_w = substitute(polynomial, _W_ABOVE, _W_BELOW, degree)
    signed = [-c if k & 2 else c for k, c in enumerate(in_w.numer().coeffs())]
    return fmpq_poly(signed[0::2], in_w.denom()), fmpq_poly(signed[1::2], in_w.denom())


def _without(condition: Flint, excluded: Flint) -> Flint:
    while (shared := condition.gcd(excluded)).degree() > 0:
        condition //= shared
    return condition


def _in_w(condition: Flint, excluded: Flint) -> _Locator:
    def locate(bits: int) -> list[tuple[Flint, int]]:
        roots = real_balls(_without(condition, excluded), bits, negative=False)
        with precision(bits):
            return [(x.sqrt().mid(), count) for x, count in roots]

    return locate


def _in_z(condition: Flint, excluded: Flint) -> _Locator:
    def locate(bits: int) -> list[tuple[Flint, int]]:
        whole = without_origin(condition.numer())[1]
        found = []
        for factor, count in _without(whole, excluded.numer()).factor_squarefree()[1]:
            balls = placed_balls(factor, whole, bits, "circle")
            with precision(2 * bits):
                found += [
                    ((z.mid().arg() / 2).tan().mid(), count)
                    for z, side in balls
                    if side == "on" and z.imag > 0
                ]
        return found

    return locate


def _crossings(
    above: Flint, below: Flint, locate: _Locator, holds: Callable[[Flint], bool]
) -> tuple[Crossing, ...]:
    found = []
    for z, angle in ((1, 0.0), (-1, math.pi)):
        top, bottom = above(z), below(z)
        if top and bottom and holds(top / bottom):
            turning = z * (above.derivative()(z) / top - below.derivative()(z) / bottom)
            slope = complex(Complex(Fraction(0), to_fraction(turning)))
            found.append(Crossing(angle, Complex(to_fraction(top / bottom)), slope, 1))
    bits = _BITS + 16
    while (inner := _evaluate(above, below, locate(bits), bits)) is None:
        bits *= 2
    return tuple(sorted(found + inner, key=lambda crossing: crossing.angle))


def _evaluate(
    above: Flint, below: Flint, points: list[tuple[Flint, int]], bits: int
) -> list[Crossing] | None:
    """Evaluate at the points, or return None if the response is too steep for their accuracy."""
    found: list[Crossing] = []
    working = 2 * bits + 64
    while len(found) < len(points):
        with precision(working):
            numerator, denominator = Evaluator(above), Evaluator(below)
            for tangent, count in points[len(found) :]:
                z = acb(1, tangent) / acb(1, -tangent)
                (top, top_slope), (bottom, bottom_slope) = numerator(z), denominator(z)
                value = top / bottom
                if value.rel_accuracy_bits() < bits:
                    break
                slope = _J * z * (top_slope / top - bottom_slope / bottom)
                if magnitude(slope * z.imag) > bits - _BITS:
                    return None
                angle = float(2 * tangent.atan())
                found.append(Crossing(angle, complex_midpoint(value), complex(slope), count))
        working *= 2
        if working > 2**20:
            return None
    return found
