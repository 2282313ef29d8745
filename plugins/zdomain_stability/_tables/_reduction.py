"""Schur's reduction of the degree, which both the Jury table and the Schur-Cohn test set out.

For a monic ``p`` with constant term ``k``, the next row is ``(p - k p*)/z``. On the circle
``|p*| = |p|``, so by Rouché's theorem the step removes one root: from inside if ``|k| < 1``, and
otherwise from outside, after which the two sides have changed places. Roots on the circle stay.

``|k| = 1`` is singular, in one of two ways.

A zero row
    ``p = k p*``: its roots are on the circle or in reciprocal pairs. By Cohn's theorem it has as
    many outside as its derivative has, so the derivative is the next row.
A zero pivot
    The row is not zero, but its first entry is. On the circle ``p + k p*`` and ``p - k p*`` are
    at right angles, so scaling the second by a function that is positive there moves no root
    across it. ``1 + t z^q + conj(t) z^-q`` with ``|t| = 1/4`` does so, and makes ``|k| < 1``.

References
----------
"Lehmer-Schur algorithm", for the Schur transform and its proof by Rouché's theorem:
http://w.owiki.org/wiki/Lehmer%E2%80%93Schur_algorithm
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from zdomain.exact import Complex, ComplexPolynomial, RootCounts

Outcome = Literal["below", "above", "zero row", "zero pivot"]


@dataclass(frozen=True)
class Step:
    """A monic row, its constant term ``k``, and how ``abs(k)`` compares with 1."""

    row: ComplexPolynomial
    k: Complex
    outcome: Outcome


def reduce(polynomial: ComplexPolynomial) -> tuple[Step, ...]:
    """Return the rows down to degree 1."""
    steps, row = [], polynomial.monic()
    while row.degree > 0:
        k = row.coefficient(0)
        rest = row - row.mirrored() * k
        size = k.norm() if k.imag else abs(k.real)
        outcome: Outcome
        if size != 1:
            outcome = "below" if size < 1 else "above"
            following = rest.shifted(-1)
        elif rest:
            outcome, following = "zero pivot", _regular(row, rest)
        else:
            outcome, following = "zero row", row.derivative()
        steps.append(Step(row, k, outcome))
        row = following.monic()
    return tuple(steps)


def _regular(row: ComplexPolynomial, rest: ComplexPolynomial) -> ComplexPolynomial:
    """Return a row of the same degree and counts, whose pivot is not zero."""
    q, top = row.degree - rest.degree, rest.coefficient(rest.degree)
    # ``rest`` is twice the part to scale; t makes its top coefficient add to the leading 1.
    eighth = Fraction(1 if (top.real or top.imag) > 0 else -1, 8)
    half_t = Complex(eighth) if top.real else Complex(Fraction(0), -eighth)
    return row + rest.shifted(q) * half_t + rest.shifted(-q) * half_t.conjugate()


def count(steps: tuple[Step, ...]) -> RootCounts:
    """Count the roots of the first row, by putting them back from the last row up."""
    inside = on = outside = 0
    repeated = False
    for step in reversed(steps):
        if step.outcome == "below":
            inside += 1
        elif step.outcome == "above":
            inside, outside = outside, inside + 1
        elif step.outcome == "zero row":
            # With no root outside, the derivative has one on the circle only at a repeated one.
            repeated = on > 0
            inside, on = outside, step.row.degree - 2 * outside
    return RootCounts(inside=inside, on=on, outside=outside, repeated=repeated)


def singular_case(step: Step, row: str) -> str:
    """Say what is done after a singular row, named ``row``; nothing for a regular one."""
    return {
        "zero row": f"The row after {row} would be all zeros, so the roots of {row} are on the "
        "circle or in reciprocal pairs. It has as many roots outside as its derivative, which "
        "carries the table on, and as many inside; the rest are on the circle.",
        "zero pivot": f"The row after {row} would start with a zero, so a root is outside. The "
        "table goes on from a polynomial of the same degree with the same counts, made by scaling "
        f"the antisymmetric part of {row} by a function that is positive on the circle.",
    }.get(step.outcome, "")
