"""The closed form of each side of a sequence."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import zdomain as zd
from zdomain_ztransform._complex._formulas import complex_formula
from zdomain_ztransform._expansion._accuracy import closed_form_of
from zdomain_ztransform._formulas import formula
from zdomain_ztransform._terms import Term
from zdomain_ztransform._two_sided._region import Radius, tolerance_of


def side_formula(parts: Sequence[zd.TransferFunction], digits: int, *, before: bool) -> str | None:
    """Write one side from the transforms of its real and imaginary parts; None past the limits.

    Those of the side ``before`` k = 0 are the transforms of ``x(-k)``.
    """
    real, *imag = map(_without_impulse, parts) if before else parts
    try:
        solutions = [closed_form_of(part, digits) for part in (real, *imag)]
    except zd.NotApplicableError:
        return None
    shown = max(solution.shown for solution in solutions)
    if imag:
        return complex_formula(parts, shown, before=before)
    terms = solutions[0].terms
    if before:
        tolerance = tolerance_of(real.characteristic)
        # The sample at k = 0 belongs to the other side.
        terms = tuple(_mirrored(t, tolerance) for t in terms if t.delay or t.kind != "impulse")
    return formula(terms, shown)


def _without_impulse(transform: zd.TransferFunction) -> zd.TransferFunction:
    """Give the sample at k = 0 the value that continues the later ones, if they have no delay."""
    numerator, denominator = transform.polynomials
    if not denominator(0):
        return transform
    return (transform - numerator(0) / denominator(0)).minimal()


def _mirrored(term: Term, tolerance: Fraction) -> Term:
    """Return the term with -k for k. It then lasts up to its ``delay``, which is not positive."""
    sign = (-1) ** term.power * (-1 if term.kind == "sin" else 1)
    size_text, base_text = term.surds
    if base_text:
        modulus = Radius.of_square(1 / term.base**2, tolerance).exact_text
        base_text = modulus if modulus and term.base > 0 else f"1/({base_text})"
    return replace(
        term,
        coefficient=sign * term.coefficient,
        base=1 / term.base,
        delay=-term.delay,
        surds=(size_text, base_text),
    )
