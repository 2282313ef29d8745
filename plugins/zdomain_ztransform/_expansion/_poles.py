"""A pole with its terms, and those of a linear or a quadratic factor, exactly."""

import math
from dataclasses import dataclass
from fractions import Fraction

from zdomain import exact
from zdomain.exact import Complex, Polynomial
from zdomain_ztransform._formulas import surd_text
from zdomain_ztransform._terms import Term


@dataclass(frozen=True)
class Pole:
    """A real or upper pole of a piece, its partial fractions, and its terms."""

    point: Complex
    coefficients: tuple[Complex, ...]
    terms: tuple[Term, ...]
    delay: int


def exact_poles(
    factor: Polynomial, series: list[Polynomial], weights: list[Polynomial], delay: int, bits: int
) -> list[Pole]:
    """Return the real or upper poles at the roots p of an irreducible factor of degree 1 or 2.

    ``series`` and ``weights`` are the coefficients of ``1/(z - p)**j`` and of ``k**n p**k``, each
    as a polynomial in p.
    """
    if factor.degree == 1:
        point = -factor(0)
        terms = [Term("real", w(0), n, point, delay=delay) for n, w in enumerate(weights)]
        return [Pole(Complex(point), tuple(Complex(c(0)) for c in series), tuple(terms), delay)]
    # The roots are middle ± sqrt(square).
    middle = -factor.coefficient(1) / 2
    square = middle**2 - factor(0)
    if square > 0:
        return _real_pair(middle, square, series, weights, delay, bits)
    return [_complex_pair(middle, square, series, weights, delay, bits)]


def _real_pair(
    middle: Fraction,
    square: Fraction,
    series: list[Polynomial],
    weights: list[Polynomial],
    delay: int,
    bits: int,
) -> list[Pole]:
    poles = []
    for sign in (Fraction(1), Fraction(-1)):
        base, base_text = _surd(middle, sign, square, bits), surd_text(middle, sign, square)
        terms = []
        for n, w in enumerate(weights):
            c, size_text = _surd_and_size(w(middle), sign * w.coefficient(1), square, bits)
            terms.append(Term("real", c, n, base, delay=delay, surds=(size_text, base_text)))
        values = (_surd(c(middle), sign * c.coefficient(1), square, bits) for c in series)
        poles.append(Pole(Complex(base), tuple(map(Complex, values)), tuple(terms), delay))
    return poles


def _complex_pair(
    middle: Fraction,
    square: Fraction,
    series: list[Polynomial],
    weights: list[Polynomial],
    delay: int,
    bits: int,
) -> Pole:
    zero, one = Fraction(0), Fraction(1)
    upper = Complex(middle, _surd(zero, one, -square, bits))
    base, base_text = _surd_and_size(zero, one, middle**2 - square, bits)
    angle = _angle(upper, bits)
    terms = []
    for n, w in enumerate(weights):
        sine, size_text = _surd_and_size(zero, -2 * w.coefficient(1), -square, bits)
        terms.append(Term("cos", 2 * w(middle), n, base, angle, delay, (None, base_text)))
        terms.append(Term("sin", sine, n, base, angle, delay, (size_text, base_text)))
    return Pole(upper, tuple(c(upper) for c in series), tuple(terms), delay)


def _angle(point: Complex, bits: int) -> Fraction:
    context = exact.mp_context(math.ceil(bits * math.log10(2)))
    return exact.rational(context.arg(exact.to_mp(point, context)))


def _surd(a: Fraction, b: Fraction, square: Fraction, bits: int) -> Fraction:
    """Return ``a + b*sqrt(square)``, without cancellation."""
    if not b:
        return a
    root = exact.elementary("sqrt", square, bits)
    value = a + b * root if a * b >= 0 else (a * a - b * b * square) / (a - b * root)
    return value if root * root == square else exact.rounded(value, bits)


def _surd_and_size(
    a: Fraction, b: Fraction, square: Fraction, bits: int
) -> tuple[Fraction, str | None]:
    """Return ``a + b*sqrt(square)``, and its size as text if that is short."""
    value = _surd(a, b, square, bits)
    return value, surd_text(a, b, square) if value > 0 else surd_text(-a, -b, square)
