"""A complex sequence as impulses and terms ``c k^n p^k``, from the transforms of its two parts.

The parts are real, so each has every pole's conjugate too. In their sum those mostly cancel.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import zdomain as zd
from zdomain import exact
from zdomain.exact import Complex, Polynomial
from zdomain_ztransform._expansion._partial_fractions import in_powers_of_k

UNITS = (Complex(Fraction(1)), Complex(Fraction(0), Fraction(1)))
# A transform that came from sampling is right to 128 bits. What cancels to this share is gone.
NOISE = Fraction(1, 2**90)
# Close poles magnify that rounding, so a weight is dropped once it is this many digits below the
# last one shown of the weights that it came from.
_GUARD_DIGITS = 9
# The bits of a pole, beyond eight for each digit.
_SPARE_BITS = 256


@dataclass(frozen=True)
class ComplexMode:
    """The sum of ``weights[n] * k**n * pole**k``."""

    pole: Complex
    weights: tuple[Complex, ...]


def size_of(value: Complex) -> Fraction:
    return abs(value.real) + abs(value.imag)


def separated(transform: zd.TransferFunction) -> tuple[Polynomial, Polynomial, Polynomial]:
    """Return ``q, n, d`` with ``X = q(1/z) + z n/d``, for a proper X. No root of d is 0."""
    numerator, denominator = transform.polynomials
    _, off_origin = denominator.deflate(0)
    impulses, rest = divmod(numerator.reversed(denominator.degree), off_origin.reversed())
    return impulses, rest.reversed(off_origin.degree - 1) if rest else rest, off_origin


def modes_of(
    ratios: Sequence[tuple[Polynomial, Polynomial]], digits: int
) -> tuple[ComplexMode, ...]:
    """Return the modes of ``z n/d`` for the first ratio, plus j times that for the second."""
    bits = _SPARE_BITS + 8 * digits
    negligible = max(NOISE, Fraction(1, 10 ** (digits + _GUARD_DIGITS)))
    shares: dict[Complex, list[list[Complex]]] = {}
    for unit, (numerator, denominator) in zip(UNITS, ratios, strict=True):
        if not numerator or denominator.degree < 1:
            continue
        unmatched = list(shares)
        for root, fractions in exact.partial_fractions(numerator, denominator, bits):
            pole = min(unmatched, key=lambda p: size_of(p - root.point), default=None)
            if pole is None or size_of(pole - root.point) > NOISE * size_of(pole):
                pole = root.point
            else:
                unmatched.remove(pole)
            weights = [(unit * c / pole**n).rounded(bits) for n, c in enumerate(fractions)]
            shares.setdefault(pole, []).append(in_powers_of_k(weights))
    modes = (
        ComplexMode(_on_axis(pole), _total(weights, negligible)) for pole, weights in shares.items()
    )
    lasting = (mode for mode in modes if mode.weights)
    return tuple(sorted(lasting, key=lambda mode: _place(mode.pole)))


def _on_axis(pole: Complex) -> Complex:
    """Put a pole on the imaginary axis if only rounding took it off."""
    return pole if abs(pole.real) > NOISE * abs(pole.imag) else Complex(Fraction(0), pole.imag)


def _place(pole: Complex) -> tuple[float, float]:
    logarithm = pole.log()
    return -round(logarithm.real, 12), -logarithm.imag % math.tau


def _total(shares: list[list[Complex]], negligible: Fraction) -> tuple[Complex, ...]:
    """Add up weights, without what is only rounding beside those of the same or a higher power."""
    zero, scale = Complex(Fraction(0)), Fraction(0)
    descending: list[Complex] = []
    for n in reversed(range(max(map(len, shares)))):
        addends = [weights[n] for weights in shares if n < len(weights)]
        scale = max(scale, *map(size_of, addends))
        weight = without_noise(sum(addends, zero), scale, negligible)
        if weight or descending:
            descending.append(weight)
    return tuple(reversed(descending))


def without_noise(value: Complex, scale: Fraction, share: Fraction = NOISE) -> Complex:
    return Complex(
        *(x if abs(x) > share * scale else Fraction(0) for x in (value.real, value.imag))
    )
