"""Roots with their multiplicities and their proved side of the stability boundary."""

import cmath
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Literal

from flint import acb, fmpq, fmpz_poly

from zdomain.exact._balls import (
    Flint,
    complex_midpoint,
    is_sparse,
    magnitude,
    precision,
    to_fraction,
)
from zdomain.exact._complex import Complex
from zdomain.exact._descartes import positive_balls, sign_changes
from zdomain.exact._isolation import Isolator, well_apart
from zdomain.exact._low_degree import quick_balls
from zdomain.exact._numbers import divide, to_float

Boundary = Literal["circle", "axis"]
Side = Literal["inside", "on", "outside"]
# Up to this degree, estimates in doubles usually start Newton's method well enough.
_QUICK_DEGREE = 14
# Past this one, bisection finds the real roots sooner than a solver finds them all.
_DESCARTES_DEGREE = 40


@dataclass(frozen=True, slots=True)
class Root:
    """One distinct root of a real polynomial.

    Attributes
    ----------
    point
        The root to the bits asked for. Its distances from 0 and from the boundary (and so from
        z = 1) have that relative accuracy too. A real root has ``imag == 0`` exactly.
    multiplicity
        How many times it is repeated.
    side
        Proved, not estimated. For the imaginary axis, ``inside`` is the left half-plane.
    """

    point: Complex
    multiplicity: int
    side: Side

    @property
    def value(self) -> complex:
        """The root as a double."""
        return complex(self.point)

    @property
    def offset(self) -> complex:
        """``z - 1``, accurate even where ``value - 1`` would lose every digit."""
        real = self.point.real
        return complex(
            divide(real.numerator - real.denominator, real.denominator), to_float(self.point.imag)
        )

    @property
    def log(self) -> complex:
        """``ln z``, which is ``s*dt``, with each part accurate; ``-inf`` at the origin."""
        if self.side == "on" and self.point:
            return complex(0, cmath.phase(self.value))
        return self.point.log()

    @property
    def damping(self) -> float | None:
        """The damping ratio of ``s = ln(z)/dt``: 1 at z = 0, and None at z = 1."""
        if not (s := self.log):
            return None
        return 1.0 if cmath.isinf(s) else 0.0 - s.real / abs(s)


def without_origin(polynomial: Flint) -> tuple[int, Flint]:
    """Split off the roots at 0: return their number and the rest."""
    count = 0
    if polynomial.degree() > 0:
        while not polynomial[count]:
            count += 1
    return count, polynomial.right_shift(count) if count else polynomial


def find_roots(polynomial: Flint, bits: int, boundary: Boundary) -> tuple[Root, ...]:
    """Return the distinct roots of a rational polynomial, the least stable first."""
    at_origin, rest = without_origin(polynomial.numer())
    roots = []
    if at_origin:
        side: Side = "inside" if boundary == "circle" else "on"
        roots.append(Root(Complex(Fraction(0)), at_origin, side))
    for factor, multiplicity in rest.factor_squarefree()[1] if rest.degree() > 0 else []:
        if factor.degree() == 1:
            x = to_fraction(fmpq(-factor[0], factor[1]))
            beyond = abs(x) - 1 if boundary == "circle" else x
            roots.append(Root(Complex(x), multiplicity, _side(beyond)))
            continue
        for ball, side in placed_balls(factor, rest, bits, boundary):
            point = complex_midpoint(ball)
            if side == "on" and not point.imag:
                point = Complex(Fraction(round(point.real)))
            roots.append(Root(point, multiplicity, side))

    def order(root: Root) -> tuple[int, float, float, float]:
        z = root.value
        size = z.real
        if boundary == "circle":
            # Doubles cannot order moduli this near 1.
            size = root.log.real if abs(abs(z) - 1) < 1e-9 else math.log(abs(z) or 5e-324)
        return ("outside", "on", "inside").index(root.side), -size, -z.real, -z.imag

    return tuple(sorted(roots, key=order))


def _side(beyond: Fraction | Flint) -> Side:
    """Name the side by the distance past the boundary. A ball that holds 0 has neither sign."""
    if beyond > 0:
        return "outside"
    return "inside" if beyond < 0 else "on"


