"""Expansions of a ratio of polynomials: about its poles, and in powers of 1/z."""

import operator
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import acb, acb_poly, arb
from numpy.typing import NDArray

from zdomain.exact._balls import Evaluator, Flint, complex_midpoint, precision, to_ball, to_flint
from zdomain.exact._complex import Complex
from zdomain.exact._polynomial import Polynomial
from zdomain.exact._precision import precisions
from zdomain.exact._roots import Boundary, Root


def principal_part(
    numerator: Flint, denominator: Flint, pole: Flint, multiplicity: int
) -> list[Flint]:
    """Return the coefficients of ``1/(x - pole)``, ``1/(x - pole)**2`` and so on, as balls."""
    shift = acb_poly([pole, 1])
    top, bottom = numerator(shift), denominator(shift)
    terms: list[Flint] = []
    for k in range(multiplicity):
        known = sum(terms[j] * bottom[multiplicity + k - j] for j in range(k))
        terms.append((top[k] - known) / bottom[multiplicity])
    return terms[::-1]


def _residues(numerator: Polynomial, denominator: Polynomial) -> Callable[[Root], list[Flint]]:
    numerator_at, denominator_at = Evaluator(numerator._flint), Evaluator(denominator._flint)

    def at(root: Root) -> list[Flint]:
        pole = to_ball(root.point)
        if root.multiplicity == 1:
            return [numerator_at(pole)[0] / denominator_at(pole)[1]]
        top, bottom = acb_poly(numerator._flint), acb_poly(denominator._flint)
        return principal_part(top, bottom, pole, root.multiplicity)

    return at


def partial_fractions(
    numerator: Polynomial, denominator: Polynomial, bits: int = 64, boundary: Boundary = "circle"
) -> tuple[tuple[Root, tuple[Complex, ...]], ...]:
    """Return each pole with the coefficients of ``1/(x - pole)``, ``1/(x - pole)**2``, and so on.

    The polynomial part, ``numerator // denominator``, is left to the caller. The coefficients
    are evaluated at poles found to ``bits`` bits, so a pole that lies a relative ``2**-k`` from
    another pole or a zero has them to about ``bits - k``.
    """
    roots = denominator.roots(bits, boundary)
    for working in precisions(2 * bits + 128 + min(denominator.degree, 1024) // 2):
        with precision(working):
            residues = _residues(numerator, denominator)
            parts = [residues(root) for root in roots]
            sharp = all(
                c.rel_accuracy_bits() >= bits or abs(c) < arb(2) ** (-16 * bits)
                for part in parts
                for c in part
            )
        if sharp:
            break
    return tuple(
        (root, tuple(complex_midpoint(acb(c)) for c in part))
        for root, part in zip(roots, parts, strict=True)
    )


def pulse_response(numerator: Polynomial, denominator: Polynomial, n: int) -> NDArray[np.float64]:
    """Return the first ``n`` coefficients of a proper ratio in powers of 1/z.

    The recursion can magnify its rounding by ``n**order`` beyond the growth of the response
    itself, so it carries that many more bits.
    """
    degree, monic = denominator.degree, denominator.monic()
    inputs = (numerator / denominator.leading).reversed(degree)
    weights = [(k, c) for k, c in enumerate(monic.coefficients) if k and c != Fraction(0)]
    lags = [k for k, _ in weights]
    values: list[Flint] = []
    with precision(192 + 2 * len(weights) * n.bit_length()) as held:
        taps = [held.run(arb, to_flint(-c)) for _, c in weights]
        for i in range(n):
            past = [values[i - k] for k in lags if k <= i]
            driven = held.run(arb, inputs._flint[i])
            total = held.run(sum, map(operator.mul, taps, past), driven)
            values.append(arb(0) if total.contains(0) else total.mid())
    return np.array([float(value) for value in values], dtype=float)
