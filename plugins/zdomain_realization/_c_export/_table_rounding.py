"""A controller as the rounded sections that a library's routine runs.

Rounding each coefficient by itself moves an integrator off z = 1, and can change the gain at low
frequency by several counts. Here roots at z = 1 are divided out first, and the rest is rounded so
that its sum, which is its value at z = 1, is the nearest that the format allows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain.formatting import number_text
from zdomain_realization._arithmetic._formats import TWO, Format, exponent
from zdomain_realization._arithmetic._scaling import peak_exponent
from zdomain_realization._law import Law
from zdomain_realization._structures._series import paired

_ONE, _INTEGRATOR = Polynomial([1]), Polynomial([1, -1])


class Section(NamedTuple):
    """``numerator/denominator`` in z, with a monic denominator."""

    numerator: Polynomial
    denominator: Polynomial

    def weights(self, order: int) -> tuple[list[Fraction], list[Fraction]]:
        """Return ``b`` and ``a`` in ``u = b0 e + b1 e1 + ... + a1 u1 + ...``."""
        n = self.denominator.degree
        padding = [Fraction(0)] * (order - n)
        b = [self.numerator.coefficient(n - k) for k in range(n + 1)]
        a = [-self.denominator.coefficient(n - k) for k in range(1, n + 1)]
        return b + padding, a + padding

    @property
    def largest(self) -> Fraction:
        """The size of the largest weight."""
        b, a = self.weights(self.denominator.degree)
        return max(map(abs, b + a))


@dataclass(frozen=True)
class Rounded:
    """Sections in series. In fixed point, a count is worth ``2**(post_shift + 1 - bits)``."""

    sections: tuple[Section, ...]
    post_shift: int = 0

    @property
    def product(self) -> Section:
        """The whole controller."""
        return _product(self.sections)


def biquads(law: Law, gain: Fraction) -> list[Section]:
    """Return ``gain`` times the law, in sections of order two or less, with any integrator last.

    Powers of two keep the peak gain up to each inner signal at 1 or less.
    """
    numerator = law.numerators["e"]
    sections: list[Section] = []
    for pair in paired(numerator, law.denominator):
        section = Section(pair.numerator, pair.denominator)
        if sections and sections[-1].denominator.degree + pair.denominator.degree <= 2:
            section = _product([sections.pop(), section])
        sections.append(section)
    gain *= numerator.leading
    scaled, response = [], np.ones(len(law.angles))
    for section in sections[:-1]:
        scale = Fraction(1)
        if section.denominator(1):
            part = zd.TransferFunction(*section, Fraction(1))
            response *= abs(part.frequency_response(law.angles))
            scale = TWO ** -peak_exponent(response.max())
            response *= float(scale)
        scaled.append(section._replace(numerator=section.numerator * scale))
        gain /= scale
    return [*scaled, sections[-1]._replace(numerator=sections[-1].numerator * gain)]


def rounded(sections: Sequence[Section], form: Format) -> Rounded:
    """Round to floating point, or to the finest binary point that holds every weight."""
    if not form.is_fixed:
        found = tuple(Section(*(_in_floats(p, form) for p in s)) for s in sections)
        if any(new.denominator.leading != 1 for new in found):
            raise zd.NoSolutionError(
                f"a pole is too large to share a table in {form.name} with an integrator; leave "
                "table out"
            )
        return Rounded(found)
    for shift in range(form.bits - 1):
        step = TWO ** (shift + 1 - form.bits)
        found = tuple(Section(*(_on_grid(p, step) for p in s)) for s in sections)
        # The lowest count is not used, so that a weight can be negated for another library.
        if all(section.largest < 2**shift for section in found):
            return Rounded(found, shift)
    largest = max(section.largest for section in sections)
    raise zd.NoSolutionError(
        f"the coefficient {number_text(largest)} does not fit in a table of {form.bits} bits; give "
        "a larger output_range or a smaller input_range, or use float"
    )


def _product(sections: Sequence[Section]) -> Section:
    return Section(
        numerator=math.prod((section.numerator for section in sections), start=_ONE),
        denominator=math.prod((section.denominator for section in sections), start=_ONE),
    )


def _in_floats(polynomial: Polynomial, form: Format) -> Polynomial:
    nearest = Polynomial([form.round(c) for c in polynomial.coefficients])
    if not polynomial or polynomial(1):
        return nearest
    step = TWO ** (exponent(max(map(abs, polynomial.coefficients))) - form.bits)
    while True:
        found = _on_grid(polynomial, step)
        if all(form.round(c) == c for c in found.coefficients):
            return found
        step *= 2


def _on_grid(polynomial: Polynomial, step: Fraction) -> Polynomial:
    """Round to multiples of a step, by the method of the largest remainder."""
    if not polynomial:
        return polynomial
    ones, rest = polynomial.deflate(1)
    exact = [c / step for c in rest.coefficients]
    counts = [math.floor(c) for c in exact]
    by_remainder = sorted(range(len(exact)), key=lambda i: counts[i] - exact[i])
    for i in by_remainder[: round(sum(exact)) - sum(counts)]:
        counts[i] += 1
    return Polynomial([count * step for count in counts]) * _INTEGRATOR**ones
