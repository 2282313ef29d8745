"""Disjoint balls around the roots of a squarefree integer polynomial.

FLINT's solver serves low degrees. For high ones it is slow, so Aberth's iteration finds the
roots there: the polynomial is evaluated in balls, and the repulsion between roots, which costs
n² but needs little accuracy, in doubles. A disc of radius ``n |p/p'|`` about any point holds a
root, so n disjoint such discs prove the answer.
"""

import math
from itertools import pairwise

import numpy as np
from flint import acb, arb, fmpz_poly
from numpy.typing import NDArray

from zdomain.exact._balls import Evaluator, Flint, is_sparse, magnitude, precision

_FLINT_DEGREE = 14
_ITERATIONS = 400
_CHUNK = 128
_RESOLVED = 1e-13
_SHIFT: Flint = fmpz_poly([1, 1])


class Isolator:
    """Finds the roots of ``factor``, to more bits each time that it is asked.

    ``multiple`` is a polynomial that ``factor`` divides. Where it has few terms, it is
    evaluated in place of ``factor``.
    """

    def __init__(self, factor: Flint, multiple: Flint) -> None:
        self._factor = factor
        self._degree: int = factor.degree()
        self._cofactor: Flint = None
        self._evaluated = factor
        if 2 * self._degree > multiple.degree() > self._degree and is_sparse(multiple):
            self._evaluated, self._cofactor = multiple, multiple // factor
        self._sparse = is_sparse(self._evaluated)
        at_one = abs(factor(1)) or abs(factor.derivative()(1))
        # Evaluation loses this many bits near a cluster of roots at 1.
        self._lost: int = max(0, factor.height_bits() - at_one.bit_length())
        self._guesses = self._aberth() if self._degree > _FLINT_DEGREE else None

    def balls(self, bits: int) -> list[Flint]:
        """Return one ball for each root. A real root has an imaginary part of exactly 0."""
        if self._guesses is not None:
            if (found := self._certify(self._guesses, bits)) is not None:
                return found
            self._guesses = None
        shifted = self._lost > self._degree
        with precision(bits):
            polynomial = self._factor(_SHIFT) if shifted else self._factor
            found = [ball for ball, _ in polynomial.complex_roots()]
        if not shifted:
            return found
        with precision(2 * bits + self._lost):
            return [ball + 1 for ball in found]

    def _working_bits(self, bits: int) -> int:
        # Rectangular complex balls widen by up to half a bit at each step of Horner's rule.
        return bits + self._lost + (96 if self._sparse else 48 + self._degree)

    def _newton(self) -> Flint:
        evaluate = Evaluator(self._evaluated)
        cofactor = None if self._cofactor is None else Evaluator(self._cofactor)

        def correction(z: Flint) -> Flint:
            value, slope = evaluate(z)
            if cofactor is None:
                return value / slope
            other, other_slope = cofactor(z)
            return value * other / (slope * other - value * other_slope)

        return correction

    def _start(self) -> NDArray[np.complex128]:
        points = _polygon_points(self._factor)
        if self._lost > self._degree and not self._sparse:
            near = _polygon_points(self._factor(_SHIFT))
            near = near[abs(near) < 0.5]
            keep = np.argsort(-abs(np.log(abs(points))), kind="stable")[: self._degree - len(near)]
            points = np.concatenate([points[keep], 1 + near])
        return points

    def _aberth(self) -> NDArray[np.complex128] | None:
        with np.errstate(all="ignore"), precision(self._working_bits(64)):
            z, correction = self._start(), self._newton()
            active = np.arange(self._degree)
            for _ in range(_ITERATIONS):
                moving = []
                for first in range(0, len(active), _CHUNK):
                    chunk = active[first : first + _CHUNK]
                    newton = np.array([complex(correction(acb(complex(p)))) for p in z[chunk]])
                    repulsion = z[chunk, None] - z
                    repulsion[np.arange(len(chunk)), chunk] = 1
                    total = np.reciprocal(repulsion, out=repulsion).sum(axis=1) - 1
                    step = newton / (1 - newton * total)
                    # A guess that lands on a root of the cofactor, or on another guess, is nudged.
                    stuck = ~np.isfinite(step)
                    step[stuck] = z[chunk][stuck] * 1e-9j
                    z[chunk] -= step
                    near = np.maximum(1e-15 * abs(z[chunk]), 1e-7 * abs(_nearest(repulsion, chunk)))
                    moving.append(chunk[stuck | (abs(newton) > near)])
                active = np.concatenate(moving)
                if not np.isfinite(z).all():
                    break
                if not len(active):
                    return z
        return None

    def _certify(self, guesses: NDArray[np.complex128], bits: int) -> list[Flint] | None:
        real = abs(guesses.imag) < 1e-4 * gaps(guesses)
        upper = ~real & (guesses.imag > 0)
        if real.sum() + 2 * upper.sum() != self._degree:
            return None
        found = []
        with precision(self._working_bits(bits + 32)):
            correction = self._newton()
            for guess in [*guesses[real].real, *guesses[upper]]:
                z = acb(complex(guess))
                for _ in range(12 + bits.bit_length()):
                    step = correction(z)
                    if magnitude(step) < magnitude(z) - bits - 16:
                        break
                    z = (z - step).mid()
                else:
                    return None
                error = arb(0, (self._degree * step).abs_upper())
                if z.imag.is_zero():
                    # Its disc is its own mirror image, so the one root in it is real.
                    found.append(acb(z.real + error))
                else:
                    ball = z + acb(error, error)
                    found += [ball, ball.conjugate()]
        return found if len(found) == self._degree and well_apart(found) else None


def _nearest(reciprocals: NDArray[np.complex128], own: NDArray[np.intp]) -> NDArray[np.float64]:
    reciprocals[np.arange(len(own)), own] = 0
    return np.asarray(1 / abs(reciprocals.view(np.float64)).max(axis=1))


def gaps(points: NDArray[np.complex128]) -> NDArray[np.float64]:
    """Return the distance from each point to its nearest neighbour."""
    nearest = np.empty(len(points))
    for first in range(0, len(points), _CHUNK):
        distances = abs(points[first : first + _CHUNK, None] - points)
        np.fill_diagonal(distances[:, first:], np.inf)
        nearest[first : first + _CHUNK] = distances.min(axis=1)
    return nearest


def well_apart(balls: list[Flint]) -> bool:
    """Tell whether every ball is tiny beside its distance from the others."""
    if any(ball.rel_accuracy_bits() < 56 for ball in balls):
        return False
    points = np.array([complex(ball) for ball in balls])
    with np.errstate(all="ignore"):
        return bool((gaps(points) > _RESOLVED * abs(points)).all())


def _polygon_points(polynomial: Flint) -> NDArray[np.complex128]:
    """Spread points on circles whose radii are the slopes of the Newton polygon."""
    hull: list[tuple[int, float]] = []
    for k, coefficient in enumerate(polynomial.coeffs()):
        if coefficient:
            height = math.log(abs(int(coefficient)))
            while len(hull) > 1:
                (k0, h0), (k1, h1) = hull[-2:]
                if (h1 - h0) * (k - k0) > (height - h0) * (k1 - k0):
                    break
                hull.pop()
            hull.append((k, height))
    circles = [
        np.exp(
            (h0 - h1) / (k1 - k0)
            + 1e-3 / (k1 - k0)
            + 1j * (2 * np.pi * (np.arange(k1 - k0) + 0.37) / (k1 - k0) + 2.1 * k0 + 0.4)
        )
        for (k0, h0), (k1, h1) in pairwise(hull)
    ]
    return np.concatenate(circles)
