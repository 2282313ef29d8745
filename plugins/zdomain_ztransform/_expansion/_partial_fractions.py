"""Partial fractions of ``X(z)/z``, and the terms in k that they stand for.

``c z/(z - p)**j`` is the transform of ``c C(k, j - 1) p**(k - j + 1)``. At the roots of a linear or
quadratic factor the work is exact, in polynomials modulo that factor; the other poles are
found to as many bits as are asked for.

References
----------
"Inverting the Z Transform", https://ccrma.stanford.edu/~jos/filters/Inverting_Z_Transform.html.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import zdomain as zd
from zdomain import exact, limits
from zdomain.exact import Polynomial
from zdomain_ztransform._expansion._poles import Pole, exact_poles
from zdomain_ztransform._terms import Kind, Term

if TYPE_CHECKING:
    from mpmath import mpf

_X = Polynomial.power(1)
# The bits, some 20,000 digits, to which the exact impulses of a piece may grow.
_LONGEST_BITS = 2**16
# The poles of all the pieces together: two delayed copies of a model of the highest order.
_MOST_TERMS = 2 * limits.ORDER
# A factor is expanded exactly if it is as short as typed numbers are, or if its bits times the
# order, which is about the length of its residues, are few.
_SHORT_BITS, _EXACT_BITS = 64, 4096
# The order times the bits of the denominator. It admits about 160 rounded poles.
_MOST_WORK = 2**22
# A run of zeros in the numerator that is this much longer than the order is a delay.
_GAP = 4
# Up to three factors 1 - 1/z are put back, as for a parabola, if each saves a dozen impulses.
_MOST_RESTORED, _IMPULSES_SAVED = 3, 12


@dataclass(frozen=True)
class Piece:
    """``z**-delay * (sum(impulses[i] z**-i) + z*numerator/denominator)``."""

    delay: int
    impulses: tuple[Fraction, ...]
    numerator: Polynomial


class Expansion:
    """A proper transform in lowest terms, cut into pieces that each have one delay."""

    def __init__(self, transform: zd.TransferFunction) -> None:
        numerator, denominator = transform.polynomials
        in_delays = numerator.reversed(denominator.degree) if numerator else numerator
        in_delays, restored = _sparsest(in_delays)
        _, off_origin = denominator.deflate(0)
        self.denominator = off_origin * Polynomial([1, -1]) ** restored
        self.order = self.denominator.degree
        if self.order > limits.ORDER:
            raise zd.NotApplicableError(
                f"it has {self.order} poles off the origin, past the limit of {limits.ORDER}"
            )
        if self.order * self.denominator.bits > _MOST_WORK:
            raise zd.NotApplicableError(f"its {self.order} poles have too many digits")
        runs = self._runs(in_delays) if in_delays else []
        if len(runs) * self.order > _MOST_TERMS:
            raise zd.NotApplicableError(f"it would have more than {_MOST_TERMS} terms")
        self.pieces = [self._piece(start, run) for start, run in runs]
        factors = self.denominator.factors()
        # Among many long, rounded poles exact residues would be enormous, and of no use.
        longest = max(_SHORT_BITS, _EXACT_BITS // max(1, self.order))
        self._small = [(f, n) for f, n in factors if f.degree <= 2 and f.bits <= longest]
        self._has_large = len(self._small) < len(factors)
        self._principal = [
            [_principal_part(piece.numerator, self.denominator, *item) for item in self._small]
            for piece in self.pieces
        ]

    def _runs(self, numerator: Polynomial) -> list[tuple[int, Polynomial]]:
        """Cut a polynomial in 1/z at long gaps, which are delays and not chains of impulses."""
        ascending = numerator.coefficients[::-1]
        used = [i for i, c in enumerate(ascending) if c]
        gaps = [(a, b) for a, b in itertools.pairwise(used) if b - a > self.order + _GAP]
        ends = [used[0], *itertools.chain(*gaps), used[-1]]
        return [
            (first, Polynomial(ascending[first : last + 1][::-1]))
            for first, last in zip(ends[::2], ends[1::2], strict=True)
        ]

    def _piece(self, start: int, run: Polynomial) -> Piece:
        # Only as much delay is taken out as would otherwise be poles at the origin.
        delay = min(start, max(0, start + run.degree - self.order + 1))
        if self.order and (run.degree - self.order) * self.denominator.bits > _LONGEST_BITS:
            raise zd.NotApplicableError("its impulses would be too many and too long")
        quotient, rest = divmod(run * _X ** (start - delay), self.denominator.reversed())
        numerator = rest.reversed(self.order - 1) if rest else rest
        return Piece(delay, quotient.coefficients[::-1], numerator)

    def impulses(self) -> list[Term]:
        return [
            Term("impulse", c, delay=piece.delay + i)
            for piece in self.pieces
            for i, c in enumerate(piece.impulses)
            if c
        ]

    def poles(self, bits: int) -> list[Pole]:
        """Return the poles of each piece in turn, the largest first."""
        poles = []
        for piece, parts in zip(self.pieces, self._principal, strict=True):
            own = [
                pole
                for (factor, _), part in zip(self._small, parts, strict=True)
                for pole in exact_poles(factor, *part, piece.delay, bits)
            ]
            if self._has_large:
                own += self._other_poles(piece, own, bits)
            poles += sorted(own, key=lambda p: (-abs(p.terms[0].base), -p.point.real))
        return poles

    def _other_poles(self, piece: Piece, known: list[Pole], bits: int) -> list[Pole]:
        fractions = exact.partial_fractions(piece.numerator, self.denominator, bits)
        left = [(root, part) for root, part in fractions if root.point.imag >= 0]
        context = exact.mp_context(math.ceil(bits * math.log10(2)))
        places = [exact.to_mp(root.point, context) for root, _ in left]
        for pole in known:
            own = exact.to_mp(pole.point, context)
            gaps = [context.mag(place - own) for place in places]
            nearest = gaps.index(min(gaps))
            del left[nearest], places[nearest]
        poles = []
        for (root, part), place in zip(left, places, strict=True):
            weights = in_powers_of_k(
                [exact.to_mp(c, context) / place**j for j, c in enumerate(part)]
            )
            base, angle = root.point.real, Fraction(0)
            if place.imag:
                base = Fraction(1) if root.side == "on" else exact.rational(abs(place))
                angle = exact.rational(context.arg(place))
            terms = []
            for n, c in enumerate(weights):
                sizes: dict[Kind, mpf] = (
                    {"cos": 2 * c.real, "sin": -2 * c.imag} if place.imag else {"real": c.real}
                )
                for kind, size in sizes.items():
                    terms.append(Term(kind, exact.rational(size), n, base, angle, piece.delay))
            poles.append(Pole(root.point, part, tuple(terms), piece.delay))
        return poles


def _sparsest(numerator: Polynomial) -> tuple[Polynomial, int]:
    """Put back factors ``1 - 1/z`` whose cancelling turned a few delays into a long chain."""
    choices = [numerator * Polynomial([-1, 1]) ** n for n in range(_MOST_RESTORED + 1)]
    costs = [sum(map(bool, p.coefficients)) + _IMPULSES_SAVED * n for n, p in enumerate(choices)]
    restored = costs.index(min(costs))
    return choices[restored], restored


def _principal_part(
    numerator: Polynomial, denominator: Polynomial, factor: Polynomial, count: int
) -> tuple[list[Polynomial], list[Polynomial]]:
    """Return the coefficients of ``1/(z - p)**j`` and of ``k**n p**k``, as polynomials in p.

    They are the principal part of the Laurent series at a root p of the factor: one Taylor series
    is divided by the other, with inverses modulo the factor by the extended Euclidean algorithm.
    """
    top, bottom = _taylor(numerator, factor, count), _taylor(denominator, factor, 2 * count)[count:]
    reciprocal = _inverse_modulo(bottom[0], factor)
    series: list[Polynomial] = []
    for n in range(count):
        known = sum((series[j] * bottom[n - j] for j in range(n)), Polynomial())
        series.append((top[n] - known) * reciprocal % factor)
    series.reverse()
    over_pole, running = _inverse_modulo(_X, factor), Polynomial([1])
    weights = []
    for c in series:
        weights.append(c * running % factor)
        running = running * over_pole % factor
    return series, in_powers_of_k(weights)


def _inverse_modulo(polynomial: Polynomial, factor: Polynomial) -> Polynomial:
    _, inverse, _ = polynomial.xgcd(factor)
    return inverse


def _taylor(polynomial: Polynomial, factor: Polynomial, count: int) -> list[Polynomial]:
    coefficients = []
    for n in range(1, count + 1):
        coefficients.append(polynomial % factor)
        polynomial = polynomial.derivative() / n
    return coefficients


def in_powers_of_k(weights: list[Any]) -> list[Any]:
    """Rewrite the sum of ``weights[j] * C(k, j)`` in ascending powers of k."""
    result, binomial = [weight * 0 for weight in weights], Polynomial([1])
    for j, weight in enumerate(weights):
        if weight:
            for n in range(j + 1):
                result[n] += weight * binomial.coefficient(n)
        binomial = binomial * Polynomial([1, -j]) / (j + 1)
    return result
