"""The open loop as poles and zeros, and the vectors between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Complex, Polynomial, Root, to_float

Points: TypeAlias = NDArray[np.complex128]
Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

_TINY = Fraction(1, 10**300)
_EXACT_DEGREE = 12
_BITS = 640
_HUGE = 1e150


@dataclass(frozen=True)
class Geometry:
    """``fixed * (denominator + K*numerator)`` is the characteristic polynomial at gain K.

    Attributes
    ----------
    numerator, denominator
        Coprime, and the second monic.
    fixed
        The factor that cancels in the open loop.
    """

    numerator: Polynomial
    denominator: Polynomial
    fixed: Polynomial

    @classmethod
    def of(cls, model: zd.TransferFunction) -> "Geometry":
        above, below = model.polynomials
        fixed = above.gcd(below)
        # Undivided polynomials keep the roots that other analyses have already found.
        return (
            cls(above // fixed, below // fixed, fixed) if fixed.degree else cls(above, below, fixed)
        )

    def moving(self, gain: Fraction) -> Polynomial:
        """Return the polynomial of the closed-loop poles that depend on the gain."""
        return self.denominator + self.numerator * gain

    def gain_at(self, point: Complex) -> Complex:
        """Return ``-denominator/numerator``, which is real on the locus."""
        return -_value(self.denominator, point) / _value(self.numerator, point)

    def sites(self) -> tuple[list[Root], Reals]:
        """Return the poles and then the zeros, and their multiplicities, negative for zeros."""
        poles, zeros = told_apart(self.denominator, self.numerator)
        return [*poles, *zeros], weights_of(poles, zeros)


def open_loop(loop: zd.Loop) -> zd.TransferFunction:
    """Return the open loop that the gain multiplies."""
    model = loop.pulse.open_loop
    if not model.order:
        raise zd.NotApplicableError("the loop is a plain gain, so it has no poles to follow")
    return model


def moving_geometry(loop: zd.Loop) -> Geometry:
    """Return the geometry of a loop in which at least one pole moves with the gain."""
    geometry = Geometry.of(open_loop(loop))
    if not geometry.denominator.degree:
        why = "every pole is cancelled" if geometry.numerator else "the open loop is zero"
        raise zd.NotApplicableError(f"{why}, so no closed-loop pole moves with the gain")
    return geometry


def weights_of(poles: Sequence[Root], zeros: Sequence[Root]) -> Reals:
    return np.array([*(p.multiplicity for p in poles), *(-z.multiplicity for z in zeros)], float)


def repeated(roots: Sequence[Root]) -> tuple[complex, ...]:
    """Return the roots as doubles, repeated ones repeated."""
    return tuple(root.value for root in roots for _ in range(root.multiplicity))


def log_size(value: Fraction) -> float:
    """Return ``ln |value|`` of a number that may be past the range of doubles."""
    size = abs(to_float(value))
    if 1e-300 < size < 1e300:
        return math.log(size)
    return math.log(abs(value.numerator)) - math.log(value.denominator)


def told_apart(*polynomials: Polynomial) -> list[tuple[Root, ...]]:
    """Return the roots of coprime polynomials, so accurately that each difference has 40 bits."""
    bits = 64
    while True:
        found = [polynomial.roots(bits) for polynomial in polynomials]
        points = [root.point for roots in found for root in roots]
        distances = abs(vectors(points, points))
        np.fill_diagonal(distances, np.inf)
        # A root's error is relative to its distance from 0 and from 1.
        scales = np.array([min(abs(r.value), abs(r.offset)) for roots in found for r in roots])
        if (distances >= scales * 2.0 ** (40 - bits)).all():
            return found
        bits *= 2


def vectors(heads: Sequence[Complex], tails: Sequence[Complex]) -> Points:
    """Return the table of ``heads[i] - tails[j]``, accurate however close the two are.

    A vector too short for a double keeps its direction.
    """
    high, low = _in_two_parts(heads)
    other_high, other_low = (high, low) if tails is heads else _in_two_parts(tails)
    table: Points = (high[:, None] - other_high) + (low[:, None] - other_low)
    for i, j in np.argwhere(abs(table) <= 1e-16 * abs(high[:, None]) + 1e-290):
        if heads[i] is not tails[j] and (exact := heads[i] - tails[j]):
            table[i, j] = complex(exact * max(1, _TINY / max(abs(exact.real), abs(exact.imag))))
    return table


def _in_two_parts(points: Sequence[Complex]) -> tuple[Points, Points]:
    high = [complex(point) for point in points]
    if any(abs(z.real) + abs(z.imag) > _HUGE for z in high):
        raise zd.NotApplicableError(
            f"the loop has a pole or zero beyond {_HUGE:g}, too far out for a locus; "
            "sample it more quickly, or drop that factor"
        )
    low = [
        complex(_remainder(point.real, z.real), _remainder(point.imag, z.imag))
        for point, z in zip(points, high, strict=True)
    ]
    return np.array(high, complex), np.array(low, complex)


def _remainder(value: Fraction, double: float) -> float:
    above, below = double.as_integer_ratio()
    return (value.numerator * below - above * value.denominator) / (value.denominator * below)


def _value(polynomial: Polynomial, point: Complex) -> Complex:
    if not point.imag:
        return Complex(polynomial(point.real))
    if polynomial.degree > _EXACT_DEGREE:
        return polynomial.at(point, _BITS)
    return polynomial(point)
