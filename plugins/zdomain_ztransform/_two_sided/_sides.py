"""A real two-sided sequence as two one-sided ones, and a function of z split into those."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain_ztransform._two_sided._region import tolerance_of

_Z = Polynomial.power(1)


@dataclass(frozen=True)
class Sides:
    """The one-sided transforms of ``x(k)``, and of ``x(-k)`` without its sample at 0."""

    right: zd.TransferFunction
    left: zd.TransferFunction

    @classmethod
    def causal(cls, right: zd.TransferFunction) -> "Sides":
        return cls(right, zd.TransferFunction(Polynomial(), Polynomial([1]), right.exact_dt))

    def transform(self) -> zd.TransferFunction:
        (a, b), (c, d) = self.right.polynomials, mirrored(self.left).polynomials
        first, second, tolerance = a * d, c * b, tolerance_of(a, b, c, d)
        # The two sides were rounded apart, so what should cancel between them may not quite.
        numerator = Polynomial(
            x if abs(x) > tolerance * abs(first.coefficient(n)) else 0
            for n, x in reversed(list(enumerate(reversed((first + second).coefficients))))
        )
        return zd.TransferFunction(numerator, b * d, self.right.exact_dt).minimal()

    def samples(self, start: int, stop: int) -> NDArray[np.float64]:
        before = zd.RationalSignal(self.left).samples(max(0, -start) + 1)[:0:-1]
        after = zd.RationalSignal(self.right).samples(max(0, stop))
        first = max(0, start)
        return np.concatenate([before, after])[first : first + stop - start]


def mirrored(transform: zd.TransferFunction) -> zd.TransferFunction:
    """Return ``X(1/z)``, the transform of ``x(-k)``."""
    degree = max(p.degree for p in transform.polynomials)
    numerator, denominator = (p.reversed(degree) for p in transform.polynomials)
    return zd.TransferFunction(numerator, denominator, transform.exact_dt).minimal()


def common_denominator(transforms: Iterable[zd.TransferFunction]) -> Polynomial:
    common = Polynomial([1])
    for transform in transforms:
        common *= transform.characteristic // common.gcd(transform.characteristic)
    return common


def split(transform: zd.TransferFunction, radius: Fraction, bits: int) -> Sides:
    """Split a function in lowest terms at a circle that passes through no pole.

    ``X/z = a/inner + b/outer + q``, where ``inner`` has the poles within the circle. The first
    fraction is a series in 1/z there, and the rest is one in z.
    """
    numerator, denominator = transform.polynomials
    inner, outer = _factors(denominator * _Z, radius, bits)
    _, inverse, _ = (inner % outer).xgcd(outer)
    b = numerator * inverse % outer
    q, a = divmod((numerator - b * inner) // outer, inner)
    right = zd.TransferFunction(a * _Z, inner, transform.exact_dt)
    rest = zd.TransferFunction((q * outer + b) * _Z, outer, transform.exact_dt)
    return Sides(right.minimal(), mirrored(rest))


def _factors(denominator: Polynomial, radius: Fraction, bits: int) -> tuple[Polynomial, Polynomial]:
    """Return the factors within a circle and beyond it: exact, unless an irreducible one splits."""
    at_origin, rest = denominator.deflate(0)
    inner, outer = Polynomial.power(at_origin), Polynomial([1])
    for factor, count in rest.factors():
        scaled = factor(Polynomial([radius, 0]))
        sides = {root.side for root in scaled.roots()}
        if sides == {"inside"}:
            inner *= factor**count
        elif sides == {"outside"}:
            outer *= factor**count
        else:
            # Long coefficients allow close roots, whose fractions lose as many bits.
            roots = scaled.roots(bits + 2 * count * factor.bits)
            within = [root.point * radius for root in roots if root.side == "inside"]
            beyond = [root.point * radius for root in roots if root.side != "inside"]
            inner *= Polynomial.from_roots(within) ** count
            outer *= Polynomial.from_roots(beyond) ** count
    return inner, outer
