"""The working of a forward transform: partial fractions, residues and a table of terms."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import zdomain as zd
from zdomain import exact, formatting
from zdomain.exact import Complex
from zdomain_ztransform._formulas import formula, power_text, product_text, scaled, sum_text
from zdomain_ztransform._forward._assembly import assemble
from zdomain_ztransform._forward._laplace_function import LaplaceFunction
from zdomain_ztransform._forward._signals import Source
from zdomain_ztransform._forward._time_function import TimeFunction
from zdomain_ztransform._sequences._algebra import Algebra, Shape, Terms
from zdomain_ztransform._sequences._numbers import LEAST_BITS, Numbers
from zdomain_ztransform._shifts import shifted
from zdomain_ztransform._syntax import written
from zdomain_ztransform._terms import Term
from zdomain_ztransform._working import (
    MOST_ROWS,
    SERIES_TERMS,
    fraction_text,
    nonzero_roots,
    series_text,
)

if TYPE_CHECKING:
    from mpmath import mpf

_PAIRS = {
    "impulse": zd.Equation("Z[δ(k)]", "1"),
    "real": zd.Equation("Z[r^k]", "z/(z - r)"),
    "cos": zd.Equation("Z[r^k cos(θ k)]", "z (z - r cos(θ))/(z^2 - 2 r z cos(θ) + r^2)"),
    "sin": zd.Equation("Z[r^k sin(θ k)]", "r z sin(θ)/(z^2 - 2 r z cos(θ) + r^2)"),
    "power": zd.Equation("Z[k x(k)]", "-z X'(z)"),
    "delay": zd.Equation("Z[x(k - d) step(k - d)]", "z^-d X(z)"),
}
# The precision of the numbers in the tables, of which six digits are shown.
_FRACTION_BITS, _IMAGE_DIGITS = 192, 60
_TERM_DIGITS = 6


def source_blocks(source: Source) -> list[zd.Block]:
    """Show the signal as it was understood. A list of samples is shown by its transform."""
    if isinstance(source, TimeFunction):
        letter = "t" if "t" in source.variables else min(source.variables, default="k")
        return [zd.Equation(f"x({letter})", written(source.tree))]
    if isinstance(source, LaplaceFunction):
        if len(source.pieces) == 1:
            return list(zd.describe(source.pieces[0], "X"))
        return [zd.Equation("X(s)", sum_text(map(str, source.pieces)))]
    return []


def forward_steps(
    source: Source, transform: zd.TransferFunction, *, is_modified: bool
) -> list[zd.Block]:
    """Show how the transform follows from the signal."""
    poles = nonzero_roots(transform.characteristic)
    if not isinstance(source, TimeFunction | LaplaceFunction):
        samples = zd.RationalSignal(transform).samples(SERIES_TERMS)
        series = series_text(samples, ends=not poles and transform.order < SERIES_TERMS)
        return [zd.Text("Sample k is the coefficient of z^-k."), zd.Equation("X(z)", series)]
    if poles > MOST_ROWS:
        return [zd.Text("The signal has too many terms to list.")]
    sections = _laplace_sections(source) if isinstance(source, LaplaceFunction) else []
    return [*sections, zd.Section("Term by term", _by_terms(source, is_modified=is_modified))]


def _by_terms(source: TimeFunction | LaplaceFunction, *, is_modified: bool) -> list[zd.Block]:
    numbers = Numbers(2 * LEAST_BITS)
    real_terms = {shape: c.real for shape, c in source.terms(numbers).items()}
    parts = Algebra(numbers).by_delay(real_terms)
    if len(parts) > MOST_ROWS:
        return [zd.Text(f"The signal has {len(parts)} terms, too many to list.")]
    terms = [_as_term(numbers, *part) for part in parts]
    used: set[str] = {term.kind for term in terms}
    if any(term.power for term in terms):
        used.add("power")
    if any(term.delay for term in terms):
        used.add("delay")
    rows = [(formula([term], _TERM_DIGITS), _transform_of(term, source.dt)) for term in terms]
    instants = "t = (k + m)T" if is_modified else "t = kT"
    conclusion = "The transform is their sum, with common factors cancelled."
    if is_modified:
        conclusion += " X(z, m) is z^-1 times that sum."
    return [
        zd.Text(f"At {instants} the signal is a sum of terms that these rules cover."),
        *(pair for name, pair in _PAIRS.items() if name in used),
        zd.Table(rows or [("0", 0)], ("term", "transform")),
        zd.Text(conclusion),
    ]


def _as_term(numbers: Numbers, shape: Shape[mpf], c: mpf) -> Term:
    coefficient, mode = numbers.fraction(c), shape.mode
    base, angle = numbers.fraction(mode.radius), numbers.fraction(mode.angle)
    if shape.wave == "impulse" or not base:
        # A mode that dies within one period leaves only its first sample.
        starts_at_zero = shape.power or shape.wave == "sin"
        return Term("impulse", Fraction(0) if starts_at_zero else coefficient, delay=shape.start)
    if mode.is_real:
        return Term("real", coefficient, shape.power, -base if angle else base, delay=shape.start)
    return Term(shape.wave, coefficient, shape.power, base, angle, shape.start)


def _transform_of(term: Term, dt: Fraction) -> zd.TransferFunction:
    def terms_in(numbers: Numbers) -> Terms[mpf]:
        algebra = Algebra(numbers)
        c, base, angle = map(numbers.number, (term.coefficient, term.base, term.angle))
        if term.kind == "impulse":
            return algebra.total([(replace(algebra.level, wave="impulse"), c)])
        pair = (algebra.zero, c) if term.kind == "sin" else (c, algebra.zero)
        like = replace(algebra.level, power=term.power)
        return algebra.total(algebra.wave(like, base, angle, *pair))

    return shifted(assemble(terms_in, dt), -term.delay).minimal()


def _laplace_sections(source: LaplaceFunction) -> list[zd.Block]:
    fractions, poles = [], []
    for piece in source.pieces:
        delay = ""
        if piece.exact_delay:
            delay = f" * exp(-{formatting.number_text(piece.exact_delay)}s)"
        expansion = exact.partial_fractions(*piece.polynomials, _FRACTION_BITS, "axis")
        for root, coefficients in expansion:
            fractions += [
                (fraction_text(c, root.point, n + 1, "s") + delay, _time_text(c, root.point, n))
                for n, c in enumerate(coefficients)
                if c
            ]
            poles.append((root.point, root.multiplicity, _image(root.point, source.dt)))
    if len(fractions) > MOST_ROWS:
        return []
    by_fractions: list[zd.Block] = [zd.Table(fractions, ("fraction", "function of t"))]
    by_residues = (
        "Equally, the transform is the sum of the residues of X(s) z/(z - exp(sT)) at the poles "
        "of X(s). Each residue is the sum of that pole's terms below."
    )
    if any(piece.exact_delay for piece in source.pieces):
        by_fractions.append(zd.Text("A factor exp(-Ls) puts t - L for t, from t = L on."))
        by_residues += " Whole periods of dead time are first taken out as powers of z."
    if source.offset:
        by_residues += " For X(z, m), X(s) is first multiplied by exp(mTs)."
    table = zd.Table(list(dict.fromkeys(poles)), ("pole s", "order", "pole exp(sT)"))
    return [
        zd.Section("Partial fractions", by_fractions),
        zd.Section("Residues", [zd.Text(by_residues), table]),
    ]


def _time_text(c: Complex, pole: Complex, n: int) -> str:
    """Write ``c t^n exp(pole t)/n!``, whose Laplace transform is ``c/(s - pole)^(n + 1)``."""
    size = formatting.bracketed(formatting.number_text(c / math.factorial(n)))
    rate = formatting.bracketed(formatting.number_text(pole))
    exponent = "-t" if rate == "-1" else scaled(rate, "t")
    return scaled(size, product_text(power_text("t", n), f"exp({exponent})" if pole else ""))


def _image(pole: Complex, dt: Fraction) -> Complex:
    """Return ``exp(pole dt)``, or 0 if that is below the range of doubles."""
    context = exact.mp_context(_IMAGE_DIGITS)
    image = context.exp(exact.to_mp(pole * dt, context))
    return Complex.of(image if abs(image) > 1e-300 else 0)
