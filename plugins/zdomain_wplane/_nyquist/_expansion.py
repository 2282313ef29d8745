"""How a response behaves beside a point of the unit circle, from the first term of its series.

This settles what no sample of the curve can: on which side of the real axis it leaves for a pole,
and which way it crosses where it is tangent to the axis.
"""

import cmath
import math
from dataclasses import dataclass
from fractions import Fraction

from zdomain.exact import Complex, Polynomial, Root, precisions, rounded

# The first precision at which to try a value: enough unless it nearly cancels.
_BITS = 64


@dataclass(frozen=True)
class Term:
    """``r exp(j*phase) δ**order`` for some r > 0, where δ is the angle past the point."""

    order: int
    phase: float


@dataclass(frozen=True)
class CirclePoint:
    """A root on the unit circle of an irreducible polynomial."""

    factor: Polynomial
    root: Root

    @classmethod
    def at(cls, z: int) -> "CirclePoint":
        """Return the point 1 or -1."""
        factor = Polynomial([1, -z])
        return cls(factor, factor.roots()[0])

    @property
    def angle(self) -> float:
        return self.root.log.imag

    def first_term(self, polynomial: Polynomial) -> Term:
        """Return the first term of a polynomial that is not zero."""
        order, rest = 0, polynomial
        # The factor is irreducible, so it divides whatever vanishes at one of its roots.
        value = self._clear_value(rest, _BITS)
        while value is None and rest.gcd(self.factor).degree:
            order, rest = order + 1, rest.derivative()
            value = self._clear_value(rest, _BITS)
        finer = precisions(2 * _BITS)
        while value is None:
            value = self._clear_value(rest, next(finer))
        size = max(abs(value.real), abs(value.imag))
        return Term(order, cmath.phase(complex(value / size)) + order * (math.pi / 2 + self.angle))

    def _clear_value(self, polynomial: Polynomial, bits: int) -> Complex | None:
        """Return the value if it is far larger than its error can be."""
        if self.factor.degree == 1:
            return Complex(polynomial(self.root.point.real)) or None
        near = self.root.point
        z = min((r.point for r in self.factor.roots(bits)), key=lambda p: (p - near).norm())
        terms = [(k, c) for k, c in enumerate(reversed(polynomial.coefficients)) if c]
        value = Complex(Fraction(0))
        power, raised = 0, Complex(Fraction(1))
        for k, coefficient in terms:
            power, raised = k, (raised * _power(z, k - power, bits)).rounded(bits + 8)
            value += raised * rounded(coefficient, bits + 8)
        error = max(abs(c) for _, c in terms) * len(terms) * (power + 1) * Fraction(8, 2**bits)
        return value if value.norm() > (1000 * error) ** 2 else None


def points_on_circle(polynomial: Polynomial) -> list[tuple[CirclePoint, int]]:
    """Return a polynomial's roots on the whole unit circle, with their multiplicities."""
    rest = polynomial.deflate(0)[1]
    return [
        (CirclePoint(factor, root), power)
        for factor, power in rest.gcd(rest.reversed()).factors()
        for root in factor.roots()
        if root.side == "on"
    ]


def _power(z: Complex, exponent: int, bits: int) -> Complex:
    """Return a power by repeated squaring, rounded at each step."""
    if exponent < 2:
        return z if exponent else Complex(Fraction(1))
    half = _power(z, exponent // 2, bits)
    square = half * half
    return (square * z if exponent % 2 else square).rounded(bits + 8)
