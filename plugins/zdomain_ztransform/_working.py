"""Pieces that several explanations share: transforms, partial fractions and series."""

import itertools
from collections.abc import Iterable
from fractions import Fraction

import zdomain as zd
from zdomain import formatting
from zdomain.exact import Complex, Polynomial
from zdomain_ztransform._formulas import power_text, product_text, sum_text
from zdomain_ztransform._terms import DIGITS

# The poles, terms or rows that a reader will go through. Working with more is only described.
MOST_ROWS = 30
# The terms of a series that fit on one line.
SERIES_TERMS = 8
# The characters of a formula of six digits that a summary shows: about a screenful.
_LONGEST_SHOWN = 1500


def fits_a_screen(formula: str, digits: int) -> bool:
    """Tell whether a summary shows the formula. More digits earn it more room."""
    return len(formula) <= _LONGEST_SHOWN * max(1, digits // DIGITS)


def nonzero_roots(polynomial: Polynomial) -> int:
    """Count the roots off the origin. Those at it are a delay, which takes no room to show."""
    _, rest = polynomial.deflate(0)
    return rest.degree


def model_blocks(label: str, model: zd.TransferFunction) -> list[zd.Block]:
    """Show a transform, unless it would fill pages."""
    numerator, denominator = model.polynomials
    if max(nonzero_roots(numerator), nonzero_roots(denominator)) <= MOST_ROWS:
        return [zd.Equation(label, model)]
    if sum(bool(c) for p in model.polynomials for c in p.coefficients) <= MOST_ROWS:
        texts = map(formatting.polynomial_text, model.polynomials)
        return [zd.Equation(label, formatting.ratio_text(*texts))]
    zeros = max(0, numerator.degree)
    return [zd.Text(f"{label} has {denominator.degree} poles and {zeros} zeros.")]


def delay_form_text(model: zd.TransferFunction) -> str:
    """Write a transform as a ratio in ascending powers of 1/z."""
    degree = max(p.degree for p in model.polynomials)
    texts = (formatting.polynomial_text(p.reversed(degree), "z^-1") for p in model.polynomials)
    return formatting.ratio_text(*texts)


def fraction_text(
    c: Complex, pole: Complex, power: int, variable: str, digits: int | None = None
) -> str:
    """Write ``c/(variable - pole)**power``."""
    numerator = formatting.bracketed(formatting.number_text(c, digits))
    difference = sum_text([variable, formatting.number_text(-pole, digits)])
    return f"{numerator}/{power_text(f'({difference})' if pole else variable, power)}"


def series_text(values: Iterable[Fraction | float], *, ends: bool = False) -> str:
    """Write the start of a series in 1/z, or with ``ends`` the whole of a short one."""
    terms = [
        product_text(formatting.number_text(x), f"z^-{k}" if k else "")
        for k, x in enumerate(itertools.islice(values, SERIES_TERMS))
        if x
    ]
    return sum_text(terms) if ends else f"{sum_text(terms)} + ..."
