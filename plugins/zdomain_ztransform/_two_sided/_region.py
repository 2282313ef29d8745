"""Regions of convergence: those that a function allows, and the one that a given ring lies in."""

import decimal
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import zdomain as zd
from zdomain import exact, formatting
from zdomain.exact import Polynomial
from zdomain_ztransform._formulas import short_text, simple_fraction, surd_text
from zdomain_ztransform._region_text import Edge, GivenRegion
from zdomain_ztransform._syntax import quoted

# The precision of a radius. Two that agree to the first share are the same, or to the second if a
# constant such as exp(-1) was rounded on the way.
_BITS = 320
_SAME, _SAME_IF_ROUNDED = Fraction(1, 2**280), Fraction(1, 2**100)
# A number is taken for a rounded one if it has this power of two in it, or is longer than the next.
_ROUNDED_BITS, _LONGEST_TYPED_BITS = 100, 600
_DIGITS = 6


@dataclass(frozen=True)
class Region:
    """A region of convergence: the open ring ``inner < |z| < outer``.

    Attributes
    ----------
    inner, outer
        The radii, from 0 to infinity.
    text
        The ring as a book writes it, which also tells whether z = 0 and z = ∞ belong to it.
    """

    inner: float
    outer: float
    text: str

    def __str__(self) -> str:
        return self.text


class Radius(NamedTuple):
    """The modulus of a pole, and its text if that can be exact."""

    value: Fraction
    exact_text: str | None

    @classmethod
    def of_square(cls, square: Fraction, tolerance: Fraction) -> "Radius":
        value = exact.elementary("sqrt", square, _BITS)
        if simple := simple_fraction(value, tolerance):
            return cls(simple, short_text(simple))
        simple = simple_fraction(square, tolerance)
        return cls(value, surd_text(Fraction(0), Fraction(1), simple) if simple else None)

    def text(self) -> str:
        return self.exact_text or formatting.number_text(self.value)

    def text_towards(self, rounding: str, digits: int) -> str:
        numerator, denominator = map(decimal.Decimal, self.value.as_integer_ratio())
        rounded = decimal.Context(digits, rounding, traps=[]).divide(numerator, denominator)
        return self.exact_text or formatting.number_text(Fraction(rounded), digits)


def _is_rounded(x: Fraction) -> bool:
    height = abs(x.numerator) * x.denominator
    if not height or not height % 10**_ROUNDED_BITS:
        return False
    return not height % 2**_ROUNDED_BITS or height.bit_length() > 2 * _LONGEST_TYPED_BITS


def tolerance_of(*polynomials: Polynomial) -> Fraction:
    """Return the share to which the moduli of these polynomials' roots must agree to be equal."""
    is_rounded = any(_is_rounded(c) for p in polynomials for c in p.coefficients)
    return _SAME_IF_ROUNDED if is_rounded else _SAME


def is_stable(denominator: Polynomial) -> bool:
    """Tell whether every root is inside the unit circle, by more than any rounding."""
    if tolerance_of(denominator) == _SAME_IF_ROUNDED:
        denominator = denominator(Polynomial([1 - _SAME_IF_ROUNDED, 0]))
    return all(root.side == "inside" for root in denominator.roots())


def radii_of(denominator: Polynomial) -> list[Radius]:
    """Return the distinct moduli of the roots off the origin, in ascending order."""
    tolerance = tolerance_of(denominator)
    squares: list[Fraction] = []
    for square in sorted(root.point.norm() for root in denominator.roots(_BITS) if root.point):
        if not squares or square > squares[-1] * (1 + tolerance):
            squares.append(square)
    return [Radius.of_square(square, tolerance) for square in squares]


def ring_text(inner: str | None, outer: str | None) -> str:
    if outer is None:
        return "all z" if inner is None else f"|z| > {inner}"
    return f"|z| < {outer}" if inner is None else f"{inner} < |z| < {outer}"


def region_between(
    inner: Radius | None, outer: Radius | None, *, holds_zero: bool, holds_infinity: bool
) -> Region:
    low, high = None if holds_zero else "0", None if holds_infinity else "∞"
    return Region(
        inner=exact.to_float(inner.value) if inner else 0.0,
        outer=exact.to_float(outer.value) if outer else math.inf,
        text=ring_text(inner.text() if inner else low, outer.text() if outer else high),
    )


def possible_regions(denominator: Polynomial) -> list[str]:
    """Write each ring between the poles. Its radii are rounded inwards, so it may be typed back."""
    texts = []
    for inner, outer in itertools.pairwise([None, *radii_of(denominator), None]):
        digits = _DIGITS
        if inner and outer:
            gap = outer.value / inner.value - 1
            digits = max(_DIGITS, math.ceil(3 - exact.log2(gap) * math.log10(2)))
        low = None if denominator(0) else "0"
        texts.append(
            ring_text(
                inner.text_towards(decimal.ROUND_CEILING, digits) if inner else low,
                outer.text_towards(decimal.ROUND_FLOOR, digits) if outer else None,
            )
        )
    return texts


def choice_text(regions: Sequence[str]) -> str:
    return "the possible regions are " + formatting.list_text([f'"{text}"' for text in regions])


def no_region(inner: str, outer: str) -> zd.InputError:
    return zd.InputError(
        f"the signal has no two-sided transform: its samples from k = 0 on need |z| > {inner}, "
        f"and those before need |z| < {outer}. If it starts at k = 0, multiply it by u(k)"
    )


def circle_in(given: GivenRegion, denominator: Polynomial) -> Fraction:
    """Return the radius of a circle in the region, once it is proved that no pole is in that."""
    _, poles = denominator.deflate(0)
    if given.side:
        # Cauchy's bound on the roots, or on their reciprocals.
        monic = (poles.reversed() if given.side == "left-sided" else poles).monic()
        bound = Fraction(2 + math.ceil(max(map(abs, monic.coefficients))))
        return 1 / bound if given.side == "left-sided" else bound
    inner = _allowing_for_rounding(given.inner, poles, inwards=1)
    outer = given.outer and _allowing_for_rounding(given.outer, poles, inwards=-1)
    below = _count(poles, inner.radius, with_circle=not inner.is_closed) if inner.radius else 0
    reached = _count(poles, outer.radius, with_circle=outer.is_closed) if outer else poles.degree
    if reached > below:
        roots = sorted(poles.roots(_BITS), key=lambda root: root.point.norm())
        held = [root for root in roots for _ in range(root.multiplicity)][below]
        radius = Radius.of_square(held.point.norm(), tolerance_of(poles))
        raise zd.InputError(
            f"the region {quoted(given.text)} holds a pole, at |z| = {radius.text()}; "
            + choice_text(possible_regions(denominator))
        )
    return (inner.radius + outer.radius) / 2 if outer else 2 * inner.radius + 1


def _allowing_for_rounding(edge: Edge, poles: Polynomial, inwards: int) -> Edge:
    """Move an edge so that a pole which only rounding took off it counts as on it."""
    if tolerance_of(poles, Polynomial([edge.radius])) == _SAME:
        return edge
    direction = -inwards if edge.is_closed else inwards
    return Edge(edge.radius * (1 + direction * _SAME_IF_ROUNDED), edge.is_closed)


def _count(polynomial: Polynomial, radius: Fraction, *, with_circle: bool) -> int:
    """Count the roots inside a circle, exactly."""
    sides = {"inside", "on"} if with_circle else {"inside"}
    roots = polynomial(Polynomial([radius, 0])).roots()
    return sum(root.multiplicity for root in roots if root.side in sides)