def _mirror(factor: Flint, boundary: Boundary) -> Flint:
    return fmpz_poly(factor.coeffs()[::-1]) if boundary == "circle" else factor(fmpz_poly([0, -1]))


def placed_balls(
    factor: Flint, multiple: Flint, bits: int, boundary: Boundary
) -> list[tuple[Flint, Side]]:
    """Isolate the roots of a squarefree factor and prove on which side each lies.

    A root on the boundary is shared with the mirrored polynomial, so their exact greatest common
    divisor says how many balls may go on touching the boundary as the precision rises.
    """
    shared = factor.gcd(_mirror(factor, boundary))
    expected: int | None = 0
    if shared.degree() == factor.degree():
        expected = None
    elif shared.degree() > 0:
        expected = sum(side == "on" for _, side in placed_balls(shared, multiple, 53, boundary))
    isolator = Isolator(factor, multiple)
    working = bits + 24
    while True:
        balls = isolator.balls(working)
        with precision(2 * working + 256):
            distances = [abs(z) - 1 if boundary == "circle" else z.real for z in balls]
            touching = [z for z, d in zip(balls, distances, strict=True) if d.contains(0)]
            if (
                all(z.rel_accuracy_bits() >= bits for z in balls)
                and all(map(partial(_is_measured, bits=bits), distances, balls))
                and all(z.imag.is_zero() or z.imag.rel_accuracy_bits() >= bits for z in balls)
                and (
                    _own_images(touching, balls, boundary)
                    if expected is None
                    else len(touching) == expected
                )
            ):
                return [(z, _side(d)) for z, d in zip(balls, distances, strict=True)]
        working *= 2


def _is_measured(distance: Flint, root: Flint, bits: int) -> bool:
    """Tell whether a distance from the boundary is accurate, or is 0 as far as the root's ball."""
    if distance.contains(0):
        return magnitude(distance.rad()) <= max(magnitude(root.rad()) + 4, -2 * bits - 64)
    return bool(distance.rel_accuracy_bits() >= bits)


def _own_images(touching: list[Flint], balls: list[Flint], boundary: Boundary) -> bool:
    """Tell whether the mirror image of each root, which is a root too, can only be itself."""
    if len(balls) > 16 and well_apart(balls):
        return True
    for z in touching:
        image = acb(1) / z.conjugate() if boundary == "circle" else -z.conjugate()
        if any(other is not z and image.overlaps(other) for other in balls):
            return False
    return True


def real_balls(polynomial: Flint, bits: int, *, negative: bool = True) -> list[tuple[Flint, int]]:
    """Return an integer polynomial's positive, and if asked negative, roots and multiplicities."""
    _, rest = without_origin(polynomial)
    if rest.degree() < 1 or not (negative or sign_changes(rest)):
        return []
    # Disjoint balls for as many roots as the degree also prove that none is repeated.
    balls = quick_balls(rest, bits) if 2 < rest.degree() <= _QUICK_DEGREE else None
    if balls and all(z.rel_accuracy_bits() >= bits - 8 for z in balls):
        return [(z.real, 1) for z in balls if z.imag.is_zero() and (negative or z.real > 0)]
    return [
        (x, multiplicity)
        for factor, multiplicity in rest.factor_squarefree()[1]
        for x in _real_balls(factor, rest, bits, negative=negative)
        if negative or x > 0
    ]


def _real_balls(factor: Flint, multiple: Flint, bits: int, *, negative: bool) -> list[Flint]:
    if factor.degree() > _DESCARTES_DEGREE and not is_sparse(multiple):
        mirrored = positive_balls(_mirror(factor, "axis"), bits) if negative else []
        return positive_balls(factor, bits) + [x.neg(exact=True) for x in mirrored]
    isolator, working = Isolator(factor, multiple), bits
    while True:
        real = [z.real for z in isolator.balls(working) if z.imag.is_zero()]
        if all(x.rel_accuracy_bits() >= bits - 8 for x in real):
            return real
        working *= 2
